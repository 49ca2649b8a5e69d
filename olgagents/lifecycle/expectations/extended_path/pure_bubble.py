"""Paths with a bubble that nobody creates, up to the largest that can be sustained (Tirole, 1985).

The nearer the bubble is to that size, the longer it lingers at R̃ = G before it fades, so the path
depends ever more sharply on the size. The search therefore turns the question round. It fixes the
bubble's sum over the path, solves for its worth this year, and raises the sum until that worth is
the true one, or rises no further.
"""

import math
from decimal import ROUND_DOWN, Context
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from olgagents.core.compiled import Array
from olgagents.core.errors import BubbleOutgrewError
from olgagents.core.process.threads import one_thread
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.newton import DIFFERENCE_STEP
from olgagents.lifecycle.expectations.stationary import Stationary, with_pure_bubble
from olgagents.lifecycle.parameters import Parameters

SOLVED = 5e-14
LINGERS = 1e-6  # a bubble that comes this near to its steady size is on the saddle path
SHORTEST_STRIDE = 1e-3
MAX_HALVINGS, MAX_STEPS = 5, 20


class _Stalled(Exception):
    pass


class Point(NamedTuple):
    """A solved path, on which the bubble has a given sum. Amounts are in steady bubbles."""

    values: Array  # the path's unknowns, and then the bubble's worth this year
    total: float
    outgrows: bool

    @property
    def worth(self) -> float:
        return self.values.item(-1)


def is_pure(problem: PathProblem) -> bool:
    """Whether there is a bubble, and no new ones are to come."""
    worth = problem.initial.bubble * problem.initial.bubble_return
    return worth > 0 and not problem.policy["bubble_creation"].any()


def outgrows(equations: PathEquations) -> bool:
    """Whether the path just evaluated ends with a bubble that has grown past any steady one."""
    limit, bubble = with_pure_bubble(equations.parameters), equations.work.path["bubble"]
    return not limit or bool(bubble[-1] > max(limit.bubble, bubble.min()))


def saddle_warnings(equations: PathEquations) -> tuple[tuple[str, str], ...]:
    """Warn if the path just evaluated all but reaches the steady state with a pure bubble."""
    limit = with_pure_bubble(equations.parameters)
    if not limit or (np.abs(equations.work.path["bubble"] / limit.bubble - 1) < LINGERS).sum() < 2:
        return ()
    text = (
        "The bubble is, to within rounding, the largest that can be sustained, and so leads to the "
        "steady state in which the savers' return equals growth. That steady state is unstable: "
        "if the bubble fades late in the run, the cause is rounding."
    )
    return (("saddle path", text),)


