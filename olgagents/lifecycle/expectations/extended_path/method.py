"""The extended path, as the economy sees it. Its beliefs are the unknowns of a year's path."""

from typing import Any

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.extended_path.diagnosis import (
    check_solvency,
    credit_limits,
    horizon_warnings,
)
from olgagents.lifecycle.expectations.extended_path.equations import PathProblem
from olgagents.lifecycle.expectations.extended_path.first_year import (
    first_year,
    initial_conditions,
    recorded_conditions,
    steady_year,
)
from olgagents.lifecycle.expectations.extended_path.forecast import PathForecast
from olgagents.lifecycle.expectations.extended_path.policy import policy_ahead, unknowns_a_year
from olgagents.lifecycle.expectations.extended_path.solver import TOLERANCE, PathSolver
from olgagents.lifecycle.expectations.interface import Expectations, RecordedYear
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import SolvedYear, YearStart


class ExtendedPath(Expectations):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__(schedule)
        self._solver = PathSolver(schedule.final, schedule.horizon, unknowns_a_year(schedule))
        self._settled_from = schedule.stages[-1][0]
        self._settled_policy = policy_ahead(schedule, self._settled_from)

    @property
    def settings(self) -> dict[str, Any]:
        return {"horizon": self.schedule.horizon, "tolerance": TOLERANCE}

    def steady_year(self) -> tuple[SolvedYear, Array]:
        return steady_year(self._solver.equations, self.schedule.initial.optimistic_share)

    def solve(self, start: YearStart, beliefs: Array) -> SolvedYear:
        problem = self._problem(start)
        windfall = problem.initial.bubble_return - start.carryover.saver_return
        news = start.shocks.tfp_innovation, windfall, windfall * problem.initial.bubble
        return self._year(
            start, problem, self._solver.solve(problem, beliefs, start.period, 1, news)
        )

    def revise(
        self, start: YearStart, year: SolvedYear, departures: Array, sharply: bool
    ) -> SolvedYear:
        problem = self._problem(start)
        problem = problem._replace(initial=problem.initial._replace(departures=departures))
        path = self._solver.solve(problem, year.beliefs, start.period)
        revised = self._year(
            start, problem, self._solver.sharpen(problem, path) if sharply else path
        )
        return revised._replace(sweeps=year.sweeps + revised.sweeps)

    def credit_limits(self) -> Array:
        return credit_limits(self._solver.equations.work)

    def forecast(self, recorded: RecordedYear | None, beliefs: Array | None) -> PathForecast:
        equations = self._solver.equations
        if recorded is None:
            period, problem = -1, equations.steady_problem()
        else:
            period = recorded.row["period"]
            initial = recorded_conditions(recorded, equations.population.weights)
            problem = PathProblem(initial, *self._policy(period))
        guess = equations.steady_unknowns()
        if beliefs is not None:  # their horizon may be shorter
            guess[:, : beliefs.shape[1]] = beliefs
        return PathForecast(equations, problem, self._solver.solve(problem, guess, period), period)

    def save(self, beliefs: Array) -> dict[str, Any]:
        return {"path": beliefs.tolist()}

    def load(self, run: Run) -> Array:
        path = np.array((run.state or {})["path"], float)
        if path.shape != (3, self.schedule.horizon):
            raise InputError("The run is damaged: its state does not fit its horizon.")
        return path

    def _policy(self, period: int) -> tuple[Array, Array]:
        settled = period >= self._settled_from
        return self._settled_policy if settled else policy_ahead(self.schedule, period)

    def _problem(self, start: YearStart) -> PathProblem:
        period, (_, log_tfp, optimistic), holdings, carryover = start
        weights = self._solver.equations.population.weights
        initial = initial_conditions(carryover, log_tfp, optimistic, holdings, weights)
        if not initial.capital > 0:
            raise EquilibriumError(
                f"No capital is left in period {period}: households' claims sum to "
                f"{initial.capital:.3g}.",
                period=period,
            )
        return PathProblem(initial, *self._policy(period))

    def _year(self, start: YearStart, problem: PathProblem, path: Array) -> SolvedYear:
        period, optimistic, equations = (
            start.period,
            start.shocks.optimistic,
            self._solver.equations,
        )
        p, chance = (
            self.schedule.at(period),
            self.schedule.at(period + 1).chance_of_optimism(optimistic),
        )
        warnings = horizon_warnings(equations, path, period)
        year = first_year(equations, problem, path, p, optimistic, chance, warnings)
        check_solvency(year, equations.work, problem.initial, p, period)
        return year
