"""How large a pay-as-you-go pension ends bubbles?"""

from pathlib import Path

import numpy as np

import olgagents as olg


def bubble(preset: str, borrowing: bool, tax: float) -> float | None:
    """Return the steady bubble as a share of output, or None if none can exist."""
    scenario = olg.load_scenario(preset, allow_borrowing=borrowing, pension_tax=tax)
    try:
        return scenario.steady_state().bubble_to_output
    except olg.NoSteadyStateError:
        return None


def largest_pension(preset: str, borrowing: bool) -> float:
    possible, impossible = 0.0, 0.9
    while impossible - possible > 1e-4:
        tax = (possible + impossible) / 2
        if bubble(preset, borrowing, tax) is None:
            impossible = tax
        else:
            possible = tax
    return possible


figure, axes = olg.plots.panels("How large a pension ends bubbles?", 2, size=(4.8, 3.3))
for panel, preset in zip(axes, ("baseline", "us"), strict=True):
    for borrowing, name in ((True, "with borrowing"), (False, "without borrowing")):
        limit = largest_pension(preset, borrowing)
        print(f"{preset}, {name}: its bubble cannot exist above a pension tax of {limit:.1%}")
        taxes = np.linspace(0, limit, 25)
        sizes = np.array([bubble(preset, borrowing, tax) for tax in taxes], dtype=float)
        panel.plot(100 * taxes, 100 * sizes, marker="X", markevery=[-1], label=name)
    olg.plots.label(
        panel, f"{preset}: none beyond ✕", "pension tax, %", "steady bubble, % of output"
    )

olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/pension_ends_bubbles.png")
