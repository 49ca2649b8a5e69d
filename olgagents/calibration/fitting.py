"""Least squares on the unit box, for a function that has no value at some points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.stats import qmc

Vector = NDArray[np.float64]
Misses = Callable[[Vector], Vector]  # NaN where the model has no equilibrium

SCATTERED_POINTS = 64  # tried in looking for any point with a value
SCREENED_POINTS = 16  # tried in looking for a better valley
AGREEING_STARTS = 3  # that end at the same best fit, after which no other is tried


@dataclass(frozen=True)
class Effort:
    """How hard to search. The defaults suit a function that is smooth and cheap."""

    step: float = 1e-5  # of the differences, as a share of each range
    derivative_error: float = 1e-6  # of a central difference, relative to its size
    precision: float = 1e-7
    iterations: int = 50
    restarts: int = 4
    thrifty: bool = False  # restart only from a point that already beats the best fit


SMOOTH = Effort()
# A simulated moment is a staircase in the chance of an event, so differences must span stairs.
SIMULATED = Effort(step=0.02, derivative_error=2e-3, precision=1e-4, iterations=30, thrifty=True)


@dataclass(frozen=True)
class Fit:
    point: Vector
    cost: float
    converged: bool


def starting_points(first: Vector) -> Iterator[Vector]:
    """Yield `first`, then points scattered evenly over the box, the same every time."""
    yield first
    yield from qmc.Halton(len(first), scramble=False).random(SCATTERED_POINTS + 1)[1:]


def best_fit(misses: Misses, first: Vector, effort: Effort, good: Callable[[Vector], bool]) -> Fit:
    """Descend from `first`, which must have a value. Unless that is `good`, look elsewhere too."""
    fits = [_descend(misses, first, effort)]
    if good(fits[0].point):
        return fits[0]
    scattered = islice(starting_points(first), 1, 1 + SCREENED_POINTS)
    screened = [(float(np.square(misses(point)).sum() / 2), point) for point in scattered]
    ranked = sorted((pair for pair in screened if np.isfinite(pair[0])), key=lambda pair: pair[0])
    for cost, start in ranked[: effort.restarts]:
        lowest = min(fit.cost for fit in fits)
        confirmed = sum(fit.cost <= 1.001 * lowest for fit in fits) == AGREEING_STARTS
        if confirmed or (effort.thrifty and cost >= lowest):
            break
        fits.append(_descend(misses, start, effort))
        if good(fits[-1].point):
            return fits[-1]
    return min(fits, key=lambda fit: fit.cost)


def _descend(misses: Misses, start: Vector, effort: Effort) -> Fit:
    # The box is moved to [1, 2]: the method sizes its first step by the start's distance from 0.
    # It answers a point without a value by taking a shorter step.
    with np.errstate(all="ignore"):  # a flat function makes it divide by zero
        found = least_squares(
            lambda shifted: misses(shifted - 1),
            start + 1,
            lambda shifted: slopes(misses, shifted - 1, effort.step),
            bounds=(1, 2),
            ftol=effort.precision,
            xtol=effort.precision / 1000,
            gtol=1e-15,
            max_nfev=effort.iterations,
        )
    return Fit(found.x - 1, float(found.cost), found.status > 0)


def slopes(misses: Misses, point: Vector, step: float, central: bool = False) -> Vector:
    """Return the Jacobian, from whichever sides of `point` are in the box and have a value."""
    here, columns = misses(point), []
    for direction in np.eye(len(point)):
        sides: list[Vector] = []
        for signed in (step, -step):
            moved = point + signed * direction
            if ((moved >= 0) & (moved <= 1)).all() and (central or not sides):
                slope = (misses(moved) - here) / signed
                sides += [slope] if np.isfinite(slope).all() else []
        columns.append(np.mean(sides, axis=0) if sides else np.zeros_like(here))
    return np.column_stack(columns)


def loose(misses: Misses, point: Vector, effort: Effort, allowed: Vector) -> NDArray[np.bool_]:
    """Tell which coordinates the targets do not pin down, near `point`.

    A coordinate is loose if others can make up for it, or if it can cross half of its range
    before any combination of targets moves by the `allowed` amounts.
    """
    inside = np.clip(point, 1.5 * effort.step, 1 - 1.5 * effort.step)
    centre = inside if np.isfinite(misses(inside)).all() else point
    jacobian = slopes(misses, centre, effort.step, central=True)
    verdicts = []
    for number in range(len(point)):
        size = np.linalg.norm(jacobian[:, number])
        replaceable = _own_effect(jacobian, number, effort) <= effort.derivative_error * size
        faint = _own_effect(jacobian / allowed[:, None], number, effort) < 2
        verdicts.append(replaceable or faint)
    return np.array(verdicts)


def _own_effect(jacobian: Vector, number: int, effort: Effort) -> float:
    """The length of what is left of a column when the others have done their best to undo it."""
    column, others = jacobian[:, number], np.delete(jacobian, number, axis=1)
    weights = np.linalg.lstsq(others, column, rcond=effort.derivative_error / 100)[0]
    return float(np.linalg.norm(column - others @ weights))
