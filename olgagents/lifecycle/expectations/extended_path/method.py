"""The extended path, as the economy sees it."""

import copy
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import BubbleOutgrewError, EquilibriumError, InputError
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.extended_path.diagnosis import (
    PAYS_FOR_RISK,
    check_solvency,
    credit_limits,
    horizon_warnings,
)
from olgagents.lifecycle.expectations.extended_path.equations import PathProblem
from olgagents.lifecycle.expectations.extended_path.first_year import (
    Beliefs,
    after_steady_state,
    first_year,
    initial_conditions,
    recorded_conditions,
)
from olgagents.lifecycle.expectations.extended_path.fiscal_checks import check_policy, unstable
from olgagents.lifecycle.expectations.extended_path.forecast import PathForecast
from olgagents.lifecycle.expectations.extended_path.foreseen import foreseen, policies
from olgagents.lifecycle.expectations.extended_path.horizon import explodes
from olgagents.lifecycle.expectations.extended_path.kernels.layout import PathPopulation
from olgagents.lifecycle.expectations.extended_path.pure_bubble import saddle_warnings
from olgagents.lifecycle.expectations.extended_path.solver import (
    MAX_HORIZON,
    TOLERANCE,
    PathSolver,
    choose_horizon,
)
from olgagents.lifecycle.expectations.feasibility import ceiling_warnings
from olgagents.lifecycle.expectations.interface import Expectations, RecordedYear, Response
from olgagents.lifecycle.expectations.steady import (
    LifecycleSteadyState,
    ceiling_in_goods,
    check_ceiling,
    steady_year,
)
from olgagents.lifecycle.expectations.unknowns import unknowns_of
from olgagents.lifecycle.kernels.layout import CONSUMPTION, SAVING
from olgagents.lifecycle.parameters import before_start
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import NextYear, Shocks, SolvedYear, YearStart


