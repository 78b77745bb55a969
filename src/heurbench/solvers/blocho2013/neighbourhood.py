"""The moves that put two near customers next to each other, and random ones among them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below
from heurbench.kernels.windows.linked_routes import TESTS, TOLERANCE, Node, Plan, arc
from heurbench.kernels.windows.moves import RELOCATE, SWAP, TAILS, detour, harmless, make, violation

WAYS = 5
TESTS_A_CALL = 100_000
"""About a millisecond: a long kernel returns after so many, for the budget and the ring."""


class Search(NamedTuple):
    """A plan, with what every search on it needs."""

    plan: Plan
    near: NDArray[np.uint32]
    """Each customer's nearest customers."""
    state: State


def nearest(plan: Plan, count: int) -> NDArray[np.uint32]:
    """Those that the time windows allow neither before nor after a customer come last."""
    nodes = plan.nodes[: plan.n + 1]
    earliest, due = nodes["ready"] + nodes["service"], nodes["due"] + TOLERANCE
    near = np.zeros((plan.n + 1, min(count, plan.n - 1)), np.uint32)
    for v in range(1, plan.n + 1):
        out, back = plan.distances[v], plan.distances[:, v]
        apart = (earliest[v] + out > due) & (earliest + back > due[v])
        remoteness = out + back + apart * (out.max() + back.max() + 1)
        remoteness[0] = remoteness[v] = np.inf
        near[v] = np.argsort(remoteness, kind="stable")[: near.shape[1]]
    return near


@bare_inlined
def may_precede(plan: Plan, a: Node, b: Node) -> bool:
    """Whether `b` can be reached in time from `a`, at the best."""
    return a.ready + a.service + arc(plan, a, b) <= b.due + TOLERANCE


@bare_inlined
def joining(way: int, a: Node, b: Node) -> tuple[np.int64, int, int]:
    """One of the WAYS to make `b` follow `a`, which it does not yet: the move's kind, x and y."""
    if way == 0:
        return TAILS, a.id, b.prev
    if way == 1:
        return RELOCATE, a.id, b.prev
    if way == 2:
        return RELOCATE, b.id, a.id
    if way == 3:
        return SWAP, a.id, b.prev
    return SWAP, b.id, a.next


@bare_inlined
def empties(plan: Plan, kind: np.int64, x: Node, y: Node) -> bool:
    """Whether a move whose x is a customer would leave a route without customers."""
    if kind == SWAP or plan.nodes[x.next].site:
        return False
    return (y.id if kind == TAILS else x.prev) > plan.n


@bare
def perturb(search: Search, tries: int) -> None:
    """Try random moves, and make those that keep the routes feasible and their number."""
    plan, near, state = search
    nodes = plan.nodes
    if plan.n < 2:
        return
    plan.tally[TESTS] += tries
    for _ in range(tries):
        a = nodes[1 + below(state, plan.n)]
        b = nodes[near[a.id, below(state, near.shape[1])]]
        way = below(state, 2 * WAYS)
        if way >= WAYS:
            a, b, way = b, a, way - WAYS
        if a.head == 0 or b.head == 0 or a.next == b.id or not may_precede(plan, a, b):
            continue
        kind, i, j = joining(way, a, b)
        x, y = nodes[i], nodes[j]
        if detour(plan, kind, x, y) == np.inf or empties(plan, kind, x, y):
            continue
        if harmless(violation(plan, kind, x, y, TOLERANCE)):
            make(plan, kind, x, y)
