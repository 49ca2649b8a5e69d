"""Hold what households chose as departures from their advice, so that it moves with prices.

Held at fixed levels instead, consumption can admit several equilibria in the second regime.
Arrays of departures have the shape (2, S, 2); `kernels/layout.py` names the last axis.
"""

from functools import cache

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.kernels.layout import OF_ADVICE, OF_SAVING


@cache
def no_departures(ages: int) -> Array:
    return np.zeros((2, ages, 2))


def departures_of(consumption: Array, advice: Array, spends_all: Array) -> Array:
    """Describe `consumption`, (2, S), as a ratio to the advice or as spending everything."""
    departures, differs = np.zeros((*advice.shape, 2)), consumption != advice
    departures[..., OF_SAVING] = differs & spends_all
    # Whoever is advised nothing, or less, can afford no more, so that ratio is never needed.
    np.divide(
        consumption - advice, advice, out=departures[..., OF_ADVICE], where=differs & ~spends_all
    )
    return departures


def extra_consumption(departures: Array, advice: Array, resources: Array) -> Array:
    return departures[..., OF_ADVICE] * advice + departures[..., OF_SAVING] * (resources - advice)
