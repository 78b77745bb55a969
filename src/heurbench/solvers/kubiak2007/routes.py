"""The current solution of a descent, in arrays that the scans can read quickly.

Outside a descent, a solution is a walk: its routes in one array, with the depot, 0, around each. So
`[0, 3, 1, 0, 2, 0]` is two routes.

Edge `i` of a route leads from its stop `i` to its stop `i + 1`. Stop 0 is the depot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Floats, Ints, Network

Indices = NDArray[np.uint32]
"""Unsigned, so that indexing by them needs no test for a negative index."""

ENTERING, LEAVING = 1, 2


class RouteArrays(NamedTuple):
    """A solution, indexed by route (`stops` to `locked`) and by customer (`route_of` to `kept`).

    The routes fill the first `number[0]` rows, and none of them is empty.
    """

    number: Ints
    """The number of routes, in an array so that kernels can change it."""
    stops: Indices
    """Each row holds the depot, the route's customers, and the depot again."""
    size: Ints
    """The number of customers in each route."""
    load: Floats
    locked: NDArray[np.bool_]
    """For each edge of each route, whether moves are forbidden to cut it."""
    route_of: Indices
    place: Indices
    """The customer's index among its route's stops."""
    before: Indices
    after: Indices
    locked_sides: NDArray[np.uint8]
    """Which of the customer's two edges are locked: the bits ENTERING and LEAVING."""
    kept: Ints
    """The up to two neighbours that each customer must keep, or -1."""
    spare: Indices
    """Scratch space for two routes."""


def new_routes(n: int) -> RouteArrays:
    """Allocate the arrays for any solution with `n` customers."""
    return RouteArrays(
        number=np.zeros(1, np.int64),
        stops=np.zeros((n, n + 2), np.uint32),
        size=np.zeros(n, np.int64),
        load=np.zeros(n),
        locked=np.zeros((n, n + 1), np.bool_),
        route_of=np.zeros(n + 1, np.uint32),
        place=np.zeros(n + 1, np.uint32),
        before=np.zeros(n + 1, np.uint32),
        after=np.zeros(n + 1, np.uint32),
        locked_sides=np.zeros(n + 1, np.uint8),
        kept=np.full((n + 1, 2), -1, np.int64),
        spare=np.zeros((2, n + 2), np.uint32),
    )


@bare_inlined
def signed(index: np.uint32) -> int:
    """Convert an entry of `Indices` to a signed integer. In a kernel, `int` leaves it unsigned."""
    return int(np.int64(index))


@bare
def refresh(network: Network, routes: RouteArrays, r: int) -> None:
    """Recompute route `r`'s load, locks and customers' entries from its stops and its size."""
    load = 0.0
    for i in range(1, routes.size[r] + 1):
        before, u, after = routes.stops[r, i - 1], routes.stops[r, i], routes.stops[r, i + 1]
        load += network.demands[u]
        routes.route_of[u], routes.place[u] = r, i
        routes.before[u], routes.after[u] = before, after
        one, other = routes.kept[u, 0], routes.kept[u, 1]
        entering = (one == before) | (other == before)
        leaving = (one == after) | (other == after)
        if before == after:  # alone in its route: a depot edge that is kept once locks only one
            leaving = (one == 0) & (other == 0)
        routes.locked[r, i - 1], routes.locked[r, i] = entering, leaving
        routes.locked_sides[u] = ENTERING * entering + LEAVING * leaving
    routes.load[r] = load


@bare
def read_walk(network: Network, routes: RouteArrays, walk: Ints) -> None:
    """Make `walk`, which has no empty route, the current solution."""
    r, size = 0, 0
    for k in range(1, len(walk)):
        routes.stops[r, size + 1] = walk[k]
        if walk[k]:
            size += 1
        else:
            routes.size[r] = size
            refresh(network, routes, r)
            r, size = r + 1, 0
    routes.number[0] = r


@bare
def write_walk(network: Network, routes: RouteArrays, walk: Ints) -> tuple[int, float]:
    """Write the current solution into `walk`. Returns the entries used, and its cost."""
    walk[0], used, cost = 0, 1, 0.0
    for r in range(routes.number[0]):
        for i in range(routes.size[r] + 1):
            cost += network.distances[routes.stops[r, i], routes.stops[r, i + 1]]
            walk[used] = routes.stops[r, i + 1]
            used += 1
    return used, cost


@bare_inlined
def cuts_locked_edge(routes: RouteArrays, a: int, i: int, b: int, j: int) -> bool:
    """Whether edge `i` of route `a` or edge `j` of route `b` is one that no move may cut."""
    return bool(routes.locked[a, i] or routes.locked[b, j])
