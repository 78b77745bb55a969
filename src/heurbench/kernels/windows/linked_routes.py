"""A set of routes as linked nodes, each labelled with the state of its route before and after it.

A late vehicle is taken back in time to the due date, and the sum of those jumps is the route's
time warp (Nagata, Bräysy and Dullaert, 2010). So the same labels serve feasible routes and
infeasible ones.

Outside a plan, a solution is an array of successors: the customer after each customer, 0 for the
depot, or ABSENT. It does not depend on the order of routes, so equal solutions are equal arrays.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined

Node = Any
"""One record of `Plan.nodes`. Kernels pass it by reference."""
Successors = NDArray[np.int32]

ABSENT = -1
TOLERANCE = 1e-9
ROUTES, CHANGES, TESTS = range(3)

NODE = np.dtype(
    [
        ("id", "u4"),
        ("site", "u4"),  # its row in the distances: 0 for every copy of the depot
        ("next", "u4"),
        ("prev", "u4"),
        ("head", "u4"),  # the depot copy that starts its route, or 0; head + 1 ends the route
        ("position", "u4"),
        ("ready", "f8"),
        ("due", "f8"),
        ("service", "f8"),
        ("demand", "f8"),
        ("leave", "f8"),  # when service here ends
        ("latest", "f8"),  # the last arrival here that adds no time warp further on
        ("warp_to", "f8"),  # the sums up to this node and from it on, both with it included
        ("warp_from", "f8"),
        ("load_to", "f8"),
        ("load_from", "f8"),
        ("length", "f8"),  # of a head: its route's distance
        ("changed", "i8"),  # of a head: the count of CHANGES when its route last changed
    ],
    align=True,
)


class Plan(NamedTuple):
    """Nodes 1..n are the customers. After them come two copies of the depot for each route."""

    nodes: NDArray[Any]
    distances: NDArray[np.float64]
    capacity: float
    n: int
    least_gain: float
    """A smaller saving may be rounding, and a search that took it could cycle."""
    tally: NDArray[np.int64]
    """ROUTES opened (some may be empty by now), CHANGES to routes, and TESTS of moves."""


def new_plan(problem: Any) -> Plan:
    """An empty plan for a routing problem with time windows."""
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
    least_gain = 1e-11 * float(distances.max())
    return Plan(nodes, distances, float(problem.capacity), n, least_gain, np.zeros(3, np.int64))


def unsupported(problem: Any) -> str | None:
    """Why a plan cannot stand for this problem, if it cannot."""
    if math.isfinite(problem.max_duration):
        return "it knows time windows, but no separate limit on a route's duration"
    return None


def successors_of(routes: Iterable[Sequence[int]], n: int) -> Successors:
    """The array form of routes. Customers in none of them are ABSENT."""
    successors = np.full(n + 1, ABSENT, np.int32)
    successors[0] = 0
    for route in routes:
        for customer, following in pairwise([*route, 0]):
            successors[customer] = following
    return successors


def routes_of(successors: Successors) -> list[list[int]]:
    """The routes as lists, in the order of their first customers."""
    following = successors.tolist()
    preceded = set(following)
    firsts = [c for c in range(1, len(following)) if c not in preceded and following[c] != ABSENT]
    routes = [[first] for first in firsts]
    for route in routes:
        while following[route[-1]]:
            route.append(following[route[-1]])
    return routes


@bare_inlined
def arc(plan: Plan, a: Node, b: Node) -> float:
    """The distance from `a` to `b`, which is also the travel time."""
    return plan.distances[a.site, b.site]


@bare_inlined
def link(a: Node, b: Node) -> None:
    """Make `b` follow `a`. The labels are stale until `refresh`."""
    a.next, b.prev = b.id, a.id


@bare_inlined
def heads(plan: Plan) -> range:
    """The ids of the nodes that start the routes."""
    return range(plan.n + 1, plan.n + 1 + 2 * plan.tally[ROUTES], 2)


@bare
def refresh(plan: Plan, head: Node) -> None:
    """Label the route that starts at `head`."""
    head.head, head.leave, head.length = head.id, head.ready, 0.0
    plan.tally[CHANGES] += 1
    head.changed = plan.tally[CHANGES]
    a = head
    while a.id != head.id + 1:
        b = plan.nodes[a.next]
        arrival = a.leave + arc(plan, a, b)
        head.length += arc(plan, a, b)
        b.head, b.position = head.id, a.position + 1
        b.leave = min(max(arrival, b.ready), b.due) + b.service
        b.warp_to = a.warp_to + max(arrival - b.due, 0.0)
        b.load_to = a.load_to + b.demand
        a = b
    a.latest = a.due
    while a.id != head.id:
        b = plan.nodes[a.prev]
        start = a.latest - arc(plan, b, a) - b.service
        b.latest = max(min(start, b.due), b.ready)
        b.warp_from = a.warp_from + max(b.ready - start, 0.0)
        b.load_from = a.load_from + b.demand
        a = b


@bare
def open_route(plan: Plan, first: Node, last: Node) -> None:
    """Make a new route of the linked customers from `first` to `last`."""
    head = plan.n + 1 + 2 * plan.tally[ROUTES]
    plan.tally[ROUTES] += 1
    link(plan.nodes[head], first)
    link(last, plan.nodes[head + 1])
    refresh(plan, plan.nodes[head])


@bare
def load(plan: Plan, successors: Successors) -> None:
    """Replace the routes. Customers on a cycle that misses the depot are linked, with no head."""
    nodes = plan.nodes
    plan.tally[ROUTES] = 0
    for customer in range(1, plan.n + 1):
        nodes[customer].prev = nodes[customer].head = 0
    for customer in range(1, plan.n + 1):
        if successors[customer] > 0:
            link(nodes[customer], nodes[successors[customer]])
    for customer in range(1, plan.n + 1):
        if nodes[customer].prev == 0 and successors[customer] != ABSENT:
            last = nodes[customer]
            while successors[last.id]:
                last = nodes[last.next]
            open_route(plan, nodes[customer], last)


@bare
def store(plan: Plan, successors: Successors) -> None:
    """Write the routes into `successors`."""
    for customer in range(1, plan.n + 1):
        node = plan.nodes[customer]
        successors[customer] = plan.nodes[node.next].site if node.head else ABSENT


@bare
def measure(plan: Plan) -> tuple[int, float]:
    """The number of routes in use, and their distance: infinite if one of them is infeasible."""
    vehicles, distance = 0, 0.0
    for head in heads(plan):
        end = plan.nodes[head + 1]
        vehicles += end.prev != head
        distance += plan.nodes[head].length
        if end.warp_to > TOLERANCE or end.load_to > plan.capacity + TOLERANCE:
            distance = np.inf
    return vehicles, distance
