"""The edge assembly crossover for directed routes.

An AB-cycle follows an arc of parent A, then one of parent B backwards, and so on until it closes.
Only at the depot is there a choice. So a cycle is known by the customers whose arcs it follows,
and a child is A with B's successors for those customers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, shuffle
from heurbench.kernels.windows.linked_routes import (
    Node,
    Plan,
    Successors,
    arc,
    heads,
    link,
    load,
    refresh,
)


class Cycles(NamedTuple):
    """The AB-cycles of two parents. Each is named after one of its customers."""

    before_a: Successors
    before_b: Successors
    """The predecessors in each parent."""
    name: NDArray[np.int64]
    """The cycle of each customer; 0 where the parents agree."""
    size: NDArray[np.int64]
    """By name. More than n for a path that no other closes, as when the fleets differ."""
    order: NDArray[np.int64]
    """The names, in a random order."""
    opening: NDArray[np.int64]
    closing: NDArray[np.int64]
    """Paths between two passes of the depot that alone would add a route, or take one away."""
    chosen: NDArray[np.bool_]
    child: Successors


def new_cycles(n: int) -> Cycles:
    before_a, before_b, child = np.zeros((3, n + 1), np.int32)
    name, size, order, opening, closing = np.zeros((5, n + 1), np.int64)
    chosen = np.zeros(n + 1, np.bool_)
    return Cycles(before_a, before_b, name, size, order, opening, closing, chosen, child)


@bare
def find_cycles(a: Successors, b: Successors, cycles: Cycles, state: State) -> int:
    """Divide the arcs that the parents do not share into cycles, and return their number."""
    n = len(a) - 1
    for v in range(n + 1):
        cycles.before_a[v] = cycles.before_b[v] = cycles.name[v] = cycles.size[v] = 0
    for v in range(1, n + 1):
        cycles.before_a[a[v]] = cycles.before_b[b[v]] = v
    cycles.before_a[0] = cycles.before_b[0] = 0
    count = openings = closings = 0
    for sweep in range(2):  # first the paths that start at the depot; what is left avoids it
        for v in range(1, n + 1):
            if a[v] == b[v] or cycles.name[v] or (sweep == 0 and cycles.before_a[b[v]]):
                continue
            gained = np.int64(b[v] == 0) - np.int64(_follow(a, cycles, v, v))
            if gained == 0:
                cycles.order[count], count = v, count + 1
            elif gained > 0:
                cycles.opening[openings], openings, cycles.size[v] = v, openings + 1, n + 1
            else:
                cycles.closing[closings], closings, cycles.size[v] = v, closings + 1, n + 1
    shuffle(state, cycles.opening[:openings])
    shuffle(state, cycles.closing[:closings])
    for k in range(min(openings, closings)):
        v, other = cycles.opening[k], cycles.closing[k]
        _follow(a, cycles, other, v)
        cycles.order[count], count, cycles.size[v] = v, count + 1, 0
    for v in range(1, n + 1):
        cycles.size[cycles.name[v]] += 1
    shuffle(state, cycles.order[:count])
    return count


@bare_inlined
def _follow(a: Successors, cycles: Cycles, v: int, name: int) -> bool:
    """Name the path from `v` on, and say whether its last arc of A enters the depot."""
    reached = 0
    while v and cycles.name[v] != name:
        cycles.name[v], reached = name, a[v]
        v = cycles.before_b[reached]
    return reached == 0


@bare
def assemble(a: Successors, b: Successors, cycles: Cycles, centre: int, block: bool) -> None:
    """Write the child of one cycle; for a block, also of the smaller cycles that touch it."""
    for v in range(len(a)):
        cycles.chosen[v] = v == centre
    for v in range(1, len(a)):
        if block and cycles.name[v] == centre:
            for neighbour in (a[v], b[v], cycles.before_a[v], cycles.before_b[v]):
                name = cycles.name[neighbour]
                if name and cycles.size[name] < cycles.size[centre]:
                    cycles.chosen[name] = True
    for v in range(1, len(a)):
        cycles.child[v] = b[v] if cycles.chosen[cycles.name[v]] else a[v]


@bare
def load_child(plan: Plan, child: Successors, state: State) -> None:
    """Load a child, and splice each cycle that misses the depot in where it adds least distance."""
    load(plan, child)
    offset = below(state, plan.n)
    for k in range(plan.n):
        node = plan.nodes[k - offset + 1 if k >= offset else plan.n - k]
        if node.head == 0:
            _splice(plan, node)


@bare_inlined
def _splice(plan: Plan, start: Node) -> None:
    nodes = plan.nodes
    inner, outer, lowest = start, start, np.inf
    for head in heads(plan):
        y = nodes[head]
        while y.id != head + 1:
            after_y, x = nodes[y.next], start
            while True:
                after_x = nodes[x.next]
                added = arc(plan, y, after_x) + arc(plan, x, after_y)
                added -= arc(plan, x, after_x) + arc(plan, y, after_y)
                if added < lowest:
                    inner, outer, lowest = x, y, added
                x = after_x
                if x.id == start.id:
                    break
            y = after_y
    after_inner, after_outer = nodes[inner.next], nodes[outer.next]
    link(outer, after_inner)
    link(inner, after_outer)
    refresh(plan, nodes[outer.head])
