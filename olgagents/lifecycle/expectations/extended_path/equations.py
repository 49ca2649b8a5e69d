"""The equations of the expected path: perfect foresight from this year on, then steady prices."""

from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.departures import no_departures
from olgagents.lifecycle.expectations.extended_path.kernels.iteration import iterate_in_regime
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    INTENSITY,
    POLICY,
    PREMIUM,
    PRICES,
    TAXED_LABOUR,
    InitialConditions,
    PathPopulation,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.markets import Violations
from olgagents.lifecycle.expectations.extended_path.people import path_population
from olgagents.lifecycle.expectations.extended_path.policy import ceilings, policy_of
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.kernels.layout import SAVING
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population

EQUATIONS = {
    PREMIUM: "the market for the bubble and loans",
    INTENSITY: "the capital market",
    TAXED_LABOUR: "the pension's budget",
}
_NO_STEPS = np.empty((0, 0), np.float32)


class PathProblem(NamedTuple):
    """One path to solve: where it starts, and the policy, premium's ceiling and people along it."""

    initial: InitialConditions
    policy: Array  # (horizon + 1,) of POLICY
    ceiling: Array  # (horizon,)
    population: PathPopulation

    def toward(self, other: "PathProblem", share: float) -> "PathProblem":
        """Return the problem that lies `share` of the way to `other`."""

        def blend(start: Any, end: Any) -> Any:
            return end + (1 - share) * (start - end)

        policy = blend(self.policy.view(float), other.policy.view(float)).view(POLICY)
        initial = InitialConditions(*map(blend, self.initial, other.initial))
        population = PathPopulation(*map(blend, self.population, other.population))._replace(
            now=other.population.now
        )
        return PathProblem(initial, policy, ceilings(policy), population)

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
    rows : int
        Unknowns a year: 2, or 3 if a pension meets elastic hours somewhere on the path.
    """

    def __init__(self, parameters: Parameters, horizon: int, rows: int) -> None:
        self.parameters, self.horizon, self.rows = parameters, horizon, rows
        self.population, self.steady = Population.of(parameters), find_stationary(parameters)
        self.steady_population = path_population(
            [self.population], horizon, self.steady.preferences
        )
        self.work = Workspace(
            preferences=self.steady.preferences,
            productive_share=parameters.productive_share,
            steady_labour=self.steady.labour,
            prices=np.empty(horizon, PRICES),
            terms=np.repeat(self.steady.terms[:, :, :1], horizon + parameters.ages + 1, axis=2),
            cash=np.empty((2, parameters.ages)),
            wealth=np.empty((2, horizon)),
            labour=np.empty(horizon),
            totals=np.empty((2, 3, horizon + parameters.ages - 1)),
            decisions=np.empty((2, 3, parameters.ages)),
            residuals=np.empty((rows, horizon)),
        )
        self.evaluations = 0

    def steady_unknowns(self) -> Array:
        values = [self.steady.premium, np.log(self.steady.capital_per_labour), self.steady.labour]
        return np.outer(values, np.ones(self.horizon))

    def steady_problem(self) -> PathProblem:
        """Return the problem that `steady_unknowns` solves."""
        steady = self.steady
        # With no surprise, it does not matter which part of wealth is called the bubble.
        holdings = np.zeros((2, 2, self.parameters.ages))
        holdings[0, :, 1:] = steady.lives[SAVING, :, :-1]
        initial = InitialConditions(
            log_tfp=0.0,
            bubble_return=steady.saver_return,
            capital=steady.capital,
            bubble=steady.bubble,
            holdings=holdings,
            departures=no_departures(self.parameters.ages),
            productive_slope=1.0,
            productive_intercept=0.0,
            unproductive_slope=0.0,
            unproductive_intercept=steady.saver_return,
        )
        policy = policy_of([self.parameters]).repeat(self.horizon + 1)
        return PathProblem(initial, policy, ceilings(policy), self.steady_population)

    def evaluate(self, problem: PathProblem, unknowns: Array) -> Violations:
        """Plan all cohorts at the prices that `unknowns`, (3, horizon), imply."""
        self.evaluations += 1
        return iterate_in_regime(unknowns, *problem, self.work, _NO_STEPS, 0, 0.0)[0]
