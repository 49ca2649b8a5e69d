"""exp and log, of a number or a pack, written so that they use vector instructions.

The C library's functions take one number at a time.
"""

import math
import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from olgagents.core.compiled import lean_kernel
from olgagents.lifecycle.kernels.packs import intrinsic

_LN2 = math.log(2)
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_LOG_SERIES = tuple(2 / n for n in range(19, 0, -2))


def _integers(like: Any, bits: int) -> Any:
    whole = ir.IntType(bits)
    return ir.VectorType(whole, like.count) if isinstance(like, ir.VectorType) else whole


def _constant(kind: Any, value: float) -> Any:
    return kind([value] * kind.count if isinstance(kind, ir.VectorType) else value)


def _replace(builder: Any, value: Any, x: Any, sign: str, bound: float, other: Any) -> Any:
    """Return `other` where `x` compares to `bound` by `sign`, which NaN never does, or `value`."""
    other = _constant(x.type, other) if isinstance(other, float) else other
    return builder.select(builder.fcmp_ordered(sign, x, _constant(x.type, bound)), other, value)


@intrinsic
def _within_range(typing: Any, number: Any) -> Any:
    """Cut an exponent off where its power is 0 or infinite anyway. NaN stays."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x = _replace(builder, values[0], values[0], "<", -709.0, -709.0)
        return _replace(builder, x, x, ">", 710.0, 710.0)

    return number(number), emit


@intrinsic
def _whole_power(typing: Any, number: Any) -> Any:
    """Return the whole number k just below `number`, and 2^k: 0 at −1023, and infinite at 1024."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, x = values[0].type, values[0]
        name = f"llvm.floor.v{kind.count}f64" if hasattr(kind, "count") else "llvm.floor.f64"
        floor = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), name)
        twos, long = builder.call(floor, [x]), _integers(kind, 64)
        # Beside 2^52, the exponent's field stands in a float's last bits.
        field = builder.bitcast(builder.fadd(twos, _constant(kind, 2.0**52 + 1023)), long)
        bits = builder.shl(field, _constant(long, 52))
        parts = twos, builder.bitcast(bits, kind)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(number, 2)(number), emit


@intrinsic
def _take_out_twos(typing: Any, number: Any) -> Any:
    """Return k and `number`/2^k, which lies between √½ and √2.

    For a number with no finite logarithm, k is the logarithm.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, long = values[0].type, _integers(values[0].type, 64)
        bits, places = builder.bitcast(values[0], long), _constant(long, 52)
        twos = builder.ashr(builder.sub(bits, _constant(long, _ROOT_HALF)), places)
        near_one = builder.bitcast(builder.sub(bits, builder.shl(twos, places)), kind)
        x, k = values[0], builder.sitofp(builder.trunc(twos, _integers(kind, 32)), kind)
        other = _replace(builder, _constant(kind, math.nan), x, ">=", 0.0, -math.inf)
        k = _replace(builder, other, x, ">=", sys.float_info.min, k)
        k = _replace(builder, k, x, "==", math.inf, x)
        return context.make_tuple(builder, signature.return_type, (k, near_one))

    return types.UniTuple(number, 2)(number), emit


@lean_kernel
def exp(x: Any) -> Any:
    """Return e^x to about 13 digits. Below e^−708.7 it is 0, and above e^709.4 infinite."""
    x = _within_range(x)
    twos, power = _whole_power(x * (1 / _LN2) + 0.5)
    rest = x - twos * _LN2
    total = rest * _EXP_SERIES[0] + _EXP_SERIES[1]
    for coefficient in _EXP_SERIES[2:]:
        total = total * rest + coefficient
    return total * power


@lean_kernel
def log(x: Any) -> Any:
    """Return ln x to about 15 digits, or NaN as NumPy does. Below 2.2e-308, x counts as 0."""
    twos, near_one = _take_out_twos(x)
    ratio = (near_one - 1) / (near_one + 1)
    square = ratio * ratio
    total = square * _LOG_SERIES[0] + _LOG_SERIES[1]
    for coefficient in _LOG_SERIES[2:]:
        total = total * square + coefficient
    return ratio * total + twos * _LN2
