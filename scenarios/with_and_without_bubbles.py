"""Under the same shocks, is the economy richer or more volatile with bubbles?"""

from pathlib import Path

import olgagents as olg

presets = {"without bubbles": "no-bubble", "with bubbles": "baseline"}
runs = {name: olg.simulate(preset, periods=500, seed=1) for name, preset in presets.items()}

figure, axes = olg.plots.panels(
    "Larin's calibration under the same shocks, with and without bubbles", 4
)
for panel, name in zip(axes, ("output", "consumption", "investment", "capital"), strict=True):
    for which, run in runs.items():
        years = run.aggregates.head(120)
        panel.plot(years["period"], years[name], label=which, linewidth=1.2)
    olg.plots.shade(panel, years["period"], years["bubble"] > 0)
    olg.plots.label(panel, name.capitalize(), "year", "goods per person, detrended")

    means = [run.aggregates[name].mean() for run in runs.values()]
    sds = [run.moments().filter(variable=name)["sd"].item() for run in runs.values()]
    print(f"{name}: mean {means[1] / means[0] - 1:+.1%}, volatility × {sds[1] / sds[0]:.2f}")

olg.plots.legend(figure, axes, shaded="bubble episode")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/with_and_without_bubbles.png")
