"""Sums of squares and products over every window of two filtered series."""

import numpy as np

from olgagents.core.compiled import Array, summing_kernel


@summing_kernel
def window_sums(cycles: Array, edges: Array, responses: Array, out: Array) -> None:
    """Fill each window's row of `out` with Σa², Σb², Σab, Σa·a₋₁, and a's first and last values.

    Series i's cycle in window w is its whole-run cycle `cycles[i]` over that window, plus
    `edges[i, w] @ responses`. a is series 0 and b is series 1.
    """
    length = responses.shape[1]
    pair = np.empty((2, length))
    for w in range(len(out)):
        for i in range(2):
            cycle, e = cycles[i, w : w + length], edges[i, w]
            e0, e1, e2, e3 = e[0], e[1], e[2], e[3]
            for t in range(length):
                near = e0 * responses[0, t] + e1 * responses[1, t]
                pair[i, t] = cycle[t] + near + e2 * responses[2, t] + e3 * responses[3, t]
        aa = bb = ab = lagged = 0.0
        for t in range(length):
            aa += pair[0, t] * pair[0, t]
            bb += pair[1, t] * pair[1, t]
            ab += pair[0, t] * pair[1, t]
        for t in range(length - 1):
            lagged += pair[0, t] * pair[0, t + 1]
        for column, value in enumerate((aa, bb, ab, lagged, pair[0, 0], pair[0, length - 1])):
            out[w, column] = value
