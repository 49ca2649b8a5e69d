"""Sums and products. They stand in for BLAS, whose last digits depend on its threads."""

import numpy as np

from olgagents.core.compiled import Array, inner_kernel, kernel
from olgagents.lifecycle.kernels.layout import PRODUCTIVE, UNPRODUCTIVE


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
def sum_by_kind(values: Array, row: int, weights: Array) -> tuple[float, float, float, float]:
    """Sum `values[row]` and the next row, each (2, S), over ages: two kinds' totals for each."""
    first, second = values[row], values[row + 1]
    return (
        dot(weights[PRODUCTIVE], first[PRODUCTIVE]),
        dot(weights[UNPRODUCTIVE], first[UNPRODUCTIVE]),
        dot(weights[PRODUCTIVE], second[PRODUCTIVE]),
        dot(weights[UNPRODUCTIVE], second[UNPRODUCTIVE]),
    )
