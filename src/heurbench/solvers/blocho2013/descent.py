"""Local search on the distance of feasible routes, around the arcs that are new."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.windows.linked_routes import TESTS, TOLERANCE, Node, Successors
from heurbench.kernels.windows.moves import detour, harmless, make, violation
from heurbench.solvers.blocho2013.neighbourhood import WAYS, Search, joining, may_precede


class Agenda(NamedTuple):
    """The customers whose moves are still to be tried."""

    customers: NDArray[np.int64]
    """Their number, and then the customers."""
    listed: NDArray[np.bool_]


def new_agenda(n: int) -> Agenda:
    return Agenda(np.zeros(n + 1, np.int64), np.zeros(n + 1, np.bool_))


@bare_inlined
def _add(agenda: Agenda, node: Node) -> None:
    if node.site and not agenda.listed[node.site]:
        agenda.listed[node.site] = True
        agenda.customers[0] += 1
        agenda.customers[agenda.customers[0]] = node.site


@bare
def descend(search: Search, agenda: Agenda, origin: Successors) -> None:
    """Make improving moves at the customers whose arcs are not those of `origin`.

    Each move puts the customers at its own new arcs on the agenda.
    """
    nodes, customers = search.plan.nodes, agenda.customers
    for v in range(1, search.plan.n + 1):
        following = nodes[nodes[v].next]
        if following.site != origin[v]:
            _add(agenda, nodes[v])
            _add(agenda, following)
            _add(agenda, nodes[max(origin[v], 0)])
    while customers[0]:
        place = 1 + below(search.state, customers[0])
        v = customers[place]
        customers[place] = customers[customers[0]]
        customers[0] -= 1
        agenda.listed[v] = False
        _improve(search, agenda, nodes[v])


@bare_inlined
def _improve(search: Search, agenda: Agenda, v: Node) -> None:
    """Make the first improving move of `v`, nearest partner first."""
    plan, nodes = search.plan, search.plan.nodes
    for k in range(search.near.shape[1]):
        w = nodes[search.near[v.id, k]]
        for side in range(2):
            a = w if side else v
            b = v if side else w
            if a.next == b.id or not may_precede(plan, a, b):
                continue
            plan.tally[TESTS] += WAYS
            for way in range(WAYS):
                kind, i, j = joining(way, a, b)
                x, y = nodes[i], nodes[j]
                if detour(plan, kind, x, y) >= -plan.least_gain:
                    continue
                if harmless(violation(plan, kind, x, y, TOLERANCE)):
                    for touched in (a.id, b.id, i, j, x.prev, x.next, y.prev, y.next):
                        _add(agenda, nodes[touched])
                    make(plan, kind, x, y)
                    return
