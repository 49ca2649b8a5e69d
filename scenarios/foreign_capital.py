"""Does foreign capital make bubbles likelier?

Sentiment is exogenous, so "likelier" can only mean that there is room for more of them. A steady
state has room for far more than a run comes through, so both limits are given.
"""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import olgagents as olg

HISTORIES, YEARS = 10, 200


def simulate(scenario: olg.Scenario) -> None:
    with warnings.catch_warnings(action="ignore", category=olg.ModelWarning):
        for seed in range(HISTORIES):
            scenario.run(YEARS, seed=seed, record_agents=False)


def room_for_bubbles(
    scenario: olg.Scenario, trial: Callable[[olg.Scenario], object], precision: float
) -> float:
    """Return the largest bubble_creation that passes the `trial`, to a relative `precision`."""
    possible, impossible = scenario.parameters.bubble_creation, 100.0
    trial(scenario)
    while impossible / possible > 1 + precision:
        creation = (possible * impossible) ** 0.5
        try:
            trial(scenario.replace(bubble_creation=creation))
            possible = creation
        except (olg.NoSteadyStateError, olg.BubbleOutgrewError, olg.InsolvencyError):
            impossible = creation
    return possible


figure, axes = olg.plots.panels("Does foreign capital make bubbles likelier?", 3, 3)
shares = np.linspace(0, 50, 6)
for preset, name in {"baseline": "Larin's calibration", "us": "US calibration"}.items():
    closed = olg.steady_state(preset)
    economies = [
        olg.load_scenario(preset, foreign_capital=s / 100 * closed.capital) for s in shares
    ]
    room = np.array([room_for_bubbles(e, olg.Scenario.steady_state, 0.002) for e in economies])
    safe = [room_for_bubbles(e, simulate, 0.06) for e in (economies[0], economies[-1])]
    returns = np.array([economy.steady_state().saver_return for economy in economies])
    sizes = np.array([economy.steady_state().bubble_to_output for economy in economies])
    axes[0].plot(shares, 100 * (room / room[0] - 1), label=name)
    axes[1].plot(shares, 100 * (returns - returns[0]))
    axes[2].plot(shares, 100 * (sizes / sizes[0] - 1))
    print(
        f"{preset}, with foreign capital of half the closed economy's:\n"
        f"  the largest bubble_creation with a steady state: {room[0]:.3g} to {room[-1]:.3g}\n"
        f"  the largest at which {HISTORIES} runs of {YEARS} years all finish: "
        f"{safe[0]:.2g} to {safe[1]:.2g}\n"
        f"  the savers' return: {returns[0]:.3f} to {returns[-1]:.3f}\n"
        f"  the bubble over output: {sizes[0]:.1%} to {sizes[-1]:.1%}"
    )

titles = ("Most bubble creation with a steady state", "Savers' return", "Bubble over output")
for panel, title, unit in zip(axes, titles, ("%", "points", "%"), strict=True):
    olg.plots.label(panel, title, "foreign capital, % of closed economy's", f"change, {unit}")
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/foreign_capital.png")
