"""Ask the processor for an element ahead of its use. On a large network, memory sets the pace."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from shocknet.solvers.vectors import intrinsic

AHEAD = 24
"""Turns of a loop that take about as long as one read from memory."""


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Takes a contiguous array and a flat index. An index out of bounds does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, types.int64)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        read, keep_close, is_data = word(0), word(3), word(1)
        builder.call(hint, [address, read, keep_close, is_data])

    return types.void(array, index), generate
