"""SIMD vectors: eight floats as one value inside a kernel, for the processor's vector instructions.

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
_LLVM_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)

Vector = Any  # a SIMD vector, for annotations


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("SimdVector")


_NUMBA_VECTOR = _VectorType()
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _LLVM_VECTOR))


def padded(*shape: int) -> Floats:
    """Return an array of zeros that starts on a cache line, with room after it for vectors that overrun its end."""
    size = math.prod(shape)
    memory = np.zeros(size + 4 * WIDTH)
    start = -memory.ctypes.data // 8 % WIDTH
    return memory[start : start + size].reshape(shape)


@register_jitable
def scratch(shape: tuple[int, ...]) -> Floats:
    """Return an array of zeros that starts on a cache line, inside a kernel. It has no room after it."""
    size = 1
    for length in shape:
        size *= length
    memory = np.zeros(size + WIDTH)
    start = -np.int64(memory.ctypes.data) // 8 % WIDTH
    return memory[start : start + size].reshape(shape)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset], inbounds=True), _LLVM_VECTOR.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _broadcast(builder: Any, value: Any) -> Any:
    if value.type == _LLVM_VECTOR:
        return value
    vector = builder.insert_element(ir.Constant(_LLVM_VECTOR, None), value, _INDEX(0))
    return _shuffle(builder, vector, vector, [0] * WIDTH)


def _is_contiguous_floats(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """Read a vector from an array, starting at a flat offset."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_NUMBA_VECTOR(array, types.int64), build) if _is_contiguous_floats(array) else None


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write a vector to an array, starting at a flat offset."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return (types.void(array, types.int64, _NUMBA_VECTOR), build) if _is_contiguous_floats(array) else None


@intrinsic
def pick(_: Any, array: Any, offset: Any) -> Any:
    """Return a vector filled with the number at a flat offset in an array."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, array, *values), ir.DoubleType().as_pointer())
        return _broadcast(builder, builder.load(address))

    return (_NUMBA_VECTOR(array, types.int64), build) if _is_contiguous_floats(array) else None


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Ask for the cache line at a flat offset in an array, without waiting for it."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *values), ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])  # to read, in every cache, of data

    return (types.void(array, types.int64), build) if _is_contiguous_floats(array) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """Return a vector filled with one number."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _broadcast(builder, values[0])

    return _NUMBA_VECTOR(types.float64), build


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """Return the sum of a vector's numbers, by adding its halves until one number is left."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = values[0]
        while sums.type.count > 1:
            half = sums.type.count // 2
            low = _shuffle(builder, sums, sums, list(range(half)))
            high = _shuffle(builder, sums, sums, list(range(half, 2 * half)))
            sums = builder.fadd(low, high)
        return builder.extract_element(sums, _INDEX(0))

    return types.float64(_NUMBA_VECTOR), build


@intrinsic
def nonzero(_: Any, vector: Any) -> Any:
    """Return whether any number in a vector is not zero."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.fcmp_unordered("!=", values[0], ir.Constant(_LLVM_VECTOR, None))
        return cgutils.is_not_null(builder, builder.bitcast(flags, ir.IntType(WIDTH)))

    return types.boolean(_NUMBA_VECTOR), build


@intrinsic
def interleave(_: Any, first: Any, second: Any) -> Any:
    """Return the numbers of two vectors taken alternately, as two vectors."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [place + side for place in range(WIDTH) for side in (0, WIDTH)]
        low = _shuffle(builder, values[0], values[1], order[:WIDTH])
        high = _shuffle(builder, values[0], values[1], order[WIDTH:])
        return context.make_tuple(builder, signature.return_type, [low, high])

    return types.UniTuple(_NUMBA_VECTOR, 2)(_NUMBA_VECTOR, _NUMBA_VECTOR), build


def _define(function: Callable[..., Any], instruction: str) -> None:
    """Define an operator between two vectors, or between a vector and a number."""

    @intrinsic
    def apply(_: Any, first: Any, second: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = [_broadcast(builder, value) for value in values]
            return getattr(builder, instruction)(*operands, flags=["contract"])

        kinds = [kind if kind == _NUMBA_VECTOR else types.float64 for kind in (first, second)]
        return _NUMBA_VECTOR(*kinds), build

    @overload(function)
    def implementation(first, second):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        if _NUMBA_VECTOR not in (first, second):
            return None
        return lambda first, second: apply(first, second)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
