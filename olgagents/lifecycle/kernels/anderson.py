"""Anderson acceleration, which every iteration of the solvers uses."""

import math

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.core.compiled.sums import dot

MIXING_DEPTH = 12


@kernel
def anderson_step(point: Array, target: Array, ceiling: Array, history: Array, count: int) -> Array:
    """Return the next point by Anderson mixing, given the Newton `target` from `point`.

    `history` has the shape (2, depth + 1, n), and `count` iterations have used it. Its last
    rows keep the latest step and target, the others their changes, made orthonormal in the
    steps. The leading premia stay within [0, ceiling], and on a bound where the target is.
    """
    size, depth = len(point), history.shape[1] - 1
    steps, targets = history[0], history[1]
    step, mixed = np.empty(size), target.copy()
    for i in range(size):
        step[i] = target[i] - point[i]
    if count > 0:
        newest = (count - 1) % depth
        for i in range(size):
            steps[newest, i] = step[i] - steps[depth, i]
            targets[newest, i] = target[i] - targets[depth, i]
        for old in range(newest):
            overlap = dot(steps[old], steps[newest])
            for i in range(size):
                steps[newest, i] -= overlap * steps[old, i]
                targets[newest, i] -= overlap * targets[old, i]
        length = math.sqrt(dot(steps[newest], steps[newest]))
        scale = 1 / length if length > 0 else 0.0
        for i in range(size):
            steps[newest, i] *= scale
            targets[newest, i] *= scale
        for old in range(newest + 1):
            share = dot(steps[old], step)
            for i in range(size):
                mixed[i] -= share * targets[old, i]
    for i in range(size):
        steps[depth, i], targets[depth, i] = step[i], target[i]
    for t in range(len(ceiling)):
        resting = target[t] == 0 or target[t] == ceiling[t]
        mixed[t] = target[t] if resting else min(max(mixed[t], 0.0), ceiling[t])
    return mixed
