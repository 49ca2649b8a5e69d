"""How large a pay-as-you-go pension ends bubbles?

There are three answers: where runs begin to fail, where the preset's bubble loses its steady
state, and where even the smallest bubble does.
"""

import math
import warnings
from pathlib import Path

import numpy as np

import olgagents as olg

HISTORIES, YEARS = 10, 200
HORIZON = 150  # a pension doubles the default, which makes a failing year very slow
TINY = 1e-9  # bubble_creation, for the smallest of bubbles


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


def all_finish(scenario: olg.Scenario) -> bool:
    try:
        with warnings.catch_warnings(action="ignore", category=olg.ModelWarning):
            for seed in range(HISTORIES):
                olg.BubbleEconomy(scenario.parameters, seed=seed, horizon=HORIZON).simulate(YEARS)
    except (olg.BubbleOutgrewError, olg.InsolvencyError):
        return False
    return True


def simulated_limit(scenario: olg.Scenario, steady: float) -> float:
    """Return the largest tax, in whole percent, at which every history finishes."""
    safe, fatal = 0, math.ceil(100 * steady)
    while fatal - safe > 1:
        percent = (safe + fatal) // 2
        if all_finish(scenario.replace(pension_tax=percent / 100)):
            safe = percent
        else:
            fatal = percent
    return safe / 100


def main() -> None:
    figure, axes = olg.plots.panels("How large a pension ends bubbles?", 2, size=(4.8, 3.6))
    economies = {"baseline": "Larin's calibration", "us": "US calibration"}
    for panel, (preset, title) in zip(axes, economies.items(), strict=True):
        for colour, borrowing, name in (("C0", True, "with"), ("C1", False, "without")):
            scenario = olg.load_scenario(preset, allow_borrowing=borrowing)
            own, every = (
                steady_limit(scenario),
                steady_limit(scenario.replace(bubble_creation=TINY)),
            )
            safe = simulated_limit(scenario, own)
            print(
                f"{preset}, {name} borrowing: {HISTORIES} histories of {YEARS} years all finish "
                f"at a tax of {safe:.0%}. Its own bubble has no steady state above {own:.1%}, "
                f"and no bubble has one above {every:.1%}."
            )
            taxes = np.linspace(0, own, 25)
            sizes = np.array([bubble(scenario, tax) for tax in taxes], dtype=float)
            style = "-" if borrowing else "--"  # they nearly coincide in `us`
            panel.plot(100 * taxes, 100 * sizes, style, color=colour, label=f"{name} borrowing")
            marks = [(safe, bubble(scenario, safe), "o"), (own, sizes[-1], "X"), (every, 0, "^")]
            for tax, size, marker in marks:
                panel.plot(100 * tax, 100 * size, marker, color=colour)
        olg.plots.label(panel, title, "pension tax, %", "steady bubble, % of output")

    limits = {"o": "all histories finish", "X": "its steady state ends", "^": "every bubble ends"}
    for marker, meaning in limits.items():
        axes[-1].plot([], [], marker, color="grey", label=meaning)
    olg.plots.legend(figure, axes)
    Path("results").mkdir(exist_ok=True)
    figure.savefig("results/pension_ends_bubbles.png")


if __name__ == "__main__":
    main()
