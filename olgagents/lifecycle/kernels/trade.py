"""The arithmetic of the bubble market and of sums over households."""

import numpy as np

from olgagents.core.compiled import Array, inner_kernel, kernel
from olgagents.lifecycle.kernels.anderson import dot
from olgagents.lifecycle.kernels.layout import PRODUCTIVE, UNPRODUCTIVE


@kernel
def sum_by_kind(values: Array, row: int, weights: Array) -> tuple[float, float, float, float]:
    """Sum `values[row]` and the next row, each (2, S), over ages: two kinds' totals for each."""
    first, second = values[row], values[row + 1]
    return (
        dot(weights[PRODUCTIVE], first[PRODUCTIVE]),
        dot(weights[UNPRODUCTIVE], first[UNPRODUCTIVE]),
        dot(weights[PRODUCTIVE], second[PRODUCTIVE]),
        dot(weights[UNPRODUCTIVE], second[UNPRODUCTIVE]),
    )


@inner_kernel
def _weigh(saving: Array, weights: Array, equally: bool, shares: Array) -> None:
    for age in range(len(saving) - 1):  # the oldest will not be there to sell
        shares[age] = 1.0 if equally else max(saving[age], 0.0)
    if dot(weights, shares) == 0:
        shares[:-1] = 1.0


@kernel
def usual_appetites(saving: Array, weights: Array, equally: bool) -> Array:
    """Return the weights, (S,), by which `share_out` splits one kind's purchase."""
    appetites = np.zeros(len(saving))
    _weigh(saving, weights, equally, appetites)
    return appetites


@inner_kernel
def _divide(total: float, saving: Array, weights: Array, equally: bool, shares: Array) -> None:
    """Split a kind's purchase among its households, which are indifferent to the split."""
    _weigh(saving, weights, equally, shares)
    price = total / dot(weights, shares)
    for age in range(len(saving)):
        shares[age] *= price


@kernel
def share_out(supply: float, saving: Array, weights: Array, regime: int, equally: bool) -> Array:
    """Return each household's purchase of the bubble, (2, S).

    `supply` is old and new bubbles at this year's price, and `weights` are next year's
    population shares. In the first regime the unproductive buy it all and have wealth to
    spare. In the second they put all their wealth into it, and the market clears only if that
    equals the supply. In the third the productive buy what is left.
    """
    purchases = np.zeros(saving.shape)
    if supply == 0:
        return purchases
    first, second = UNPRODUCTIVE, PRODUCTIVE
    bought = supply if regime == 1 else max(dot(weights[first], saving[first]), 0.0)
    _divide(bought, saving[first], weights[first], equally, purchases[first])
    if regime == 3:
        _divide(supply - bought, saving[second], weights[second], equally, purchases[second])
    return purchases
