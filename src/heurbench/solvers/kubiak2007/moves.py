"""The moves of the three operators, and how one is applied to the current solution."""

from typing import NamedTuple

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Network
from heurbench.solvers.kubiak2007.routes import Indices, RouteArrays, refresh

MERGE, TWO_OPT, SWAP = 0, 1, 2
OPERATORS = ("merge", "two_opt", "swap")

HEADS, TAILS = 0, 1
"""The ways to reconnect two cut routes: head to head and tail to tail, or exchange the tails."""


class DescentMove(NamedTuple):
    """A move on edge `i` of route `a` and edge `j` of route `b`; for a swap, on those stops.

    `delta` is the change in cost, and `way` is HEADS or TAILS. Within one route `i < j`. A merge is
    an exchange of two depot edges that empties a route.
    """

    delta: float
    operator: int
    a: int
    i: int
    b: int
    j: int
    way: int


@bare
def apply_move(network: Network, routes: RouteArrays, move: DescentMove) -> None:
    """Apply `move`. If that empties a route, the last route takes its row."""
    _, operator, a, i, b, j, _ = move
    stops = routes.stops
    if operator == SWAP:
        stops[a, i], stops[b, j] = stops[b, j], stops[a, i]
    elif a == b:
        for k in range((j - i) // 2):
            stops[a, i + 1 + k], stops[a, j - k] = stops[a, j - k], stops[a, i + 1 + k]
    else:
        _exchange_edges(routes, move)
    refresh(network, routes, a)
    if a != b:
        refresh(network, routes, b)
    emptied = a if routes.size[a] == 0 else b
    if routes.size[emptied] == 0:
        routes.number[0] -= 1
        last = routes.number[0]
        routes.size[emptied] = _copy(stops[last], 1, routes.size[last] + 1, stops[emptied], 1) - 2
        refresh(network, routes, emptied)


@bare
def _exchange_edges(routes: RouteArrays, move: DescentMove) -> None:
    _, _, a, i, b, j, way = move
    new_a, new_b, old_a, old_b = routes.stops[a], routes.stops[b], routes.spare[0], routes.spare[1]
    end_a, end_b = routes.size[a] + 1, routes.size[b] + 1
    _copy(new_a, 0, end_a, old_a, 0)
    _copy(new_b, 0, end_b, old_b, 0)
    if way == TAILS:
        routes.size[a] = _copy(old_b, j + 1, end_b, new_a, i + 1) - 2
        routes.size[b] = _copy(old_a, i + 1, end_a, new_b, j + 1) - 2
    else:
        routes.size[a] = _copy(old_b, j, 0, new_a, i + 1) - 2
        turn = _copy(old_a, end_a, i + 1, new_b, 0)
        routes.size[b] = _copy(old_b, j + 1, end_b, new_b, turn) - 2


@bare_inlined
def _copy(source: Indices, first: int, last: int, target: Indices, at: int) -> int:
    """Copy stops `first` to `last`, both included and in either direction, to position `at`.

    Returns the position in `target` after the last stop copied.
    """
    step, length = (1 if first <= last else -1), abs(last - first) + 1
    for k in range(length):
        target[at + k] = source[first + k * step]
    return at + length
