"""Operations in which each lane's result depends on that lane alone."""

import operator
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable

from shocknet.solvers.vectors.codegen import Vector, as_vector, call, intrinsic, operation

Emit = Callable[..., Any]
"""Writes an operation's code: `emit(builder, *vectors)`."""

_FLOAT, _SIGNED, _UNSIGNED, _FLAG = "float", "signed", "unsigned", "flag"


def _family(dtype: Any) -> str | None:
    if isinstance(dtype, types.Integer):
        return _SIGNED if dtype in types.signed_domain else _UNSIGNED
    if isinstance(dtype, types.Float):
        return _FLOAT
    return _FLAG if isinstance(dtype, types.Boolean) else None


def _common_vector(operands: Sequence[Any]) -> Vector | None:
    """The one type of the vectors among the operands, if the scalars among them fit it."""
    vectors = {kind for kind in operands if isinstance(kind, Vector)}
    if len(vectors) != 1:
        return None
    vector = vectors.pop()
    fitting: Any = (types.Boolean, types.Integer)
    if _family(vector.dtype) == _FLOAT:
        fitting += (types.Float,)
    return vector if all(isinstance(kind, (Vector, *fitting)) for kind in operands) else None


def _define(function: Any, arity: int, emits: dict[str, Emit], compares: bool = False) -> Any:
    """Teach Numba a function of vectors and scalars, with an `Emit` for each family of types.

    The code is written straight into the caller, which compiles much faster than an overload.
    """

    def result(*operands: Any) -> Any:
        vector = _common_vector(operands)
        if vector is None or _family(vector.dtype) not in emits:
            return None
        return Vector(types.boolean, vector.width) if compares else vector

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector: Any = _common_vector(signature.args)
        vectors = [
            as_vector(context, builder, value, kind, vector)
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emits[str(_family(vector.dtype))](builder, *vectors)

    # Numba reads the number of arguments from the signature.
    typers: Any = [lambda a: result(a), lambda a, b: result(a, b), lambda a, b, c: result(a, b, c)]
    type_callable(function)(lambda _: typers[arity - 1])
    for kinds in product((Vector, types.Number, types.Boolean), repeat=arity):
        if Vector in kinds:
            lower_builtin(function, *kinds)(generate)
    return function


def _instruction(name: str) -> Emit:
    return lambda builder, *vectors: getattr(builder, name)(*vectors)


def _define_operators() -> None:
    instructions = {  # for floats, signed integers, unsigned integers and flags
        "add": ("fadd", "add", "add", None),
        "sub": ("fsub", "sub", "sub", None),
        "mul": ("fmul", "mul", "mul", None),
        "truediv": ("fdiv", None, None, None),
        "and": (None, "and_", "and_", "and_"),
        "or": (None, "or_", "or_", "or_"),
        "xor": (None, "xor", "xor", "xor"),
        "lshift": (None, "shl", "shl", None),
        "rshift": (None, "ashr", "lshr", None),
    }
    for name, row in instructions.items():
        by_family = zip((_FLOAT, _SIGNED, _UNSIGNED, _FLAG), row, strict=True)
        emits = {family: _instruction(each) for family, each in by_family if each}
        _define(getattr(operator, f"__{name}__"), 2, emits)
        _define(getattr(operator, f"__i{name}__"), 2, emits)
    _define(operator.neg, 1, {_FLOAT: _instruction("fneg")})
    _define(
        operator.invert, 1, {_FLAG: lambda builder, a: builder.xor(a, a.type([1] * len(a.type)))}
    )
    _define(abs, 1, {_FLOAT: lambda builder, a: call(builder, "fabs", a)})


def _define_comparison(function: Any, symbol: str) -> None:
    # NaN differs from everything, and fails every other comparison.
    of_floats = "fcmp_unordered" if symbol == "!=" else "fcmp_ordered"
    emits: dict[str, Emit] = {
        _FLOAT: lambda builder, a, b: getattr(builder, of_floats)(symbol, a, b),
        _SIGNED: lambda builder, a, b: builder.icmp_signed(symbol, a, b),
        _UNSIGNED: lambda builder, a, b: builder.icmp_unsigned(symbol, a, b),
    }
    _define(function, 2, emits, compares=True)


_define_operators()
for _name, _symbol in {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}.items():
    _define_comparison(getattr(operator, _name), _symbol)


def _of_floats(name: str, arity: int, emit: Emit) -> Any:
    def function(*_: Any) -> Any:
        raise TypeError(f"{name} takes vectors, which exist only in compiled code.")

    function.__name__ = function.__qualname__ = name
    return _define(function, arity, {_FLOAT: emit})


sqrt = _of_floats("sqrt", 1, lambda builder, a: call(builder, "sqrt", a))
floor = _of_floats("floor", 1, lambda builder, a: call(builder, "floor", a))

# Not compare-and-select, which LLVM turns into masked stores that are very slow on AMD CPUs.
# A lane that holds NaN gets an undefined result, and either zero may stand for the other.
_NO_NAN = ("nnan", "nsz")
minimum = _of_floats("minimum", 2, lambda b, x, y: call(b, "minnum", x, y, assume=_NO_NAN))
maximum = _of_floats("maximum", 2, lambda b, x, y: call(b, "maxnum", x, y, assume=_NO_NAN))

add_product = _of_floats("add_product", 3, lambda b, base, x, y: call(b, "fmuladd", x, y, base))
"""add_product(base, a, b) is base + a·b, rounded once where the CPU can."""
subtract_product = _of_floats(
    "subtract_product", 3, lambda b, base, x, y: call(b, "fmuladd", b.fneg(x), y, base)
)
"""subtract_product(base, a, b) is base − a·b, rounded once where the CPU can."""


@intrinsic
def select(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where the mask is set, and `other` in the rest.

    One of the two may be a scalar. A NaN or infinity in a lane that is not taken does no harm.
    """
    vector = _common_vector((chosen, other))
    if vector is None or mask != Vector(types.boolean, vector.width):
        return None

    def emit(context: Any, builder: Any, flags: Any, a: Any, b: Any) -> Any:
        a = as_vector(context, builder, a, chosen, vector)
        return builder.select(flags, a, as_vector(context, builder, b, other, vector))

    return operation(vector, (mask, chosen, other), emit)


@intrinsic
def convert(_: Any, vector: Any, like: Any) -> Any:
    """The same numbers in the type of `like`: an array, a vector, or a type such as np.int32.

    Floats are cut towards zero to make integers, and must fit. A mask gives ones and zeros.
    """
    old, new = vector.dtype, like.dtype
    result = Vector(new, vector.width)
    signed = _SIGNED in (_family(old), _family(new))

    def emit(context: Any, builder: Any, value: Any, _: Any) -> Any:
        if _family(old) == _family(new) == _FLOAT:
            name = "fpext" if new.bitwidth > old.bitwidth else "fptrunc"
        elif _family(old) == _FLOAT:
            name = "fptosi" if signed else "fptoui"
        elif _family(new) == _FLOAT:
            name = "sitofp" if signed else "uitofp"
        elif _family(old) != _FLAG and new.bitwidth < old.bitwidth:
            name = "trunc"
        else:
            name = "sext" if _family(old) == _SIGNED else "zext"
        return getattr(builder, name)(value, context.get_value_type(result))

    return operation(result, (vector, like), emit)


@intrinsic
def reinterpret(_: Any, vector: Any, like: Any) -> Any:
    """The same bits in the type of `like`, which must be of the same size."""
    if vector.dtype.bitwidth != like.dtype.bitwidth:
        return None
    result = Vector(like.dtype, vector.width)
    return operation(
        result,
        (vector, like),
        lambda context, builder, value, _: builder.bitcast(value, context.get_value_type(result)),
    )
