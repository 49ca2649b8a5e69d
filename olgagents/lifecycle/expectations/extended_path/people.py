"""The population that households foresee along a path, as the kernels take it."""

from collections.abc import Sequence

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.extended_path.kernels.layout import People
from olgagents.lifecycle.kernels.layout import COURSE_COLUMNS, Tastes
from olgagents.lifecycle.kernels.packs import WIDTH, aligned_copy
from olgagents.lifecycle.kernels.terms import courses_of
from olgagents.lifecycle.population import Population


def people_of(populations: Sequence[Population], horizon: int, tastes: Tastes) -> People:
    """Lay out the `populations` of this year and those after it. The last one lasts."""
    ages, last = populations[0].ages, len(populations) - 1
    weights, earnings, survived = np.array(
        [(year.weights.sum(axis=0), year.earnings, year.survived) for year in populations]
    ).swapaxes(0, 1)
    technology, growth = np.array([(y.technology_growth, y.growth) for y in populations]).T

    index, years = np.arange(ages), np.arange(horizon + ages)
    then = np.minimum(years, last)
    counted = weights[then] * (years[:, None] - index < horizon)
    working = earnings[then] > 0
    sums = [(counted * part).sum(axis=1) for part in (working, ~working, earnings[then])]
    by_year = np.array([technology[then], (technology * growth)[then], *sums])

    now = ages - 1 + -(horizon + ages - 1) % WIDTH
    born = np.arange(-now, horizon) if last else np.zeros(WIDTH, int)
    cells = np.clip(born[:, None] + index, 0, last), index
    weights, earnings, survived = weights[cells], earnings[cells], survived[cells]
    hours = np.divide(1, earnings, out=np.zeros(earnings.shape), where=earnings > 0)
    lives = np.dstack([courses_of(earnings, survived, tastes), weights, hours, survived])
    blocks = lives.reshape(-1, WIDTH, *lives.shape[1:]).transpose(0, 2, 3, 1)
    return People(by_year, aligned_copy(blocks), now)


def course_of(people: People, index: int) -> Array:
    """Return the rest of the course of life of those with an age's `index` this year."""
    block, lane = divmod(people.now - index, WIDTH)
    return people.lives[min(block, len(people.lives) - 1), index:, :COURSE_COLUMNS, lane].copy()