class ExtendedPath(Expectations):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__(schedule)
        unknowns = unknowns_of(schedule.initial, *policies(schedule))
        self._solver = PathSolver(schedule.final, schedule.horizon, unknowns)
        check_ceiling(schedule.initial, schedule.final)
        self._bubble_ceiling = ceiling_in_goods(schedule.initial)
        self._settled_from = max(schedule.settled_from, schedule.steady_population_from)
        self._governed = schedule.has_government
        self._stable = not self._governed  # known to be
        self._latest: tuple[int, tuple[Array, Array, PathPopulation]] | None = None

    def __deepcopy__(self, memo: object) -> "ExtendedPath":
        twin = copy.copy(self)  # only the solver's working arrays ever change
        twin._solver = copy.copy(self._solver)
        return twin

    @property
    def settings(self) -> dict[str, Any]:
        return {"horizon": self.schedule.horizon, "tolerance": TOLERANCE}

    def prepare(self) -> None:
        if not self._stable:
            if explodes(self.schedule.final, self.schedule.horizon):
                raise unstable(self.schedule.final)
            self._stable = True
        if self._latest is None:  # once for all the branches to come
            self._foreseen(self._settled_from)

    def steady_year(self) -> tuple[SolvedYear, Array]:
        equations = self._solver_before().equations
        year, carried = steady_year(equations.parameters, self.schedule.initial)
        return year._replace(beliefs=Beliefs(equations.names, equations.steady_unknowns())), carried

    def solve(self, start: YearStart, beliefs: Beliefs) -> SolvedYear:
        self.prepare()
        problem = self._problem(start)
        windfall = problem.initial.bubble_return - start.carryover.saver_return
        news = start.shocks.tfp_innovation, windfall, windfall * problem.initial.bubble
        guess = beliefs.guess_for(self._solver.equations)
        try:
            path = self._solver.solve(problem, guess, start.period, 1, news)
        except BubbleOutgrewError as error:
            if start.shocks.bubble_return is not None:  # no risk has set that return
                error.args = (str(error).removesuffix(PAYS_FOR_RISK),)
            raise
        return self._year(start, problem, path)

    def revise(
        self, start: YearStart, year: SolvedYear, departures: Array, sharply: bool
    ) -> SolvedYear:
        problem = self._problem(start)
        problem = problem._replace(initial=problem.initial._replace(departures=departures))
        path = self._solver.solve(problem, year.beliefs.unknowns, start.period)
        path = self._solver.sharpen(problem, path) if sharply else path
        revised = self._year(start, problem, path)
        return revised._replace(evaluations=year.evaluations + revised.evaluations)

    def credit_limits(self) -> Array:
        assert self._latest
        return credit_limits(self._solver.equations.work, self._latest[1][2])

    def forecast(self, recorded: RecordedYear | None, beliefs: Beliefs | None) -> PathForecast:
        solver = self._solver_before() if recorded is None else self._solver
        equations = solver.equations
        if recorded is None:
            period, problem = -1, equations.steady_problem()
        else:
            period = recorded.row["period"]
            initial = recorded_conditions(
                recorded, self.schedule.at(period), self.schedule.population(period)
            )
            problem = PathProblem(initial, *self._foreseen(period))
        guess = beliefs.guess_for(equations) if beliefs else equations.steady_unknowns()
        return PathForecast(equations, problem, solver.solve(problem, guess, period), period)

    def paths_after(self, shock: str, periods: int) -> tuple[Response, Response]:
        """One surprise in the steady state, and then the expected path."""
        self.prepare()
        p, steady = self.schedule.initial, LifecycleSteadyState(self.schedule.initial)
        whole_number("periods", periods, 1, MAX_HORIZON - choose_horizon(p, None))
        solver = PathSolver(p, min(self.schedule.horizon + periods, MAX_HORIZON), unknowns_of(p))
        log_tfp, paid = (p.tfp_volatility, steady.saver_return) if shock == "tfp" else (0.0, None)
        initial = after_steady_state(p, Shocks(log_tfp, log_tfp, shock != "burst", paid))
        equations, population = solver.equations, self.schedule.population(0)
        problem = equations.steady_problem()._replace(initial=initial)
        path = solver.solve(problem, equations.steady_unknowns(), 0)
        year = first_year(equations, problem, path, p, population, True, self._after(0))
        if self._governed:
            check_policy(equations, problem, 0)
        check_solvency(year, equations.work, problem, p, 0)
        shocked, lives = PathForecast(equations, problem, path, 0), equations.steady.lives
        usual = lives[[CONSUMPTION, SAVING], None].repeat(periods, axis=1)
        return (
            Response(shocked.aggregates().head(periods), lambda: shocked.households(periods)),
            Response(pl.DataFrame([steady.to_dict()] * periods), lambda: usual),
        )

    def save(self, beliefs: Beliefs) -> dict[str, Any]:
        return {"path": beliefs.unknowns.tolist(), "unknowns": list(beliefs.names)}

    def load(self, run: Run) -> Beliefs:
        state = run.state or {}
        # Older versions saved these three, whether or not they were solved for.
        names = state.get("unknowns", ("premium", "log_capital_per_labour", "taxed_labour"))
        path = np.array(state["path"], float)
        if path.shape != (len(names), self.schedule.horizon):
            raise InputError("The run is damaged: its state does not fit its horizon.")
        return Beliefs(tuple(names), path)

    def _solver_before(self) -> PathSolver:
        """Return the solver whose steady state the economy starts from."""
        p, equations = self.schedule.initial, self._solver.equations
        if p.initial_bubble is True:
            return self._solver
        return PathSolver(before_start(p), equations.horizon, equations.unknowns)

    def _foreseen(self, period: int) -> tuple[Array, Array, PathPopulation]:
        period = min(period, self._settled_from)
        if self._latest is None or self._latest[0] != period:
            preferences = self._solver.equations.work.preferences
            self._latest = period, foreseen(self.schedule, period, preferences)
        return self._latest[1]

    def _after(self, period: int) -> NextYear:
        schedule, period = self.schedule, period + 1
        return NextYear(schedule.at(period), schedule.population(period), self._bubble_ceiling)

    def _problem(self, start: YearStart) -> PathProblem:
        period, schedule = start.period, self.schedule
        initial = initial_conditions(start, schedule.at(period), schedule.population(period))
        if not initial.capital_services > 0:
            raise EquilibriumError(
                f"No capital is left in period {period}: households' claims sum to "
                f"{initial.capital_services:.3g}.",
                period=period,
            )
        return PathProblem(initial, *self._foreseen(period))

    def _year(self, start: YearStart, problem: PathProblem, path: Array) -> SolvedYear:
        period, optimistic, schedule = start.period, start.shocks.optimistic, self.schedule
        equations, p = self._solver.equations, schedule.at(period)
        population, following = schedule.population(period), self._after(period)
        year = first_year(equations, problem, path, p, population, optimistic, following)
        if start.tentative:
            return year
        if self._governed or year.carryover.debt:
            check_policy(equations, problem, period)
        check_solvency(year, equations.work, problem, p, period)
        doubts = horizon_warnings(equations, path, self._solver.end_influence, period)
        doubts += ceiling_warnings(year, self._bubble_ceiling, period)
        doubts += saddle_warnings(equations) if p.given_bubble else ()
        return year._replace(warnings=doubts) if doubts else year
