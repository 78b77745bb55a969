"""Local search on the penalty, excess load + alpha x time warp, until the routes are feasible."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.windows.linked_routes import TESTS, TOLERANCE, Node, Plan, heads
from heurbench.kernels.windows.moves import RELOCATE, SWAP, TAILS, detour, harmless, make, violation
from heurbench.solvers.blocho2013.neighbourhood import Search, empties, may_precede


class Move(NamedTuple):
    score: float
    kind: np.int64
    x: int | np.int64
    y: int | np.int64


@bare_inlined
def faults(plan: Plan, head: int) -> tuple[float, float]:
    """A route's excess load and time warp."""
    end = plan.nodes[head + 1]
    return max(end.load_to - plan.capacity, 0.0), end.warp_to


@bare
def repair(search: Search, alpha: float, distance_weight: float) -> bool:
    """Ease one infeasible route after another, drawn at random. False if one cannot be eased."""
    plan = search.plan
    for _ in range(10 * plan.n):  # a bound only against rounding, which could make moves cycle
        chosen = infeasible = 0
        for head in heads(plan):
            if not harmless(faults(plan, head)):
                infeasible += 1
                if below(search.state, infeasible) == 0:
                    chosen = head
        if not infeasible:
            return True
        if not ease(search, plan.nodes[chosen], alpha, distance_weight):
            break
    return False


@bare
def ease(search: Search, head: Node, alpha: float, distance_weight: float) -> bool:
    """Among a route's moves that lower the penalty, make the best by penalty and distance.

    The moves are those that take one of its customers, v, to just before or after a near one, w.
    """
    plan, nodes = search.plan, search.plan.nodes
    excess, warp = faults(plan, head.id)
    best, tests = Move(np.inf, TAILS, 0, 0), 0
    v = head
    while v.next != head.id + 1:
        v = nodes[v.next]
        before = nodes[v.prev]
        if excess <= TOLERANCE and before.warp_to + nodes[v.next].warp_from >= warp:
            continue  # the lateness does not depend on the arcs at v
        for k in range(search.near.shape[1]):
            w = nodes[search.near[v.id, k]]
            if w.head == 0:
                continue
            penalty = excess + alpha * warp
            if w.head != head.id:
                other_excess, other_warp = faults(plan, w.head)
                penalty += other_excess + alpha * other_warp
            stakes = (penalty, alpha, distance_weight)
            if v.next != w.id and may_precede(plan, v, w):
                tests += 3
                best = _better(plan, best, TAILS, v, nodes[w.prev], stakes)
                best = _better(plan, best, RELOCATE, v, nodes[w.prev], stakes)
                best = _better(plan, best, SWAP, v, nodes[w.prev], stakes)
            if w.next != v.id and may_precede(plan, w, v):
                tests += 3
                best = _better(plan, best, TAILS, w, before, stakes)
                best = _better(plan, best, RELOCATE, v, w, stakes)
                best = _better(plan, best, SWAP, v, nodes[w.next], stakes)
    plan.tally[TESTS] += tests
    if best.x:
        make(plan, best.kind, nodes[best.x], nodes[best.y])
    return best.x != 0


@bare_inlined
def _better(
    plan: Plan, best: Move, kind: np.int64, x: Node, y: Node, stakes: tuple[float, float, float]
) -> Move:
    """This move, if it lowers its routes' penalty and scores below `best`; else `best`."""
    penalty, alpha, distance_weight = stakes
    added = detour(plan, kind, x, y)
    if added == np.inf:
        return best
    allowed = penalty + min(-TOLERANCE, best.score - distance_weight * added)
    if allowed <= 0:
        return best
    excess, warp = violation(plan, kind, x, y, allowed / alpha + TOLERANCE)
    if excess + alpha * warp >= allowed or empties(plan, kind, x, y):
        return best
    score = excess + alpha * warp - penalty + distance_weight * added
    return Move(score, kind, np.int64(x.id), np.int64(y.id))
