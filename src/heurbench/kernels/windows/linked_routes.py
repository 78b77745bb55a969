"""Routes with time windows as doubly linked lists, labelled for constant-time move evaluation.

Each node's labels sum up the load and the timing of its route before it and after it. A late
vehicle is taken back in time to the due date, and the sum of those jumps is the route's time warp
(Nagata, Bräysy and Dullaert, 2010). So the same labels serve feasible routes and infeasible ones.

A solution is stored as a successor array, which holds for each customer the next customer, 0 for
the depot, or ABSENT if the customer is in no route. The array does not depend on the order of the
routes, so equal solutions are equal arrays.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.problems.routing.problem import RoutingProblem

Node = Any
"""One NODE record of `LinkedRoutes.nodes`. Kernels pass it by reference."""
Successors = NDArray[np.int32]

ABSENT = -1
TOLERANCE = 1e-9
"""Excess load or time warp up to this much is taken for a rounding error."""
ROUTES_OPENED, ROUTE_CHANGES, MOVES_TESTED = range(3)
"""The indices of `LinkedRoutes.counts`."""

NODE = np.dtype(
    [
        ("id", "u4"),
        ("site", "u4"),  # its row in the distance matrix: 0 for every copy of the depot
        ("next", "u4"),
        ("prev", "u4"),
        ("head", "u4"),  # the id of its route's first node, or 0 if it is in no route
        ("position", "u4"),  # in its route, where the head has position 0
        ("ready", "f8"),  # the time window for the start of service is [ready, due]
        ("due", "f8"),
        ("service", "f8"),
        ("demand", "f8"),
        ("leave", "f8"),  # when service here ends
        ("latest", "f8"),  # the last arrival here that adds no time warp further on
        ("warp_to", "f8"),  # the time warp of the route up to and including this node
        ("warp_from", "f8"),  # the time warp from this node on
        ("load_to", "f8"),  # the same two sums of the demands; both include this node
        ("load_from", "f8"),
        ("length", "f8"),  # heads only: the route's distance
        ("changed", "i8"),  # heads only: the count of ROUTE_CHANGES at the route's last change
    ],
    align=True,
)


class LinkedRoutes(NamedTuple):
    """A solution that is being edited, together with the data of its problem.

    Nodes 1..n are the customers. After them come two copies of the depot for each route: its head,
    which starts it, and the node `head + 1`, which ends it.
    """

    nodes: NDArray[Any]
    distances: NDArray[np.float64]
    capacity: float
    n: int
    min_gain: float
    """The least saving that counts. A smaller one may be a rounding error, and lead to cycling."""
    counts: NDArray[np.int64]
    """The numbers of routes opened (some may be empty by now), route changes and moves tested."""


def new_linked_routes(problem: RoutingProblem) -> LinkedRoutes:
    """Allocate the nodes for a problem with time windows. No customer is in a route yet."""
    assert problem.time_windows is not None
    n = problem.n
    distances = np.ascontiguousarray(problem.distances, dtype=np.float64).view()
    if distances[0, 0]:  # an empty route must cost nothing
        distances = distances.copy()
        distances[0, 0] = 0.0
    distances.flags.writeable = False
    nodes = np.zeros(3 * n + 1, NODE)
    nodes["id"] = np.arange(len(nodes))
    nodes["site"][: n + 1] = np.arange(n + 1)
    nodes["ready"], nodes["due"] = problem.time_windows[nodes["site"]].T
    nodes["service"][1 : n + 1] = problem.service_times[1:]
    nodes["demand"][1 : n + 1] = problem.demands[1:]
    min_gain = 1e-11 * float(distances.max())
    return LinkedRoutes(
        nodes, distances, float(problem.capacity), n, min_gain, np.zeros(3, np.int64)
    )


def unsupported(
    problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]
) -> str | None:
    """Say why `LinkedRoutes` cannot model `problem`, or return None if they can."""
    if math.isfinite(problem.max_duration):
        return "it knows time windows, but no separate limit on a route's duration"
    return None


def routes_of(successors: Successors) -> list[list[int]]:
    """Convert a successor array to lists of customers, sorted by their first customers."""
    following = successors.tolist()
    preceded = set(following)
    firsts = [c for c in range(1, len(following)) if c not in preceded and following[c] != ABSENT]
    routes = [[first] for first in firsts]
    for route in routes:
        while following[route[-1]]:
            route.append(following[route[-1]])
    return routes


@bare_inlined
def arc(routes: LinkedRoutes, a: Node, b: Node) -> float:
    """The distance from `a` to `b`, which is also the travel time."""
    return routes.distances[a.site, b.site]


@bare_inlined
def link(a: Node, b: Node) -> None:
    """Make `b` follow `a`. The labels are stale until `update_labels` is called."""
    a.next, b.prev = b.id, a.id


@bare_inlined
def heads(routes: LinkedRoutes) -> range:
    """The ids of the nodes that start the routes."""
    return range(routes.n + 1, routes.n + 1 + 2 * routes.counts[ROUTES_OPENED], 2)


@bare
def update_labels(routes: LinkedRoutes, head: Node) -> None:
    """Recompute the labels of the route that starts at `head`, forwards and then backwards."""
    head.head, head.leave, head.length = head.id, head.ready, 0.0
    routes.counts[ROUTE_CHANGES] += 1
    head.changed = routes.counts[ROUTE_CHANGES]
    a = head
    while a.id != head.id + 1:
        b = routes.nodes[a.next]
        arrival = a.leave + arc(routes, a, b)
        head.length += arc(routes, a, b)
        b.head, b.position = head.id, a.position + 1
        b.leave = min(max(arrival, b.ready), b.due) + b.service
        b.warp_to = a.warp_to + max(arrival - b.due, 0.0)
        b.load_to = a.load_to + b.demand
        a = b
    a.latest = a.due
    while a.id != head.id:
        b = routes.nodes[a.prev]
        start = a.latest - arc(routes, b, a) - b.service
        b.latest = max(min(start, b.due), b.ready)
        b.warp_from = a.warp_from + max(b.ready - start, 0.0)
        b.load_from = a.load_from + b.demand
        a = b


@bare
def open_route(routes: LinkedRoutes, first: Node, last: Node) -> None:
    """Make a new route of the linked customers from `first` to `last`."""
    head = routes.n + 1 + 2 * routes.counts[ROUTES_OPENED]
    routes.counts[ROUTES_OPENED] += 1
    link(routes.nodes[head], first)
    link(last, routes.nodes[head + 1])
    update_labels(routes, routes.nodes[head])


@bare
def load(routes: LinkedRoutes, successors: Successors) -> None:
    """Replace the routes by those of a successor array.

    Customers on a subtour, a cycle that misses the depot, are linked but have no head.
    """
    nodes = routes.nodes
    routes.counts[ROUTES_OPENED] = 0
    for customer in range(1, routes.n + 1):
        nodes[customer].prev = nodes[customer].head = 0
    for customer in range(1, routes.n + 1):
        if successors[customer] > 0:
            link(nodes[customer], nodes[successors[customer]])
    for customer in range(1, routes.n + 1):
        if nodes[customer].prev == 0 and successors[customer] != ABSENT:
            last = nodes[customer]
            while successors[last.id]:
                last = nodes[last.next]
            open_route(routes, nodes[customer], last)


@bare
def store(routes: LinkedRoutes, successors: Successors) -> None:
    """Write the routes into `successors`."""
    for customer in range(1, routes.n + 1):
        node = routes.nodes[customer]
        successors[customer] = routes.nodes[node.next].site if node.head else ABSENT


@bare
def measure(routes: LinkedRoutes) -> tuple[int, float]:
    """Return the number of non-empty routes and their distance, infinite if any is infeasible."""
    vehicles, distance = 0, 0.0
    for head in heads(routes):
        end = routes.nodes[head + 1]
        vehicles += end.prev != head
        distance += routes.nodes[head].length
        if end.warp_to > TOLERANCE or end.load_to > routes.capacity + TOLERANCE:
            distance = np.inf
    return vehicles, distance
