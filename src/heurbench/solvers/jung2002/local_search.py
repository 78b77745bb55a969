"""The local optimisation of Jung and Moon (2002), which applies three heuristics in turn.

Or-opt moves a customer within its route, crossover (2-opt*) exchanges the tails of two routes, and
relocation moves a customer to another route.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, shuffle
from heurbench.kernels.windows.linked_routes import (
    ROUTE_CHANGES,
    TOLERANCE,
    LinkedRoutes,
    Node,
    heads,
)
from heurbench.kernels.windows.moves import (
    RELOCATE,
    TWO_OPT_STAR,
    added_distance,
    apply_move,
    is_feasible,
    violation,
)

OR_OPT, CROSSOVER, RELOCATION = range(3)


class CustomerScan(NamedTuple):
    order: NDArray[np.int64]
    """The customers, in the order in which they are tried."""
    last_tried: NDArray[np.int64]
    """For each heuristic and customer, the count of ROUTE_CHANGES when it was last tried."""


def new_scan(n: int) -> CustomerScan:
    return CustomerScan(np.arange(1, n + 1), np.zeros((3, n + 1), np.int64))


@bare
def optimise(routes: LinkedRoutes, scan: CustomerScan, repeat: bool, state: State) -> None:
    """Take each heuristic to its local optimum; with `repeat`, until none of them improves."""
    shuffle(state, scan.order)
    while True:
        before = routes.counts[ROUTE_CHANGES]
        for heuristic in range(3):
            changes = -1
            while changes != routes.counts[ROUTE_CHANGES]:
                changes = routes.counts[ROUTE_CHANGES]
                for customer in scan.order:
                    since = scan.last_tried[heuristic, customer]
                    scan.last_tried[heuristic, customer] = routes.counts[ROUTE_CHANGES]
                    _improve(routes, heuristic, routes.nodes[customer], since)
        if not repeat or before == routes.counts[ROUTE_CHANGES]:
            return


@bare_inlined
def _improve(routes: LinkedRoutes, heuristic: int, x: Node, since: int) -> None:
    """Apply the best feasible improving move of `x` under one heuristic.

    `since` is the count of route changes at the last try of `x`. A route is skipped if neither it
    nor the route of `x` has changed since then.
    """
    nodes = routes.nodes
    kind = TWO_OPT_STAR if heuristic == CROSSOVER else RELOCATE
    deadline = TOLERANCE + (nodes[x.next].latest if heuristic == CROSSOVER else x.due)
    moved = nodes[x.head].changed > since
    chosen, lowest = x, -routes.min_gain
    for head in heads(routes):
        y = nodes[head]
        if (head == x.head) != (heuristic == OR_OPT) or y.next == head + 1:
            continue
        if not moved and y.changed <= since:
            continue
        while y.id != head + 1 and (y.leave <= deadline or heuristic == OR_OPT):
            added = added_distance(routes, kind, x, y)
            if added < lowest and is_feasible(violation(routes, kind, x, y, TOLERANCE)):
                chosen, lowest = y, added
            y = nodes[y.next]
    if chosen.id != x.id:
        apply_move(routes, kind, x, chosen)
