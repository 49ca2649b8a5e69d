"""What does a bubble do to the economy while it lasts, and when it bursts?"""

from pathlib import Path

import olgagents as olg

ECONOMIES = {"us-lifecycle": "US calibration", "baseline": "Larin's calibration"}
VARIABLES = ("output", "consumption", "capital")
# No TFP shocks. Long pessimism first lets the economy forget the bubble that it starts with.
SETTLING, BEFORE, BOOM, AFTER = 300, 5, 12, 28
optimism = [0] * BEFORE + [1] * BOOM + [0] * AFTER
time = range(-BEFORE, BOOM + AFTER)


def years(optimistic: list[int]) -> dict[str, list[int]]:
    return {"tfp_innovation": [0] * len(optimistic), "optimistic": optimistic}


title = f"A boom of {BOOM} years and its burst, beside the same economy without them"
figure, axes = olg.plots.panels(title, 8, columns=4, size=(3.2, 2.6))
for row, (preset, name) in zip((axes[:4], axes[4:]), ECONOMIES.items(), strict=True):
    economy = olg.BubbleEconomy(preset, shocks=years([0] * SETTLING))
    economy.simulate()
    boom, calm = (
        economy.branch(shocks=years(mood)).simulate().aggregates.slice(SETTLING)
        for mood in (optimism, [0] * len(optimism))
    )
    for path, style, which in ((boom, "-", "with the boom"), (calm, "--", "without it")):
        row[0].plot(time, 100 * path["bubble"] / path["output"], style, label=which)
        for panel, variable in zip(row[1:], VARIABLES, strict=True):
            panel.plot(time, 100 * path[variable] / calm[variable][0], style)
    for panel, variable in zip(row, ("bubble", *VARIABLES), strict=True):
        olg.plots.shade(panel, time, optimism)
        unit = "% of output" if variable == "bubble" else "100 before the boom"
        olg.plots.label(panel, f"{name}: {variable}", "years since the boom began", unit)

    effect = boom.select(VARIABLES) / calm.select(VARIABLES) - 1
    print(f"{name}, against the economy without the boom")
    for when, year in {"its last year": -1, "the burst": 0, "ten years on": 10}.items():
        changes = effect.row(BEFORE + BOOM + year, named=True)
        print(f"  {when:<14}", ", ".join(f"{key} {value:+z.1%}" for key, value in changes.items()))

olg.plots.legend(figure, axes, shaded="optimism")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/boom_and_bust.png")
