"""exp, log and a matrix product, written so that loops over them use vector instructions.

The C library's functions take one number at a time, and BLAS's last digits depend on its threads.
"""

import math

import numpy as np

from olgagents.core.compiled import Array, lean_kernel

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2**52  # added to a whole number, it leaves that number in the lowest bits
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_LOG_SERIES = tuple(2 / n for n in range(19, 0, -2))


@lean_kernel
def exp(x: float) -> float:
    """Return e^x for |x| < 700, to about 14 digits."""
    twos = min(max(np.floor(x * (1 / _LN2) + 0.5), -1000.0), 1000.0)
    rest, total = x - twos * _LN2, 0.0
    for coefficient in _EXP_SERIES:
        total = total * rest + coefficient
    bits = (np.float64(twos + _ROUNDER).view(np.int64) + 1023) << 52
    return total * np.int64(bits).view(np.float64)  # type: ignore[no-any-return]


@lean_kernel
def log(x: float) -> float:
    """Return ln x for a positive x, to about 15 digits."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _ROOT_HALF) >> 52
    near_one = np.int64(bits - (twos << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, total = ratio * ratio, 0.0
    for coefficient in _LOG_SERIES:
        total = total * square + coefficient
    return ratio * total + np.int32(twos) * _LN2  # type: ignore[no-any-return]


@lean_kernel
def multiply(left: Array, right: Array, out: Array) -> None:
    """Write `left @ right` to `out`. `left` has rows in threes and columns in fours."""
    for i in range(0, left.shape[0], 3):
        first, second, third = out[i], out[i + 1], out[i + 2]
        for j in range(len(first)):
            first[j] = second[j] = third[j] = 0.0
        for k in range(0, left.shape[1], 4):
            a0, a1, a2, a3 = left[i, k], left[i, k + 1], left[i, k + 2], left[i, k + 3]
            row = left[i + 1]
            b0, b1, b2, b3 = row[k], row[k + 1], row[k + 2], row[k + 3]
            row = left[i + 2]
            c0, c1, c2, c3 = row[k], row[k + 1], row[k + 2], row[k + 3]
            r0, r1, r2, r3 = right[k], right[k + 1], right[k + 2], right[k + 3]
            for j in range(len(first)):
                x0, x1, x2, x3 = r0[j], r1[j], r2[j], r3[j]
                first[j] += a0 * x0 + a1 * x1 + a2 * x2 + a3 * x3
                second[j] += b0 * x0 + b1 * x1 + b2 * x2 + b3 * x3
                third[j] += c0 * x0 + c1 * x1 + c2 * x2 + c3 * x3
