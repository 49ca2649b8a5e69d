"""How large a pay-as-you-go pension ends bubbles?

There are four answers: where a long boom first outgrows the economy, which ends its equilibrium;
where ordinary runs begin to fail; where the preset's bubble loses its steady state; and where even
the smallest bubble does.
"""

import math
import warnings
from pathlib import Path

import numpy as np

import olgagents as olg

HISTORIES, YEARS, BOOM = 10, 200, 400
HORIZON = 150  # a pension doubles the default, which makes a failing year very slow
TINY = 1e-9  # bubble_creation, for the smallest of bubbles
ORDINARY = [{"periods": YEARS, "seed": seed} for seed in range(HISTORIES)]
LONG_BOOM = [{"shocks": {"tfp_innovation": [0] * BOOM, "optimistic": [1] * BOOM}}]


def bubble(scenario: olg.Scenario, tax: float) -> float | None:
    """Return the steady bubble as a share of output, or None if none can exist."""
    try:
        return scenario.replace(pension_tax=tax).steady_state().bubble_to_output
    except olg.NoSteadyStateError:
        return None


def steady_limit(scenario: olg.Scenario) -> float:
    possible, impossible = 0.0, 0.9
    while impossible - possible > 1e-5:
        tax = (possible + impossible) / 2
        if bubble(scenario, tax) is None:
            impossible = tax
        else:
            possible = tax
    return possible


def all_finish(scenario: olg.Scenario, lucks: list[dict]) -> bool:
    try:
        with warnings.catch_warnings(action="ignore", category=olg.ModelWarning):
            for luck in lucks:
                olg.simulate(scenario, horizon=HORIZON, record_agents=False, **luck)
    except (olg.BubbleOutgrewError, olg.InsolvencyError):
        return False
    return True


def simulated_limit(scenario: olg.Scenario, fatal: float, step: float, lucks: list[dict]) -> float:
    """Return the largest multiple of `step` below `fatal` at which every run finishes."""
    low, high = 0, math.ceil(fatal / step)
    while high - low > 1:
        middle = (low + high) // 2
        if all_finish(scenario.replace(pension_tax=middle * step), lucks):
            low = middle
        else:
            high = middle
    return low * step


def main() -> None:
    figure, axes = olg.plots.panels("How large a pension ends bubbles?", 2)
    economies = {"baseline": "Larin's calibration", "us": "US calibration"}
    for panel, (preset, title) in zip(axes, economies.items(), strict=True):
        for colour, borrowing, name in (("C0", True, "with"), ("C1", False, "without")):
            scenario = olg.load_scenario(preset, allow_borrowing=borrowing)
            own, every = (
                steady_limit(scenario),
                steady_limit(scenario.replace(bubble_creation=TINY)),
            )
            safe = simulated_limit(scenario, own, 0.01, ORDINARY)
            sound = simulated_limit(scenario, own, 0.001, LONG_BOOM)
            print(
                f"{preset}, {name} borrowing: it survives a boom of {BOOM} years up to a tax of "
                f"{sound:.1%}, and {HISTORIES} runs of {YEARS} years all finish at "
                f"{safe:.0%}. Its own bubble has no steady state above {own:.1%}, and no bubble "
                f"has one above {every:.1%}."
            )
            taxes = np.linspace(0, own, 25)
            sizes = np.array([bubble(scenario, tax) for tax in taxes], dtype=float)
            style = "-" if borrowing else "--"  # they nearly coincide in `us`
            panel.plot(100 * taxes, 100 * sizes, style, color=colour, label=f"{name} borrowing")
            marks = [(sound, bubble(scenario, sound), "s"), (safe, bubble(scenario, safe), "o")]
            marks += [(own, sizes[-1], "X"), (every, 0, "^")]
            for tax, size, marker in marks:
                panel.plot(100 * tax, 100 * size, marker, color=colour)
        olg.plots.label(panel, title, "pension tax, %", "steady bubble, % of output")

    limits = {"s": "it survives a long boom", "o": "all histories finish"}
    limits |= {"X": "its steady state ends", "^": "every bubble ends"}
    for marker, meaning in limits.items():
        axes[-1].plot([], [], marker, color="grey", label=meaning)
    olg.plots.legend(figure, axes)
    Path("results").mkdir(exist_ok=True)
    figure.savefig("results/pension_ends_bubbles.png")


if __name__ == "__main__":
    main()
