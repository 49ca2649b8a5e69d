"""Solve the expected path, for Fair and Taylor's extended path.

Most years need only quasi-Newton steps on the steady state's Jacobian, with Anderson acceleration.
If the path leaves the steady state's regime, the steps solve for each year's regime and are damped.
If they stall, the Jacobian is taken afresh. If that fails too, the solver goes by continuation: in
small steps from a problem that it can solve. Public debt can put a fold in that way, and then it
lets the savers' return grope for its level. Effort is bounded by counts, so results repeat.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import ConvergenceError, EquilibriumError
from olgagents.lifecycle.expectations.extended_path.diagnosis import blame_bubble
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.fiscal_checks import blame_policy
from olgagents.lifecycle.expectations.extended_path.kernels.iteration import (
    NO_NEWS,
    News,
    first_guess,
)
from olgagents.lifecycle.expectations.extended_path.kernels.layout import FULL_TIME
from olgagents.lifecycle.expectations.extended_path.newton import Linearisation, around_steady_state
from olgagents.lifecycle.expectations.extended_path.pure_bubble import PureBubble, is_pure, outgrows
from olgagents.lifecycle.expectations.unknowns import PREMIUM, Unknown
from olgagents.lifecycle.kernels.anderson import MIXING_DEPTH, anderson_step
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import has_government

TOLERANCE = 1e-11  # as a share of output, in every market and year of the path
SHARP_TOLERANCE = 1e-14  # aimed at where households' own rules magnify the last digits of prices
WAYPOINT_TOLERANCE = 1e-7  # for the problems on the way to the real one
MAX_HORIZON = 2000
QUICK_STEPS = 20
MAX_ITERATIONS = 60
PATIENCE = 6  # iterations without progress before a Jacobian is given up
LONGEST_STEP = 0.5
FRESH_JACOBIANS = 4
JACOBIAN_BUDGET = 60  # for one continuation
SHORTEST_STRIDE = 1 / 256
INERTIAS = (3.0, 3.0, 1.0, 1.0, 0.3, 0.3, 0.1, 0.1)  # of the rounds of tâtonnement
ROUND_STEPS = 100
LONGEST_MOVE = 0.1


def choose_horizon(parameters: Parameters, horizon: int | None) -> int:
    """Return the given horizon, checked, or the usual one: 150 years or two and a half lives."""
    if horizon is None:
        return max(150, math.ceil(2.5 * parameters.ages))
    return whole_number("horizon", horizon, 3, MAX_HORIZON)


@dataclass(frozen=True)
class Attempt:
    """The best point of a try, with its largest violation and that one's row and year."""

    unknowns: Array
    distance: float
    error: float
    row: int
    year: int


