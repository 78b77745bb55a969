"""CECPX2, the crossover that preserves common edges and common clusters.

Kubiak (2004) defines it. That text was not at hand, so this is a reconstruction. A common cluster
is a largest set of customers that share a route in both parents. Common edges chain its customers
into paths, and the child has one route a cluster: those paths in a random order and direction.
"""

import numpy as np

from heurbench.kernels.jit import bare, kernel
from heurbench.kernels.network import Ints
from heurbench.kernels.random import State, below, shuffle


@kernel
def common_edges(first: Ints, second: Ints, n: int) -> Ints:
    """Find the edges that the parents share. Both are walks: routes with a 0 around each.

    Row `u` of the result holds customer `u`'s predecessor and successor in `first`, with -1 in
    place of one whose edge `second` lacks.
    """
    place, kept = np.zeros(n + 1, np.int64), np.full((n + 1, 2), -1)
    for k in range(len(second)):
        place[second[k]] = k
    for k in range(len(first)):
        u = first[k]
        if u:
            one, other = second[place[u] - 1], second[place[u] + 1]
            if first[k - 1] == other:
                one, other = other, one
            if first[k - 1] == one:
                kept[u, 0], one = one, -1  # a depot edge is common twice only if both have it twice
            if first[k + 1] == one or first[k + 1] == other:
                kept[u, 1] = first[k + 1]
    return kept


@kernel
def cecpx2(state: State, first: Ints, second: Ints, kept: Ints) -> Ints:
    """Build a child that has all edges in `kept`, the parents' `common_edges`.

    Each of its routes serves a subset of the customers of a parent's route.
    """
    n = len(kept) - 1
    route_in_second, routes = np.zeros(n + 1, np.int64), 0
    for u in second:
        routes += u == 0
        route_in_second[u] = routes
    child, used = np.zeros(2 * n + 1, np.int64), 1
    placed, paths = np.zeros(len(first), np.int64), np.empty(n, np.int64)
    for k in range(len(first)):
        if first[k] == 0 or placed[k]:
            continue
        found, at = 0, k
        while first[at]:
            if route_in_second[first[at]] == route_in_second[first[k]]:
                placed[at] = 1
                if kept[first[at], 0] <= 0:
                    paths[found] = at
                    found += 1
            at += 1
        used += _join(state, first, kept, paths[:found], child[used:]) + 1
    return child[:used]


@bare
def _join(state: State, first: Ints, kept: Ints, paths: Ints, route: Ints) -> int:
    """Write the paths that start at these places of `first` into `route`. Returns its size.

    A path with a common depot edge can only be the first or the last of them, and stays so.
    """
    opens = kept[first[paths[0]], 0] == 0
    closes = kept[first[_end(first, kept, paths[-1])], 1] == 0
    low, high = int(opens), len(paths) - int(closes)
    shuffle(state, paths[low:high])
    size = 0
    for p in range(len(paths)):
        start, end = paths[p], _end(first, kept, paths[p])
        backwards = low <= p < high and below(state, 2) == 1
        for k in range(end - start + 1):
            route[size] = first[end - k if backwards else start + k]
            size += 1
    return size


@bare
def _end(first: Ints, kept: Ints, at: int) -> int:
    """Where the path of common edges that passes place `at` of `first` ends."""
    while kept[first[at], 1] > 0:
        at += 1
    return at
