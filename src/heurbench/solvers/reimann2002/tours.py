"""The ants' form of a solution, a tour: one array of all routes, separated by the depot.

`[0, 3, 1, 0, 2, 0]` is the routes 3-1 and 2. No route is empty.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.network import Floats

Nodes = NDArray[np.uint32]
"""Node numbers are unsigned, so that Numba need not test for a negative index."""

IMPROVEMENT_FACTOR = 1 - 1e-12
"""A new length must be below the old one times this, so that rounding cannot cause cycling."""


def new_tour(n: int) -> Nodes:
    """Allocate an array that is long enough for any solution with `n` customers."""
    return np.zeros(2 * n + 1, np.uint32)


def routes_of(tour: Nodes) -> list[list[int]]:
    """Split a tour into lists of customers, as `run.report` takes them."""
    depots = np.flatnonzero(tour == 0)
    return [tour[start + 1 : end].tolist() for start, end in pairwise(depots)]


def nearest_customers(distances: Floats) -> Nodes:
    """For each node, all customers by rising distance. A customer comes last in its own row."""
    apart = distances.copy()
    np.fill_diagonal(apart, np.inf)
    return (np.argsort(apart[:, 1:], axis=1, kind="stable") + 1).astype(np.uint32)