class PathSolver:
    """Solves paths that end in the steady state of `parameters`. See `PathEquations`."""

    def __init__(self, parameters: Parameters, horizon: int, rows: tuple[Unknown, ...]) -> None:
        self.equations = PathEquations(parameters, horizon, rows)
        self._steady, self._newton, self._responses = around_steady_state(parameters, horizon, rows)
        self._history = np.empty((2, MIXING_DEPTH + 1, len(rows) * horizon))
        self._jacobians, self._governed = 0, has_government(parameters)
        self._latest = self._steady
        self._furthest: tuple[PathProblem, Array]  # where the last continuation ended

    @cached_property
    def end_influence(self) -> float:
        """The most by which errors of 1 in the path's last life move its first two years."""
        horizon, ages = self.equations.horizon, self.equations.parameters.ages
        rows = len(self._newton) // horizon
        by_year = np.abs(self._newton).reshape(rows, horizon, rows, horizon)
        return float(by_year[:, :2, :, -ages:].sum(axis=(2, 3)).max())

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy needs none of the working arrays, and shares the cached Jacobian.
        equations = self.equations
        return type(self), (equations.parameters, equations.horizon, equations.unknowns)

    def solve(
        self, problem: PathProblem, guess: Array, period: int, shift: int = 0, news: News = NO_NEWS
    ) -> Array:
        """Return the unknowns that solve `problem`. `equations` then holds its prices and plans.

        `guess` is a path that began `shift` years ago, before the `news`.
        """
        unknowns = self._solve(problem, guess, period, shift, news)
        # A bubble that is too large may take longer than the horizon to exhaust all saving.
        equations = self.equations
        if equations.parameters.given_bubble and is_pure(problem) and outgrows(equations):
            if (found := self._with_pure_bubble(problem, period)) is None:
                raise PureBubble(equations, problem, period).refusal()
            return found
        return unknowns

    def _solve(
        self, problem: PathProblem, guess: Array, period: int, shift: int, news: News
    ) -> Array:
        work, responses = self.equations.work, self._responses
        known = not work.preferences.leisure_weight  # with fixed hours, this year's k/l is given
        labour = problem.population.years.item(FULL_TIME, 0)
        intensity = math.log(problem.initial.capital_services / labour) if known else math.nan
        unknowns = first_guess(guess, shift, responses, news, problem.ceiling, intensity)
        self.equations.evaluations = 0
        violations = self.equations.iterate(problem, unknowns, self._newton, QUICK_STEPS, TOLERANCE)
        if violations[1] <= TOLERANCE:
            return unknowns
        guess = first_guess(guess, shift, responses, NO_NEWS, problem.ceiling, intensity)
        self._latest, self._jacobians = self._steady, 0
        attempt = self._converge(problem, guess, TOLERANCE)
        if attempt.error <= TOLERANCE:
            return attempt.unknowns
        try:
            return self._by_continuation(problem, attempt, period)
        except EquilibriumError:
            initial = problem.initial
            if is_pure(problem) and (found := self._with_pure_bubble(problem, period)) is not None:
                return found
            if not (self._governed or initial.debt or initial.extraordinary_payments):
                raise
            if (found := self._by_tatonnement(problem)) is not None:
                return found
            blame_policy(self.equations, *self._furthest, initial.bubble_return, period)
            raise

    def sharpen(self, problem: PathProblem, unknowns: Array) -> Array:
        """Improve a solution as far as rounding allows."""
        self._latest = self._steady
        attempt = self._iterate(problem, unknowns, SHARP_TOLERANCE)
        unknowns = attempt.unknowns if attempt.error <= TOLERANCE else unknowns
        self.equations.evaluate(problem, unknowns)
        return unknowns

    def _converge(self, problem: PathProblem, guess: Array, tolerance: float) -> Attempt:
        attempt = self._iterate(problem, guess, tolerance)
        for _ in range(FRESH_JACOBIANS):
            if attempt.error <= tolerance or not math.isfinite(attempt.error):
                break
            self._jacobians += 1
            try:
                self._latest = Linearisation(self.equations, problem, attempt.unknowns)
            except np.linalg.LinAlgError:
                break
            before, attempt = attempt, self._iterate(problem, attempt.unknowns, tolerance)
            if attempt.distance > 0.7 * before.distance:
                break
        return attempt

    def _iterate(self, problem: PathProblem, guess: Array, tolerance: float) -> Attempt:
        equations = self.equations

        def attempt_at(point: Array) -> Attempt:
            unknowns = point.reshape(guess.shape)
            return Attempt(unknowns, *equations.evaluate(problem, unknowns))

        best = current = Attempt(guess, *equations.evaluate(problem, guess))
        mixed = stalled = 0
        for _ in range(MAX_ITERATIONS):
            if current.error <= tolerance:
                return current
            if stalled >= PATIENCE or not math.isfinite(current.error):
                break
            point = current.unknowns.reshape(-1)
            try:
                target = self._latest.target(point, equations.work.residuals, problem.ceiling)
            except np.linalg.LinAlgError:  # a Jacobian from far away, singular in these regimes
                break
            trial = attempt_at(anderson_step(point, target, problem.ceiling, self._history, mixed))
            mixed += 1
            if not trial.distance < 2 * current.distance:
                mixed, longest = 0, np.abs(target - point).max()
                share = LONGEST_STEP / max(longest, 2 * LONGEST_STEP)
                for halvings in range(6):
                    trial = attempt_at(point + share / 2**halvings * (target - point))
                    if trial.distance < current.distance:
                        break
                else:
                    break
            stalled = 0 if trial.distance < 0.7 * best.distance else stalled + 1
            current, best = trial, trial if trial.distance < best.distance else best
        return best

    def _continuation(
        self, start: PathProblem, end: PathProblem, unknowns: Array
    ) -> tuple[float, Array]:
        """Follow the solution from `start` toward `end`. Return the share covered, and where."""
        covered, stride, budget = 0.0, 0.5, self._jacobians + JACOBIAN_BUDGET
        working = self._latest
        while covered < 1 and stride >= SHORTEST_STRIDE and self._jacobians < budget:
            share = min(covered + stride, 1.0)
            problem = end if share == 1 else start.toward(end, share)
            tolerance = TOLERANCE if share == 1 else WAYPOINT_TOLERANCE
            guess = unknowns.copy()
            np.minimum(guess[PREMIUM], problem.ceiling, out=guess[PREMIUM])
            self._latest = working
            attempt = self._converge(problem, guess, tolerance)
            if attempt.error <= tolerance:
                covered, unknowns, working = share, attempt.unknowns, self._latest
                stride *= 1.5
            else:
                stride = (share - covered) / 2
        self._latest, self._furthest = working, (start.toward(end, covered), unknowns)
        return covered, unknowns

    def _by_continuation(self, problem: PathProblem, failed: Attempt, period: int) -> Array:
        equations, owed = self.equations, problem.initial.bubble_return
        steady_problem, steady = equations.steady_problem(), equations.steady_unknowns()
        # Reach the year with the bubble paying little, then raise its return to what is owed.
        # A path that exists at one return and is lost on the way up is the bubble's doing.
        for paid in dict.fromkeys([min(owed, equations.steady.prices.saver_return / 2), owed]):
            self._latest, easier = self._steady, problem.paying(paid)
            covered, unknowns = self._continuation(steady_problem, easier, steady)
            if covered == 1 and paid == owed:
                return unknowns
            if covered == 1:
                spent = self._jacobians
                covered, unknowns = self._continuation(easier, problem, unknowns)
                if covered == 1:
                    return unknowns
                if self._jacobians - spent < JACOBIAN_BUDGET:  # it stalled, with effort to spare
                    blame_bubble(equations, easier.toward(problem, covered), unknowns, owed, period)
        smaller = (
            "a smaller initial_bubble" if equations.parameters.given_bubble else "smaller shocks"
        )
        raise ConvergenceError(
            f"The solver gave up in period {period}: {equations.unknowns[failed.row].equation}, "
            f"in year {failed.year} of the expected path, is off by {failed.error:.2g} of output, "
            f"against a tolerance of {TOLERANCE:g}. Damping, fresh Jacobians and continuation did "
            f"not help. Try {smaller} or a longer horizon.",
            period=period,
        )

    def _with_pure_bubble(self, problem: PathProblem, period: int) -> Array | None:
        equations, self._latest = self.equations, self._steady
        search = PureBubble(equations, problem, period)
        ends = equations.steady_problem().paying(0.0), problem.paying(0.0)
        covered, start = self._continuation(*ends, equations.steady_unknowns())
        return search.solve(start, TOLERANCE) if covered == 1 else None

    def _by_tatonnement(self, problem: PathProblem) -> Array | None:
        """Raise the premium where wealth is short, ever more boldly, until Newton can finish.

        That is pseudo-transient continuation. Unlike Newton's steps it can pass a fold.
        """
        equations, unknowns = self.equations, self.equations.steady_unknowns()
        for inertia in INERTIAS:
            try:
                self._latest = Linearisation(equations, problem, unknowns)
                if (attempt := self._iterate(problem, unknowns, TOLERANCE)).error <= TOLERANCE:
                    return attempt.unknowns
                damped = self._latest.damped(inertia)
                for _ in range(ROUND_STEPS):
                    if not math.isfinite(equations.evaluate(problem, unknowns)[1]):
                        return None
                    target = damped.target(
                        unknowns.ravel(), equations.work.residuals, problem.ceiling
                    )
                    target = target.reshape(unknowns.shape)
                    share = LONGEST_MOVE / max(np.abs(target - unknowns).max(), LONGEST_MOVE)
                    unknowns = target + (1 - share) * (unknowns - target)
            except np.linalg.LinAlgError:
                return None
        attempt = self._converge(problem, unknowns, TOLERANCE)
        return attempt.unknowns if attempt.error <= TOLERANCE else None