class PureBubble:
    """Solves a `problem` that `is_pure`, or raises `BubbleOutgrewError` with the largest size."""

    def __init__(self, equations: PathEquations, problem: PathProblem, period: int) -> None:
        self._equations, self._problem, self._period = equations, problem, period
        steady = _require_room(equations.parameters, period)
        self._unit, initial = steady.bubble, problem.initial
        self._worth = initial.bubble * initial.bubble_return / self._unit
        self._to_output = self._worth * steady.bubble / steady.output
        self._points: list[Point] = []

    def solve(self, without_bubble: Array, tolerance: float) -> Array | None:
        """Go from the path on which the bubble pays nothing. Return None if the search stalls."""
        self._points = [Point(np.append(without_bubble, 0.0), 0.0, False)]
        # A little lower than is owed, so that rounding cannot push a bubble over the limit.
        margin = tolerance / 10 / max(self._to_output, 0.1)
        aim = self._worth * (1 - margin)

        def miss(total: float) -> float:
            gap = self._at(total).worth / aim - 1
            return gap if abs(gap) > margin / 2 else 0.0

        try:
            with one_thread(), np.errstate(all="ignore"):
                if (top := self._highest(aim)).worth < aim:
                    raise self.refusal(top)
                below = max(x.total for x in self._points if x.total < top.total and x.worth < aim)
                found = self._at(brentq(miss, below, top.total, xtol=1e-14, disp=False))
        except (_Stalled, np.linalg.LinAlgError):
            return None
        unknowns = found.values[:-1].reshape(without_bubble.shape).copy()
        return (
            unknowns if self._equations.evaluate(self._problem, unknowns)[1] <= tolerance else None
        )

    def _highest(self, aim: float) -> Point:
        """Return the first path on which the bubble is worth `aim`, or else the nearest to that."""
        paths = self._ever_longer(aim)
        place = max(range(len(paths)), key=lambda place: paths[place].worth)
        if place == len(paths) - 1 or paths[place].worth >= aim:
            return paths[place]
        # In long lives the bubble may be worth most on a path that is not quite the saddle path.
        ends = paths[place - 1].total, paths[place + 1].total
        peak = minimize_scalar(lambda x: -self._at(x).worth, bounds=ends, options={"xatol": 1e-3})
        return max(self._at(peak.x), paths[place], key=lambda point: point.worth)

    def _ever_longer(self, aim: float) -> list[Point]:
        """Let the bubble last longer, until its worth reaches `aim` or has all but settled."""

        def paths() -> list[Point]:
            return sorted((x for x in self._points if not x.outgrows), key=lambda x: x.total)

        def settled(precision: float) -> bool:
            """Whether the last fifth of the way has made up so little of what is missing."""
            last = paths()[-1]
            before = [x for x in paths() if x.total <= 0.8 * last.total][-1]
            past_peak = max(x.worth for x in paths()) > last.worth
            missing = min(math.inf if past_peak else aim - last.worth, last.worth / 50)
            return abs(last.worth - before.worth) < precision * missing

        stride, growth = 0.5, 1.5
        while (last := paths()[-1]).worth < aim and stride > SHORTEST_STRIDE and not settled(1e-4):
            try:
                growth = 0.5 if self._at(last.total + stride).outgrows else growth
            except _Stalled:  # as near the horizon, where the steady prices beyond it distort
                if settled(0.5) or paths()[-1].worth >= aim:
                    break
                raise
            stride = min(growth * stride, self._equations.parameters.ages)
        return paths()

    def _at(self, total: float, halvings: int = 0) -> Point:
        """Return the path with that sum, from the nearest that is known."""
        near = min(self._points, key=lambda point: abs(point.total - total))
        if near.total == total:
            return near
        if (values := self._by_newton(near.values, total)) is not None:
            self._points.append(Point(values, total, outgrows(self._equations)))
            return self._points[-1]
        if halvings == MAX_HALVINGS:
            raise _Stalled
        self._at((near.total + total) / 2, halvings + 1)
        return self._at(total, halvings + 1)

    def _residuals(self, values: Array, total: float) -> Array:
        """The path's residuals, and then the miss of the bubble's sum."""
        equations, problem = self._equations, self._problem
        paid = values.item(-1) * self._unit / problem.initial.bubble
        equations.evaluate(problem.paying(paid), values[:-1].reshape(-1, equations.horizon))
        work = equations.work
        return np.append(work.residuals, work.path["bubble"].sum() / self._unit / total - 1)

    def _by_newton(self, values: Array, total: float) -> Array | None:
        """Solve from a guess, where each year's premium is at a bound or else clears its market."""
        ceiling, identity = self._problem.ceiling, np.eye(len(values))
        years, jacobian, worst = len(ceiling), None, math.inf
        for _ in range(MAX_STEPS):
            errors = self._residuals(values, total)
            wanted = values[:years] - errors[:years]
            bound = np.flatnonzero((wanted <= 0) | (wanted >= ceiling))
            errors[bound] = values[bound] - np.clip(wanted, 0.0, ceiling)[bound]
            before, worst = worst, np.abs(errors).max()
            if worst <= SOLVED:
                return values
            if jacobian is None or not worst < before / 4:
                moved = [self._residuals(row, total) for row in values + DIFFERENCE_STEP * identity]
                jacobian = (moved - self._residuals(values, total)).T / DIFFERENCE_STEP
            matrix = jacobian.copy()
            matrix[bound] = identity[bound]
            if not (worst < 1e3 and np.isfinite(matrix).all()):
                return None
            values = values - np.linalg.solve(matrix, errors)
            values[:years] = np.clip(values[:years], 0.0, ceiling)
            values[bound] = np.clip(wanted, 0.0, ceiling)[bound]  # exactly
        return None

    def refusal(self, largest: Point | None = None) -> BubbleOutgrewError:
        given, limit = self._equations.parameters.given_bubble, ""
        if largest and given and self._period == 0:
            most = Context(6, ROUND_DOWN).create_decimal(given * largest.worth / self._worth)
            limit = f" initial_bubble is {given:g}, and the most that can be sustained is {most}."
        elif largest:
            limit = f" It is {self._worth / largest.worth - 1:.2%} above what can be sustained."
        return BubbleOutgrewError(
            f"No equilibrium has so large a bubble in period {self._period}.{limit} At the limit "
            "the bubble tends to the steady state in which the savers' return equals growth. A "
            "larger one would grow faster than the economy until savers could not afford it, and "
            "whoever foresees that will not buy it." + " Lower initial_bubble." * bool(given),
            period=self._period,
        )


def _require_room(p: Parameters, period: int) -> Stationary:
    if found := with_pure_bubble(p):
        return found
    raise BubbleOutgrewError(
        f"No equilibrium has a bubble in period {period}, however small. Savers have no wealth to "
        f"spare for one at a return below the economy's growth, {p.growth:.4f}, so it would grow "
        "faster than the economy for ever. A bubble needs more saving, as from a higher "
        "discount_factor or a lower pension_tax, or less public_debt beside it.",
        period=period,
    )
