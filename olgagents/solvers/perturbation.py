"""Second-order perturbation of a non-linear rational-expectations model.

The model is E f(x₊, y₊, x, y) = 0, with states x and controls y. The solution expands
x₊ = h(x) + innovation and y = g(x) around the deterministic steady state, as in Schmitt-Grohé and
Uribe (2004). sympy differentiates the equations, once for all parameter values. It is slow to
import, so import this module only where a rule is computed.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from types import SimpleNamespace
from typing import Any

import numpy as np
import sympy

from olgagents.core.errors import ConvergenceError, NoSteadyStateError
from olgagents.solvers.qz import Matrix, solve_qz

# equations(now, ahead, parameters) gives expressions whose expectation is zero.
Equations = Callable[[Any, Any, Any], Sequence[Any]]

STEADY_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class QuadraticRule:
    """Outcomes as ``constant + linear @ x + x @ quadratic @ x``, all as deviations from steady.

    There is one row for each of next period's states, before its innovation, and then one for
    each of today's controls.

    Attributes
    ----------
    constant : ndarray, (rows,)
        The effect of risk.
    linear : ndarray, (rows, states)
    quadratic : ndarray, (rows, states, states)
        Symmetric, and half the second derivatives.
    """

    constant: Matrix
    linear: Matrix
    quadratic: Matrix

    def __call__(self, states: Matrix) -> Matrix:
        return self.constant + (self.linear + self.quadratic @ states) @ states


class Perturbation:
    """A model's equations with their derivatives, ready to be solved at any parameters.

    Parameters
    ----------
    equations : callable
        `equations(now, ahead, p)` returns one sympy expression for each variable. `now` and
        `ahead` have the variables as attributes, and `p` has the parameters.
    states, controls, parameters : sequence of str
        Their names.
    """

    def __init__(
        self,
        equations: Equations,
        states: Sequence[str],
        controls: Sequence[str],
        parameters: Sequence[str],
    ) -> None:
        self.states, self.variables = tuple(states), (*states, *controls)
        self.parameters = tuple(parameters)
        ahead, now = _symbols(self.variables, "ahead"), _symbols(self.variables, "now")
        constants = _symbols(self.parameters, "p")
        conditions = equations(*(SimpleNamespace(**group) for group in (now, ahead, constants)))
        if len(conditions) != len(self.variables):
            raise ValueError(f"{len(conditions)} equations for {len(self.variables)} variables.")
        unknowns = [*ahead.values(), *now.values()]
        terms = _derivatives(conditions, unknowns)
        self._places = list(terms)
        self._evaluate = sympy.lambdify(
            [*unknowns, *constants.values()], list(terms.values()), "math", docstring_limit=0
        )

    def solve(
        self,
        steady: Mapping[str, float],
        parameters: Mapping[str, float],
        covariance: Matrix | None = None,
    ) -> QuadraticRule:
        """Expand the solution around `steady`, given the covariance of the states' innovations.

        Raises
        ------
        NoSteadyStateError
            If `steady` does not solve the equations.
        EquilibriumError
            If the model has no stable solution, or many, or the expansion cannot be computed.
        """
        jacobian, hessian = self._differentiate(steady, parameters)
        n, states = len(self.variables), len(self.states)
        first = solve_qz(jacobian[:, :n], -jacobian[:, n:], states)
        # Second-order terms act at once, and again through next period's controls.
        today = np.vstack([np.eye(states), first.policy])
        at_once = np.hstack([jacobian[:, :n] @ today, jacobian[:, n + states :]])
        later = np.hstack([np.zeros((n, states)), jacobian[:, states:n]])

        slopes = np.vstack([today @ first.transition, today])
        curvature = slopes.T @ hessian @ slopes
        twice = np.kron(first.transition, first.transition)
        system = np.kron(at_once, np.eye(states**2)) + np.kron(later, twice.T)
        second = _solve(system, -curvature.ravel()).reshape(n, states, states)

        risk = np.zeros(n)
        if covariance is not None:
            surprise = today.T @ hessian[:, :n, :n] @ today + np.tensordot(later, second, 1)
            risk = _solve(at_once + later, -np.tensordot(surprise, covariance))
        return QuadraticRule(risk / 2, np.vstack([first.transition, first.policy]), second / 2)

    def _differentiate(
        self, steady: Mapping[str, float], parameters: Mapping[str, float]
    ) -> tuple[Matrix, Matrix]:
        """Return the first and second derivatives by next period's variables, then today's."""
        point = [steady[name] for name in self.variables]
        try:
            values = self._evaluate(*point, *point, *(parameters[p] for p in self.parameters))
        except (ArithmeticError, ValueError) as error:
            raise ConvergenceError(
                f"The equations cannot be differentiated at the steady state ({error}). "
                "Try less extreme parameters."
            ) from error
        n = len(point)
        orders = [np.zeros((n,) + (2 * n,) * order) for order in range(3)]
        for (row, *by), value in zip(self._places, values, strict=True):
            orders[len(by)][row, *by] = orders[len(by)][row, *by[::-1]] = value
        errors, jacobian, hessian = orders
        unsolved = ~(np.abs(errors) <= STEADY_TOLERANCE * np.abs(jacobian).max(axis=1))
        if unsolved.any():
            row = int(unsolved.argmax())
            raise NoSteadyStateError(
                f"The steady state leaves an error of {errors[row]:.1e} in equation {row + 1} "
                f"(relative tolerance {STEADY_TOLERANCE:.0e})."
            )
        return jacobian, hessian


def _symbols(names: Sequence[str], group: str) -> dict[str, Any]:
    return {name: sympy.Symbol(f"{group}_{number}") for number, name in enumerate(names)}


def _derivatives(conditions: Sequence[Any], unknowns: Sequence[Any]) -> dict[tuple[int, ...], Any]:
    """Return the equations and their two derivatives, by (equation, variable, variable)."""
    terms: dict[tuple[int, ...], Any] = {}
    for row, condition in enumerate(conditions):
        terms[(row,)] = condition
        symbols = condition.free_symbols
        present = [i for i, unknown in enumerate(unknowns) if unknown in symbols]
        for i in present:
            terms[row, i] = condition.diff(unknowns[i])
        for i, j in combinations_with_replacement(present, 2):
            terms[row, i, j] = terms[row, i].diff(unknowns[j])
    return terms


def _solve(matrix: Matrix, right: Matrix) -> Matrix:
    try:
        solution = np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        solution = np.full_like(right, np.nan)
    if not np.isfinite(solution).all():
        raise ConvergenceError(
            "The second-order terms of the decision rule are not determined: their equations are "
            "singular. Try less extreme parameters."
        )
    return solution
