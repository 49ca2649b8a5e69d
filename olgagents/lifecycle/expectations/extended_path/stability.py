"""Whether the economy returns to a steady state, by Onatski's (2006) winding number.

Far from both ends of a path, every column of its Jacobian is the one before, a year later. That
column's transform is a matrix function of z. Each turn that its determinant makes around 0, as z
goes around the unit circle, is a direction in which the economy explodes.
"""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations
from olgagents.lifecycle.expectations.stationary import Stationary
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState, every_stationary
from olgagents.lifecycle.expectations.unknowns import PREMIUM, unknowns_of
from olgagents.lifecycle.parameters import Parameters

AFTERMATH = 1500  # years in which a change may still be felt, through the public debt
STEP = 1e-5
SLOWEST = 1e-4  # a gap that grows by less in a year counts as constant
POINTS = 2**17  # on the circle, close enough to tell that growth from none


def every_steady_state(p: Parameters) -> list[LifecycleSteadyState]:
    return [LifecycleSteadyState(p, state, is_stable(p, state)) for state in every_stationary(p)]


def is_stable(p: Parameters, state: Stationary) -> bool:
    """Whether a foreseen path leads back to `state` from any nearby wealth and bubble."""
    middle = 2 * p.ages
    column = _column(PathEquations(p, middle + AFTERMATH, unknowns_of(p), state), middle)
    if state.bubble:  # a change in it lasts, for ever at R̃ = G, and this difference removes that
        column[1:] -= state.prices.saver_return / p.growth * column[:-1]
    column *= (1 - SLOWEST) ** np.arange(len(column))[:, None, None]
    centred = np.roll(np.pad(column, ((0, POINTS - len(column)), (0, 0), (0, 0))), -middle, axis=0)
    # The transform goes clockwise, and its half circle has half of the turns.
    angles = np.unwrap(np.angle(np.linalg.det(np.fft.rfft(centred, axis=0))))
    return round((angles[0] - angles[-1]) / np.pi) <= 0


def _column(equations: PathEquations, year: int) -> Array:
    """Return how each year's residuals respond to the unknowns of one, (years, rows, rows)."""
    problem, steady = equations.steady_problem(), equations.steady_unknowns()
    # Outside the second regime the premium stays at its bound.
    rows = [row for row in range(len(steady)) if row != PREMIUM or equations.steady.regime == 2]

    def residuals(row: int, change: float) -> Array:
        moved = steady.copy()
        moved[row, year] += change
        equations.evaluate(problem, moved)
        return equations.work.residuals[rows, : -2 * equations.parameters.ages]

    responses = [(residuals(row, STEP) - residuals(row, -STEP)) / (2 * STEP) for row in rows]
    return np.array(responses).transpose()
