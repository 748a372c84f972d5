"""Vector operations against NumPy's, to the bit."""

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from shocknet.solvers import vectors as v
from shocknet.solvers.vectors import LANES

both_precisions = pytest.mark.parametrize("dtype", [np.float32, np.float64])


def operands(dtype):
    a, b = np.random.default_rng(0).normal(size=(2, LANES)).astype(dtype)
    b[0], b[1], a[2], a[3] = a[0], 0, np.inf, 0
    return a, b


@numba.njit
def arithmetic(first, second, out):
    a, b = v.load(first, 0), v.load(second, 0)
    c = a
    c += b
    c *= 2
    c -= 0.1
    c /= b
    results = (
        *(a + b, a - b, a * b, a / b, -a, abs(a), v.sqrt(a), v.floor(a), c),
        *(0.1 * a, 1 / a, a - second[5], v.full(first, 0.1), v.zeros(a)),
        *(v.minimum(a, b), v.maximum(a, b), v.minimum(0.1, a), v.maximum(a, 0)),
        *(v.select(a < b, a, b), v.select(a > 0, v.sqrt(a), 7), v.select(b == 0, 0.1, a / b)),
    )
    for row, result in enumerate(results):
        v.store(out, row * LANES, result)


@both_precisions
def test_arithmetic_is_numpys_and_a_lane_of_nan_or_infinity_harms_no_other(dtype):
    a, b = operands(dtype)
    with np.errstate(all="ignore"):
        expected = [
            *(a + b, a - b, a * b, a / b, -a, abs(a), np.sqrt(a), np.floor(a)),
            *(((a + b) * 2 - 0.1) / b, 0.1 * a, 1 / a, a - b[5], np.full_like(a, 0.1), 0 * b),
            *(np.minimum(a, b), np.maximum(a, b), np.minimum(0.1, a), np.maximum(a, 0)),
            *(np.where(a < b, a, b), np.where(a > 0, np.sqrt(a), 7), np.where(b == 0, 0.1, a / b)),
        ]
    out = np.empty((len(expected), LANES), dtype)
    arithmetic(a, b, out)
    np.testing.assert_array_equal(out, expected, strict=True)


@numba.njit
def masks(first, second):
    a, b = v.load(first, 0), v.load(second, 0)
    p, q = a > 0, b > 0
    both = p
    both &= q
    made = (a < b, a <= b, a > b, a >= b, a == b, a != b, both, p | q, p ^ q, ~p, p & ~p, p | True)
    return [(v.lane_bits(mask), v.any_lane(mask), v.all_lanes(mask)) for mask in made]


@both_precisions
def test_masks_are_numpys(dtype):
    a, b = operands(dtype)
    a[4] = np.nan
    p, q = a > 0, b > 0
    made = (a < b, a <= b, a > b, a >= b, a == b, a != b, p & q, p | q, p ^ q, ~p, p & ~p, p | True)
    assert masks(a, b) == [(m @ 2 ** np.arange(LANES), m.any(), m.all()) for m in made]


@numba.njit
def look_up(places, table, found, bits):
    place = v.load(places, 0)
    index = v.convert(place, np.int32)
    v.store(found, 0, v.gather(table, 2 * index + 1))
    v.store(found, LANES, v.convert(place, found) - v.convert(index, found))
    v.store(found, 2 * LANES, v.convert(index > 3, found))
    v.store(bits, 0, v.reinterpret(v.convert(place, np.float32), bits) >> 3)
    return v.lane_of(place, 5)


@both_precisions
def test_conversions_and_tables(dtype):
    random = np.random.default_rng(1)
    places, table = random.uniform(0, 9, LANES).astype(dtype), random.random(20)
    found, bits = np.empty((3, LANES)), np.empty(LANES, np.int32)
    assert look_up(places, table, found, bits) == places[5]
    index = places.astype(int)
    np.testing.assert_array_equal(found, [table[2 * index + 1], places - index, index > 3])
    np.testing.assert_array_equal(bits, places.astype(np.float32).view(np.int32) >> 3)


@pytest.mark.parametrize(
    "mixing",
    [lambda a, b: v.store(a, 0, v.load(b, 0)), lambda a, b: v.store(a, 0, v.zeros(a) + v.zeros(b))],
)
def test_precisions_do_not_mix_unasked(mixing):
    with pytest.raises(TypingError):
        numba.njit(mixing)(np.zeros(LANES, np.float32), np.zeros(LANES))


@both_precisions
def test_aligned_zeros_start_on_a_cache_line(dtype):
    for size in range(1, 40):
        array = v.aligned_zeros(size, dtype)
        assert (array.ctypes.data % 64, array.tolist()) == (0, [0] * size)
