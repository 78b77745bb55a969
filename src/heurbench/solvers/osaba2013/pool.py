"""Room for a population and for one generation's newcomers. Each solution has a slot."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.crossovers import Marks
from heurbench.kernels.network import Floats, Ints
from heurbench.solvers.osaba2013.context import Setting

Indices = NDArray[np.uint32]

LENGTH, DURATION, DELIVERED, COLLECTED, DELIVERIES = range(5)
"""The figures of a route. The last is its number of customers that are not pickups."""

BUILT = -1


class Pool(NamedTuple):
    """Most mutants die at once, so until it survives a mutant is only a parent and a move."""

    size: int
    slots: Ints
    """The members, their better half sorted by fitness; then the slots for newcomers."""
    fitness: Floats
    nodes: Indices
    """By slot: all cities of a tour, or the customers route after route."""
    routes: Ints
    """By slot: the number of routes."""
    cuts: Indices
    """By slot and route: where in `nodes` it starts. One more entry ends the last."""
    figures: Floats
    """By slot and route: LENGTH and so on."""
    parent: Ints
    """By slot: the slot that the move applies to, or BUILT."""
    moves: Ints
    mates: Ints
    keys: Floats
    order: Indices
    marks: Marks
    """This and the three before it are scratch."""


def new_pool(setting: Setting, size: int) -> Pool:
    """An empty pool for `size` members, and for as many mutants and as many children."""
    slots, nodes = 3 * size, len(setting.pickup)
    n, most_routes = (nodes, 1) if setting.tsp else (nodes - 1, nodes - 1)
    return Pool(
        size,
        slots=np.arange(slots, dtype=np.int64),
        fitness=np.full(slots, math.inf),
        nodes=np.zeros((slots, n), np.uint32),
        routes=np.zeros(slots, np.int64),
        cuts=np.zeros((slots, most_routes + 1), np.uint32),
        figures=np.zeros((slots, most_routes, 5)),
        parent=np.full(slots, BUILT, np.int64),
        moves=np.zeros((slots, 4), np.int64),
        mates=np.zeros(size, np.int64),
        keys=np.zeros(most_routes),
        order=np.zeros(n + 1, np.uint32),
        marks=np.zeros(nodes, np.uint8),
    )


def solution_in(setting: Setting, pool: Pool, slot: int) -> list[list[int]]:
    """A built solution as it is reported: routes, or one tour from city 0 and without it."""
    nodes = pool.nodes[slot].tolist()
    if setting.tsp:
        start = nodes.index(0)
        return [nodes[start + 1 :] + nodes[:start]]
    cuts = pool.cuts[slot, : pool.routes[slot] + 1].tolist()
    return [nodes[start:stop] for start, stop in pairwise(cuts)]
