"""Operations across the lanes of a vector."""

from typing import Any

from llvmlite import ir
from numba import types

from shocknet._compiled import inlined_in_place
from shocknet.solvers.vectors.codegen import (
    LANES,
    QUAD,
    Vector,
    from_scalars,
    intrinsic,
    operation,
    shuffle,
)


def _mask_reader(result: Any, read: Any) -> Any:
    """A function of a mask, from `read(builder, its flags as one integer)`."""

    def read_mask(_: Any, mask: Any) -> Any:
        if not isinstance(mask, Vector) or mask.dtype != types.boolean:
            return None
        bits = ir.IntType(mask.width)
        return operation(result, (mask,), lambda _, b, flags: read(b, b.bitcast(flags, bits)))

    return intrinsic(read_mask)


any_lane = _mask_reader(types.boolean, lambda b, bits: b.icmp_unsigned("!=", bits, bits.type(0)))
all_lanes = _mask_reader(types.boolean, lambda b, bits: b.icmp_unsigned("==", bits, bits.type(-1)))
lane_bits = _mask_reader(types.int64, lambda b, bits: b.zext(bits, ir.IntType(64)))
"""A mask as an integer, in which lane k is bit k."""


@intrinsic
def lane_of(_: Any, vector: Any, lane: Any) -> Any:
    """The scalar in one lane."""
    return operation(
        vector.dtype, (vector, types.intp), lambda _, builder, x, at: builder.extract_element(x, at)
    )


@intrinsic
def quad(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """A vector of four scalars."""
    return operation(
        Vector(a, QUAD), (a, b, c, d), lambda _, builder, *scalars: from_scalars(builder, scalars)
    )


def _quad_taker(start: int) -> Any:
    lanes = list(range(start, start + QUAD))

    def take(_: Any, vector: Any) -> Any:
        result = Vector(vector.dtype, QUAD)
        return operation(result, (vector,), lambda _, b, x: shuffle(b, x, x, lanes))

    return intrinsic(take)


first_quad, second_quad, third_quad, fourth_quad = map(_quad_taker, range(0, LANES, QUAD))


def _interleaver(run: int, half: int) -> Any:
    """Within each quad, alternate runs of lanes from the lower or upper halves of two vectors."""
    within = [0, LANES, 1, LANES + 1] if run == 1 else [0, 1, LANES, LANES + 1]
    lanes = [start + 2 * half + lane for start in range(0, LANES, QUAD) for lane in within]

    def interleave(_: Any, first: Any, second: Any) -> Any:
        return operation(first, (first, second), lambda _, b, x, y: shuffle(b, x, y, lanes))

    return intrinsic(interleave)


_lower_singles, _upper_singles = _interleaver(1, 0), _interleaver(1, 1)
_lower_pairs, _upper_pairs = _interleaver(2, 0), _interleaver(2, 1)


@inlined_in_place
def transpose(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    """Transpose each 4×4 block that the quads of four vectors make."""
    early_ab, early_cd = _lower_singles(a, b), _lower_singles(c, d)
    late_ab, late_cd = _upper_singles(a, b), _upper_singles(c, d)
    return (
        _lower_pairs(early_ab, early_cd),
        _upper_pairs(early_ab, early_cd),
        _lower_pairs(late_ab, late_cd),
        _upper_pairs(late_ab, late_cd),
    )
