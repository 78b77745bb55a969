"""Drafts become routes only once double precision has verified them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.network import TOLERANCE
from heurbench.solvers.ruin_recreate.kernels.instance import (
    GRAIN,
    Doubles,
    Exact,
    Indices,
    Places,
    exact_distance,
)
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted
from heurbench.solvers.ruin_recreate.kernels.routes import (
    DRAFTED,
    FEWEST,
    OVERLOADED,
    TOP,
    USED,
    Routes,
    copy_cells,
    copy_stops,
    schedule,
)


class Best(NamedTuple):
    """The best feasible solution so far, in rows like the current one's."""

    node: NDArray[np.float32]
    size: Indices
    behind: NDArray[np.int8]
    """Whether a route has changed since."""
    value: Doubles
    """Its length, its number of routes, and the current solution's length."""


LENGTH, VEHICLES, CURRENT = range(3)


def new_best(routes: Routes) -> Best:
    """None yet."""
    node, size = np.zeros_like(routes.stops.node), np.zeros_like(routes.size)
    return Best(node, size, np.ones(routes.slots, np.int8), np.array([np.inf, np.inf, 0.0]))


@pasted
def verify(exact: Exact, places: Places, routes: Routes, row: int, strict: bool) -> bool:
    """Measure a row exactly. Is it on time, within its duration, and if `strict` its capacity?"""
    stops, start = routes.stops, row * routes.width
    length = load = duration = 0.0
    time, tail, late = exact.ready[0], 0, False
    for at in range(start + 1, start + routes.size[row] + 2):
        head = int(stops.node[at])
        leg = exact_distance(exact, tail, head) if routes.size[row] else 0.0
        length, load = length + leg, load + exact.demand[head]
        duration += leg + exact.service[head]
        stops.leg[at - 1], stops.walked[at], stops.carried[at] = leg, length, load
        stops.clock[at] = duration
        if places.timed:
            time += leg
            late |= time > exact.due[head] + TOLERANCE
            time = max(time, exact.ready[head]) + exact.service[head]
        tail = head
    routes.length[row], routes.overloaded[row] = length, load > exact.capacity + TOLERANCE
    routes.room[row], routes.spare[row] = places.capacity - load, places.max_duration - duration
    # No price could drive out an overload so slight that single precision does not see it.
    if routes.overloaded[row] and (strict or load < exact.capacity * (1 + 4 * GRAIN)):
        return False
    return not late and duration <= exact.max_duration + TOLERANCE


@pasted
def commit(exact: Exact, places: Places, routes: Routes, best: Best, strict: bool) -> bool:
    """Replace routes by their drafts, if all of these pass `verify` and enough routes are left."""
    stops, tally, opened = routes.stops, routes.tally, 0
    for row in range(routes.slots, routes.slots + tally[DRAFTED]):
        if not verify(exact, places, routes, row, strict):
            return False
        opened += int(routes.size[row] > 0) - int(routes.size[routes.origin[row]] > 0)
    if opened < 0 and tally[USED] + opened < tally[FEWEST]:
        return False
    tally[USED] += opened
    for row in range(routes.slots, routes.slots + tally[DRAFTED]):
        route, size = routes.origin[row], routes.size[row]
        source, target = row * routes.width, route * routes.width
        tally[OVERLOADED] += int(routes.overloaded[row]) - int(routes.overloaded[route])
        tally[TOP] = max(tally[TOP], route + 1)
        best.value[CURRENT] += routes.length[row] - routes.length[route]
        best.behind[route] = True
        routes.size[route], routes.length[route] = size, routes.length[row]
        routes.room[route], routes.spare[route] = routes.room[row], routes.spare[row]
        routes.overloaded[route] = routes.overloaded[row]
        copy_stops(stops, source, target, size + 2)
        copy_cells(stops.walked, source, stops.walked, target, size + 2)
        copy_cells(stops.carried, source, stops.carried, target, size + 2)
        if places.timed:
            schedule(places, routes, route)
        else:
            copy_cells(stops.clock, source, stops.clock, target, size + 2)
        for index in range(1, size + 1):
            customer = int(stops.node[source + index])
            routes.route_of[customer], routes.index_of[customer] = route, index
    return True


@pasted
def keep_if_best(routes: Routes, best: Best, vehicles_first: bool) -> bool:
    """Of a solution without absent customers: keep it, if it is feasible and the best."""
    used = routes.tally[USED]
    better = best.value[CURRENT] < best.value[LENGTH] * (1 - 1e-12)
    if vehicles_first and used != best.value[VEHICLES]:
        better = used < best.value[VEHICLES]
    if routes.tally[OVERLOADED] or not better:
        return False
    length = 0.0
    for route in range(routes.tally[TOP]):
        length += routes.length[route]
        if best.behind[route]:
            start = route * routes.width
            copy_cells(routes.stops.node, start, best.node, start, routes.size[route] + 2)
            best.size[route], best.behind[route] = routes.size[route], False
    best.value[LENGTH] = best.value[CURRENT] = length
    best.value[VEHICLES] = used
    return True
