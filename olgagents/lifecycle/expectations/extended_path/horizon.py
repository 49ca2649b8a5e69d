"""How far ahead households look: further by default where the economy settles slowly."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from olgagents.core.errors import NoSteadyStateError
from olgagents.lifecycle.expectations.extended_path.diagnosis import HORIZON_GAP
from olgagents.lifecycle.expectations.extended_path.newton import around_steady_state
from olgagents.lifecycle.expectations.extended_path.solver import MAX_HORIZON, choose_horizon
from olgagents.lifecycle.expectations.unknowns import INTENSITY, unknowns_of
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import has_government
from olgagents.lifecycle.reforms import Reform
from olgagents.lifecycle.schedule import Schedule

# A hard year takes many Jacobians, and their cost grows with the cube of the horizon.
LONGEST_CHOSEN = 600
EXPLOSIVE = 1e3  # a response that ends this many times as large as it began


def horizon_for(parameters: Parameters, given: int | None = None) -> int:
    """Return the `given` horizon, checked, or the usual one, lengthened while shocks outlast it."""
    horizon = choose_horizon(parameters, given)
    # A government's further unknowns make each year of the horizon dearer.
    factor = 1.5 if has_government(parameters, but_for="bailout") else 2
    while given is None and factor * horizon <= LONGEST_CHOSEN and _outlasts(parameters, horizon):
        horizon = int(factor * horizon)
    return horizon


def horizon_through(parameters: Parameters, reforms: Sequence[Reform]) -> int:
    """Return a horizon that suits an economy before and after `reforms`, as a run keeps its own.

    It starts to count when the population has settled, and is at least twice the longest notice,
    with any years of borrowing.
    """
    schedule = Schedule(parameters, MAX_HORIZON).with_reforms(reforms)
    usual = horizon_for(parameters)
    try:
        final = horizon_for(schedule.final)
    except NoSteadyStateError as error:
        raise NoSteadyStateError(f"After the reform: {error}") from None
    first = min(reform.announced for reform in reforms)
    notice = max(reform.funded_from - reform.announced for reform in schedule.reforms)
    settling = max(schedule.steady_population_from - first, 0)
    return min(max(usual, final + settling, 2 * notice), MAX_HORIZON)


def _outlasts(p: Parameters, horizon: int) -> bool:
    """Whether k/l, after a small TFP shock, is still off by `HORIZON_GAP` of its peak at the end.

    The shock moves every cohort's wealth, so its tail shows the economy's slowest adjustment.
    The solver needs this response anyway, so an economy that settles in time pays nothing.
    """
    _, peak, end = _response(p, horizon)
    return end > HORIZON_GAP * peak and not explodes(p, horizon)


def explodes(p: Parameters, horizon: int) -> bool:
    """Whether, under a government, the response to that shock grows without bound.

    No path then leads to the steady state. A slow economy may also end further off than it began,
    but not ever further as the horizon lengthens.
    """

    def growth(horizon: int) -> float:
        start, _, end = _response(p, horizon)
        return end / start

    if not has_government(p) or growth(horizon) <= 1:
        return False
    length = choose_horizon(p, None)
    while growth(length) <= EXPLOSIVE:
        if growth(length) <= 1 and length >= horizon:
            return False
        if 2 * length > LONGEST_CHOSEN:
            return growth(length) > max(growth(length // 2), 1)
        length *= 2
    return True


@lru_cache(maxsize=64)
def _response(p: Parameters, horizon: int) -> tuple[float, float, float]:
    """Return the largest move of k/l after a TFP shock: at the start, at all, and at the end."""
    _, _, (to_tfp, *_) = around_steady_state(p, horizon, unknowns_of(p))
    # Half a life, since the response swings through zero as generations replace one another.
    gap, years = np.abs(to_tfp[INTENSITY]), p.ages // 2
    return float(gap[: years + 1].max()), float(gap.max()), float(gap[-years:].max())
