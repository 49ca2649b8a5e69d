"""Each operation on packs, lane by lane against NumPy."""

import operator

import numba
import numpy as np
import pytest

from olgagents.lifecycle.kernels.elementary import exp, log
from olgagents.lifecycle.kernels.packs import (
    WIDTH,
    aligned,
    aligned_copy,
    load,
    spread,
    store,
    where,
)

# No two lanes are alike, and one pair is equal.
LEFT = np.array([1.5, -2.0, 0.0, 3.0, np.nan, np.inf, 7.25, -0.5])
RIGHT = np.array([4.0, -3.0, 2.0, 3.0, 1.0, -6.0, 0.0, np.nan])
NUMBER = 3


def bits(truths):
    return sum(int(truth) << lane for lane, truth in enumerate(truths))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic_takes_a_pack_or_a_number_on_either_side(operation):
    @numba.njit
    def apply(left, right, number, out):
        a, b = load(left, (0,)), load(right, (0,))
        store(out, (0, 0), operation(a, b))
        store(out, (1, 0), operation(a, number))
        store(out, (2, 0), operation(number, b))

    apply(LEFT, RIGHT, NUMBER, out := np.empty((3, WIDTH)))
    with np.errstate(all="ignore"):
        due = [operation(*pair) for pair in ((LEFT, RIGHT), (LEFT, NUMBER), (NUMBER, RIGHT))]
    np.testing.assert_array_equal(out, due)


@pytest.mark.parametrize("sign", [operator.lt, operator.le, operator.gt, operator.ge])
def test_a_comparison_has_a_bit_for_each_lane_and_none_for_nan(sign):
    @numba.njit
    def compare(left, right, number):
        a, b = load(left, (0,)), load(right, (0,))
        return sign(a, b), sign(a, number), sign(number, b)

    pairs = (LEFT, RIGHT), (LEFT, NUMBER), (NUMBER, RIGHT)
    assert compare(LEFT, RIGHT, NUMBER) == tuple(bits(sign(*pair)) for pair in pairs)


def test_where_follows_every_mask():
    @numba.njit
    def choose(mask, left, right, out):
        store(out, (0, 0), where(mask, load(left, (0,)), load(right, (0,))))
        store(out, (1, 0), where(mask, 9, spread(-1.5)))

    for mask in range(2**WIDTH):
        choose(mask, LEFT, RIGHT, out := np.empty((2, WIDTH)))
        lanes = mask >> np.arange(WIDTH) & 1
        np.testing.assert_array_equal(out, [np.where(lanes, LEFT, RIGHT), np.where(lanes, 9, -1.5)])


@numba.njit(boundscheck=True)  # as NUMBA_BOUNDSCHECK=1 does for every kernel
def copy(values, source, target):
    store(values, target, load(values, source))


def test_a_pack_is_moved_from_and_to_any_place_and_touches_no_other():
    values = np.arange(72.0).reshape(2, 3, 12)
    due = values.copy()
    due[0, 1, 4:] = values[1, 2, 3:11]
    copy(values, (1, 2, 3), (0, 1, 4))
    np.testing.assert_array_equal(values, due)


@pytest.mark.parametrize("place", [(0, 0, 5), (0, 0, -1), (0, 3, 0), (2, 0, 0), (-1, 0, 0)])
def test_the_switch_catches_a_pack_that_leaves_its_row(place):
    values = np.arange(72.0).reshape(2, 3, 12)
    for source, target in ((place, (0, 0, 0)), ((0, 0, 0), place)):
        with pytest.raises(IndexError):
            copy(values, source, target)
    np.testing.assert_array_equal(values.ravel(), np.arange(72))


@pytest.mark.parametrize("unfit", [np.zeros(16)[::2], np.zeros(8, np.float32), np.zeros((1, 8))])
def test_an_array_of_another_layout_is_refused(unfit):
    with pytest.raises(numba.TypingError):
        numba.njit(lambda values: store(values, (0,), spread(1)))(unfit)


def test_aligned_arrays_start_on_a_cache_line():
    for length in range(1, 20):
        zeros, copied = aligned(3, length), aligned_copy(values := np.arange(float(length)))
        assert (zeros.shape, zeros.any(), copied.tolist()) == ((3, length), False, values.tolist())
        assert zeros.ctypes.data % 64 == copied.ctypes.data % 64 == 0


def test_exp_and_log_are_the_librarys():
    both = numba.njit(lambda x, y: (exp(x), log(y)))
    for x in np.linspace(-708, 709, 1001):
        power, logarithm = both(x, np.exp(x))
        assert power == pytest.approx(np.exp(x), rel=2e-13, abs=0)
        assert logarithm == pytest.approx(x, rel=1e-15, abs=1e-15)


def test_exp_and_log_make_no_finite_number_out_of_nothing():
    @numba.njit
    def both(x):
        packed = np.empty((2, WIDTH))
        store(packed, (0, 0), exp(spread(x)))
        store(packed, (1, 0), log(spread(x)))
        return np.array([exp(x), log(x)]), packed

    for x in (np.nan, -np.nan, -1.0, 0.0, -0.0, np.inf, -np.inf, 800.0, -800.0, 1e300, -1e300):
        single, packed = both(x)
        with np.errstate(all="ignore"):
            np.testing.assert_allclose(single, [np.exp(x), np.log(x)], rtol=1e-13, equal_nan=True)
        np.testing.assert_allclose(packed.T, [single] * WIDTH, rtol=1e-15, equal_nan=True)
