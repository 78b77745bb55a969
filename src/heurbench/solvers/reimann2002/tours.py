"""How ants write a solution: one array of all routes, between visits to the depot.

`[0, 3, 1, 0, 2, 0]` is the routes 3-1 and 2. No route is empty.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.network import Floats

Nodes = NDArray[np.uint32]
"""Unsigned, so that Numba need not test each index for counting from the end."""

SHORTER = 1 - 1e-12
"""A move must shorten what it changes by this factor, so that rounding cannot make a cycle."""


def new_tour(n: int) -> Nodes:
    """Room for any solution of `n` customers."""
    return np.zeros(2 * n + 1, np.uint32)


def routes_of(tour: Nodes) -> list[list[int]]:
    """The routes, as `run.report` takes them."""
    depots = np.flatnonzero(tour == 0)
    return [tour[start + 1 : end].tolist() for start, end in pairwise(depots)]


def nearest_customers(distances: Floats) -> Nodes:
    """For each node, all customers by rising distance. A customer comes last in its own row."""
    apart = distances.copy()
    np.fill_diagonal(apart, np.inf)
    return (np.argsort(apart[:, 1:], axis=1, kind="stable") + 1).astype(np.uint32)
