"""What does a bubble do to the economy while it lasts, and when it bursts?"""

from pathlib import Path

import olgagents as olg

ECONOMIES = {"us-lifecycle": "US, with real lives", "baseline": "Larin's calibration"}
VARIABLES = ("output", "consumption", "capital")
# No TFP shocks. Long pessimism first lets the economy settle, so that only the boom moves it.
SETTLING, BEFORE, BOOM, AFTER = 300, 5, 12, 28
optimism = [0] * BEFORE + [1] * BOOM + [0] * AFTER
time = range(-BEFORE, BOOM + AFTER)


def years(optimistic: list[int]) -> dict[str, list[int]]:
    return {"tfp_innovation": [0] * len(optimistic), "optimistic": optimistic}


title = f"A boom of {BOOM} years and its burst, beside the same economy without them"
figure, axes = olg.plots.panels(title, 8)
for column, (preset, name) in zip((axes[::2], axes[1::2]), ECONOMIES.items(), strict=True):
    scenario = olg.load_scenario(preset, initial_bubble=False)
    economy = olg.BubbleEconomy(scenario, shocks=years([0] * SETTLING))
    economy.simulate()
    boom, lasting, calm = (
        economy.branch(shocks=years(mood)).simulate().aggregates.slice(SETTLING)
        for mood in (optimism, [0] * BEFORE + [1] * (BOOM + AFTER), [0] * len(optimism))
    )
    paths = {"boom and burst": (boom, "-"), "no boom": (calm, "--"), "no burst": (lasting, ":")}
    for which, (path, style) in paths.items():
        column[0].plot(time, 100 * path["bubble"] / path["output"], style, label=which)
        for panel, variable in zip(column[1:], VARIABLES, strict=True):
            panel.plot(time, 100 * path[variable] / calm[variable][0], style)
    for panel, variable in zip(column, ("bubble", *VARIABLES), strict=True):
        olg.plots.shade(panel, time, optimism)
        unit = "% of output" if variable == "bubble" else "100 before the boom"
        olg.plots.label(panel, f"{name}: {variable}", "years since the boom began", unit)

    print(name)
    questions = {
        "The boom's last year, against no boom": (calm, -1),
        "The year of the burst, against no burst": (lasting, 0),
        "Ten years on, against no burst": (lasting, 10),
        "Ten years on, against no boom": (calm, 10),
    }
    for question, (other, year) in questions.items():
        effect = (boom.select(VARIABLES) / other.select(VARIABLES) - 1).row(BEFORE + BOOM + year)
        changes = (f"{key} {value:+z.1%}" for key, value in zip(VARIABLES, effect, strict=True))
        print(f"  {question + ':':<41}", ", ".join(changes))

olg.plots.legend(figure, axes, shaded="optimism")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/boom_and_bust.png")
