"""SIMD vectors for Numba code.

They are LLVM's portable vectors, which it splits into whatever registers the CPU has: AVX-512,
AVX2 or NEON. Indices count scalars from the start of a contiguous array, and are not checked.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from shocknet._compiled import inlined_in_place

LANES = 16
QUAD = 4

# Its type hints count the typing context as an argument, which callers do not pass.
intrinsic: Any = extending.intrinsic


class Vector(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Vector({dtype}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        scalar = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(scalar, vector.width))


def _operation(result: Any, arguments: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """What `intrinsic` expects, from `emit(builder, *values)`. An array is given as its data."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        emitted = emit(builder, *values)
        return context.get_dummy_value() if result is types.none else emitted

    return result(*arguments), generate


def _address(builder: Any, data: Any, index: Any, width: int) -> Any:
    vector = ir.VectorType(data.type.pointee, width)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(first, second, mask)


def _loader(width: int) -> Any:
    def load(_: Any, array: Any, index: Any) -> Any:
        def emit(builder: Any, data: Any, at: Any) -> Any:
            return builder.load(_address(builder, data, at, width), align=4)

        return _operation(Vector(array.dtype, width), (array, types.intp), emit)

    return intrinsic(load)


load, load_quad = _loader(LANES), _loader(QUAD)


@intrinsic
def peek(_: Any, array: Any, index: Any) -> Any:
    """One scalar, without Numba's check for a negative index."""
    return _operation(
        array.dtype,
        (array, types.intp),
        lambda builder, data, at: builder.load(builder.gep(data, [at])),
    )


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(builder: Any, data: Any, at: Any, value: Any) -> None:
        builder.store(value, _address(builder, data, at, vector.width), align=4)

    return _operation(types.none, (array, types.intp, vector), emit)


@intrinsic
def quad(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """A vector of four scalars."""

    def emit(builder: Any, *scalars: Any) -> Any:
        vector = ir.Constant(ir.VectorType(scalars[0].type, QUAD), ir.Undefined)
        for lane, scalar in enumerate(scalars):
            vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
        return vector

    return _operation(Vector(a, QUAD), (a, b, c, d), emit)


@intrinsic
def zeros(_: Any, array: Any) -> Any:
    """A vector of zeros of an array's type."""

    def emit(builder: Any, data: Any) -> Any:
        return ir.Constant(ir.VectorType(data.type.pointee, LANES), None)

    return _operation(Vector(array.dtype, LANES), (array,), emit)


def _quad_taker(start: int) -> Any:
    lanes = list(range(start, start + QUAD))

    def take(_: Any, vector: Any) -> Any:
        result = Vector(vector.dtype, QUAD)
        return _operation(result, (vector,), lambda b, x: _shuffle(b, x, x, lanes))

    return intrinsic(take)


first_quad, second_quad, third_quad, fourth_quad = map(_quad_taker, range(0, LANES, QUAD))


def _interleaver(run: int, half: int) -> Any:
    """Within each quad, alternate runs of lanes from the lower or upper halves of two vectors."""
    within = [0, LANES, 1, LANES + 1] if run == 1 else [0, 1, LANES, LANES + 1]
    lanes = [start + 2 * half + lane for start in range(0, LANES, QUAD) for lane in within]

    def interleave(_: Any, first: Any, second: Any) -> Any:
        return _operation(first, (first, second), lambda b, x, y: _shuffle(b, x, y, lanes))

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


def _call(builder: Any, name: str, *vectors: Any, assume: tuple[str, ...] = ()) -> Any:
    kind = vectors[0].type
    bits = 32 if isinstance(kind.element, ir.FloatType) else 64
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(kind, [kind] * len(vectors)),
        f"llvm.{name}.v{kind.count}f{bits}",
    )
    return builder.call(function, vectors, fastmath=assume)


@intrinsic
def add_product(_: Any, base: Any, a: Any, b: Any) -> Any:
    """base + a·b, fused where the CPU can."""
    return _operation(
        base, (base, a, b), lambda builder, z, x, y: _call(builder, "fmuladd", x, y, z)
    )


@intrinsic
def subtract_product(_: Any, base: Any, a: Any, b: Any) -> Any:
    """base − a·b, fused where the CPU can."""
    return _operation(
        base,
        (base, a, b),
        lambda builder, z, x, y: _call(builder, "fmuladd", builder.fneg(x), y, z),
    )


def _binary(emit: Callable[..., Any]) -> Any:
    def binary(_: Any, a: Any, b: Any) -> Any:
        return _operation(a, (a, b), emit)

    return intrinsic(binary)


# Not compare-and-select, which LLVM turns into masked stores that are very slow on AMD CPUs.
minimum = _binary(lambda builder, a, b: _call(builder, "minnum", a, b, assume=("nnan", "nsz")))
maximum = _binary(lambda builder, a, b: _call(builder, "maxnum", a, b, assume=("nnan", "nsz")))


def _define_operator(symbol: Any, instruction: str) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b))

    @overload(symbol, jit_options={"forceinline": True})
    def _(a: Any, b: Any) -> Any:
        if isinstance(a, Vector) and a == b:

            def implementation(a: Any, b: Any) -> Any:
                return apply(a, b)

            return implementation
        return None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")

FLUSH_DENORMALS = 0x9FC0
"""The x86 default of masked exceptions and rounding to nearest, plus the FTZ and DAZ bits."""


@intrinsic
def swap_float_mode(_: Any, mode: Any) -> Any:
    """Set this thread's floating-point mode and return the old one.

    The foot of every shock is a denormal number, which costs a hundred cycles on many x86
    CPUs. Elsewhere this does nothing.
    """

    def emit(builder: Any, new: Any) -> Any:
        if platform.machine().lower() not in ("x86_64", "amd64"):
            return new
        cell = cgutils.alloca_once(builder, new.type)
        address = builder.bitcast(cell, cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
        read, write = (
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}")
            for name in ("stmxcsr", "ldmxcsr")
        )
        builder.call(read, [address])
        old = builder.load(cell)
        builder.store(new, cell)
        builder.call(write, [address])
        return old

    return _operation(types.uint32, (types.uint32,), emit)
