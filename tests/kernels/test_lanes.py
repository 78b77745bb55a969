from typing import NamedTuple

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels import lanes
from heurbench.kernels.pointers import pointers

EIGHT = st.lists(st.integers(0, 40), min_size=8, max_size=8).map(lambda v: np.float32(v) / 4)


@numba.njit
def everything(first, second, out):
    a, b = lanes.load(first, 0), lanes.load(second, 0)
    lanes.store(out, 0, (a + b) * 3 - a * b)
    lanes.store(out, 8, lanes.floor(lanes.root(a)))
    lanes.store(out, 16, lanes.where((a < b) | (a == 2) & (b <= 5), a, lanes.counting(7)))
    lanes.store(out, 24, lanes.greater(a, b) - lanes.lesser(a, lanes.spread(4)))
    lanes.store(out, 32, lanes.gather(second, 1, lanes.floor(a * 0.5)))
    lanes.store(out, 40, lanes.following(a, b))
    bits = lanes.flags(a <= b)
    return lanes.least(a), lanes.lane(b, 5), lanes.count_flags(bits), lanes.first_flag(bits | 256)


@given(EIGHT, EIGHT)
def test_lanes_compute_what_numpy_does(a, b):
    out = np.zeros(48, np.float32)
    numbers = everything(a, b, out)
    assert numbers == (a.min(), b[5], (a <= b).sum(), [*(a <= b), True].index(True))
    assert out.reshape(6, 8).tolist() == [
        ((a + b) * 3 - a * b).tolist(),
        np.floor(np.sqrt(a)).tolist(),
        np.where((a < b) | (a == 2) & (b <= 5), a, np.arange(7, 15)).tolist(),
        (np.maximum(a, b) - np.minimum(a, 4)).tolist(),
        b[1 + (a // 2).astype(int)].tolist(),
        [*a[1:], b[0]],
    ]


class Inner(NamedTuple):
    values: np.ndarray
    at: int


class Outer(NamedTuple):
    inner: Inner
    step: float


def test_pointers_write_through_to_the_arrays_and_refuse_strided_ones():
    @numba.njit
    def bump(record):
        bare = pointers(record)
        bare.inner.values[bare.inner.at] += bare.step

    values = np.zeros(4)
    bump(Outer(Inner(values, 2), 1.5))
    assert values.tolist() == [0, 0, 1.5, 0]
    with pytest.raises((TypeError, numba.TypingError), match="only a flat, contiguous array"):
        bump(Outer(Inner(values[::2], 1), 1.5))
