"""The edge assembly crossover (EAX) for directed routes.

An AB-cycle follows an arc of parent A, then one of parent B backwards, and so on until it closes.
Only at the depot is there a choice of arc. So a cycle is determined by the customers whose outgoing
arcs it follows, and a child is A with B's successors for those customers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, shuffle
from heurbench.kernels.windows.linked_routes import (
    LinkedRoutes,
    Node,
    Successors,
    arc,
    heads,
    link,
    load,
    update_labels,
)


class ABCycles(NamedTuple):
    """The AB-cycles of two parents. The label of a cycle is one of its customers."""

    before_a: Successors
    before_b: Successors
    """The predecessors in each parent."""
    label: NDArray[np.int64]
    """The label of each customer's cycle, or 0 if both parents give it the same successor."""
    size: NDArray[np.int64]
    """The number of customers of each cycle, by label.

    It exceeds n for a path that no other path closes, as happens when the fleets differ.
    """
    order: NDArray[np.int64]
    """The labels of the cycles, in a random order."""
    opening: NDArray[np.int64]
    closing: NDArray[np.int64]
    """Paths from depot to depot that alone would add a route (opening) or remove one (closing).

    One of each kind together make a cycle.
    """
    chosen: NDArray[np.bool_]
    """By label, whether the cycle is applied to the child."""
    child: Successors


def new_cycles(n: int) -> ABCycles:
    before_a, before_b, child = np.zeros((3, n + 1), np.int32)
    label, size, order, opening, closing = np.zeros((5, n + 1), np.int64)
    chosen = np.zeros(n + 1, np.bool_)
    return ABCycles(before_a, before_b, label, size, order, opening, closing, chosen, child)


@bare
def find_cycles(a: Successors, b: Successors, cycles: ABCycles, state: State) -> int:
    """Divide the arcs that the parents do not share into cycles, and return their number."""
    n = len(a) - 1
    for v in range(n + 1):
        cycles.before_a[v] = cycles.before_b[v] = cycles.label[v] = cycles.size[v] = 0
    for v in range(1, n + 1):
        cycles.before_a[a[v]] = cycles.before_b[b[v]] = v
    cycles.before_a[0] = cycles.before_b[0] = 0
    count = openings = closings = 0
    for sweep in range(2):  # first the paths that start at the depot; what is left avoids it
        for v in range(1, n + 1):
            if a[v] == b[v] or cycles.label[v] or (sweep == 0 and cycles.before_a[b[v]]):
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
        cycles.size[cycles.label[v]] += 1
    shuffle(state, cycles.order[:count])
    return count


@bare_inlined
def _follow(a: Successors, cycles: ABCycles, v: int, label: int) -> bool:
    """Label the alternating path from `v` on. Return whether its last arc of A enters the depot."""
    reached = 0
    while v and cycles.label[v] != label:
        cycles.label[v], reached = label, a[v]
        v = cycles.before_b[reached]
    return reached == 0


@bare
def assemble(a: Successors, b: Successors, cycles: ABCycles, centre: int, block: bool) -> None:
    """Apply the cycle labelled `centre` to `a`, and write the result to `cycles.child`.

    With `block`, also apply the smaller cycles that share a customer with it.
    """
    for v in range(len(a)):
        cycles.chosen[v] = v == centre
    for v in range(1, len(a)):
        if block and cycles.label[v] == centre:
            for neighbour in (a[v], b[v], cycles.before_a[v], cycles.before_b[v]):
                label = cycles.label[neighbour]
                if label and cycles.size[label] < cycles.size[centre]:
                    cycles.chosen[label] = True
    for v in range(1, len(a)):
        cycles.child[v] = b[v] if cycles.chosen[cycles.label[v]] else a[v]


@bare
def load_child(routes: LinkedRoutes, child: Successors, state: State) -> None:
    """Load a child, and splice each of its subtours into a route where it adds least distance."""
    load(routes, child)
    offset = below(state, routes.n)
    for k in range(routes.n):
        node = routes.nodes[k - offset + 1 if k >= offset else routes.n - k]
        if node.head == 0:
            _splice(routes, node)


@bare_inlined
def _splice(routes: LinkedRoutes, start: Node) -> None:
    """Merge the subtour through `start` into a route, by the cheapest exchange of two arcs."""
    nodes = routes.nodes
    inner, outer, lowest = start, start, np.inf
    for head in heads(routes):
        y = nodes[head]
        while y.id != head + 1:
            after_y, x = nodes[y.next], start
            while True:
                after_x = nodes[x.next]
                added = arc(routes, y, after_x) + arc(routes, x, after_y)
                added -= arc(routes, x, after_x) + arc(routes, y, after_y)
                if added < lowest:
                    inner, outer, lowest = x, y, added
                x = after_x
                if x.id == start.id:
                    break
            y = after_y
    after_inner, after_outer = nodes[inner.next], nodes[outer.next]
    link(outer, after_inner)
    link(inner, after_outer)
    update_labels(routes, nodes[outer.head])
