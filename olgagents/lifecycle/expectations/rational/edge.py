"""States at the edge of the second regime, for economies that seldom reach it.

The premium rises steeply there, and households who see it coming save more. Histories alone give
too few such states to fit that on, and those few would spoil the fit in all the others. So more are
made, and they count for little: the hinges of `kinks.py` fit them, and the other terms the rest.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.kernels.layout import CASH, PREMIUM, Fundamentals
from olgagents.lifecycle.expectations.rational.kinks import tightness
from olgagents.lifecycle.expectations.rational.years import (
    ROUGH,
    Carried,
    Years,
    YearSolver,
    carry,
    wander,
)

RARE = 0.02  # of the years
# As shares of the usual wealth to spare: where to look for the edge, what is near it, and from
# where on a state counts in full.
WITHIN_REACH, NEAR, ORDINARY = 0.3, 0.1, 0.25
LEAST_WEIGHT = 0.003
GENERATIONS = 4
MOVED = 0.7  # the share of the states that are moved across the edge
SPREAD = (-0.012, 0.015)  # what they then have to spare, over the unproductive's cash


class Edge(NamedTuple):
    years: Carried  # that are near it
    usual: float  # the wealth to spare in an ordinary year

    def weights(self, e: Fundamentals, years: Years) -> Array:
        spare = -tightness(e, years) / (ORDINARY * self.usual)
        return spare.clip(0, 1) ** 4 + LEAST_WEIGHT


def find_edge(solver: YearSolver, years: Years, rng: Generator) -> Edge | None:
    """Return it if the second regime is rare among the `years`, and yet within their reach.

    Short histories branch from the years nearest to it, and again from the nearest of those.
    """
    e, tight = solver.e, tightness(solver.e, years)
    usual = -float(np.median(tight)) if len(tight) else 0.0
    if not usual > 0 or (tight > 0).mean() > RARE or tight.max() < -WITHIN_REACH * usual:
        return None
    for _ in range(GENERATIONS):
        nearest = np.argsort(np.where(tight <= 0, -tight, np.inf))[:12]
        more = wander(solver, carry(e, years.take(nearest)), 24, 5, rng).solved_years()
        years, tight = Years.join([years, more]), np.r_[tight, tightness(e, more)]
    near = years.take(tight > -NEAR * usual)
    near = near.take(_way_to_third_regime(e, near) < 0.5)
    return Edge(carry(e, near), usual) if len(near.phases) else None


def _way_to_third_regime(e: Fundamentals, years: Years) -> Array:
    """Return the premium, over that at which loans would pay what capital does."""
    left, premium = carry(e, years).left, years.choices[:, PREMIUM]
    most = premium + np.log(left["next_interest"] / left["saver_return"])
    return np.divide(premium, most, out=1.0 * (premium > 0), where=most > 1e-9)


def across_edge(solver: YearSolver, years: Years, rng: Generator) -> Years:
    """Move the unproductive's cash in unsolved `years`, and return those that can be solved.

    Any near the third regime are left out, since the premium stops rising there.
    """
    e, ages = solver.e, len(solver.e.weights) // 2
    years = years.take(solver.solve(years, ROUGH).solved)
    cash, count = years.states[:, CASH + ages :], len(years.phases)
    spare = -np.minimum(tightness(e, years), 0) / (np.abs(cash) @ e.weights[ages:])
    change = (rng.uniform(*SPREAD, count) - spare) * (rng.random(count) < MOVED)
    cash += np.abs(cash) * change[:, None]
    years = years.take(solver.solve(years, ROUGH).solved)
    return years.take(_way_to_third_regime(e, years) < 0.9)
