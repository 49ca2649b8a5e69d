"""The equations of the expected path: perfect foresight from this year on, then steady prices."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.budget import consumption_price
from olgagents.lifecycle.economics.markets import claims_without_capital
from olgagents.lifecycle.expectations.departures import no_departures
from olgagents.lifecycle.expectations.extended_path.foreseen import ceilings, foreseen
from olgagents.lifecycle.expectations.extended_path.kernels.iteration import iterate_in_regime
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    PATH,
    POLICY,
    InitialConditions,
    PathPopulation,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.residuals import Violations
from olgagents.lifecycle.expectations.stationary import Stationary
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.expectations.unknowns import Unknown, rows_of
from olgagents.lifecycle.kernels.layout import SAVING
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import ASSETS

_NO_STEPS = np.empty((0, 0), np.float32)


@cache
def no_payments(ages: int) -> Array:
    return np.zeros((2, ages))


class PathProblem(NamedTuple):
    """One path to solve: where it starts, and the policy, premium's ceiling and population."""

    initial: InitialConditions
    policy: Array  # (horizon + 1,) of POLICY
    ceiling: Array  # (horizon,)
    population: PathPopulation

    def toward(self, other: "PathProblem", share: float) -> "PathProblem":
        """Return the problem that lies `share` of the way to `other`."""

        def blend(start: Any, end: Any) -> Any:
            if isinstance(end, tuple):
                return type(end)(*map(blend, start, end))
            return end + (1 - share) * (start - end)

        policy = blend(self.policy.view(float), other.policy.view(float)).view(POLICY)
        population = blend(self.population, other.population)._replace(now=other.population.now)
        return PathProblem(blend(self.initial, other.initial), policy, ceilings(policy), population)

    def paying(self, bubble_return: float) -> "PathProblem":
        """Return the problem in which the bubble pays another return this year."""
        return self._replace(initial=self.initial._replace(bubble_return=bubble_return))


class PathEquations:
    """Evaluates guesses of the path. `work` holds the results of the latest one.

    Parameters
    ----------
    parameters : Parameters
        Those in force at the end of the path.
    horizon : int
        Years before steady prices take over.
    unknowns : tuple of Unknown
        What is solved for in each year, a row each.
    steady : Stationary, optional
        The steady state at the end, if it is not the one that runs use.
    """

    def __init__(
        self, parameters: Parameters, horizon: int, unknowns: tuple[Unknown, ...],
        steady: Stationary | None = None,
    ) -> None:  # fmt: skip
        self.parameters, self.horizon, self.unknowns = parameters, horizon, unknowns
        self.names = tuple(one.name for one in unknowns)
        self.steady = steady or find_stationary(parameters)
        ages, preferences = parameters.ages, self.steady.preferences
        self.work = Workspace(
            preferences=preferences,
            productive_share=parameters.productive_share,
            steady_labour=self.steady.labour,
            rows=rows_of(unknowns),
            path=np.empty(horizon, PATH),
            terms=np.repeat(self.steady.terms[:, :, :1], horizon + ages + 1, axis=2),
            price=np.full(horizon + ages + 1, consumption_price(self.steady.prices)),
            cash=np.empty((2, ages)),
            wealth=np.empty((2, horizon)),
            labour=np.empty(horizon),
            totals=np.empty((2, 3, horizon + ages - 1)),
            decisions=np.empty((2, 3, ages)),
            residuals=np.empty((len(unknowns), horizon)),
        )
        self.evaluations = 0

    def steady_unknowns(self) -> Array:
        # A path may need a row only before a reform, and then the steady state implies its value.
        implied = {one.name: one.implied(self.steady) for one in self.unknowns if one.implied}
        values = implied | self.steady.unknowns
        return np.outer([values[name] for name in self.names], np.ones(self.horizon))

    def steady_problem(self) -> PathProblem:
        """Return the problem that `steady_unknowns` solves."""
        steady, p, expected = self.steady, self.parameters, self.steady.prices.saver_return
        # With no surprise, it does not matter which part of wealth is called the bubble.
        holdings = np.zeros((ASSETS, 2, p.ages))
        holdings[0, :, 1:] = steady.lives[SAVING, :, :-1]
        initial = InitialConditions(
            log_tfp=0.0,
            bubble_return=expected,
            capital=steady.capital,
            capital_services=steady.capital_services,
            margin_call=0.0,
            bubble=steady.bubble,
            holdings=holdings,
            departures=no_departures(p.ages),
            claims=claims_without_capital(expected, 1.0, 0.0),
            debt=steady.debt,
            expected_return=expected,
            bailout=0.0,
            payments=no_payments(p.ages),
            extraordinary_payments=0.0,
        )
        return PathProblem(initial, *foreseen(Schedule(p, self.horizon), 0, steady.preferences))

    def evaluate(self, problem: PathProblem, unknowns: Array) -> Violations:
        """Plan all cohorts at the prices that `unknowns`, (rows, horizon), imply."""
        return self.iterate(problem, unknowns, _NO_STEPS, 0, 0.0)

    def iterate(
        self, problem: PathProblem, unknowns: Array, newton: Array, steps: int, tolerance: float
    ) -> Violations:
        """Improve `unknowns` in place, as `iterate_in_regime` does."""
        p, changing = self.parameters, len(problem.population.lives) > 1
        in_packs = True if changing or p.leisure_weight or not p.allow_borrowing else None
        violations, count = iterate_in_regime(
            unknowns, *problem, self.work, in_packs, newton, steps, tolerance
        )
        self.evaluations += count
        return violations
