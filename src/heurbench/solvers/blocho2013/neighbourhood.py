"""The neighbourhood of the local searches, and a perturbation by random moves from it.

It consists of the 2-opt*, relocate and swap moves that make two near customers adjacent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below
from heurbench.kernels.windows.linked_routes import MOVES_TESTED, TOLERANCE, LinkedRoutes, Node, arc
from heurbench.kernels.windows.moves import (
    RELOCATE,
    SWAP,
    TWO_OPT_STAR,
    added_distance,
    apply_move,
    is_feasible,
    violation,
)

JOINING_MOVES = 5
"""The number of moves that make one given customer follow another: see `joining_move`."""
MOVES_PER_CALL = 100_000
"""A long kernel returns after it has tested this many moves, which take about a millisecond.

Its caller can then check the budget and answer the other processes.
"""


class NeighbourSearch(NamedTuple):
    """What every local search needs: the routes, the neighbour lists and the random state."""

    routes: LinkedRoutes
    near: NDArray[np.uint32]
    """Each customer's nearest customers."""
    state: State


def nearest(routes: LinkedRoutes, count: int) -> NDArray[np.uint32]:
    """List the `count` nearest customers of each customer, by the distance there and back.

    Those that the time windows allow neither before nor after the customer come last.
    """
    nodes = routes.nodes[: routes.n + 1]
    earliest, due = nodes["ready"] + nodes["service"], nodes["due"] + TOLERANCE
    near = np.zeros((routes.n + 1, min(count, routes.n - 1)), np.uint32)
    for v in range(1, routes.n + 1):
        out, back = routes.distances[v], routes.distances[:, v]
        apart = (earliest[v] + out > due) & (earliest + back > due[v])
        remoteness = out + back + apart * (out.max() + back.max() + 1)
        remoteness[0] = remoteness[v] = np.inf
        near[v] = np.argsort(remoteness, kind="stable")[: near.shape[1]]
    return near


@bare_inlined
def may_precede(routes: LinkedRoutes, a: Node, b: Node) -> bool:
    """Whether `b` can be reached in time if service at `a` starts as early as possible."""
    return a.ready + a.service + arc(routes, a, b) <= b.due + TOLERANCE


@bare_inlined
def joining_move(variant: int, a: Node, b: Node) -> tuple[np.int64, int, int]:
    """Return the kind, x and y of a move that makes `b` follow `a`, which it must not do yet.

    `variant` is a number below JOINING_MOVES that selects the move.
    """
    if variant == 0:
        return TWO_OPT_STAR, a.id, b.prev
    if variant == 1:
        return RELOCATE, a.id, b.prev
    if variant == 2:
        return RELOCATE, b.id, a.id
    if variant == 3:
        return SWAP, a.id, b.prev
    return SWAP, b.id, a.next


@bare_inlined
def empties_route(routes: LinkedRoutes, kind: np.int64, x: Node, y: Node) -> bool:
    """Whether a move whose x is a customer would leave a route without customers."""
    if kind == SWAP or routes.nodes[x.next].site:
        return False
    return (y.id if kind == TWO_OPT_STAR else x.prev) > routes.n


@bare
def perturb(search: NeighbourSearch, tries: int) -> None:
    """Try random moves, and apply those that keep all routes feasible and empty none."""
    routes, near, state = search
    nodes = routes.nodes
    if routes.n < 2:
        return
    routes.counts[MOVES_TESTED] += tries
    for _ in range(tries):
        a = nodes[1 + below(state, routes.n)]
        b = nodes[near[a.id, below(state, near.shape[1])]]
        variant = below(state, 2 * JOINING_MOVES)
        if variant >= JOINING_MOVES:
            a, b, variant = b, a, variant - JOINING_MOVES
        if a.head == 0 or b.head == 0 or a.next == b.id or not may_precede(routes, a, b):
            continue
        kind, i, j = joining_move(variant, a, b)
        x, y = nodes[i], nodes[j]
        if added_distance(routes, kind, x, y) == np.inf or empties_route(routes, kind, x, y):
            continue
        if is_feasible(violation(routes, kind, x, y, TOLERANCE)):
            apply_move(routes, kind, x, y)
