"""The policy and the population that households foresee along a path, as the kernels take it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.markets import premium_ceiling
from olgagents.lifecycle.expectations.extended_path.kernels.layout import POLICY, PathPopulation
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.kernels.layout import PROFILE_COLUMNS, Preferences
from olgagents.lifecycle.kernels.packs import WIDTH, aligned_copy
from olgagents.lifecycle.kernels.terms import age_profiles
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import Policy, policy_of
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.schedule import Schedule


def foreseen(
    schedule: Schedule, period: int, preferences: Preferences
) -> tuple[Array, Array, PathPopulation]:
    """Return the policy, the premium's ceiling and the population of the path from `period`."""
    changing = min(max(schedule.settled_from - period, 0), schedule.horizon)
    policy = np.empty(schedule.horizon + 1, POLICY)
    for ahead in range(changing + 1):
        policy[ahead:] = policy_in(schedule, period + ahead)
    years = range(period, max(period, schedule.steady_population_from) + 1)
    populations = [schedule.population(year) for year in years]
    return policy, ceilings(policy), path_population(populations, schedule.horizon, preferences)


def policy_in(schedule: Schedule, period: int) -> Any:
    """While a reform borrows, the instrument has the value that it gives, or its old steady one."""
    p, unfunded = schedule.at(period), schedule.unfunded(period)
    if unfunded is None:
        return policy_of(p)
    reform, before = unfunded
    if p.balanced_by in reform.changes:
        return policy_of(p, reform.changes[p.balanced_by])
    return policy_of(p, _steady_value(before, p.balanced_by))


@lru_cache(maxsize=64)
def _steady_value(p: Parameters, instrument: str) -> float:
    return float(getattr(LifecycleSteadyState(p), instrument))


def policies(schedule: Schedule) -> list[Any]:
    """Return every policy that the schedule's reforms put in force."""
    unfunded = {
        t for reform in schedule.borrowing for t in range(reform.period, reform.funded_from)
    }
    return [policy_of(p) for _, p in schedule.stages] + [policy_in(schedule, t) for t in unfunded]


def ceilings(policy: Array) -> Array:
    years = zip(policy[:-1].tolist(), policy["capital_productivity"][1:].tolist(), strict=True)
    return np.array([premium_ceiling(Policy(*year), productivity) for year, productivity in years])


def path_population(
    populations: Sequence[Population], horizon: int, preferences: Preferences
) -> PathPopulation:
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
    lives = np.dstack([age_profiles(earnings, survived, preferences), weights, hours, survived])
    blocks = lives.reshape(-1, WIDTH, *lives.shape[1:]).transpose(0, 2, 3, 1)
    return PathPopulation(by_year, aligned_copy(blocks), now)


def profile_of(population: PathPopulation, index: int) -> Array:
    """Return the rest of the age profile of those with an age's `index` this year.

    It is negative for those who are yet to be born.
    """
    block, lane = divmod(population.now - index, WIDTH)
    lives = population.lives[min(block, len(population.lives) - 1)]
    return lives[max(index, 0) :, :PROFILE_COLUMNS, lane].copy()
