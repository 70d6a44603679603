"""Eight floats as one value inside a kernel, for the processor's vector instructions.

The compiler vectorises long loops well, but not rows of ten to fifty numbers. Arrays are C-contiguous and addressed
by flat offset, with no bounds check: one that is read or written this way needs `WIDTH` spare numbers at its end.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_jitable, register_model

from bondfem.arrays import Floats

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)

Lanes = Any  # for annotations


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def padded(*shape: int) -> Floats:
    """Zeros that start on a cache line, with room after them."""
    size = math.prod(shape)
    store = np.zeros(size + 4 * WIDTH)
    start = -store.ctypes.data // 8 % WIDTH
    return store[start : start + size].reshape(shape)


@register_jitable
def scratch(shape: tuple[int, ...]) -> Floats:
    """The same inside a kernel, without the room."""
    size = 1
    for length in shape:
        size *= length
    store = np.zeros(size + WIDTH)
    start = -np.int64(store.ctypes.data) // 8 % WIDTH
    return store[start : start + size].reshape(shape)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset], inbounds=True), _VECTOR.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    vector = builder.insert_element(ir.Constant(_VECTOR, None), value, _INDEX(0))
    return _shuffle(builder, vector, vector, [0] * WIDTH)


def _plain(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_LANES(array, types.int64), build) if _plain(array) else None


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return (types.void(array, types.int64, _LANES), build) if _plain(array) else None


@intrinsic
def pick(_: Any, array: Any, offset: Any) -> Any:
    """One number of an array, in every lane."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *values), ir.DoubleType().as_pointer())
        return _spread(builder, builder.load(address))

    return (_LANES(array, types.int64), build) if _plain(array) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda context, builder, signature, values: _spread(builder, values[0])


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        while half := vector.type.count // 2:
            vector = builder.fadd(*(_shuffle(builder, vector, vector, list(range(i, i + half))) for i in (0, half)))
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(_LANES), build


@intrinsic
def nonzero(_: Any, lanes: Any) -> Any:
    """Whether any lane is not zero."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.fcmp_unordered("!=", values[0], ir.Constant(_VECTOR, None))
        return cgutils.is_not_null(builder, builder.bitcast(flags, ir.IntType(WIDTH)))

    return types.boolean(_LANES), build


@intrinsic
def woven(_: Any, first: Any, second: Any) -> Any:
    """The lanes of both in turn, as two values."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [lane + side for lane in range(WIDTH) for side in (0, WIDTH)]
        halves = [_shuffle(builder, values[0], values[1], part) for part in (order[:WIDTH], order[WIDTH:])]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(_LANES, 2)(_LANES, _LANES), build


def _define(function: Callable[..., Any], instruction: str) -> None:
    """An operator between lanes, or lanes and a number."""

    @intrinsic
    def apply(_: Any, first: Any, second: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*(_spread(builder, value) for value in values), flags=["contract"])

        return _LANES(*(kind if kind == _LANES else types.float64 for kind in (first, second))), build

    @overload(function)
    def implementation(first, second):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return (lambda first, second: apply(first, second)) if _LANES in (first, second) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
