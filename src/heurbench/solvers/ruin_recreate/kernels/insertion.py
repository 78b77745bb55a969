"""The recreate step: greedy insertion with blinks, which overlook a few places at random.

A table estimates what each customer would cost in each route, so that routes far from it need no
scan. Each scan that does take place corrects it, so it learns what windows and limits add.

A place is the gap after a stop, numbered as `RouteRows.shift` says.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.lanes import (
    WIDTH,
    Lanes,
    count_flags,
    counting,
    first_flag,
    flags,
    following,
    gather,
    greater,
    lane,
    least,
    lesser,
    load,
    spread,
    store,
    where,
)
from heurbench.kernels.pointers import always_inline
from heurbench.kernels.random import State, below, uniform
from heurbench.solvers.ruin_recreate.kernels.instance import (
    ApproximateInstance,
    Indices,
    Singles,
    distance,
    distances_from,
)
from heurbench.solvers.ruin_recreate.kernels.routes import (
    DRAFTED,
    DRAFTS,
    EVALUATIONS,
    FLEET,
    NEVER,
    OPENED,
    PADDING,
    TOP,
    USED,
    ZERO,
    RouteRows,
    draft_copy,
)

BLINKS = 1024
"""The length of `GreedyInsertion.blinks`, a power of two."""
LEARNING, CEILING = np.float32(0.2), np.float32(3)
"""A scan moves its estimate by this share of the way to the cost that it found. That cost counts as
at most this multiple of the one to beat, so a route that has no place is tried again some time.
"""
NOWHERE, NEW_ROUTE = -1, -2
"""In place of a place's number: there is none, or the customer gets a new route of its own."""


class GreedyInsertion(NamedTuple):
    """The settings of the recreate step, and its scratch space."""

    estimate: Singles
    """`estimate[customer * stride + route]` is about what the cheapest place there costs."""
    outdated: NDArray[np.int8]
    """For each customer, whether its estimates are to be updated before they are next used."""
    stride: int
    """The number of route slots, or 0 if no estimates are kept."""
    blinks: Singles
    """A ring of costs that are added to places: mostly zero, and infinity for a blink."""
    ranks: Singles
    """For each order of insertion, one after another, the rank of each node in it."""
    orders: Indices
    """The offset of each order in `ranks`, repeated as often as its weight says."""
    total_weight: int
    keys: Singles
    queue: Indices
    """The removed customers, in the order in which they are to be inserted."""
    trust: np.float32
    """An insertion is assumed to cost at least this share of its estimate."""


@always_inline
def sort_removed(insertion: GreedyInsertion, random: State, removed: Singles, count: int) -> None:
    """Sort the removed customers into the queue, by a randomly drawn order. Ties fall at random."""
    keys, order = insertion.keys, insertion.orders[below(random, insertion.total_weight)]
    for i in range(count):
        keys[i] = insertion.ranks[order + int(removed[i])] + np.float32(uniform(random))
    store(keys, count, spread(NEVER))
    for i in range(count):
        rank = j = 0
        while j < count:
            others = load(keys, j)
            rank += count_flags(flags((others < keys[i]) | (others == keys[i]) & (counting(j) < i)))
            j += WIDTH
        insertion.queue[rank] = int(removed[i])


@always_inline
def _detours(
    approx: ApproximateInstance,
    routes: RouteRows,
    customer: int,
    row: int,
    at: int,
    there: Lanes,
    timed: bool,
) -> tuple[Lanes, Lanes]:
    """The detour to visit the customer after each of eight stops, from `at` on.

    If `timed`, it includes the penalty for overtime, and is infinite where a time window breaks.
    `there` is the distance from each stop to the customer. That of the next eight is returned too.
    """
    stops = routes.stops
    ahead = distances_from(approx, stops, at + WIDTH, customer)
    back = following(there, ahead)
    if not approx.symmetric:
        back = gather(approx.outward, customer * approx.nodes, load(stops.node, at + 1))
    leg = load(stops.leg, at)
    detours = there + back - leg
    if timed and approx.limited:
        spare = routes.spare[row]
        late = greater(detours - (spare - approx.service[customer]), 0) - max(-spare, ZERO)
        detours = detours + late * routes.overtime * routes.penalty[row]
    if timed and approx.timed:
        clock = load(stops.clock, at)
        served = greater(clock + load(stops.waited, at) + there, approx.ready[customer])
        latest = clock + leg + load(stops.leeway, at + 1) - approx.service[customer] - back
        detours = where(served <= lesser(latest, approx.due[customer]), detours, NEVER)
    return detours, ahead


