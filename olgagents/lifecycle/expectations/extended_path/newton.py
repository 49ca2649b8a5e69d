"""Newton steps for the path, with the regime of each year as a complementarity condition."""

import copy
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from olgagents.core.compiled import Array
from olgagents.core.compiled.sums import multiply
from olgagents.core.errors import ConvergenceError
from olgagents.core.process.threads import one_thread
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.first_year import after_steady_state
from olgagents.lifecycle.expectations.extended_path.kernels.layout import InitialConditions
from olgagents.lifecycle.expectations.unknowns import PREMIUM, Unknown
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.year import Shocks

DIFFERENCE_STEP = 1e-7
MAX_PIVOTS = 12
CACHED_BYTES = 20_000_000


class Linearisation:
    """The path's Jacobian at one point, factored so that a step costs only products.

    The unknowns split into the premia u and the rest, y. Eliminating y leaves the response
    of spare wealth to the premia, on which the regimes of all years are solved together.
    Raises `numpy.linalg.LinAlgError` if the Jacobian is singular.
    """

    def __init__(self, equations: PathEquations, problem: PathProblem, unknowns: Array) -> None:
        n = self._horizon = equations.horizon
        jacobian = _differentiate(equations, problem, unknowns)
        if not np.isfinite(jacobian).all():
            raise np.linalg.LinAlgError("The Jacobian is not finite.")
        with one_thread():
            self._settle = -np.linalg.inv(jacobian[n:, n:])  # residuals → change in y
            self._spare_by_y = np.ascontiguousarray(jacobian[:n, n:])
            self._y_by_premium = self._settle @ jacobian[n:, :n]
            self._spare_by_premium = jacobian[:n, :n] + self._spare_by_y @ self._y_by_premium
        self._inverses: dict[bytes, Array] = {}

    def damped(self, inertia: float) -> "Linearisation":
        """Return it with steps in the premia that also pay `inertia` for their length."""
        twin = copy.copy(self)
        twin._spare_by_premium = self._spare_by_premium + inertia * np.eye(self._horizon)
        twin._inverses = {}
        return twin

    def within_regime(self, premia_move: bool) -> Array:
        """Return the matrix from residuals to a step, if every year stays in one regime.

        Single precision halves the time of its product, and only steers the search.
        """
        step = self._settle
        if premia_move:
            n = self._horizon
            with one_thread():
                spare = np.hstack([np.eye(n), self._spare_by_y @ self._settle])
                premium = -self._inverse(np.ones(n, bool)) @ spare
                rest = np.pad(self._settle, ((0, 0), (n, 0))) + self._y_by_premium @ premium
            step = np.vstack([premium, rest])
        # Subnormal numbers would slow the product down.
        with np.errstate(over="ignore"):  # where no stable path exists
            return np.where(np.abs(step) > 1e-15, step, 0).astype(np.float32)

    def target(self, point: Array, residuals: Array, ceiling: Array) -> Array:
        """Return the flat unknowns that solve the linearised equations around `point`."""
        n = self._horizon
        premium, spare = point[:n], residuals[PREMIUM]
        change = multiply(self._settle, residuals[1:].reshape(-1))
        target = point.copy()
        if premium.any() or spare.min() < 0:  # otherwise the first regime holds throughout
            spare = spare + multiply(self._spare_by_y, change)
            target[:n] = self._solve_regimes(premium, spare, ceiling)
            change += multiply(self._y_by_premium, target[:n] - premium)
        target[n:] += change
        return target

    def _solve_regimes(self, premium: Array, spare: Array, ceiling: Array) -> Array:
        """Find premia within their bounds that leave wealth spare only at 0, short only on top.

        That is a linear complementarity problem, solved by block principal pivoting.
        """
        low, high = (premium == 0) & (spare >= 0), (premium == ceiling) & (spare < 0)
        for _ in range(MAX_PIVOTS):
            free = ~(low | high)
            change = np.where(free, 0.0, high * ceiling - premium)
            left = spare + multiply(self._spare_by_premium, change) if change.any() else spare
            change[free] = -multiply(self._inverse(free), left[free])
            solution = np.where(free, premium + change, high * ceiling)
            left = spare if free.all() else spare + multiply(self._spare_by_premium, change)
            next_low = np.where(free, solution < 0, low & ((left >= 0) | (ceiling == 0)))
            next_high = np.where(free, solution > ceiling, high & ((left < 0) | (ceiling == 0)))
            if (next_low == low).all() and (next_high == high).all():
                break
            low, high = next_low, next_high
        return np.minimum(np.maximum(solution, 0.0), ceiling)

    def _inverse(self, free: NDArray[np.bool_]) -> Array:
        key = free.tobytes()
        inverse = self._inverses.get(key)
        if inverse is None:
            if len(self._inverses) * self._spare_by_premium.nbytes > CACHED_BYTES:
                self._inverses.clear()
            block = self._spare_by_premium[np.ix_(free, free)]
            with one_thread():
                # The ridge covers years in which every saver is at the borrowing limit.
                inverse = self._inverses[key] = np.linalg.inv(block + 1e-9 * np.eye(len(block)))
        return inverse


def _differentiate(equations: PathEquations, problem: PathProblem, unknowns: Array) -> Array:
    size = equations.work.residuals.size
    transposed, moved = np.empty((size, size)), unknowns.copy()
    for index in range(size):
        moved.flat[index] += DIFFERENCE_STEP
        equations.evaluate(problem, moved)
        transposed[index] = equations.work.residuals.reshape(-1)
        moved.flat[index] = unknowns.flat[index]
    equations.evaluate(problem, unknowns)
    with np.errstate(all="ignore"):
        return (transposed - equations.work.residuals.reshape(-1)).T / DIFFERENCE_STEP


@lru_cache(maxsize=4)
def around_steady_state(
    parameters: Parameters, horizon: int, rows: tuple[Unknown, ...]
) -> tuple[Linearisation, Array, Array]:
    """Return the steady state's linearisation, its step within a regime, and responses to news."""
    equations = PathEquations(parameters, horizon, rows)
    problem, unknowns = equations.steady_problem(), equations.steady_unknowns()
    try:
        steady = Linearisation(equations, problem, unknowns)
        newton = steady.within_regime(0 < unknowns[PREMIUM, 0] < problem.ceiling[0])
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(
            f"The path's equations cannot be linearised at the steady state ({error}). "
            "The parameters are probably too extreme for floating point."
        ) from error

    def response(start: Callable[[float], InitialConditions], at: float) -> Array:
        """Return the change in the unknowns for one more unit of what a `start` depends on."""
        residuals = []
        for value in (at, at + DIFFERENCE_STEP):
            equations.evaluate(problem._replace(initial=start(value)), unknowns)
            residuals.append(equations.work.residuals.flatten()[-len(newton) :])
        step = np.zeros(unknowns.size)
        step[-len(newton) :] = multiply(newton.astype(float), residuals[1] - residuals[0])
        return step.reshape(unknowns.shape) / DIFFERENCE_STEP

    start, usual = problem.initial, problem.initial.bubble_return
    to_tfp = response(lambda x: after_steady_state(parameters, Shocks(x, x, True, usual)), 0.0)
    to_return = response(lambda x: after_steady_state(parameters, Shocks(0, 0.0, True, x)), usual)
    # The steady problem calls all wealth capital, so without B only new bubbles earn the return.
    to_sales = response(lambda x: start._replace(bubble=0.0, bubble_return=x), usual)
    to_holders = (to_return - to_sales) / (start.bubble or np.inf)
    return steady, newton, np.array([to_tfp, to_sales, to_holders])
