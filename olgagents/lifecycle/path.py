"""The equations of the expected path: perfect foresight from this year on, then steady prices."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.kernels.closed_form import plan_in_closed_form
from olgagents.lifecycle.kernels.layout import (
    HOURS,
    INTENSITY,
    PREMIUM,
    Opening,
    Outlook,
    Plans,
    Policy,
    Prices,
)
from olgagents.lifecycle.kernels.markets import measure, set_prices, set_residuals
from olgagents.lifecycle.kernels.spells import SAVING, plan_by_spells
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.steady import find_stationary, premium_ceiling

EQUATIONS = {
    PREMIUM: "the market for the bubble and loans",
    INTENSITY: "the capital market",
    HOURS: "the pension's budget",
}


@dataclass(frozen=True)
class Problem:
    """One path to solve: where it starts, the policy along it and the premium's upper bound."""

    opening: Opening
    policy: Policy
    ceiling: Array

    def toward(self, other: "Problem", share: float) -> "Problem":
        """Return the problem that lies `share` of the way to `other`."""

        def blend(start: Any, end: Any) -> Any:
            return end + (1 - share) * (start - end)

        opening = Opening(*map(blend, self.opening, other.opening))
        return pose(opening, Policy(*map(blend, self.policy, other.policy)))

    def paying(self, bubble_return: float) -> "Problem":
        """Return the problem in which the bubble pays another return this year."""
        opening = self.opening._replace(bubble_return=bubble_return)
        return Problem(opening, self.policy, self.ceiling)


def pose(opening: Opening, policy: Policy) -> Problem:
    ceiling = [premium_ceiling(efficiency) for efficiency in policy.investment_efficiency[:-1]]
    return Problem(opening, policy, np.array(ceiling))


def constant_policy(parameters: Parameters, horizon: int) -> Policy:
    return Policy(*(np.full(horizon + 1, getattr(parameters, name)) for name in Policy._fields))


class PathEquations:
    """Evaluates guesses of the path. Its arrays hold the results of the latest one.

    Parameters
    ----------
    parameters : Parameters
        Those in force at the end of the path.
    horizon : int
        Years before steady prices take over.
    rows : int
        Unknowns a year: 2, or 3 if a pension meets elastic hours somewhere on the path.
    """

    def __init__(self, parameters: Parameters, horizon: int, rows: int) -> None:
        self.parameters, self.horizon, self.rows = parameters, horizon, rows
        self.population = Population.of(parameters)
        self.steady = steady = find_stationary(parameters)
        ages, years = parameters.ages, horizon + max(parameters.ages, 2)
        sales = (1 - parameters.bubble_tax) * steady.saver_return * parameters.bubble_creation
        self.outlook = Outlook(
            returns=np.outer([steady.interest_rate, steady.saver_return], np.ones(years)),
            net_wage=np.full(years, (1 - parameters.pension_tax) * steady.wage),
            work_income=np.outer([sales + steady.transfer, steady.transfer], np.ones(years)),
            retired_income=np.full(years, steady.pension + steady.transfer),
            cash=np.empty((2, ages)),
        )
        self.prices = Prices(*(np.empty(horizon) for _ in Prices._fields))
        self.plans = Plans(
            np.empty((2, horizon)), np.empty(horizon), np.empty(horizon), np.empty((3, 2, ages))
        )
        self.residuals = np.empty((rows, horizon))
        self.sweeps = 0
        self._growth, self._normal_hours = parameters.growth, steady.hours
        linear = parameters.allow_borrowing and not parameters.leisure_weight
        self._scratch = np.empty((2, horizon + 2, ages + 1)) if linear else None

    def steady_unknowns(self) -> Array:
        values = [self.steady.premium, np.log(self.steady.capital_per_hour), self.steady.hours]
        return np.outer(values, np.ones(self.horizon))

    def steady_problem(self) -> Problem:
        """Return the problem that `steady_unknowns` solves."""
        steady = self.steady
        # With no surprise, it does not matter which part of wealth is called the bubble.
        wealth = np.pad(steady.lives[SAVING, :, :-1], ((0, 0), (1, 0)))
        opening = Opening(
            log_tfp=0.0,
            bubble_return=steady.saver_return,
            capital=steady.capital,
            bubble=steady.bubble,
            claims=wealth,
            bubbles=np.zeros_like(wealth),
            return_slope=np.array([1.0, 0.0]),
            return_intercept=np.array([0.0, steady.saver_return]),
        )
        return pose(opening, constant_policy(self.parameters, self.horizon))

    def sweep(self, problem: Problem, unknowns: Array) -> tuple[float, float, int, int]:
        """Plan all cohorts at the prices of `unknowns`, (3, horizon); return as `measure` does."""
        people, outlook, prices, plans = self.population, self.outlook, self.prices, self.plans
        opening, policy, growth = problem.opening, problem.policy, self._growth
        set_prices(
            unknowns, opening, policy, growth, people.workers, people.creators, prices, outlook
        )
        if self._scratch is None:
            plan_by_spells(outlook, people.tastes, people.weights, people.saver_weights, plans)
        else:
            plan_in_closed_form(
                outlook, people.tastes, people.weights, people.saver_weights, self._scratch, plans
            )
        set_residuals(
            unknowns, opening.capital, policy, prices, outlook.returns, plans, self._normal_hours,
            self.residuals,
        )  # fmt: skip
        self.sweeps += 1
        return measure(unknowns, self.residuals, problem.ceiling)
