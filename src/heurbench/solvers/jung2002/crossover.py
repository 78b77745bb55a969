"""The natural crossover of Jung and Moon (2002).

Random figures divide the customers into two classes (see `figures`). One parent's arcs survive
within one class, and the other parent's within the other. A greedy repair then joins the resulting
route segments into routes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.windows.linked_routes import LinkedRoutes, Node, Successors, arc, heads, load
from heurbench.kernels.windows.moves import (
    TWO_OPT_STAR,
    apply_move,
    is_feasible,
    violation_if_joined,
)

DEPOT_ARCS = ("classed", "kept", "dropped")
CLASSED, KEPT, DROPPED = range(3)
"""The indices of DEPOT_ARCS, the values of the solver's parameter `depot_arcs`."""


class Parent(NamedTuple):
    successors: Successors
    leave: NDArray[np.float64]
    """When service ends at each customer."""


class Segments(NamedTuple):
    """The pieces of routes that an offspring inherits from its two parents."""

    successors: Successors
    starts: NDArray[np.bool_]
    """Whether the arc from the depot to each customer survives."""
    ends: NDArray[np.bool_]
    """Whether the arc from each customer to the depot survives."""
    waiting: NDArray[np.int64]
    """Scratch space for the first customers of the segments that the repair has yet to place."""


def new_segments(n: int) -> Segments:
    starts, ends = np.zeros((2, n + 1), np.bool_)
    return Segments(np.zeros(n + 1, np.int32), starts, ends, np.zeros(n, np.int64))


@bare
def inherit(a: Parent, b: Parent, classes: NDArray[np.bool_], depot: int, out: Segments) -> None:
    """Keep the arcs of `a` that have both ends in class True, and those of `b` in class False."""
    for v in range(1, len(classes)):
        following = a.successors[v] if classes[v] else b.successors[v]
        out.successors[v] = following if classes[following] == classes[v] else 0
        out.starts[v] = depot == KEPT or (depot == CLASSED and classes[v] == classes[0])
        out.ends[v] = out.starts[v] and following == 0
    for v in range(1, len(classes)):
        if classes[a.successors[v]]:
            out.starts[a.successors[v]] = False
        if not classes[b.successors[v]]:
            out.starts[b.successors[v]] = False


@bare
def repair(
    routes: LinkedRoutes, segments: Segments, a: Parent, b: Parent, delta: NDArray[np.float64]
) -> None:
    """Join the segments into `routes`, building one route at a time.

    A route is extended by the cheapest segment that fits whole, and another is opened when none
    does. Each segment is first loaded as a route, so its labels tell in constant time whether it
    fits.
    """
    nodes, waiting = routes.nodes, segments.waiting
    load(routes, segments.successors)
    count = route_starts = 0
    for head in heads(routes):
        waiting[count] = nodes[head].next
        route_starts += segments.starts[waiting[count]]
        count += 1
    depot = last = nodes[routes.n + 1]
    while count:
        opening = last.site == 0
        chosen, lowest = -1, np.inf
        for k in range(count):
            first = nodes[waiting[k]]
            if segments.starts[first.id] != (opening and route_starts > 0):
                continue
            if opening or is_feasible(violation_if_joined(routes, last, first)):
                cost = joining_cost(routes, last, first, a, b, delta)
                if cost < lowest or chosen < 0:
                    chosen, lowest = k, cost
        if chosen < 0:
            last = depot
            continue
        first = nodes[waiting[chosen]]
        count -= 1
        waiting[chosen] = waiting[count]
        route_starts -= segments.starts[first.id]
        if not opening:
            apply_move(routes, TWO_OPT_STAR, last, nodes[first.head])
        last = nodes[nodes[first.head + 1].prev]
        if segments.ends[last.id]:
            last = depot


@bare_inlined
def joining_cost(
    routes: LinkedRoutes, i: Node, j: Node, a: Parent, b: Parent, delta: NDArray[np.float64]
) -> float:
    """Return the cost of serving `j` right after `i`, a sum of four terms weighted by `delta`.

    They are the distance, the waiting time, the slack before the due date, and the difference
    between the time at which service at `j` ends and the closer of the parents' times.
    """
    arrival = i.leave + arc(routes, i, j)
    wait = max(j.ready - arrival, 0.0)
    leave = arrival + wait + j.service
    shift = min(abs(a.leave[j.id] - leave), abs(b.leave[j.id] - leave))
    slack = j.due - arrival if j.due < np.inf else 0.0
    return delta[0] * arc(routes, i, j) + delta[1] * wait + delta[2] * slack + delta[3] * shift
