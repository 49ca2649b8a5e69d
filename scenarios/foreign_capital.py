"""Does foreign capital make bubbles likelier?

Sentiment is exogenous, so "likelier" can only mean that there is room for more of them.
"""

from pathlib import Path

import numpy as np

import olgagents as olg


def room_for_bubbles(scenario: olg.Scenario) -> float:
    """Return the largest bubble_creation with a steady state."""
    possible, impossible = 1e-4, 100.0
    while impossible / possible > 1.002:
        creation = (possible * impossible) ** 0.5
        try:
            scenario.replace(bubble_creation=creation).steady_state()
            possible = creation
        except olg.NoSteadyStateError:
            impossible = creation
    return possible


figure, axes = olg.plots.panels("Does foreign capital make bubbles likelier?", 3, 3, (4, 3.2))
shares = np.linspace(0, 50, 6)
for preset in ("baseline", "us"):
    closed = olg.steady_state(preset)
    economies = [
        olg.load_scenario(preset, foreign_capital=s / 100 * closed.capital) for s in shares
    ]
    room = np.array([room_for_bubbles(economy) for economy in economies])
    returns = np.array([economy.steady_state().saver_return for economy in economies])
    sizes = np.array([economy.steady_state().bubble_to_output for economy in economies])
    axes[0].plot(shares, 100 * (room / room[0] - 1), label=preset)
    axes[1].plot(shares, 100 * (returns - returns[0]))
    axes[2].plot(shares, 100 * (sizes / sizes[0] - 1))
    print(
        f"{preset}, with foreign capital of half the closed economy's: the largest bubble_creation "
        f"goes from {room[0]:.3g} to {room[-1]:.3g}, the savers' return from {returns[0]:.3f} to "
        f"{returns[-1]:.3f}, and the bubble from {sizes[0]:.1%} to {sizes[-1]:.1%} of output."
    )

titles = ("Largest possible bubble_creation", "Savers' return", "Bubble over output")
for panel, title, unit in zip(axes, titles, ("%", "points", "%"), strict=True):
    olg.plots.label(panel, title, "foreign capital, % of closed economy's", f"change, {unit}")
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/foreign_capital.png")
