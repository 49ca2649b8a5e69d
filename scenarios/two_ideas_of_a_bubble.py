"""What does a bubble do to an economy, when it is an asset and when it is an investment boom?

In Larin's economy a worthless asset is traded, and its sale funds those who invest best.
In Kollmann's nothing is traded: households save more today because they expect to save more
tomorrow. Each economy gets eight periods of optimism, then a bust, and no TFP shocks.
"""

from pathlib import Path

from olgagents import load_scenario, plots

BEFORE, BOOM, AFTER = 3, 8, 14
VARIABLES = ("output", "consumption", "capital")
optimism = [0] * BEFORE + [1] * BOOM + [0] * AFTER
time = range(-BEFORE, BOOM + AFTER)

# Long pessimism comes first in Larin's economy, to let it settle without a bubble.
SETTLING = 100
economies = {
    "Larin, a traded asset": ("baseline", "year", SETTLING),
    "Kollmann, an investment boom": ("rbc", "quarter", 0),
}
figure, axes = plots.panels("Two ideas of a bubble", 6, columns=3)
for row, (name, (preset, unit, settling)) in enumerate(economies.items()):
    scenario = load_scenario(preset, tfp_volatility=0)
    paths = []
    for mood in (optimism, [0] * len(optimism)):
        history = [0] * settling + mood
        shocks = {"boom": history}
        if preset == "baseline":
            scenario = scenario.replace(initial_bubble=False)
            shocks = {"optimistic": history, "tfp_innovation": [0] * len(history)}
        paths.append(scenario.run(shocks=shocks).aggregates.slice(settling).select(VARIABLES))
    effect = (paths[0] / paths[1] - 1) * 100

    print(f"{name} (against unbroken pessimism)")
    for when, period in ((f"last {unit} of the boom", BOOM - 1), ("in the bust", BOOM)):
        changes = effect.row(BEFORE + period, named=True)
        print(f"  {when:<25}", ", ".join(f"{k} {v:+.1f}%" for k, v in changes.items()))
    for panel, variable in zip(axes[3 * row : 3 * row + 3], VARIABLES, strict=True):
        panel.plot(time, effect[variable], color=f"C{row}", label=name)
        plots.shade(panel, time, optimism)
        title = f"{name.split(',')[0]}: {variable}"
        plots.label(panel, title, f"{unit}s since the boom began", "% against no boom")

plots.legend(figure, axes, shaded="optimism")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/two_ideas_of_a_bubble.png")
