"""Solve a linear rational-expectations system by the generalised Schur (QZ) decomposition.

The system is ``lead @ E[w₊] = current @ w``. The vector w lists the states x first and then the
controls y. A state is known a period ahead, up to an innovation with mean zero: capital, a
lagged variable, an AR(1) shock. The solution is

    y = policy @ x,    E[x₊] = transition @ x.

For a non-linear model E f(x₊, y₊, x, y) = 0, `lead` is [∂f/∂x₊, ∂f/∂y₊] and `current` is
−[∂f/∂x, ∂f/∂y]. The method is that of Klein (2000).
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgWarning, ordqz

from olgagents.core.errors import ConvergenceError, EquilibriumError

Matrix = NDArray[np.float64]

# Rounding moves an exact unit root to either side of 1, so the line is drawn just outside it.
STABILITY_LIMIT = 1 + 1e-9
# With equations scaled to a largest coefficient of 1, anything below this is a rounded zero.
NEGLIGIBLE = 1e-12
RESIDUAL_TOLERANCE = 1e-7


class NoStableSolutionError(EquilibriumError):
    """From almost every starting point, every path that obeys the equations explodes."""

    outcome = "no stable solution"


class IndeterminacyError(EquilibriumError):
    """Many stable paths obey the equations, so they do not say what happens."""

    outcome = "many stable solutions"


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """The one stable solution of a linear system.

    Attributes
    ----------
    transition : ndarray, (states, states)
        Next period's expected states, given today's.
    policy : ndarray, (controls, states)
        Today's controls, given today's states.
    roots : ndarray, (states + controls,)
        The moduli of the system's roots, ascending. A static equation has an infinite root.
    residual : float
        The largest error left in the equations, relative to the size of their coefficients
        and of the solution's.
    """

    transition: Matrix
    policy: Matrix
    roots: Matrix
    residual: float


def solve_qz(lead: Matrix, current: Matrix, states: int) -> LinearSolution:
    """Find the stable solution of ``lead @ E[w₊] = current @ w``.

    Parameters
    ----------
    lead, current : ndarray, (n, n)
        One row an equation, one column a variable, the states first. `lead` may be singular,
        so static equations need not be substituted out.
    states : int
        How many of the variables are states; at least 1. A unit root counts as stable.

    Raises
    ------
    NoStableSolutionError
        If there are fewer stable roots than states, or they belong to other variables.
    IndeterminacyError
        If there are more stable roots than states, or the equations are not independent.
    ConvergenceError
        If the coefficients are not finite or the decomposition is not accurate.
    """
    lead, current = _scaled(lead, current)
    if not 1 <= states <= len(lead):
        raise ValueError(f"states must be from 1 to {len(lead)}, not {states}.")
    lead_form, current_form, roots, basis = _decompose(lead, current)
    _check_root_count(roots, states)

    of_states, of_controls = basis[:states, :states], basis[states:, :states]
    if np.linalg.svd(of_states, compute_uv=False)[-1] < NEGLIGIBLE:
        raise NoStableSolutionError(
            "The linear system has no stable solution: it has as many stable roots as states, "
            "but one state explodes whatever the forward-looking variables do."
        )
    to_basis = np.linalg.inv(of_states)
    motion = np.linalg.solve(lead_form[:states, :states], current_form[:states, :states])
    transition, policy = of_states @ motion @ to_basis, of_controls @ to_basis

    rule = np.vstack([np.eye(states), policy])
    residual = float(np.abs(lead @ rule @ transition - current @ rule).max() / np.abs(rule).max())
    if not residual < RESIDUAL_TOLERANCE:
        raise ConvergenceError(
            f"The solution of the linear system leaves an error of {residual:.1e} (tolerance "
            f"{RESIDUAL_TOLERANCE:.0e}). Try less extreme parameters."
        )
    return LinearSolution(transition, policy, roots, residual)


def _scaled(lead: Matrix, current: Matrix) -> tuple[Matrix, Matrix]:
    """Divide each equation by its largest coefficient, so that tolerances ignore its units."""
    lead, current = np.asarray(lead, dtype=float), np.asarray(current, dtype=float)
    if lead.ndim != 2 or not lead.shape == current.shape == lead.shape[::-1]:
        raise ValueError(
            f"lead and current must be square and alike, not {lead.shape} and {current.shape}."
        )
    largest = np.maximum(np.abs(lead), np.abs(current)).max(axis=1, keepdims=True)
    if not np.isfinite(largest).all():
        row = int(np.flatnonzero(~np.isfinite(largest))[0])
        raise ConvergenceError(
            f"Equation {row + 1} of the linear system has a coefficient that is not finite. "
            "Try less extreme parameters."
        )
    largest[largest == 0] = 1
    return lead / largest, current / largest


def _decompose(lead: Matrix, current: Matrix) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """Return both triangular forms with the stable roots first, the moduli, and the basis."""

    def is_stable(top: Matrix, bottom: Matrix) -> NDArray[np.bool_]:
        if (np.maximum(np.abs(top), np.abs(bottom)) < NEGLIGIBLE).any():  # a root of 0/0
            raise IndeterminacyError(
                "The linear system has many solutions: its equations are not independent, "
                "so they leave a variable free."
            )
        return np.abs(top) < STABILITY_LIMIT * np.abs(bottom)

    try:
        with warnings.catch_warnings(action="error", category=LinAlgWarning):
            current_form, lead_form, top, bottom, _, basis = ordqz(
                current, lead, sort=is_stable, check_finite=False
            )
    except (ValueError, LinAlgWarning) as error:
        raise ConvergenceError(
            "The QZ decomposition failed: the linear system is too ill-conditioned to tell its "
            "stable roots from the rest. Try less extreme parameters."
        ) from error
    with np.errstate(divide="ignore", over="ignore"):
        return lead_form, current_form, np.sort(np.abs(top) / np.abs(bottom)), basis


def _check_root_count(roots: Matrix, states: int) -> None:
    stable = int((roots < STABILITY_LIMIT).sum())
    count = f"stable roots: {stable}, states: {states}"
    if stable < states:
        raise NoStableSolutionError(
            f"The linear system has no stable solution: every path explodes ({count}; the "
            f"smallest explosive root has modulus {roots[stable]:.6g})."
        )
    if stable > states:
        raise IndeterminacyError(
            "The linear system has many stable solutions, so expectations can fulfil themselves "
            f"({count}; the largest stable root has modulus {roots[stable - 1]:.6g})."
        )
