"""The natural crossover: each parent's arcs survive in one class, and a repair joins them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.windows.linked_routes import Node, Plan, Successors, arc, heads, load
from heurbench.kernels.windows.moves import TAILS, harmless, joined, make

DEPOT_ARCS = ("classed", "kept", "dropped")
CLASSED, KEPT, DROPPED = range(3)


class Parent(NamedTuple):
    successors: Successors
    leave: NDArray[np.float64]
    """When service ends at each customer."""


class Segments(NamedTuple):
    """What survives of two parents."""

    successors: Successors
    starts: NDArray[np.bool_]
    """Whether the arc from the depot to each customer survives."""
    ends: NDArray[np.bool_]
    """Whether the arc from each customer to the depot survives."""
    waiting: NDArray[np.int64]
    """Room for the first customers of the segments that the repair has yet to place."""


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
    plan: Plan, segments: Segments, a: Parent, b: Parent, delta: NDArray[np.float64]
) -> None:
    """Extend a route by the cheapest segment that fits whole; open another when none does.

    Each segment is loaded as a route, so its labels tell in constant time whether it fits.
    """
    nodes, waiting = plan.nodes, segments.waiting
    load(plan, segments.successors)
    count = anchored = 0
    for head in heads(plan):
        waiting[count] = nodes[head].next
        anchored += segments.starts[waiting[count]]
        count += 1
    depot = last = nodes[plan.n + 1]
    while count:
        opening = last.site == 0
        chosen, lowest = -1, np.inf
        for k in range(count):
            first = nodes[waiting[k]]
            if segments.starts[first.id] != (opening and anchored > 0):
                continue
            if opening or harmless(joined(plan, last, first)):
                cost = joining_cost(plan, last, first, a, b, delta)
                if cost < lowest or chosen < 0:
                    chosen, lowest = k, cost
        if chosen < 0:
            last = depot
            continue
        first = nodes[waiting[chosen]]
        count -= 1
        waiting[chosen] = waiting[count]
        anchored -= segments.starts[first.id]
        if not opening:
            make(plan, TAILS, last, nodes[first.head])
        last = nodes[nodes[first.head + 1].prev]
        if segments.ends[last.id]:
            last = depot


@bare_inlined
def joining_cost(
    plan: Plan, i: Node, j: Node, a: Parent, b: Parent, delta: NDArray[np.float64]
) -> float:
    """The weighted sum of distance, waiting, slack, and the shift from a parent's time at `j`."""
    arrival = i.leave + arc(plan, i, j)
    wait = max(j.ready - arrival, 0.0)
    leave = arrival + wait + j.service
    shift = min(abs(a.leave[j.id] - leave), abs(b.leave[j.id] - leave))
    slack = j.due - arrival if j.due < np.inf else 0.0
    return delta[0] * arc(plan, i, j) + delta[1] * wait + delta[2] * slack + delta[3] * shift
