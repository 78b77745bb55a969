"""Slow, obvious reference versions (twins) of parallel_memetic's kernels."""

import math
from collections import Counter
from itertools import combinations, pairwise

from tests.naive.windows import faults, feasible, length, moved, place_of, schedule


def may_precede(problem, a, b):
    windows = problem.time_windows
    return windows[a, 0] + problem.service_times[a] + problem.distances[a, b] <= windows[b, 1]


def moves_towards(problem, routes, v, w):
    """The plans in which v has gone to just before or just after w, with the routes changed."""
    x, y = (r, i), (s, j) = place_of(routes, v), place_of(routes, w)
    moves = []
    if may_precede(problem, v, w) and (r, i + 1) != y:
        moves += [(kind, x, (s, j - 1)) for kind in ("tails", "relocate", "swap")]
    if may_precede(problem, w, v) and (s, j + 1) != x:
        moves += [("tails", y, (r, i - 1)), ("relocate", x, y), ("swap", x, (s, j + 1))]
    return [(new, {r, s}) for move in moves if (new := moved(routes, *move))]


def score(problem, routes, alpha, distance_weight):
    excess, warp = faults(problem, routes)
    return excess + alpha * warp + distance_weight * length(problem, routes)


def best_repair_move(problem, routes, r, near, alpha, distance_weight):
    """The best change of score among route r's moves that lower the penalty, and a count."""
    best, tried, route = math.inf, 0, routes[r]
    for i, v in enumerate(route):
        if not faults(problem, [route])[0] and not _bears_on_lateness(problem, route, i):
            continue
        for w in near[v]:
            for new, changed in moves_towards(problem, routes, v, w):
                tried += 1
                after, before = [new[k] for k in changed], [routes[k] for k in changed]
                eased = score(problem, after, alpha, 0) - score(problem, before, alpha, 0)
                if all(new) and eased < -1e-9:
                    added = length(problem, after) - length(problem, before)
                    best = min(best, eased + distance_weight * added)
    return best, tried


def _bears_on_lateness(problem, route, i):
    """Whether the parts before and after route[i], each on its own, have less time warp."""
    warp = 0.0
    for stops in ([0, *route[:i]], [*route[i + 1 :], 0]):
        time = problem.time_windows[stops[0], 0]
        for a, b in pairwise(stops):
            ready, due = problem.time_windows[b]
            time += problem.service_times[a] + problem.distances[a, b]
            warp, time = warp + max(0, time - due), min(max(time, ready), due)
    return warp < schedule(problem, route)[1] - 1e-9


def cheapest_ejection(problem, routes, v, failures, most):
    """The least sum of failures of up to `most` customers whose ejection makes room for v."""
    best = math.inf
    for route in routes:
        for size in range(1, most + 1):
            for ejected in combinations(route, size):
                rest = [c for c in route if c not in ejected]
                options = ([*rest[:k], v, *rest[k:]] for k in range(len(rest) + 1))
                if any(feasible(problem, [option]) for option in options):
                    best = min(best, sum(failures[c] for c in ejected))
    return best


def arcs(successors):
    """Those that leave the depot included."""
    entered = set(successors[1:])
    found = {(v, int(successors[v])) for v in range(1, len(successors))}
    return found | {(0, v) for v in range(1, len(successors)) if v not in entered}


def is_one_ab_cycle(removed, added):
    """Whether arcs of A, forwards, and arcs of B, backwards, make one closed alternating walk.

    It may leave and enter the depot once each, so that it cannot be split.
    """
    for end in (0, 1):
        counts = Counter(arc[end] for arc in removed)
        if counts != Counter(arc[end] for arc in added) or max(counts.values()) > 1:
            return False
    forwards, backwards = dict(removed), {head: tail for tail, head in added}
    walk = [next(iter(forwards))]
    while (tail := backwards[forwards[walk[-1]]]) != walk[0]:
        walk.append(tail)
    return len(walk) == len(removed)


def shortest_splice(problem, routes, cycle):
    """The least distance with the cycle opened somewhere and put into a route."""
    return min(
        length(problem, [*routes[:r], new, *routes[r + 1 :]])
        for r, route in enumerate(routes)
        for i in range(len(route) + 1)
        for k in range(len(cycle))
        for new in [route[:i] + cycle[k:] + cycle[:k] + route[i:]]
    )
