"""The decorator that turns a function into a cached numba kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]  # of float64, unless a docstring says otherwise
Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # no writable cache directory
        return cast(Function, numba.njit(error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, and cache the result where a cache can be written.

    Division by zero gives inf or NaN, as in NumPy, so callers must check their results.
    Kernels that call one another share a file: the cache misses edits made in other files.
    """
    return _compile(function)


def summing_kernel(function: Function) -> Function:
    """Compile a kernel that may add in any order, which lets its sums use vector instructions.

    The order is fixed when it is compiled, so results still repeat to the bit on one machine.
    """
    return _compile(function, fastmath={"reassoc"})
