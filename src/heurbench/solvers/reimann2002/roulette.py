"""Roulette wheel selection, by which an ant chooses each of its steps."""

from heurbench.kernels.jit import bare_inlined
from heurbench.kernels.network import Floats
from heurbench.kernels.random import State, uniform


@bare_inlined
def roulette_wheel(state: State, cumulative: Floats, size: int) -> int:
    """Draw an index below `size`, in proportion to weights that are given as running sums."""
    threshold = uniform(state) * cumulative[size - 1]
    passed = 0
    for place in range(size - 1):  # counting has no branch to mispredict, unlike bisection
        passed += 1 if cumulative[place] <= threshold else 0
    return passed