@always_inline
def _scan(
    approx: ApproximateInstance,
    routes: RouteRows,
    blinks: Singles,
    blink_offset: int,
    customer: int,
    row: int,
    extra_penalty: Any,
    found: tuple[Lanes, Lanes],
) -> tuple[Lanes, Lanes]:
    """Update each lane's cheapest cost and place with a row's places, `extra_penalty` added."""
    costs, places = found
    low, high = routes.head[row], routes.size[row] - routes.tail[row]
    at, end = row * routes.width + low, row * routes.width + high
    place, last = counting((row << routes.shift) + low), spread((row << routes.shift) + high)
    there = distances_from(approx, routes.stops, at, customer)
    while True:
        detours, there = _detours(approx, routes, customer, row, at, there, True)
        extra = load(blinks, (at + blink_offset) & (BLINKS - 1)) + extra_penalty
        cost = detours + where(place <= last, extra, NEVER)
        places, costs = where(cost < costs, place, places), lesser(cost, costs)
        at, place = at + WIDTH, place + WIDTH
        if at > end:
            return costs, places


@always_inline
def _extra_penalty(routes: RouteRows, row: int, demand: Any) -> Any:
    """The overload penalty that this demand would add to a row, or infinity if the row is full."""
    if routes.size[row] >= routes.width - PADDING:
        return NEVER
    return routes.penalty[row] * min(max(demand - routes.room[row], ZERO), demand)


@always_inline
def cheapest_place(
    approx: ApproximateInstance,
    routes: RouteRows,
    insertion: GreedyInsertion,
    random: State,
    customer: int,
    limit: Any,
    trust: Any,
) -> tuple[Any, int]:
    """Find the cheapest place below `limit`. Returns its cost and number, NEW_ROUTE or NOWHERE.

    All drafts are scanned, and each other route that could beat them, judging by its extra penalty
    plus `trust` times its estimate. With a `trust` of 0, the estimates are left as they are.
    """
    counts, demand, blink_offset = routes.counts, approx.demand[customer], below(random, BLINKS)
    blinks, place, evaluations = insertion.blinks, NOWHERE, 0
    free = counts[DRAFTED] < DRAFTS
    if (
        approx.round_trip[customer] < limit
        and free
        and counts[USED] + counts[OPENED] < counts[FLEET]
    ):
        limit, place = approx.round_trip[customer], NEW_ROUTE
    found = spread(limit), spread(place)
    for row in range(routes.slots, routes.slots + counts[DRAFTED]):
        extra_penalty = _extra_penalty(routes, row, demand)
        if extra_penalty < limit:
            found = _scan(approx, routes, blinks, blink_offset, customer, row, extra_penalty, found)
            evaluations += routes.size[row] + 1 - routes.head[row] - routes.tail[row]
    cost, first = least(found[0]), 0
    while free and first < counts[TOP]:
        hopeful, route, last = 0, first, min(first + 64, counts[TOP])
        while route < last:
            extra_penalties = load(routes.penalty, route) * lesser(
                greater(demand - load(routes.room, route), 0), demand
            )
            estimates = load(insertion.estimate, customer * insertion.stride + route) * trust
            hopeful |= flags(extra_penalties + estimates + load(routes.hidden, route) < cost) << (
                route - first
            )
            route += WIDTH
        while hopeful:
            row, hopeful = first + first_flag(hopeful), hopeful & (hopeful - 1)
            entry = customer * insertion.stride + row
            extra_penalty, estimate = _extra_penalty(routes, row, demand), insertion.estimate[entry]
            if extra_penalty + estimate * trust >= cost:
                continue
            own = spread(NEVER), found[1]
            own = _scan(approx, routes, blinks, blink_offset, customer, row, extra_penalty, own)
            evaluations += routes.size[row] + 1
            lowest = least(own[0])
            if trust > 0:
                seen = min(lowest - extra_penalty, CEILING * cost)
                insertion.estimate[entry] += LEARNING * (seen - estimate)
            if lowest < cost:
                cost, found = lowest, own
        first += 64
    counts[EVALUATIONS] += evaluations
    return cost, int(lane(found[1], first_flag(flags(found[0] == cost) | 1 << (WIDTH - 1))))


