"""The paper's local optimisation: Or-opt, then the crossover of two routes, then relocation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, shuffle
from heurbench.kernels.windows.linked_routes import CHANGES, TOLERANCE, Node, Plan, heads
from heurbench.kernels.windows.moves import RELOCATE, TAILS, detour, harmless, make, violation

OR_OPT, CROSSOVER, RELOCATION = range(3)


class Scan(NamedTuple):
    order: NDArray[np.int64]
    """The customers, in the order in which they are tried."""
    seen: NDArray[np.int64]
    """For each heuristic and customer, the plan's count of changes at the last try."""


def new_scan(n: int) -> Scan:
    return Scan(np.arange(1, n + 1), np.zeros((3, n + 1), np.int64))


@bare
def optimise(plan: Plan, scan: Scan, repeat: bool, state: State) -> None:
    """Take each heuristic to its local optimum; with `repeat`, until none of them improves."""
    shuffle(state, scan.order)
    while True:
        before = plan.tally[CHANGES]
        for heuristic in range(3):
            changes = -1
            while changes != plan.tally[CHANGES]:
                changes = plan.tally[CHANGES]
                for customer in scan.order:
                    since = scan.seen[heuristic, customer]
                    scan.seen[heuristic, customer] = plan.tally[CHANGES]
                    _improve(plan, heuristic, plan.nodes[customer], since)
        if not repeat or before == plan.tally[CHANGES]:
            return


@bare_inlined
def _improve(plan: Plan, heuristic: int, x: Node, since: int) -> None:
    """Make the best move of `x`. Two routes that are as they were at its last try offer none."""
    nodes = plan.nodes
    kind = TAILS if heuristic == CROSSOVER else RELOCATE
    deadline = TOLERANCE + (nodes[x.next].latest if heuristic == CROSSOVER else x.due)
    moved = nodes[x.head].changed > since
    chosen, lowest = x, -plan.least_gain
    for head in heads(plan):
        y = nodes[head]
        if (head == x.head) != (heuristic == OR_OPT) or y.next == head + 1:
            continue
        if not moved and y.changed <= since:
            continue
        while y.id != head + 1 and (y.leave <= deadline or heuristic == OR_OPT):
            added = detour(plan, kind, x, y)
            if added < lowest and harmless(violation(plan, kind, x, y, TOLERANCE)):
                chosen, lowest = y, added
            y = nodes[y.next]
    if chosen.id != x.id:
        make(plan, kind, x, chosen)
