"""Hold what households chose as departures from their advice, so that it moves with prices.

Held at fixed levels instead, consumption can admit several equilibria in the second regime.
Arrays of departures have the shape (2, S, 3); `kernels/layout.py` names the last axis.
"""

from functools import cache

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.kernels.layout import AMOUNT, OF_ADVICE, OF_SAVING


@cache
def no_departures(ages: int) -> Array:
    return np.zeros((2, ages, 3))


def departures_of(consumption: Array, advice: Array, spends_all: Array) -> Array:
    """Describe `consumption`, (2, S), as a ratio to the advice or as spending everything."""
    departures, more = np.zeros((*advice.shape, 3)), np.where(spends_all, 0.0, consumption - advice)
    departures[..., OF_SAVING] = spends_all & (consumption != advice)
    # Equal holdings can make the advice zero or negative, and then a ratio means nothing.
    np.divide(more, advice, out=departures[..., OF_ADVICE], where=advice > 0)
    departures[..., AMOUNT] = np.where(advice > 0, 0.0, more)
    return departures


def extra_consumption(departures: Array, advice: Array, resources: Array) -> Array:
    of_advice, of_saving, amount = (departures[..., i] for i in (OF_ADVICE, OF_SAVING, AMOUNT))
    return of_advice * advice + of_saving * (resources - advice) + amount
