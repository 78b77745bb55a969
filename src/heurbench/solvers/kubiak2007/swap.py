"""The swap neighbourhood: exchange two customers, of one route or of two."""

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE, Network
from heurbench.solvers.kubiak2007.descent_state import EVALUATIONS, HITS, DescentState
from heurbench.solvers.kubiak2007.moves import SWAP, DescentMove
from heurbench.solvers.kubiak2007.routes import ENTERING, LEAVING, RouteArrays, signed


@bare
def scan_swap(search: DescentState, start: int, best: DescentMove) -> DescentMove:
    """Look for a swap better than `best`.

    Each customer, from `start + 1` on and cyclically, is paired with every higher one.
    """
    network, routes, table = search.network, search.routes, search.cache.swap
    n, cached, computed, hits = len(routes.place) - 1, len(table) > 0, 0, 0
    for turn in range(start + 1, start + n + 1):
        u = max(1, turn if turn <= n else turn - n)  # max() spares the tests for a negative index
        if search.skips_forbidden and routes.locked_sides[u] == ENTERING + LEAVING:
            continue
        for v in range(u + 1, n + 1):
            if search.skips_forbidden and _forbidden(routes, u, v):
                continue
            if cached and not np.isnan(table[u, v, 0]):
                delta = table[u, v, 0]
                hits += 1
            else:
                delta = _difference(network, routes, u, v)
                computed += 1
                if cached:
                    table[u, v, 0] = delta
            if delta < best.delta and not _forbidden(routes, u, v):
                first, second = (u, v) if routes.place[u] < routes.place[v] else (v, u)
                a, i = signed(routes.route_of[first]), signed(routes.place[first])
                b, j = signed(routes.route_of[second]), signed(routes.place[second])
                best = DescentMove(delta, SWAP, a, i, b, j, 0)
                if search.greedy:
                    return _record_counts(search, computed, hits, best)
    return _record_counts(search, computed, hits, best)


@bare_inlined
def _forbidden(routes: RouteArrays, u: int, v: int) -> bool:
    """Whether swapping `u` and `v` cuts a locked edge. Only one between the two survives."""
    if not routes.locked_sides[u] | routes.locked_sides[v]:
        return False
    if routes.after[u] == v:
        return bool(routes.locked_sides[u] & ENTERING or routes.locked_sides[v] & LEAVING)
    if routes.after[v] == u:
        return bool(routes.locked_sides[v] & ENTERING or routes.locked_sides[u] & LEAVING)
    return True


@bare_inlined
def _difference(network: Network, routes: RouteArrays, u: int, v: int) -> float:
    """Compute the change in cost of swapping `u` and `v`, or infinity if it overloads a vehicle.

    The brackets keep the result the same to the last bit when a route is reversed, so that a cached
    value equals a recomputed one.
    """
    d, a, b = network.distances, routes.route_of[u], routes.route_of[v]
    shift = network.demands[v] - network.demands[u]
    heavier = max(routes.load[a] + shift, routes.load[b] - shift)
    to_u, from_u = routes.before[u], routes.after[u]
    to_v, from_v = routes.before[v], routes.after[v]
    if from_u == v:
        return float((d[to_u, v] + d[u, from_v]) - (d[u, to_u] + d[v, from_v]))
    if from_v == u:
        return float((d[u, to_v] + d[from_u, v]) - (d[v, to_v] + d[u, from_u]))
    added = (d[to_u, v] + d[from_u, v]) + (d[u, to_v] + d[u, from_v])
    removed = (d[u, to_u] + d[u, from_u]) + (d[v, to_v] + d[v, from_v])
    fits = (a == b) | (heavier <= network.capacity + TOLERANCE)
    return float(added - removed) + (0.0 if fits else np.inf)


@bare_inlined
def _record_counts(
    search: DescentState, computed: int, hits: int, best: DescentMove
) -> DescentMove:
    search.counters[SWAP, EVALUATIONS] += computed
    search.counters[SWAP, HITS] += hits
    return best
