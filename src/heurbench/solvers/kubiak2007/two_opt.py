"""The 2-opt neighbourhood: replace two edges, of one route or of two."""

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE
from heurbench.solvers.kubiak2007.cache import edge_key
from heurbench.solvers.kubiak2007.descent_state import EVALUATIONS, HITS, DescentState
from heurbench.solvers.kubiak2007.moves import HEADS, TAILS, TWO_OPT, DescentMove
from heurbench.solvers.kubiak2007.routes import cuts_locked_edge


@bare
def scan_two_opt(search: DescentState, start: int, best: DescentMove) -> DescentMove:
    """Look for a 2-opt move better than `best`.

    Each route, from `start` on and cyclically, is paired with itself and every later one.
    """
    number, to_beat = search.routes.number[0], best.delta
    for turn in range(start, start + number):
        a = turn if turn < number else turn - number
        for b in range(a, number):
            best = _within(search, a, best) if a == b else _between(search, a, b, best)
            if search.greedy and best.delta < to_beat:
                return best
    return best


@bare_inlined
def head_load(search: DescentState, r: int, i: int) -> float:
    """The load of route `r` up to its stop `i`, summed afresh."""
    load = 0.0
    for k in range(1, i + 1):
        load += search.network.demands[search.routes.stops[r, k]]
    return load


@bare_inlined
def _within(search: DescentState, a: int, best: DescentMove) -> DescentMove:
    """Scan the reversals of a part of route `a`, which cannot overload it."""
    routes, d, table = search.routes, search.network.distances, search.cache.two_opt
    cached, computed, hits = len(table) > 0, 0, 0
    for i in range(routes.size[a] - 1):
        if search.skips_forbidden and routes.locked[a, i]:
            continue
        u, next_u, key = routes.stops[a, i], routes.stops[a, i + 1], edge_key(routes, a, i)
        for j in range(i + 2, routes.size[a] + 1):
            if search.skips_forbidden and routes.locked[a, j]:
                continue
            v, next_v = routes.stops[a, j], routes.stops[a, j + 1]
            low, high = min(key, v), max(key, v)
            if cached and not np.isnan(table[low, high, HEADS]):
                delta = table[low, high, HEADS]
                hits += 1
            else:
                delta = (d[u, v] + d[next_u, next_v]) - (d[u, next_u] + d[v, next_v])
                computed += 1
                if cached:
                    table[low, high, HEADS] = delta
            if delta < best.delta and not cuts_locked_edge(routes, a, i, a, j):
                best = DescentMove(delta, TWO_OPT, a, i, a, j, HEADS)
                if search.greedy:
                    return _record_counts(search, computed, hits, best)
    return _record_counts(search, computed, hits, best)


@bare_inlined
def _between(search: DescentState, a: int, b: int, best: DescentMove) -> DescentMove:
    """Scan the pairs of edges of routes `a` and `b`, with both ways to reconnect each pair.

    A route's head is its part before the cut edge, and its tail is the rest. The pairs come in
    lexicographic order, so each head's load is the previous head's plus one demand.
    """
    routes, d, table = search.routes, search.network.distances, search.cache.two_opt
    demands, limit = search.network.demands, search.network.capacity + TOLERANCE
    load_a, load_b = routes.load[a], routes.load[b]
    cached, computed, hits = len(table) > 0, 0, 0
    head_a = 0.0
    for i in range(routes.size[a] + 1):
        u, next_u, key_u = routes.stops[a, i], routes.stops[a, i + 1], edge_key(routes, a, i)
        if search.lexicographic:
            head_a += demands[u]
        if search.skips_forbidden and routes.locked[a, i]:
            continue
        head_b, cut_u = 0.0, d[u, next_u]
        for j in range(routes.size[b] + 1):
            v, next_v, key_v = routes.stops[b, j], routes.stops[b, j + 1], edge_key(routes, b, j)
            if search.lexicographic:
                head_b += demands[v]
            if search.skips_forbidden and routes.locked[b, j]:
                continue
            low, high = min(key_u, key_v), max(key_u, key_v)
            if cached and not np.isnan(table[low, high, HEADS]):
                heads, tails = table[low, high, HEADS], table[low, high, TAILS]
                hits += 2
            else:
                if not search.lexicographic:
                    head_a, head_b = head_load(search, a, i), head_load(search, b, j)
                tail_a, tail_b = load_a - head_a, load_b - head_b
                cut = cut_u + d[v, next_v]
                heads = (d[u, v] + d[next_u, next_v]) - cut
                tails = (d[u, next_v] + d[next_u, v]) - cut
                heads += 0.0 if (head_a + head_b <= limit) & (tail_a + tail_b <= limit) else np.inf
                tails += 0.0 if (head_a + tail_b <= limit) & (head_b + tail_a <= limit) else np.inf
                computed += 2
                if cached:
                    table[low, high, HEADS], table[low, high, TAILS] = heads, tails
            improves = (heads < best.delta) | (tails < best.delta)
            if improves and not cuts_locked_edge(routes, a, i, b, j):
                way = TAILS if tails < heads else HEADS
                best = DescentMove(min(heads, tails), TWO_OPT, a, i, b, j, way)
                if search.greedy:
                    return _record_counts(search, computed, hits, best)
    return _record_counts(search, computed, hits, best)


@bare_inlined
def _record_counts(
    search: DescentState, computed: int, hits: int, best: DescentMove
) -> DescentMove:
    search.counters[TWO_OPT, EVALUATIONS] += computed
    search.counters[TWO_OPT, HITS] += hits
    return best
