"""A vector as a table of sixteen entries, which is many times faster than `gather`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from shocknet.solvers.vectors.codegen import (
    LANES,
    Vector,
    from_scalars,
    intrinsic,
    operation,
    shuffle,
)

_HALF = LANES // 2


@intrinsic
def permute(_: Any, table: Any, places: Any) -> Any:
    """table[places], for a vector of float32 and a vector of int32 from 0 to 15."""
    if table != Vector(types.float32, LANES) or places != Vector(types.int32, LANES):
        return None

    def emit(context: Any, builder: Any, entries: Any, picks: Any) -> Any:
        # LLVM has no portable instruction for this. Numba's cache goes by the same features.
        features = context.codegen().magic_tuple()[2].split(",")
        if "+avx512f" in features:
            return _instruction(builder, "llvm.x86.avx512.permvar.sf.512", entries, picks)
        if "+avx2" in features:
            low, high = (_pick_eight(builder, entries, half) for half in _halves(builder, picks))
            return shuffle(builder, low, high, list(range(LANES)))
        each = (builder.extract_element(picks, ir.IntType(32)(lane)) for lane in range(LANES))
        return from_scalars(builder, [builder.extract_element(entries, pick) for pick in each])

    return operation(table, (table, places), emit)


def _instruction(builder: Any, name: str, entries: Any, picks: Any) -> Any:
    kind = ir.FunctionType(entries.type, [entries.type, picks.type])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [entries, picks])


def _halves(builder: Any, vector: Any) -> list[Any]:
    return [shuffle(builder, vector, vector, list(range(at, at + _HALF))) for at in (0, _HALF)]


def _pick_eight(builder: Any, entries: Any, picks: Any) -> Any:
    low, high = (
        _instruction(builder, "llvm.x86.avx2.permps", half, picks)
        for half in _halves(builder, entries)
    )
    return builder.select(builder.icmp_signed("<", picks, picks.type([_HALF] * _HALF)), low, high)
