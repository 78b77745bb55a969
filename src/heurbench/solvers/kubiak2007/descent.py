"""The descent through a joined neighbourhood, in stretches between which the budget is read."""

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Ints
from heurbench.kernels.random import below, shuffle
from heurbench.solvers.kubiak2007.cache import clear, update_swap, update_two_opt
from heurbench.solvers.kubiak2007.descent_state import EVALUATIONS, INVALIDATIONS, MOVES, Search
from heurbench.solvers.kubiak2007.merge import scan_merge
from heurbench.solvers.kubiak2007.moves import MERGE, SWAP, TWO_OPT, Move, make
from heurbench.solvers.kubiak2007.routes import read_walk
from heurbench.solvers.kubiak2007.swap import scan_swap
from heurbench.solvers.kubiak2007.two_opt import scan_two_opt

NO_MOVE = -1


@bare
def begin(search: Search, walk: Ints) -> None:
    """Start from `walk`, with an empty cache."""
    read_walk(search.network, search.routes, walk)
    clear(search.cache.two_opt, search.routes)
    clear(search.cache.swap, search.routes)


@bare
def descend(search: Search, first: int, last: int, quota: int) -> tuple[int, bool]:
    """Make improving moves of the operators `first` to `last`, for `quota` evaluations.

    The step that reaches the quota is finished, so the search does not depend on the quotas.
    Returns the evaluations made, and whether the solution is a local optimum.
    """
    routes, cache, tally = search.routes, search.cache, search.tally
    before = _evaluations(tally)
    while _evaluations(tally) - before < quota:
        move = _improving_move(search, first, last)
        if move.operator == NO_MOVE:
            return _evaluations(tally) - before, True
        if last != MERGE:  # merges alone come first, while the cache is still empty
            if len(cache.two_opt):
                tally[TWO_OPT, INVALIDATIONS] += update_two_opt(cache.two_opt, routes, move)
            if len(cache.swap):
                tally[SWAP, INVALIDATIONS] += update_swap(cache.swap, routes, move)
        make(search.network, routes, move)
        tally[move.operator, MOVES] += 1
    return _evaluations(tally) - before, False


@bare_inlined
def _improving_move(search: Search, first: int, last: int) -> Move:
    order = search.order[: last - first + 1]
    for k in range(len(order)):
        order[k] = first + k
    at_random = search.greedy and search.shuffled
    if at_random:
        shuffle(search.state, order)
    best = Move(-search.least_gain, NO_MOVE, 0, 0, 0, 0, 0)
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
def _evaluations(tally: Ints) -> int:
    return int(tally[MERGE, EVALUATIONS] + tally[TWO_OPT, EVALUATIONS] + tally[SWAP, EVALUATIONS])
