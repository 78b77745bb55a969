"""Three moves on a plan: what each does to the distance and to the constraints, and making it.

A move is a kind and two nodes, x and y. Between routes it is tested in constant time. Within one
route the test walks the customers between x and y, whose times all change.
"""

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.windows.linked_routes import TOLERANCE, Node, Plan, arc, link, refresh

# NumPy integers, since Numba would compile a kernel anew for each plain constant passed to it.
TAILS = np.int64(0)
"""2-opt*: two routes exchange what follows x and what follows y."""
RELOCATE = np.int64(1)
"""Customer x moves to just after y."""
SWAP = np.int64(2)
"""Customers x and y, which are not neighbours, change places."""

Vehicle = tuple[int, float, float]
"""The site where a vehicle is, when it leaves, and its time warp so far."""


@bare_inlined
def leaving(node: Node) -> Vehicle:
    """The vehicle that has driven its present route as far as `node`."""
    return node.site, node.leave, node.warp_to


@bare_inlined
def visit(plan: Plan, vehicle: Vehicle, node: Node) -> Vehicle:
    """The vehicle after it has gone on to serve `node`."""
    at, time, warp = vehicle
    arrival = time + plan.distances[at, node.site]
    start = min(max(arrival, node.ready), node.due)
    return node.site, start + node.service, warp + max(arrival - node.due, 0.0)


@bare_inlined
def finish(plan: Plan, vehicle: Vehicle, node: Node) -> float:
    """The whole time warp, if the vehicle goes on with `node` and the rest of that node's route."""
    at, time, warp = vehicle
    return warp + node.warp_from + max(time + plan.distances[at, node.site] - node.latest, 0.0)


@bare_inlined
def joined(plan: Plan, a: Node, b: Node) -> tuple[float, float]:
    """Excess load and time warp of a's route up to `a`, then b's route from `b` on."""
    return max(a.load_to + b.load_from - plan.capacity, 0.0), finish(plan, leaving(a), b)


@bare_inlined
def joined_by(plan: Plan, a: Node, via: Node, b: Node) -> tuple[float, float]:
    """Like `joined`, with the customer `via` in between."""
    excess = max(a.load_to + via.demand + b.load_from - plan.capacity, 0.0)
    return excess, finish(plan, visit(plan, leaving(a), via), b)


@bare_inlined
def harmless(violation: tuple[float, float]) -> bool:
    """Whether an excess load and a time warp are both nil."""
    return violation[0] + violation[1] <= TOLERANCE


@bare_inlined
def detour(plan: Plan, kind: np.int64, x: Node, y: Node) -> float:
    """The distance that a move adds, or infinity if there is no such move."""
    after_x, after_y = plan.nodes[x.next], plan.nodes[y.next]
    if kind == TAILS:
        if x.head == y.head:
            return np.inf
        added = arc(plan, x, after_y) + arc(plan, y, after_x)
        return added - arc(plan, x, after_x) - arc(plan, y, after_y)
    if x.site == 0 or x.id == y.id or x.prev == y.id:
        return np.inf
    before_x = plan.nodes[x.prev]
    removed = arc(plan, before_x, x) + arc(plan, x, after_x) + arc(plan, y, after_y)
    if kind == RELOCATE:
        return arc(plan, before_x, after_x) + arc(plan, y, x) + arc(plan, x, after_y) - removed
    if y.site == 0 or x.next == y.id:
        return np.inf
    before_y = plan.nodes[y.prev]
    added = arc(plan, before_x, y) + arc(plan, y, after_x)
    added += arc(plan, before_y, x) + arc(plan, x, after_y)
    return added - removed - arc(plan, before_y, y)


@bare_inlined
def violation(plan: Plan, kind: np.int64, x: Node, y: Node, limit: float) -> tuple[float, float]:
    """Excess load and time warp of the one or two routes after a move that exists.

    A time warp above `limit` may be understated, but not to `limit` or below.
    """
    if x.head == y.head:
        excess = max(plan.nodes[x.head].load_from - plan.capacity, 0.0)
        return excess, _warp_within(plan, kind, x, y, limit)
    before_x, after_x, after_y = plan.nodes[x.prev], plan.nodes[x.next], plan.nodes[y.next]
    if kind == TAILS:
        one, other = joined(plan, x, after_y), joined(plan, y, after_x)
    elif kind == RELOCATE:
        one, other = joined(plan, before_x, after_x), joined_by(plan, y, x, after_y)
    else:
        one = joined_by(plan, before_x, y, after_x)
        other = joined_by(plan, plan.nodes[y.prev], x, after_y)
    return one[0] + other[0], one[1] + other[1]


@bare_inlined
def _warp_within(plan: Plan, kind: np.int64, x: Node, y: Node, limit: float) -> float:
    forwards = x.position < y.position
    early, late = (x, y) if forwards else (y, x)
    if kind == SWAP:
        vehicle, stop = visit(plan, leaving(plan.nodes[early.prev]), late), late.id
    elif forwards:
        vehicle, stop = leaving(plan.nodes[x.prev]), y.next
    else:
        vehicle, stop = visit(plan, leaving(y), x), x.id
    node = plan.nodes[early.next]
    while node.id != stop:
        vehicle = visit(plan, vehicle, node)
        if vehicle[2] > limit:
            return vehicle[2]
        node = plan.nodes[node.next]
    if kind == SWAP or forwards:
        vehicle = visit(plan, vehicle, early)
    return finish(plan, vehicle, plan.nodes[late.next])


@bare
def make(plan: Plan, kind: np.int64, x: Node, y: Node) -> None:
    """Make a move that exists."""
    nodes = plan.nodes
    one, other = nodes[x.head], nodes[y.head]
    before_x, after_x, after_y = nodes[x.prev], nodes[x.next], nodes[y.next]
    if kind == TAILS:
        link(x, after_y)
        link(y, after_x)
        end, other_end = nodes[one.id + 1], nodes[other.id + 1]  # these must not change routes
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
    refresh(plan, one)
    if other.id != one.id:
        refresh(plan, other)


@bare
def insert(plan: Plan, customer: Node, after: Node) -> None:
    """Put a customer that is in no route just after `after`."""
    link(customer, plan.nodes[after.next])
    link(after, customer)
    refresh(plan, plan.nodes[after.head])
