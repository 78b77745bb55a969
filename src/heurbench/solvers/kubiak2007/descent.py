"""The descent to a local optimum, in the union of the neighbourhoods of several operators.

It pauses after a quota of evaluations, so that its caller can check the budget.
"""

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Ints
from heurbench.kernels.random import below, shuffle
from heurbench.solvers.kubiak2007.cache import clear, update_swap, update_two_opt
from heurbench.solvers.kubiak2007.descent_state import (
    EVALUATIONS,
    INVALIDATIONS,
    MOVES,
    DescentState,
)
from heurbench.solvers.kubiak2007.merge import scan_merge
from heurbench.solvers.kubiak2007.moves import MERGE, SWAP, TWO_OPT, DescentMove, apply_move
from heurbench.solvers.kubiak2007.routes import read_walk
from heurbench.solvers.kubiak2007.swap import scan_swap
from heurbench.solvers.kubiak2007.two_opt import scan_two_opt

NO_MOVE = -1


@bare
def start_from(search: DescentState, walk: Ints) -> None:
    """Make `walk` the current solution, and empty the cache."""
    read_walk(search.network, search.routes, walk)
    clear(search.cache.two_opt, search.routes)
    clear(search.cache.swap, search.routes)


@bare
def descend(search: DescentState, first: int, last: int, quota: int) -> tuple[int, bool]:
    """Make improving moves of the operators `first` to `last`, for `quota` evaluations.

    The step that reaches the quota is finished, so the search does not depend on the quotas.
    Returns the evaluations made, and whether the solution is a local optimum.
    """
    routes, cache, counters = search.routes, search.cache, search.counters
    before = _evaluations(counters)
    while _evaluations(counters) - before < quota:
        move = _improving_move(search, first, last)
        if move.operator == NO_MOVE:
            return _evaluations(counters) - before, True
        if last != MERGE:  # merges alone come first, while the cache is still empty
            if len(cache.two_opt):
                counters[TWO_OPT, INVALIDATIONS] += update_two_opt(cache.two_opt, routes, move)
            if len(cache.swap):
                counters[SWAP, INVALIDATIONS] += update_swap(cache.swap, routes, move)
        apply_move(search.network, routes, move)
        counters[move.operator, MOVES] += 1
    return _evaluations(counters) - before, False


@bare_inlined
def _improving_move(search: DescentState, first: int, last: int) -> DescentMove:
    """Find the first improving move (greedy) or the best. If none improves, it is a NO_MOVE."""
    order = search.order[: last - first + 1]
    for k in range(len(order)):
        order[k] = first + k
    at_random = search.greedy and search.shuffled
    if at_random:
        shuffle(search.state, order)
    best = DescentMove(-search.least_gain, NO_MOVE, 0, 0, 0, 0, 0)
    for operator in order:
        starts = len(search.routes.size) if operator == SWAP else search.routes.number[0]
        start = below(search.state, starts) if at_random else 0
        if operator == MERGE:
            best = scan_merge(search, start, best)
        elif operator == TWO_OPT:
            best = scan_two_opt(search, start, best)
        else:
            best = scan_swap(search, start, best)
        if search.greedy and best.operator != NO_MOVE:
            break
    return best


@bare_inlined
def _evaluations(counters: Ints) -> int:
    return int(
        counters[MERGE, EVALUATIONS] + counters[TWO_OPT, EVALUATIONS] + counters[SWAP, EVALUATIONS]
    )
