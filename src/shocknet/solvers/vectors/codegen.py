"""The vector type, and what the operations on it share in writing LLVM code."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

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


def operation(result: Any, arguments: Sequence[Any], emit: Callable[..., Any]) -> Any:
    """What `intrinsic` expects, from `emit(context, builder, *values)`.

    An array is given to `emit` as the address of its data.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        emitted = emit(context, builder, *values)
        return context.get_dummy_value() if result is types.none else emitted

    return result(*arguments), generate


@intrinsic
def opaque(_: Any, counter: Any) -> Any:
    """An integer unchanged, but hidden from the optimiser.

    A loop that steps its counter through this is left as it is written. LLVM would unroll it and
    give each array a counter of its own, which makes a loop of a few turns slower.
    """

    def emit(_: Any, builder: Any, value: Any) -> Any:
        return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], False)

    return operation(types.int64, (types.int64,), emit)


@intrinsic
def never_inline(_: Any) -> Any:
    """Keep the function that calls this apart from its callers, with all registers to itself."""
    return operation(types.none, (), lambda _, builder: builder.function.attributes.add("noinline"))


def shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    """Pick lanes, counted through `first` and on through `second`."""
    picks = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(first, second, picks)


def from_scalars(builder: Any, scalars: Sequence[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(scalars[0].type, len(scalars)), ir.Undefined)
    for lane, scalar in enumerate(scalars):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


def as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    """A vector as it is, and a scalar of Numba type `kind` in every lane of a `vector`."""
    if isinstance(kind, Vector):
        return value
    single = from_scalars(builder, [context.cast(builder, value, kind, vector.dtype)])
    return shuffle(builder, single, single, [0] * vector.width)


def call(builder: Any, name: str, *vectors: Any, assume: tuple[str, ...] = ()) -> Any:
    """Call one of LLVM's own functions on vectors of floats."""
    kind = vectors[0].type
    bits = 32 if isinstance(kind.element, ir.FloatType) else 64
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(kind, [kind] * len(vectors)),
        f"llvm.{name}.v{kind.count}f{bits}",
    )
    return builder.call(function, vectors, fastmath=assume)
