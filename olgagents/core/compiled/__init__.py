"""The decorators that turn functions into cached numba kernels, or parts of them."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable
from numpy.typing import NDArray

from olgagents.core.compiled.caching import ForgivingCache
from olgagents.core.compiled.deferred import HelperCompiler
from olgagents.core.errors import InputError

Array = NDArray[Any]  # of float64, unless a docstring says otherwise
Number = Any  # a number, or an array of them
Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = ("kernels", "economics")  # folders whose functions call one another across files
_FAST = {"reassoc", "contract"}  # sums in any order, and fused multiply-adds


@cache
def _fingerprint(folder: Path) -> str:
    package = Path(__file__).parents[2]
    packages = [above for above in folder.parents if above.is_relative_to(package)]
    shared = [above / name for above in packages for name in _SHARED]
    places = folder, Path(__file__).parent, *shared
    paths = sorted({path for place in places for path in place.glob("*.py")})
    sources = b"".join(path.read_bytes() for path in paths)
    checked = getattr(numba.config, "BOUNDSCHECK", None)  # which numba's own cache overlooks
    return f"{zlib.crc32(sources):08x}" + "_checked" * bool(checked)


def _compile(function: Function, **options: Any) -> Function:
    folder = Path(function.__code__.co_filename).parent
    if folder.name in _SHARED:
        # numba names a cache file after the function, and checks only that function's own file.
        function.__qualname__ += f"_{_fingerprint(folder)}"
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # no writable cache directory
        dispatcher._cache = ForgivingCache(function)  # what cache=True does with numba's own
    return cast(Function, dispatcher)


def require_compiler() -> None:
    """Refuse to go on with kernels that use vector instructions if nothing is compiled."""
    if getattr(numba.config, "DISABLE_JIT", False):
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but this model's kernels cannot run as plain Python. "
            "Unset it."
        )


def kernel(function: Function) -> Function:
    """Compile on first use, and cache the result where a cache can be written.

    Division by zero gives inf or NaN, as in NumPy, so callers must check their results.
    Kernels that call one another share a file, or a folder named `kernels`: there an edit to any
    file, or to the `kernels` or `economics` of a package above, compiles them all afresh.
    """
    return _compile(function)


def summing_kernel(function: Function) -> Function:
    """Compile a kernel that may add in any order, which lets its sums use vector instructions.

    The order is fixed when it is compiled, so results still repeat to the bit on one machine.
    """
    return _compile(function, fastmath={"reassoc"})


def inner_kernel(function: Function) -> Function:
    """Compile a summing kernel only as a part of the kernels that call it."""
    options = {"error_model": "numpy", "fastmath": {"reassoc"}, "forceinline": True}
    return cast(Function, register_jitable(pipeline_class=HelperCompiler, **options)(function))


def threaded_kernel(function: Function) -> Function:
    """Compile a kernel that threads can run side by side. No other kernel may call it."""
    return _compile(function, nogil=True, fastmath=_FAST)


def lean_kernel(function: Function) -> Function:
    """Compile a function only as a part of the kernels that call it. It cannot allocate.

    So its slices need no counting of references, and it compiles and runs faster. It is inlined
    because copies of it may round differently, and a call would go to whichever was loaded first.
    """
    options = {"error_model": "numpy", "fastmath": _FAST, "_nrt": False, "forceinline": True}
    return cast(Function, register_jitable(pipeline_class=HelperCompiler, **options)(function))


def equation(function: Function) -> Function:
    """Leave a function as it is for Python, and compile it into any kernel that calls it."""
    options = {"error_model": "numpy", "fastmath": False, "_nrt": False, "forceinline": True}
    return cast(Function, register_jitable(pipeline_class=HelperCompiler, **options)(function))
