"""The cache of the moves' cost differences, and the deletion of entries that a move outdates.

A table is indexed by two keys, the lower first, and by the way to reconnect the routes (swap has
only one). An entry is the cost difference, infinity if the move overloads a vehicle, or NaN if it
is not known. A swap's keys are its customers. A 2-opt move's keys are its edges, each named by the
stop that it leaves.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Floats
from heurbench.solvers.kubiak2007.moves import SWAP, DescentMove
from heurbench.solvers.kubiak2007.routes import RouteArrays, signed


class DeltaCache(NamedTuple):
    """A table of cost differences for each operator. An uncached operator's table has no rows."""

    two_opt: Floats
    swap: Floats


def new_cache(n: int, *, two_opt: bool, swap: bool) -> DeltaCache:
    """Allocate the tables for `n` customers. They must be cleared before use."""
    edges, customers = (2 * n + 1) * two_opt, (n + 1) * swap
    return DeltaCache(np.empty((edges, edges, 2)), np.empty((customers, customers, 1)))


@bare_inlined
def edge_key(routes: RouteArrays, r: int, i: int) -> int:
    """The key of edge `i` of route `r`, which is the customer that the edge leaves.

    An edge that leaves the depot has the key `n + 1 + r`.
    """
    return signed(routes.stops[r, i]) if i else len(routes.place) + r


@bare
def clear(table: Floats, routes: RouteArrays) -> None:
    """Mark as unknown every entry that a descent from the current solution can use."""
    keys = _keys_in_use(table, routes)
    for low in range(keys):
        for high in range(low + 1, keys):
            for way in range(table.shape[2]):
                table[low, high, way] = np.nan


@bare
def update_two_opt(table: Floats, routes: RouteArrays, move: DescentMove) -> int:
    """Delete, before `move` is made, the 2-opt entries that it affects. Returns their number.

    An entry depends on its edges' ends, and on the loads on both sides of each.
    """
    _, operator, a, i, b, j, _ = move
    keys, deleted = _keys_in_use(table, routes), 0
    if a == b:
        for k in range(i - (operator == SWAP), j + 1):
            deleted += _delete(table, keys, edge_key(routes, a, k))
        return deleted
    for r in (a, b):
        for k in range(routes.size[r] + 1):
            deleted += _delete(table, keys, edge_key(routes, r, k))
    return deleted


@bare
def update_swap(table: Floats, routes: RouteArrays, move: DescentMove) -> int:
    """Delete, before `move` is made, the swap entries that it affects. Returns their number.

    An entry depends on its customers' neighbours, in either order, and on their routes' loads.
    """
    _, operator, a, i, b, j, _ = move
    keys, deleted = len(table), 0
    if a == b:
        for cut in (i, j):
            for k in range(max(1, cut - (operator == SWAP)), min(cut + 1, routes.size[a]) + 1):
                deleted += _delete(table, keys, signed(routes.stops[a, k]))
        return deleted
    for r in (a, b):
        for k in range(1, routes.size[r] + 1):
            deleted += _delete(table, keys, signed(routes.stops[r, k]))
    return deleted


@bare_inlined
def _keys_in_use(table: Floats, routes: RouteArrays) -> int:
    return int(min(len(table), len(routes.place) + routes.number[0]))


@bare
def _delete(table: Floats, keys: int, key: int) -> int:
    """Delete every entry of one key. Returns how many were known."""
    known = 0
    for way in range(table.shape[2]):
        for low in range(1, key):
            known += not np.isnan(table[low, key, way])
            table[low, key, way] = np.nan
        for high in range(key + 1, keys):
            known += not np.isnan(table[key, high, way])
            table[key, high, way] = np.nan
    return known
