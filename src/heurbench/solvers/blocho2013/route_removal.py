"""Route minimisation with an ejection pool, as in Figure 2 of Błocho and Czech (2013).

A random route is dropped, and its customers go to the pool. Each step takes one of them and inserts
it at a feasible position, or else squeezes it in and repairs the routes, or else ejects other
customers to the pool. When the pool is empty, the solution has one route fewer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.windows.linked_routes import (
    ABSENT,
    MOVES_TESTED,
    ROUTES_OPENED,
    Node,
    Successors,
    heads,
    link,
    load,
    measure,
    store,
    update_labels,
)
from heurbench.kernels.windows.moves import insert, is_feasible, violation_if_joined_via
from heurbench.solvers.blocho2013.ejection import EjectionSearch, choose_ejection
from heurbench.solvers.blocho2013.neighbourhood import MOVES_PER_CALL, NeighbourSearch, perturb
from heurbench.solvers.blocho2013.repair import repair, route_violation

ALPHA_FACTOR = 0.99
"""A failed squeeze multiplies or divides alpha by this, to weigh the larger violation more."""

STATUS = np.dtype(
    [
        ("vehicles", "i8"),  # of the last complete solution
        ("distance", "f8"),
        ("pool_size", "i8"),
        ("stalled_steps", "i8"),  # steps since a route was last saved
        ("alpha", "f8"),  # the weight of time warp against excess load
    ]
)


class RouteRemoval(NamedTuple):
    """The state of route minimisation, which lasts from one call of `remove_routes` to the next."""

    status: NDArray[Any]
    """One STATUS record."""
    complete: Successors
    """The last solution that served every customer."""
    pool: NDArray[np.int64]
    """The customers that are in no route, as a stack."""
    backup: Successors
    """A scratch copy of the routes, from which a failed squeeze is undone."""
    perturbation: int
    """The number of random moves that are tried after each ejection."""


def new_route_removal(n: int, perturbation: int) -> RouteRemoval:
    status = np.zeros(1, STATUS)
    status["alpha"] = 1.0
    complete, backup = np.zeros((2, n + 1), np.int32)
    return RouteRemoval(status, complete, np.zeros(n, np.int64), backup, perturbation)


@bare
def remove_routes(
    search: NeighbourSearch,
    removal: RouteRemoval,
    ejection: EjectionSearch,
    goal: int,
    patience: int,
    steps: int,
) -> int:
    """Take up to `steps` customers from the pool and insert them. Return how many were taken.

    It stops early at `goal` vehicles, after `patience` steps that saved no route, or after
    MOVES_PER_CALL tested moves. The next call goes on from there.
    """
    routes, status = search.routes, removal.status[0]
    pause = routes.counts[MOVES_TESTED] + MOVES_PER_CALL
    for step in range(steps):
        if (
            status.vehicles <= goal
            or status.stalled_steps >= patience
            or routes.counts[MOVES_TESTED] > pause
        ):
            return step
        if status.pool_size == 0:
            _drop_route(search, removal, ejection)
        status.pool_size -= 1
        status.stalled_steps += 1
        v = routes.nodes[removal.pool[status.pool_size]]
        if not insert_or_squeeze(search, removal, v):
            ejection.failures[v.id] += 1
            _eject_for(search, removal, ejection, v)
            perturb(search, removal.perturbation)
        if status.pool_size == 0:
            vehicles, distance = measure(routes)
            if distance < np.inf:
                store(routes, removal.complete)
                status.vehicles, status.distance, status.stalled_steps = vehicles, distance, 0
    return steps


@bare_inlined
def _drop_route(search: NeighbourSearch, removal: RouteRemoval, ejection: EjectionSearch) -> None:
    """Move the customers of a random route to the pool, in a random order."""
    routes, status, pool = search.routes, removal.status[0], removal.pool
    for v in range(1, routes.n + 1):
        removal.backup[v], ejection.failures[v] = removal.complete[v], 1
    load(routes, removal.complete)
    head = routes.n + 1 + 2 * below(search.state, routes.counts[ROUTES_OPENED])
    node = routes.nodes[routes.nodes[head].next]
    while node.site:
        other = below(search.state, status.pool_size + 1)
        pool[status.pool_size] = pool[other]
        pool[other], removal.backup[node.id] = node.id, ABSENT
        status.pool_size += 1
        node = routes.nodes[node.next]
    load(routes, removal.backup)


@bare
def insert_or_squeeze(search: NeighbourSearch, removal: RouteRemoval, v: Node) -> bool:
    """Insert `v` at a random feasible position, or else where the penalty is least, and repair.

    If the repair fails, restore the routes, adapt alpha and return False.
    """
    routes, status = search.routes, removal.status[0]
    chosen, feasible, lowest = v, 0, np.inf
    for head in heads(routes):
        a = routes.nodes[head]
        while a.id != head + 1:
            b = routes.nodes[a.next]
            excess, warp = violation_if_joined_via(routes, a, v, b)
            if is_feasible((excess, warp)):
                feasible += 1
                if below(search.state, feasible) == 0:
                    chosen = a
            elif not feasible and excess + status.alpha * warp < lowest:
                chosen, lowest = a, excess + status.alpha * warp
            a = b
    routes.counts[MOVES_TESTED] += routes.n
    if not feasible:
        store(routes, removal.backup)
    insert(routes, v, chosen)
    if feasible or repair(search, status.alpha, 0.0):
        return True
    balance = 0.0
    for head in heads(routes):
        excess, warp = route_violation(routes, head)
        balance += excess - warp
    alpha = status.alpha * ALPHA_FACTOR if balance > 0 else status.alpha / ALPHA_FACTOR
    status.alpha = min(max(alpha, 0.01), 100.0)
    load(routes, removal.backup)
    return False


@bare_inlined
def _eject_for(
    search: NeighbourSearch, removal: RouteRemoval, ejection: EjectionSearch, v: Node
) -> None:
    """Insert `v` and eject others to the pool. If that fails, `v` goes to the pool's bottom."""
    routes, status, pool = search.routes, removal.status[0], removal.pool
    choose_ejection(routes, ejection, v, search.state)
    choice = ejection.choice[0]
    if choice.size == 0:
        for k in range(status.pool_size, 0, -1):
            pool[k] = pool[k - 1]
        pool[0] = v.id
        status.pool_size += 1
        return
    insert(routes, v, routes.nodes[choice.after])
    for k in range(choice.size):
        node = routes.nodes[ejection.ejected[k]]
        link(routes.nodes[node.prev], routes.nodes[node.next])
        node.head, pool[status.pool_size] = 0, node.id
        status.pool_size += 1
    update_labels(routes, routes.nodes[v.head])
