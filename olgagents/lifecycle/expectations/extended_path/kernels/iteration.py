"""The quick way to a path, for the usual year in which the steady state's regime holds."""

import math

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.core.compiled.sums import dot
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    InitialConditions,
    PathPopulation,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.plans import scratch_for
from olgagents.lifecycle.expectations.extended_path.kernels.residuals import Violations, evaluate
from olgagents.lifecycle.expectations.unknowns import INTENSITY, PREMIUM
from olgagents.lifecycle.kernels.anderson import MIXING_DEPTH, anderson_step

# What nobody expected of this year: log TFP, the bubble's return, and that times the old bubble.
News = tuple[float, float, float]
NO_NEWS = (0.0, 0.0, 0.0)


@kernel
def first_guess(
    last_path: Array, shift: int, responses: Array, news: News, ceiling: Array, intensity: float
) -> Array:
    """Move a path on by `shift` years, and add its linear `responses` to each item of `news`.

    `intensity` is this year's ln(k̃/l), or NaN if that is not known in advance.
    """
    unknowns, horizon = np.empty(last_path.shape), len(ceiling)
    for row in range(len(unknowns)):
        for t in range(horizon):
            moved = last_path[row, min(t + shift, horizon - 1)]
            for item in range(3):
                moved += news[item] * responses[item, row, t]
            unknowns[row, t] = moved
    for t in range(horizon):
        unknowns[PREMIUM, t] = min(max(unknowns[PREMIUM, t], 0.0), ceiling[t])
    if not math.isnan(intensity):
        unknowns[INTENSITY, 0] = intensity
    return unknowns


@kernel
def iterate_in_regime(
    unknowns: Array, initial: InitialConditions, policy: Array, ceiling: Array,
    population: PathPopulation, work: Workspace, in_packs: bool | None, newton: Array, steps: int,
    tolerance: float,
) -> tuple[Violations, int]:  # fmt: skip
    """Improve `unknowns` in place by up to `steps` mixed Newton steps; with none, just evaluate.

    `newton` maps the last residuals to a step in as many unknowns: all of them in the second
    regime, and all but the premia in the others. Return the violations and the evaluations made.
    """
    size, moving = work.residuals.size, len(newton)
    point = unknowns.reshape(-1)[size - moving :]
    residuals = work.residuals.reshape(-1)[size - moving :]
    bounded = ceiling if moving == size else ceiling[:0]
    history, target = np.empty((2, MIXING_DEPTH + 1, moving)), np.empty(moving)
    rounded, shortest = np.empty(moving, np.float32), math.inf
    count = int(np.intp(0))  # with a literal 0, numba would compile `anderson_step` twice
    scratch = scratch_for(population, len(ceiling), in_packs)
    while True:
        violations = evaluate(
            unknowns, initial, policy, ceiling, population, work, scratch, count == 0, in_packs
        )
        if violations[1] <= tolerance or count == steps or not violations[0] < 0.9 * shortest:
            return violations, count + 1
        for i in range(moving):
            rounded[i] = residuals[i]
        for i in range(moving):
            target[i] = point[i] + dot(newton[i], rounded)
        mixed = anderson_step(point, target, bounded, history, count)
        for i in range(moving):
            point[i] = mixed[i]
        shortest, count = violations[0], count + 1
