"""Does an ageing society breed larger bubbles, and does a later retirement undo that?

`us-lifecycle` ages in five steps, all known from year 0: births stop growing, and death rates fall
by 30% at every age. The pension tax stays, so pensions give way, except in the last economy, whose
tax rises to keep them up.

"Larger" has two senses. One is the bubble's size beside output, under the same shocks. The other is
the room for a bubble: how far growth exceeds what savers would earn without one.
"""

from pathlib import Path
from typing import Any

import numpy as np

import olgagents as olg
from olgagents.plots.style import COLOURS

YEARS, SEED = 800, 0
DATES = (10, 20, 30, 40, 50)
TODAY = olg.load_scenario("us-lifecycle")
SETTLED = DATES[-1] + TODAY.parameters.ages  # when the age structure no longer changes
HEADINGS = ("old/work", "tax", "growth", "return", "room", "bubble", "during", "after", "peak")


def changes(step: int) -> dict[str, dict[str, Any]]:
    """Return what has changed in each economy after `step` of the steps."""
    p, done = TODAY.parameters, step / len(DATES)
    births = {"population_growth": p.population_growth * (1 - done)}
    lives = {"survival": [1 - (1 - chance) * (1 - 0.3 * done) for chance in p.survival]}
    later = {"working_years": p.working_years + step, "retired_years": p.retired_years - step}
    # This tax keeps a pension's ratio to earnings, once the age structure has settled.
    before, after = (
        s.steady_state().retirees_per_worker for s in (TODAY, TODAY.replace(**births, **lives))
    )
    return {
        "no ageing": {},
        "fewer births": births,
        "longer lives": lives,
        "both": births | lives,
        "both, retiring at 70": births | lives | later,
        "both, pensions kept up": births | lives | {"pension_tax": p.pension_tax * after / before},
    }


def bubbles(reforms: list[dict[str, Any]], seed: int = SEED) -> np.ndarray:
    """Return each year's bubble over output, in an economy that follows the dated `reforms`."""
    scenario = olg.load_scenario(TODAY, reforms=reforms)
    aggregates = scenario.run(YEARS, seed=seed, record_agents=False).aggregates
    return (aggregates["bubble"] / aggregates["output"]).to_numpy()


def room(scenario: olg.Scenario) -> float:
    """Return growth less the savers' return, in the steady state without a bubble."""
    plain = scenario.replace(bubble_creation=0).steady_state()
    return scenario.parameters.growth - plain.saver_return


def main() -> None:
    steps = {at: changes(step) for step, at in enumerate(DATES, 1)}
    economies = steps[DATES[-1]]
    title = "Does an ageing society breed larger bubbles?"
    figure, (paths, sizes, rooms) = olg.plots.panels(title, 3, 1)
    print(f"Bubbles are over output. Ageing is over by year {SETTLED}; peaks are of later years.")
    print(f"{'':24}{'the final steady state':^48}{'simulated bubble':^24}")
    print(f"{'':24}" + "".join(f"{heading:>8}" for heading in HEADINGS))
    for (name, last), colour in zip(economies.items(), ("black", *COLOURS), strict=False):
        path = bubbles([{"at": at, **step[name]} for at, step in steps.items() if last])
        final = TODAY.replace(**last)
        p, steady, settled = final.parameters, final.steady_state(), path[SETTLED:]
        rates = p.pension_tax, p.growth - 1, steady.saver_return - 1, room(final)
        ratios = steady.bubble_to_output, path[:SETTLED].mean(), settled.mean(), settled.max()
        cells = "".join(f"{value:8.1%}" for value in (*rates, *ratios))
        print(f"{name:24}{steady.retirees_per_worker:8.2f}{cells}")
        paths.plot(100 * path[:200], color=colour, linewidth=1.1, label=name)
        sizes.bar_label(sizes.barh(name, 100 * settled.mean(), color=colour), fmt=" %.1f", size=8)
        rooms.bar_label(rooms.barh(name, 100 * room(final), color=colour), fmt=" %.2f", size=8)

    olg.plots.label(paths, "The bubble, under the same shocks", "year", "% of output")
    olg.plots.label(sizes, f"Its mean in years {SETTLED} to {YEARS - 1}", "% of output")
    olg.plots.label(rooms, "The room for one", "growth less the return without a bubble, points")
    for panel in (sizes, rooms):
        panel.invert_yaxis()
        panel.grid(False)
        panel.margins(x=0.14)
    olg.plots.legend(figure, [paths])
    Path("results").mkdir(exist_ok=True)
    figure.savefig("results/ageing_society.png")


if __name__ == "__main__":
    main()
