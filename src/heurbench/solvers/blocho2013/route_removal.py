"""The steps of the paper's Figure 2: drop a route, and insert its customers from a pool."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.windows.linked_routes import (
    ABSENT,
    ROUTES,
    TESTS,
    Node,
    Successors,
    heads,
    link,
    load,
    measure,
    refresh,
    store,
)
from heurbench.kernels.windows.moves import harmless, insert, joined_by
from heurbench.solvers.blocho2013.ejection import Ejector, choose_ejection
from heurbench.solvers.blocho2013.neighbourhood import TESTS_A_CALL, Search, perturb
from heurbench.solvers.blocho2013.repair import faults, repair

ALPHA_FACTOR = 0.99

STATUS = np.dtype(
    [
        ("vehicles", "i8"),  # of the last complete solution
        ("distance", "f8"),
        ("pooled", "i8"),  # the size of the pool
        ("fruitless", "i8"),  # steps since a route was last saved
        ("alpha", "f8"),  # the weight of time warp against excess load
    ]
)


class Removal(NamedTuple):
    status: NDArray[Any]
    """One STATUS record."""
    complete: Successors
    """The last solution that served every customer."""
    pool: NDArray[np.int64]
    """The customers that are in no route, as a stack."""
    backup: Successors
    perturbation: int


def new_removal(n: int, perturbation: int) -> Removal:
    status = np.zeros(1, STATUS)
    status["alpha"] = 1.0
    complete, backup = np.zeros((2, n + 1), np.int32)
    return Removal(status, complete, np.zeros(n, np.int64), backup, perturbation)


@bare
def remove_routes(
    search: Search, removal: Removal, ejector: Ejector, goal: int, patience: int, steps: int
) -> int:
    """Insert up to `steps` customers, and return how many. The next call goes on from there."""
    plan, status = search.plan, removal.status[0]
    pause = plan.tally[TESTS] + TESTS_A_CALL
    for step in range(steps):
        if status.vehicles <= goal or status.fruitless >= patience or plan.tally[TESTS] > pause:
            return step
        if status.pooled == 0:
            _drop_route(search, removal, ejector)
        status.pooled -= 1
        status.fruitless += 1
        v = plan.nodes[removal.pool[status.pooled]]
        if not place(search, removal, v):
            ejector.failures[v.id] += 1
            _eject_for(search, removal, ejector, v)
            perturb(search, removal.perturbation)
        if status.pooled == 0:
            vehicles, distance = measure(plan)
            if distance < np.inf:
                store(plan, removal.complete)
                status.vehicles, status.distance, status.fruitless = vehicles, distance, 0
    return steps


@bare_inlined
def _drop_route(search: Search, removal: Removal, ejector: Ejector) -> None:
    """Move the customers of a random route to the pool, in a random order."""
    plan, status, pool = search.plan, removal.status[0], removal.pool
    for v in range(1, plan.n + 1):
        removal.backup[v], ejector.failures[v] = removal.complete[v], 1
    load(plan, removal.complete)
    head = plan.n + 1 + 2 * below(search.state, plan.tally[ROUTES])
    node = plan.nodes[plan.nodes[head].next]
    while node.site:
        other = below(search.state, status.pooled + 1)
        pool[status.pooled] = pool[other]
        pool[other], removal.backup[node.id] = node.id, ABSENT
        status.pooled += 1
        node = plan.nodes[node.next]
    load(plan, removal.backup)


@bare
def place(search: Search, removal: Removal, v: Node) -> bool:
    """Insert `v` at a random feasible place, or else squeeze it in. False if nothing changed."""
    plan, status = search.plan, removal.status[0]
    chosen, feasible, lowest = v, 0, np.inf
    for head in heads(plan):
        a = plan.nodes[head]
        while a.id != head + 1:
            b = plan.nodes[a.next]
            excess, warp = joined_by(plan, a, v, b)
            if harmless((excess, warp)):
                feasible += 1
                if below(search.state, feasible) == 0:
                    chosen = a
            elif not feasible and excess + status.alpha * warp < lowest:
                chosen, lowest = a, excess + status.alpha * warp
            a = b
    plan.tally[TESTS] += plan.n
    if not feasible:
        store(plan, removal.backup)
    insert(plan, v, chosen)
    if feasible or repair(search, status.alpha, 0.0):
        return True
    balance = 0.0
    for head in heads(plan):
        excess, warp = faults(plan, head)
        balance += excess - warp
    alpha = status.alpha * ALPHA_FACTOR if balance > 0 else status.alpha / ALPHA_FACTOR
    status.alpha = min(max(alpha, 0.01), 100.0)
    load(plan, removal.backup)
    return False


@bare_inlined
def _eject_for(search: Search, removal: Removal, ejector: Ejector, v: Node) -> None:
    """Insert `v` at the cost of others. If no ejection makes room, it waits below all the rest."""
    plan, status, pool = search.plan, removal.status[0], removal.pool
    choose_ejection(plan, ejector, v, search.state)
    choice = ejector.choice[0]
    if choice.size == 0:
        for k in range(status.pooled, 0, -1):
            pool[k] = pool[k - 1]
        pool[0] = v.id
        status.pooled += 1
        return
    insert(plan, v, plan.nodes[choice.after])
    for k in range(choice.size):
        node = plan.nodes[ejector.ejected[k]]
        link(plan.nodes[node.prev], plan.nodes[node.next])
        node.head, pool[status.pooled] = 0, node.id
        status.pooled += 1
    refresh(plan, plan.nodes[v.head])
