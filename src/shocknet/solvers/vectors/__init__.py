"""SIMD vectors for Numba code.

They are LLVM's portable vectors, which it splits into whatever registers the CPU has: AVX-512,
AVX2 or NEON. A vector has `LANES` lanes of the type of the array that it was loaded from, and
exists only inside compiled functions.

- `+ - * /`, negation and `abs` work lane by lane, and round as the scalar operation does.
- A comparison gives a *mask*, a vector of flags, for `& | ^ ~`, `select`, `any_lane` and
  `all_lanes`. Vectors of integers have `+ - * & | ^ << >>` and the comparisons.
- A scalar may stand for any operand but one. It is first rounded to the vector's type, so
  `0.5 * v` stays float32. Two vectors must be of one type: see `convert`.
- Indices count scalars from the start of a contiguous array, and are not checked.
"""

from shocknet.solvers.vectors.arithmetic import (
    add_product,
    convert,
    floor,
    maximum,
    minimum,
    reinterpret,
    select,
    sqrt,
    subtract_product,
)
from shocknet.solvers.vectors.codegen import LANES, QUAD, intrinsic, never_inline, opaque
from shocknet.solvers.vectors.float_mode import FLUSH_DENORMALS, swap_float_mode
from shocknet.solvers.vectors.lanes import (
    all_lanes,
    any_lane,
    first_quad,
    fourth_quad,
    lane_bits,
    lane_of,
    quad,
    second_quad,
    third_quad,
    transpose,
)
from shocknet.solvers.vectors.memory import (
    AHEAD,
    CACHE_LINE,
    aligned_zeros,
    full,
    gather,
    load,
    load_quad,
    peek,
    prefetch,
    prefetch_far,
    store,
    zeros,
)
from shocknet.solvers.vectors.permutation import permute

__all__ = [
    "AHEAD",
    "CACHE_LINE",
    "FLUSH_DENORMALS",
    "LANES",
    "QUAD",
    "add_product",
    "aligned_zeros",
    "all_lanes",
    "any_lane",
    "convert",
    "first_quad",
    "floor",
    "fourth_quad",
    "full",
    "gather",
    "intrinsic",
    "lane_bits",
    "lane_of",
    "load",
    "load_quad",
    "maximum",
    "minimum",
    "never_inline",
    "opaque",
    "peek",
    "permute",
    "prefetch",
    "prefetch_far",
    "quad",
    "reinterpret",
    "second_quad",
    "select",
    "sqrt",
    "store",
    "subtract_product",
    "swap_float_mode",
    "third_quad",
    "transpose",
    "zeros",
]
