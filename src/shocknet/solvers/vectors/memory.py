"""Vectors from and to arrays."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import DTypeLike, NDArray

from shocknet.solvers.vectors.codegen import (
    LANES,
    QUAD,
    Vector,
    as_vector,
    from_scalars,
    intrinsic,
    operation,
)

CACHE_LINE = 64
AHEAD = 24
"""How far to `prefetch`: the turns of a short loop that take as long as a read from memory."""


def aligned_zeros(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line: a vector that straddles two lines costs twice."""
    padded = np.zeros(size + CACHE_LINE // np.dtype(dtype).itemsize, dtype=dtype)
    start = -padded.ctypes.data % CACHE_LINE // padded.itemsize
    return padded[start : start + size]


def _address(context: Any, builder: Any, data: Any, index: Any, kind: Any) -> Any:
    """Of the scalar or vector of Numba type `kind` that starts at an index."""
    scalar = context.get_data_type(kind.dtype if isinstance(kind, Vector) else kind)
    address = builder.gep(data, [index], source_etype=scalar)
    return builder.bitcast(address, context.get_value_type(types.CPointer(kind)))


def _read(context: Any, builder: Any, data: Any, index: Any, kind: Any) -> Any:
    address = _address(context, builder, data, index, kind)
    return builder.load(address, typ=context.get_data_type(kind), align=1)


def _reader(width: int | None) -> Any:
    def read(_: Any, array: Any, index: Any) -> Any:
        if not isinstance(array.dtype, types.Number):  # a flag is a byte there, and a bit here
            return None
        kind = Vector(array.dtype, width) if width else array.dtype
        return operation(kind, (array, types.intp), lambda *values: _read(*values, kind))  # type: ignore[call-arg]

    return intrinsic(read)


load, load_quad = _reader(LANES), _reader(QUAD)
peek = _reader(None)
"""One scalar, without Numba's check for a negative index."""


@intrinsic
def gather(_: Any, array: Any, indices: Any) -> Any:
    """array[indices], for a vector of integers."""

    def emit(context: Any, builder: Any, data: Any, places: Any) -> Any:
        scalars = []
        for lane in range(indices.width):
            place = builder.extract_element(places, ir.IntType(32)(lane))
            place = context.cast(builder, place, indices.dtype, types.intp)
            scalars.append(_read(context, builder, data, place, array.dtype))
        return from_scalars(builder, scalars)

    return operation(Vector(array.dtype, indices.width), (array, indices), emit)


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector into an array of its own type."""
    if vector.dtype != array.dtype or not isinstance(array.dtype, types.Number):
        return None

    def emit(context: Any, builder: Any, data: Any, at: Any, value: Any) -> None:
        builder.store(value, _address(context, builder, data, at, vector), align=1)

    return operation(types.none, (array, types.intp, vector), emit)


def _prefetcher(closeness: int) -> Any:
    def ask(_: Any, array: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, data: Any, at: Any) -> None:
            address = _address(context, builder, data, at, array.dtype)
            address, word = builder.bitcast(address, cgutils.voidptr_t), ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
            hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
            read, is_data = word(0), word(1)
            builder.call(hint, [address, read, word(closeness), is_data])

        return operation(types.none, (array, types.intp), emit)

    return intrinsic(ask)


prefetch = _prefetcher(3)
"""Ask the processor for array[index] ahead of its use. An index out of bounds does no harm."""
prefetch_far = _prefetcher(2)
"""`prefetch` into the second cache only, which can have more requests under way."""


@intrinsic
def full(_: Any, like: Any, scalar: Any) -> Any:
    """A scalar in every lane, in the type of `like`, an array or a vector."""
    vector = like if isinstance(like, Vector) else Vector(like.dtype, LANES)
    return operation(
        vector,
        (like, scalar),
        lambda context, builder, _, value: as_vector(context, builder, value, scalar, vector),
    )


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """`full(like, 0)`."""
    vector = like if isinstance(like, Vector) else Vector(like.dtype, LANES)
    return operation(
        vector, (like,), lambda context, *_: ir.Constant(context.get_value_type(vector), None)
    )
