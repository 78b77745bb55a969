"""First-improvement local search that shortens feasible routes.

It starts only from the customers at the arcs in which a child differs from its parent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.windows.linked_routes import MOVES_TESTED, TOLERANCE, Node, Successors
from heurbench.kernels.windows.moves import added_distance, apply_move, is_feasible, violation
from heurbench.solvers.blocho2013.neighbourhood import (
    JOINING_MOVES,
    NeighbourSearch,
    joining_move,
    may_precede,
)


class ActiveCustomers(NamedTuple):
    """The customers whose moves are still to be tried."""

    customers: NDArray[np.int64]
    """Entry 0 is their number, and the customers follow it."""
    listed: NDArray[np.bool_]
    """Whether each customer is among them."""


def new_active_customers(n: int) -> ActiveCustomers:
    return ActiveCustomers(np.zeros(n + 1, np.int64), np.zeros(n + 1, np.bool_))


@bare_inlined
def _add(active: ActiveCustomers, node: Node) -> None:
    if node.site and not active.listed[node.site]:
        active.listed[node.site] = True
        active.customers[0] += 1
        active.customers[active.customers[0]] = node.site


@bare
def descend(search: NeighbourSearch, active: ActiveCustomers, origin: Successors) -> None:
    """Apply improving moves at the customers whose arcs differ from those of `origin`.

    The active customers are tried in a random order, and each move activates the customers at its
    own new arcs.
    """
    nodes, customers = search.routes.nodes, active.customers
    for v in range(1, search.routes.n + 1):
        following = nodes[nodes[v].next]
        if following.site != origin[v]:
            _add(active, nodes[v])
            _add(active, following)
            _add(active, nodes[max(origin[v], 0)])
    while customers[0]:
        place = 1 + below(search.state, customers[0])
        v = customers[place]
        customers[place] = customers[customers[0]]
        customers[0] -= 1
        active.listed[v] = False
        _improve(search, active, nodes[v])


@bare_inlined
def _improve(search: NeighbourSearch, active: ActiveCustomers, v: Node) -> None:
    """Apply the first feasible improving move of `v`, trying its nearest neighbours first."""
    routes, nodes = search.routes, search.routes.nodes
    for k in range(search.near.shape[1]):
        w = nodes[search.near[v.id, k]]
        for side in range(2):
            a = w if side else v
            b = v if side else w
            if a.next == b.id or not may_precede(routes, a, b):
                continue
            routes.counts[MOVES_TESTED] += JOINING_MOVES
            for variant in range(JOINING_MOVES):
                kind, i, j = joining_move(variant, a, b)
                x, y = nodes[i], nodes[j]
                if added_distance(routes, kind, x, y) >= -routes.min_gain:
                    continue
                if is_feasible(violation(routes, kind, x, y, TOLERANCE)):
                    for touched in (a.id, b.id, i, j, x.prev, x.next, y.prev, y.next):
                        _add(active, nodes[touched])
                    apply_move(routes, kind, x, y)
                    return
