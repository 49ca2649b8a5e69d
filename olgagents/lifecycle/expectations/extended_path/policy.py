"""The policy and the people that households foresee along a path."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.extended_path.kernels.layout import POLICY, PathPopulation
from olgagents.lifecycle.expectations.extended_path.people import path_population
from olgagents.lifecycle.expectations.steady import premium_ceiling
from olgagents.lifecycle.kernels.layout import Preferences
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.schedule import POLICY_FIELDS, Schedule


def policy_of(years: list[Parameters]) -> Array:
    return np.array([tuple(getattr(p, name) for name in POLICY_FIELDS) for p in years], POLICY)


def ceilings(policy: Array) -> Array:
    return np.array(list(map(premium_ceiling, policy["investment_efficiency"][:-1].tolist())))


def foreseen(
    schedule: Schedule, period: int, preferences: Preferences
) -> tuple[Array, Array, PathPopulation]:
    """Return the policy, the premium's ceiling and the people of the path from `period`."""
    if period >= schedule.stages[-1][0]:
        policy = policy_of([schedule.final]).repeat(schedule.horizon + 1)
    else:
        policy = policy_of([schedule.at(period + ahead) for ahead in range(schedule.horizon + 1)])
    changing = range(period, max(period, schedule.steady_population_from) + 1)
    populations = [schedule.population(year) for year in changing]
    return policy, ceilings(policy), path_population(populations, schedule.horizon, preferences)


def unknowns_a_year(schedule: Schedule) -> int:
    """Return 2, or 3 if a pension ever meets elastic hours."""
    taxed = any(parameters.pension_tax for _, parameters in schedule.stages)
    return 3 if taxed and schedule.initial.leisure_weight else 2