@always_inline
def update_estimates(
    approx: ApproximateInstance, routes: RouteRows, insertion: GreedyInsertion, customer: int
) -> None:
    """Update a customer's estimates for all routes. They ignore time windows and durations."""
    insertion.outdated[customer] = False
    for route in range(routes.counts[TOP]):
        start, size = route * routes.width, routes.size[route]
        costs, index = spread(1e18), 0
        there = distances_from(approx, routes.stops, start, customer)
        while index <= size:
            detours, there = _detours(approx, routes, customer, route, start + index, there, False)
            costs = lesser(where(counting(index) <= size, detours, NEVER), costs)
            index += WIDTH
        insertion.estimate[customer * routes.slots + route] = least(costs) if size else ZERO
    if routes.route_of[customer] >= 0:
        insertion.estimate[customer * routes.slots + routes.route_of[customer]] = ZERO


@always_inline
def _empty_route(routes: RouteRows) -> int:
    """The first route that is empty and has no draft."""
    route = 0
    while True:
        taken = routes.size[route] > 0
        if not taken:
            for row in range(routes.slots, routes.slots + routes.counts[DRAFTED]):
                taken |= routes.origin[row] == route
        if not taken:
            return route
        route += 1


@always_inline
def insert(approx: ApproximateInstance, routes: RouteRows, customer: int, place: int) -> None:
    """Put a customer in the place that `cheapest_place` returned, in a draft of that route."""
    stops, row, index = routes.stops, place >> routes.shift, place & ((1 << routes.shift) - 1)
    if place == NEW_ROUTE:
        row, index = _empty_route(routes), 0
        routes.counts[OPENED] += 1
    if row < routes.slots:
        row = draft_copy(approx, routes, row)
    start = row * routes.width
    at, end = start + index + 1, start + routes.size[row] + 1
    there = distance(approx, int(stops.node[at - 1]), customer)
    back = distance(approx, customer, int(stops.node[at]))
    delay = there + approx.service[customer] + back - stops.leg[at - 1]
    node, x, y, leg = (
        load(stops.node, at),
        load(stops.x, at),
        load(stops.y, at),
        load(stops.leg, at),
    )
    i = at
    while i <= end:
        j = i + WIDTH
        ahead = load(stops.node, j), load(stops.x, j), load(stops.y, j), load(stops.leg, j)
        store(stops.node, i + 1, node)
        store(stops.x, i + 1, x)
        store(stops.y, i + 1, y)
        store(stops.leg, i + 1, leg)
        (node, x, y, leg), i = ahead, j
    stops.node[at], stops.x[at], stops.y[at] = customer, approx.x[customer], approx.y[customer]
    stops.leg[at - 1], stops.leg[at] = there, back
    routes.size[row] += 1
    routes.room[row] -= approx.demand[customer]
    routes.spare[row] -= delay
    if approx.timed:
        _reschedule(approx, routes, customer, start, at, end, delay)


@always_inline
def _reschedule(
    approx: ApproximateInstance,
    routes: RouteRows,
    customer: int,
    start: int,
    at: int,
    end: int,
    delay: Any,
) -> None:
    """Update the times of the stops from `start` to `end`, after an insertion at `at`.

    It does what `schedule` would, but eight stops at a time.
    """
    stops = routes.stops
    arrival = stops.clock[at - 1] + stops.leg[at - 1]
    wait = max(stops.waited[at - 1], approx.ready[customer] - arrival)
    slack = min(stops.leeway[at] - delay, approx.due[customer] - arrival)
    clock, waited, leeway = load(stops.clock, at), load(stops.waited, at), load(stops.leeway, at)
    i = at
    while i <= end:
        j = i + WIDTH
        ahead = load(stops.clock, j), load(stops.waited, j), load(stops.leeway, j)
        store(stops.clock, i + 1, clock + delay)
        store(stops.waited, i + 1, greater(waited - delay, wait))
        store(stops.leeway, i + 1, leeway - delay)
        (clock, waited, leeway), i = ahead, j
    stops.clock[at], stops.waited[at] = arrival + approx.service[customer], wait
    stops.leeway[at], i = slack, start
    while i < at:
        before = load(stops.leeway, i)
        store(
            stops.leeway, i, where(counting(i - start) < at - start, lesser(before, slack), before)
        )
        i += WIDTH
