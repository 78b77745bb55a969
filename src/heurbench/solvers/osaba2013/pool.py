"""The arrays that hold a population and one generation's mutants and children.

Each solution has a slot, which is its row in those arrays.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.crossovers import Marks
from heurbench.kernels.network import Floats, Ints
from heurbench.solvers.osaba2013.context import GaContext

Indices = NDArray[np.uint32]

LENGTH, DURATION, DELIVERED, COLLECTED, DELIVERIES = range(5)
"""The columns of a route's totals. DELIVERIES is its number of customers that are not pickups."""

BUILT = -1
"""The `parent` of a solution that is written out in its own slot."""


class SlotPool(NamedTuple):
    """The members, mutants and children. Every array from `fitness` to `moves` has a row a slot.

    Most mutants do not survive their first generation, so a mutant is stored as a parent and a
    move, and is built only if it survives.
    """

    size: int
    """The number of members."""
    slots: Ints
    """The members' slots, the better half sorted by fitness; then those for new solutions."""
    fitness: Floats
    nodes: Indices
    """All cities of a tour, or the customers route after route."""
    routes: Ints
    """The number of routes."""
    cuts: Indices
    """Where each route starts in `nodes`. One more entry marks the end of the last route."""
    totals: Floats
    """For each route, its LENGTH, DURATION, DELIVERED and COLLECTED loads, and DELIVERIES."""
    parent: Ints
    """The slot to which a mutant's move applies, or BUILT."""
    moves: Ints
    """The positions that define a mutant's move."""
    mating_pool: Ints
    keys: Floats
    order: Indices
    marks: Marks
    """This array, `mating_pool`, `keys` and `order` are scratch space."""


def new_pool(context: GaContext, size: int) -> SlotPool:
    """An empty pool for `size` members, and for as many mutants and as many children."""
    slots, nodes = 3 * size, len(context.pickup)
    n, most_routes = (nodes, 1) if context.tsp else (nodes - 1, nodes - 1)
    return SlotPool(
        size,
        slots=np.arange(slots, dtype=np.int64),
        fitness=np.full(slots, math.inf),
        nodes=np.zeros((slots, n), np.uint32),
        routes=np.zeros(slots, np.int64),
        cuts=np.zeros((slots, most_routes + 1), np.uint32),
        totals=np.zeros((slots, most_routes, 5)),
        parent=np.full(slots, BUILT, np.int64),
        moves=np.zeros((slots, 4), np.int64),
        mating_pool=np.zeros(size, np.int64),
        keys=np.zeros(most_routes),
        order=np.zeros(n + 1, np.uint32),
        marks=np.zeros(nodes, np.uint8),
    )


def solution_in(context: GaContext, pool: SlotPool, slot: int) -> list[list[int]]:
    """Read a built solution in the form that a run reports.

    That is its routes, or for the TSP one route that starts after city 0 and leaves it out.
    """
    nodes = pool.nodes[slot].tolist()
    if context.tsp:
        start = nodes.index(0)
        return [nodes[start + 1 :] + nodes[:start]]
    cuts = pool.cuts[slot, : pool.routes[slot] + 1].tolist()
    return [nodes[start:stop] for start, stop in pairwise(cuts)]
