"""The random choice that an ant makes at each step."""

from heurbench.kernels.jit import bare_inlined
from heurbench.kernels.network import Floats
from heurbench.kernels.random import State, uniform


@bare_inlined
def spin(state: State, cumulative: Floats, size: int) -> int:
    """An index under `size`, drawn in proportion to weights that are given as running sums."""
    mark = uniform(state) * cumulative[size - 1]
    passed = 0
    for place in range(size - 1):  # counting has no branch to mispredict, unlike bisection
        passed += 1 if cumulative[place] <= mark else 0
    return passed
