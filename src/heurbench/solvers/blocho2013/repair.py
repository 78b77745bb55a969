"""Repairs infeasible routes by local search on the penalty, excess load + alpha * time warp."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.windows.linked_routes import (
    MOVES_TESTED,
    TOLERANCE,
    LinkedRoutes,
    Node,
    heads,
)
from heurbench.kernels.windows.moves import (
    RELOCATE,
    SWAP,
    TWO_OPT_STAR,
    added_distance,
    apply_move,
    is_feasible,
    violation,
)
from heurbench.solvers.blocho2013.neighbourhood import NeighbourSearch, empties_route, may_precede


class RepairMove(NamedTuple):
    """A move and its score: the change in penalty plus the weighted change in distance."""

    score: float
    kind: np.int64
    x: int | np.int64
    y: int | np.int64


@bare_inlined
def route_violation(routes: LinkedRoutes, head: int) -> tuple[float, float]:
    """Return the excess load and the time warp of the route that starts at `head`."""
    end = routes.nodes[head + 1]
    return max(end.load_to - routes.capacity, 0.0), end.warp_to


@bare
def repair(search: NeighbourSearch, alpha: float, distance_weight: float) -> bool:
    """Reduce the penalty of one random infeasible route after another, until all are feasible.

    Return False, and give up, as soon as the chosen route has no move that reduces the penalty.
    """
    routes = search.routes
    for _ in range(10 * routes.n):  # a bound only against rounding, which could make moves cycle
        chosen = infeasible = 0
        for head in heads(routes):
            if not is_feasible(route_violation(routes, head)):
                infeasible += 1
                if below(search.state, infeasible) == 0:
                    chosen = head
        if not infeasible:
            return True
        if not reduce_penalty(search, routes.nodes[chosen], alpha, distance_weight):
            break
    return False


@bare
def reduce_penalty(
    search: NeighbourSearch, head: Node, alpha: float, distance_weight: float
) -> bool:
    """Apply a route's best move among those that lower the penalty. Return False if none does.

    The moves are those that take one of its customers, v, to just before or after a near one, w.
    The best is the one with the lowest `RepairMove.score`.
    """
    routes, nodes = search.routes, search.routes.nodes
    excess, warp = route_violation(routes, head.id)
    best, tests = RepairMove(np.inf, TWO_OPT_STAR, 0, 0), 0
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
                other_excess, other_warp = route_violation(routes, w.head)
                penalty += other_excess + alpha * other_warp
            scoring = (penalty, alpha, distance_weight)
            if v.next != w.id and may_precede(routes, v, w):
                tests += 3
                best = _better(routes, best, TWO_OPT_STAR, v, nodes[w.prev], scoring)
                best = _better(routes, best, RELOCATE, v, nodes[w.prev], scoring)
                best = _better(routes, best, SWAP, v, nodes[w.prev], scoring)
            if w.next != v.id and may_precede(routes, w, v):
                tests += 3
                best = _better(routes, best, TWO_OPT_STAR, w, before, scoring)
                best = _better(routes, best, RELOCATE, v, w, scoring)
                best = _better(routes, best, SWAP, v, nodes[w.next], scoring)
    routes.counts[MOVES_TESTED] += tests
    if best.x:
        apply_move(routes, best.kind, nodes[best.x], nodes[best.y])
    return best.x != 0


@bare_inlined
def _better(
    routes: LinkedRoutes,
    best: RepairMove,
    kind: np.int64,
    x: Node,
    y: Node,
    scoring: tuple[float, float, float],
) -> RepairMove:
    """Return this move if it lowers the penalty and scores below `best`, and otherwise `best`.

    `scoring` holds the current penalty of the move's routes, alpha, and the weight of distance.
    """
    penalty, alpha, distance_weight = scoring
    added = added_distance(routes, kind, x, y)
    if added == np.inf:
        return best
    allowed = penalty + min(-TOLERANCE, best.score - distance_weight * added)
    if allowed <= 0:
        return best
    excess, warp = violation(routes, kind, x, y, allowed / alpha + TOLERANCE)
    if excess + alpha * warp >= allowed or empties_route(routes, kind, x, y):
        return best
    score = excess + alpha * warp - penalty + distance_weight * added
    return RepairMove(score, kind, np.int64(x.id), np.int64(y.id))
