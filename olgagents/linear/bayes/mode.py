"""Climb to the nearest posterior mode, and measure the posterior's shape there."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from olgagents.core.compiled import Array
from olgagents.core.errors import import_extra
from olgagents.linear.bayes.posterior import Posterior

MAX_CLIMBS = 6
# A fresh climb that gains fewer log points than this confirms the mode.
SETTLED = 1e-3
GRADIENT_STEP = 1e-6
HESSIAN_STEP = 1e-3
# No prior is wider than this in the unbounded coordinates, so neither is a first proposal.
WIDEST_VARIANCE = 2.0


class Mode(NamedTuple):
    """A local mode, and a normal approximation in the unbounded coordinates.

    `last_gain` is what the last climb added to the log posterior.
    """

    values: Array
    last_gain: float
    centre: Array
    covariance: Array


def find_mode(posterior: Posterior, on_step: Callable[[float], object]) -> Mode:
    """Climb from the posterior's start. `on_step` hears each log posterior on the way."""

    def cost(point: Array) -> float:
        return -posterior.density(posterior.from_unbounded(point)).log_posterior

    def sampled_cost(point: Array) -> float:
        return cost(point) - posterior.log_jacobian(point)

    point, gain = posterior.to_unbounded(posterior.start), math.inf
    for _ in range(MAX_CLIMBS):
        before, point = cost(point), _descend(cost, point, on_step)
        if (gain := before - cost(point)) < SETTLED:
            break
    # The chains' density peaks elsewhere, and does so even if the mode is on a boundary.
    centre = _descend(sampled_cost, point, lambda _: None)
    return Mode(posterior.from_unbounded(point), gain, centre, _covariance(sampled_cost, centre))


def _descend(
    cost: Callable[[Array], float], start: Array, on_step: Callable[[float], object]
) -> Array:
    ceiling = cost(start) + 1e3

    def with_gradient(point: Array) -> tuple[float, Array]:
        # A finite wall makes the line search step back, where an infinite one would end it.
        if not math.isfinite(value := cost(point)):
            return ceiling, np.zeros_like(point)
        return value, np.array([_slope(cost, point, value, step) for step in steps])

    def report(intermediate_result: OptimizeResult) -> None:
        on_step(-intermediate_result.fun)

    steps = GRADIENT_STEP * np.eye(len(start))
    options = {"maxiter": 500, "maxcor": 50, "ftol": 1e-10, "gtol": 1e-3}
    result = minimize(
        with_gradient, start, jac=True, method="L-BFGS-B", callback=report, options=options
    )
    return result.x


def _slope(cost: Callable[[Array], float], point: Array, value: float, step: Array) -> float:
    """Take a one-sided difference, on the side where the model has a solution."""
    for sign in (1, -1):
        if math.isfinite(nearby := cost(point + sign * step)):
            return sign * (nearby - value) / GRADIENT_STEP
    return 0.0


def _covariance(cost: Callable[[Array], float], centre: Array) -> Array:
    """Invert the Hessian. It only seeds the warm-up, so a flat or broken one can be mended."""
    numdiff = import_extra("statsmodels.tools.numdiff", "estimate")
    with np.errstate(invalid="ignore"):
        hessian = numdiff.approx_hess2(centre, cost, HESSIAN_STEP)
    if not np.isfinite(hessian).all():
        return 0.01 * np.eye(len(centre))
    curvatures, axes = np.linalg.eigh(hessian)
    return axes / np.maximum(np.abs(curvatures), 1 / WIDEST_VARIANCE) @ axes.T
