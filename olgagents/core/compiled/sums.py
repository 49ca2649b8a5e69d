"""Sums and products. They stand in for BLAS, whose last digits depend on its threads."""

import numpy as np

from olgagents.core.compiled import Array, inner_kernel, kernel, lean_kernel


@inner_kernel
def dot(first: Array, second: Array) -> float:
    total = first.dtype.type(0)
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def multiply(matrix: Array, vector: Array) -> Array:
    product = np.empty(len(matrix))
    for row in range(len(matrix)):
        product[row] = dot(matrix[row], vector)
    return product


@kernel
def sum_by_kind(values: Array, weights: Array) -> Array:
    """Sum `values`, (rows, kinds, S), over ages."""
    sums = np.empty(values.shape[:2])
    for row in range(len(values)):
        for kind in range(len(weights)):
            sums[row, kind] = dot(weights[kind], values[row, kind])
    return sums


@lean_kernel
def matrix_product(left: Array, right: Array, out: Array) -> None:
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
