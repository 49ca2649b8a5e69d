"""The quick way to a path, for the usual year in which the steady state's regime holds."""

import math

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.lifecycle.kernels.acceleration import MIXING_DEPTH, dot, mix
from olgagents.lifecycle.kernels.layout import INTENSITY, PREMIUM, Opening, Workspace
from olgagents.lifecycle.kernels.markets import Verdict, sweep


@kernel
def first_guess(last_path: Array, shift: int, ceiling: Array, intensity: float) -> Array:
    """Move a path on by `shift` years. `intensity` is this year's ln(k/l), or NaN if unknown."""
    unknowns, horizon = np.empty(last_path.shape), len(ceiling)
    for row in range(3):
        for t in range(horizon):
            unknowns[row, t] = last_path[row, min(t + shift, horizon - 1)]
    for t in range(horizon):
        unknowns[PREMIUM, t] = min(unknowns[PREMIUM, t], ceiling[t])
    if not math.isnan(intensity):
        unknowns[INTENSITY, 0] = intensity
    return unknowns


@kernel
def iterate_in_regime(
    unknowns: Array,
    opening: Opening,
    policy: Array,
    ceiling: Array,
    work: Workspace,
    newton: Array,
    steps: int,
    tolerance: float,
) -> tuple[Verdict, int]:
    """Improve `unknowns` in place by up to `steps` mixed Newton steps; with none, just sweep.

    `newton` maps the last residuals to a step in as many unknowns: all of them in the second
    regime, and all but the premia in the others. Return the last verdict and the sweeps made.
    """
    size, moving = work.residuals.size, len(newton)
    point = unknowns.reshape(-1)[size - moving : size]
    residuals = work.residuals.reshape(-1)[size - moving :]
    bounded = ceiling if moving == size else ceiling[:0]
    history, target = np.empty((2, MIXING_DEPTH + 1, moving)), np.empty(moving)
    rounded, shortest, count = np.empty(moving, np.float32), math.inf, 0
    while True:
        verdict = sweep(unknowns, opening, policy, ceiling, work)
        if verdict[1] <= tolerance or count == steps or not verdict[0] < 0.9 * shortest:
            return verdict, count + 1
        for i in range(moving):
            rounded[i] = residuals[i]
        for i in range(moving):
            target[i] = point[i] + dot(newton[i], rounded)
        mixed = mix(point, target, bounded, history, count)
        for i in range(moving):
            point[i] = mixed[i]
        shortest, count = verdict[0], count + 1
