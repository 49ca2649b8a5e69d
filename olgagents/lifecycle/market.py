"""The bubble market: how much is for sale, and who ends up holding it."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.kernels.layout import PRODUCTIVE, UNPRODUCTIVE


def share_out(supply: float, saving: Array, weights: Array, regime: int, rule: str) -> Array:
    """Return each household's purchase of the bubble, (2, S).

    `supply` is old and new bubbles at this year's price, and `weights` are next year's
    population shares. In the first regime the unproductive buy it all and have wealth to
    spare. In the second they put all their wealth into it, and the market clears only if that
    equals the supply. In the third the productive buy what is left.
    """
    purchases = np.zeros_like(saving)
    if supply == 0:
        return purchases
    bought = supply
    if regime > 1:
        bought = max(float((weights[UNPRODUCTIVE] * saving[UNPRODUCTIVE]).sum()), 0.0)
    purchases[UNPRODUCTIVE] = _divide(bought, saving[UNPRODUCTIVE], weights[UNPRODUCTIVE], rule)
    if regime == 3:
        rest = supply - bought
        purchases[PRODUCTIVE] = _divide(rest, saving[PRODUCTIVE], weights[PRODUCTIVE], rule)
    return purchases


def _divide(total: float, saving: Array, weights: Array, rule: str) -> Array:
    """Split a kind's purchase among its households, which are indifferent to the split."""
    stakes = np.maximum(saving, 0.0)
    if rule == "equal" or not stakes.any():
        stakes = np.ones_like(saving)
        stakes[-1] = 0.0  # the oldest will not be there to sell
    return stakes * (total / (weights * stakes).sum())
