"""The merge neighbourhood: join two routes at either end of each. It has no cache."""

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.network import TOLERANCE
from heurbench.solvers.kubiak2007.descent_state import EVALUATIONS, DescentState
from heurbench.solvers.kubiak2007.moves import HEADS, MERGE, TAILS, DescentMove
from heurbench.solvers.kubiak2007.routes import cuts_locked_edge


@bare
def scan_merge(search: DescentState, start: int, best: DescentMove) -> DescentMove:
    """Look for a merge better than `best`.

    Each route, from `start` on and cyclically, is paired with every later one.
    """
    routes, d = search.routes, search.network.distances
    number, limit = routes.number[0], search.network.capacity + TOLERANCE
    computed = 0
    for turn in range(start, start + number):
        a = turn if turn < number else turn - number
        for b in range(a + 1, number):
            fits = routes.load[a] + routes.load[b] <= limit
            for ends in range(4):
                i = routes.size[a] if ends & 2 else 0
                j = routes.size[b] if ends & 1 else 0
                if search.skips_forbidden and cuts_locked_edge(routes, a, i, b, j):
                    continue
                u, v = routes.stops[a, max(i, 1)], routes.stops[b, max(j, 1)]
                delta = d[u, v] - (d[0, u] + d[0, v]) if fits else np.inf
                computed += 1
                if delta < best.delta and not cuts_locked_edge(routes, a, i, b, j):
                    best = DescentMove(
                        delta, MERGE, a, i, b, j, HEADS if (i > 0) == (j > 0) else TAILS
                    )
                    if search.greedy:
                        search.counters[MERGE, EVALUATIONS] += computed
                        return best
    search.counters[MERGE, EVALUATIONS] += computed
    return best
