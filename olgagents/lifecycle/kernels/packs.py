"""A numba type for eight floats that are worked on at once, on any processor.

Packs take + − * / and comparisons, also against plain numbers. A comparison gives a mask: an
integer with one bit a lane. numba vectorises only inner loops, and a life is a chain in which each
age needs the last. With a pack of cohorts the chain stays in registers.
Bounds are checked only with NUMBA_BOUNDSCHECK=1.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from olgagents.core.compiled import Array

WIDTH = 8
ALL_LANES = 2**WIDTH - 1

Pack = Any  # for annotations
intrinsic: Any = extending.intrinsic  # its own annotations count the typing context as an argument

_DOUBLE, _INT, _LONG = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)
_ARITHMETIC = {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}
_COMPARISONS = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.ge: ">="}


def aligned(*shape: int) -> Array:
    """Return zeros that start on a cache line, where vector instructions load them fastest."""
    room = np.zeros(math.prod(shape) + WIDTH)
    first = -room.ctypes.data % 64 // 8
    return room[first : first + math.prod(shape)].reshape(shape)


def aligned_copy(values: Array) -> Array:
    copy = aligned(*values.shape)
    copy[...] = values
    return copy


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__("Pack")


_PACK = _PackType()


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: _PackType) -> None:
        super().__init__(manager, pack, _VECTOR)


def _as_pack(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _PACK:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(None), number, _INT(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT, WIDTH)(None))


def _define(operation: Callable[..., Any], result: Any, emit: Callable[..., Any]) -> None:
    @type_callable(operation)
    def typed(context: Any) -> Callable[..., Any]:
        return lambda left, right: result if _PACK in (left, right) else None

    @lower_builtin(operation, _PackType, _PackType)
    @lower_builtin(operation, _PackType, types.Number)
    @lower_builtin(operation, types.Number, _PackType)
    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_pack(context, builder, *pair) for pair in pairs))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, name)(left, right)


def _comparison(sign: str) -> Callable[..., Any]:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(sign, left, right), ir.IntType(WIDTH))
        return builder.zext(bits, _LONG)

    return emit


for _operation, _name in _ARITHMETIC.items():
    _define(_operation, _PACK, _arithmetic(_name))
for _operation, _sign in _COMPARISONS.items():
    _define(_operation, types.int64, _comparison(_sign))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, index, *_), places = signature.args, cgutils.unpack_tuple(builder, values[1])
    places = [context.cast(builder, *pair, types.intp) for pair in zip(places, index, strict=True)]
    fields = context.make_array(array)(context, builder, values[0])
    if context.enable_boundscheck:
        shape = cgutils.unpack_tuple(builder, fields.shape)
        last = builder.add(places[-1], places[-1].type(WIDTH - 1))
        for place, length in (*zip(places, shape, strict=True), (last, shape[-1])):
            cgutils.do_boundscheck(context, builder, place, length)
    first = cgutils.get_item_pointer(context, builder, array, fields, places)
    return builder.bitcast(first, _VECTOR.as_pointer())


def _addressable(array: Any, index: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64 and array.ndim == len(index))


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Return the pack that starts at the tuple `index`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return (_PACK(array, index), emit) if _addressable(array, index) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, pack: Any) -> Any:
    """Write a pack from the tuple `index` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return (types.none(array, index, _PACK), emit) if _addressable(array, index) else None


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Return a pack with `number` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_pack(context, builder, values[0], number)

    return _PACK(number), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Return `chosen` in the lanes of `mask`, and `other` elsewhere."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.trunc(values[0], ir.IntType(WIDTH))
        lanes = builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH))
        pairs = zip(values[1:], (chosen, other), strict=True)
        return builder.select(lanes, *(_as_pack(context, builder, *pair) for pair in pairs))

    return _PACK(types.int64, chosen, other), emit
