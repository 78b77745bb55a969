"""2-opt*, relocate and swap on `LinkedRoutes`: evaluating a move, and applying it.

A move is a kind and two nodes, x and y. Between routes it is evaluated in constant time. Within one
route the evaluation walks the customers between x and y, whose times all change. A violation is a
pair of excess load and time warp.
"""

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.windows.linked_routes import (
    TOLERANCE,
    LinkedRoutes,
    Node,
    arc,
    link,
    update_labels,
)

# NumPy integers, since Numba would compile a kernel anew for each plain constant passed to it.
TWO_OPT_STAR = np.int64(0)
"""2-opt*: two routes exchange what follows x and what follows y."""
RELOCATE = np.int64(1)
"""Customer x moves to just after y."""
SWAP = np.int64(2)
"""Customers x and y, which must not be adjacent, change places."""

VehicleState = tuple[int, float, float]
"""A vehicle's location, the time at which it leaves there, and its time warp so far."""


@bare_inlined
def leaving(node: Node) -> VehicleState:
    """Return the state of the vehicle as it leaves `node` on that node's current route."""
    return node.site, node.leave, node.warp_to


@bare_inlined
def visit(routes: LinkedRoutes, vehicle: VehicleState, node: Node) -> VehicleState:
    """Return the state of `vehicle` after it has driven on to `node` and served it."""
    at, time, warp = vehicle
    arrival = time + routes.distances[at, node.site]
    start = min(max(arrival, node.ready), node.due)
    return node.site, start + node.service, warp + max(arrival - node.due, 0.0)


@bare_inlined
def total_warp(routes: LinkedRoutes, vehicle: VehicleState, node: Node) -> float:
    """Return the total time warp if `vehicle` goes on to `node` and the rest of its route."""
    at, time, warp = vehicle
    return warp + node.warp_from + max(time + routes.distances[at, node.site] - node.latest, 0.0)


@bare_inlined
def violation_if_joined(routes: LinkedRoutes, a: Node, b: Node) -> tuple[float, float]:
    """Return the violation of a's route up to `a`, followed by b's route from `b` on."""
    return max(a.load_to + b.load_from - routes.capacity, 0.0), total_warp(routes, leaving(a), b)


@bare_inlined
def violation_if_joined_via(
    routes: LinkedRoutes, a: Node, via: Node, b: Node
) -> tuple[float, float]:
    """Like `violation_if_joined`, with the customer `via` between `a` and `b`."""
    excess = max(a.load_to + via.demand + b.load_from - routes.capacity, 0.0)
    return excess, total_warp(routes, visit(routes, leaving(a), via), b)


@bare_inlined
def is_feasible(violation: tuple[float, float]) -> bool:
    """Whether the excess load and the time warp are both zero, up to rounding."""
    return violation[0] + violation[1] <= TOLERANCE


@bare_inlined
def added_distance(routes: LinkedRoutes, kind: np.int64, x: Node, y: Node) -> float:
    """Return the distance that a move adds, or infinity if x and y allow no move of this kind."""
    after_x, after_y = routes.nodes[x.next], routes.nodes[y.next]
    if kind == TWO_OPT_STAR:
        if x.head == y.head:
            return np.inf
        added = arc(routes, x, after_y) + arc(routes, y, after_x)
        return added - arc(routes, x, after_x) - arc(routes, y, after_y)
    if x.site == 0 or x.id == y.id or x.prev == y.id:
        return np.inf
    before_x = routes.nodes[x.prev]
    removed = arc(routes, before_x, x) + arc(routes, x, after_x) + arc(routes, y, after_y)
    if kind == RELOCATE:
        return (
            arc(routes, before_x, after_x) + arc(routes, y, x) + arc(routes, x, after_y) - removed
        )
    if y.site == 0 or x.next == y.id:
        return np.inf
    before_y = routes.nodes[y.prev]
    added = arc(routes, before_x, y) + arc(routes, y, after_x)
    added += arc(routes, before_y, x) + arc(routes, x, after_y)
    return added - removed - arc(routes, before_y, y)


@bare_inlined
def violation(
    routes: LinkedRoutes, kind: np.int64, x: Node, y: Node, limit: float
) -> tuple[float, float]:
    """Return the excess load and time warp that a valid move would leave in its one or two routes.

    The evaluation may stop once the time warp exceeds `limit`. The value returned is then above
    `limit`, but may be less than the true one.
    """
    if x.head == y.head:
        excess = max(routes.nodes[x.head].load_from - routes.capacity, 0.0)
        return excess, _warp_within(routes, kind, x, y, limit)
    before_x, after_x, after_y = routes.nodes[x.prev], routes.nodes[x.next], routes.nodes[y.next]
    if kind == TWO_OPT_STAR:
        one, other = (
            violation_if_joined(routes, x, after_y),
            violation_if_joined(routes, y, after_x),
        )
    elif kind == RELOCATE:
        one, other = (
            violation_if_joined(routes, before_x, after_x),
            violation_if_joined_via(routes, y, x, after_y),
        )
    else:
        one = violation_if_joined_via(routes, before_x, y, after_x)
        other = violation_if_joined_via(routes, routes.nodes[y.prev], x, after_y)
    return one[0] + other[0], one[1] + other[1]


@bare_inlined
def _warp_within(routes: LinkedRoutes, kind: np.int64, x: Node, y: Node, limit: float) -> float:
    """Return the time warp after a relocate or a swap within one route."""
    forwards = x.position < y.position
    early, late = (x, y) if forwards else (y, x)
    if kind == SWAP:
        vehicle, stop = visit(routes, leaving(routes.nodes[early.prev]), late), late.id
    elif forwards:
        vehicle, stop = leaving(routes.nodes[x.prev]), y.next
    else:
        vehicle, stop = visit(routes, leaving(y), x), x.id
    node = routes.nodes[early.next]
    while node.id != stop:
        vehicle = visit(routes, vehicle, node)
        if vehicle[2] > limit:
            return vehicle[2]
        node = routes.nodes[node.next]
    if kind == SWAP or forwards:
        vehicle = visit(routes, vehicle, early)
    return total_warp(routes, vehicle, routes.nodes[late.next])


@bare
def apply_move(routes: LinkedRoutes, kind: np.int64, x: Node, y: Node) -> None:
    """Apply a valid move, one whose `added_distance` is finite, and update the labels."""
    nodes = routes.nodes
    one, other = nodes[x.head], nodes[y.head]
    before_x, after_x, after_y = nodes[x.prev], nodes[x.next], nodes[y.next]
    if kind == TWO_OPT_STAR:
        link(x, after_y)
        link(y, after_x)
        end, other_end = nodes[one.id + 1], nodes[other.id + 1]  # each must stay with its head
        last, other_last = nodes[other_end.prev], nodes[end.prev]
        link(last, end)
        link(other_last, other_end)
    elif kind == RELOCATE:
        link(before_x, after_x)
        link(y, x)
        link(x, after_y)
    else:
        link(nodes[y.prev], x)
        link(x, after_y)
        link(before_x, y)
        link(y, after_x)
    update_labels(routes, one)
    if other.id != one.id:
        update_labels(routes, other)


@bare
def insert(routes: LinkedRoutes, customer: Node, after: Node) -> None:
    """Put a customer that is in no route just after `after`."""
    link(customer, routes.nodes[after.next])
    link(after, customer)
    update_labels(routes, routes.nodes[after.head])
