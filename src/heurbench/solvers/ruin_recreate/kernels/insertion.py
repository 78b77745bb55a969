"""The recreation: each removed customer goes to its cheapest place, in a route that looks near."""

from typing import Any, NamedTuple

import numpy as np

from heurbench.kernels.random import State, below, uniform
from heurbench.solvers.ruin_recreate.kernels.instance import (
    Indices,
    Places,
    Singles,
    distance,
    distances,
)
from heurbench.solvers.ruin_recreate.kernels.lanes import (
    WIDTH,
    Lanes,
    count_flags,
    counting,
    first_flag,
    flags,
    greater,
    lane,
    least,
    lesser,
    load,
    spread,
    store,
    where,
)
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted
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
    Routes,
    draft_copy,
)

BLINKS = 1024
NOWHERE, ALONE = -1, -2


class Insertion(NamedTuple):
    """The rules of the recreation, and its scratch space."""

    guess: Singles
    """What each customer cost in each route when last surveyed: `guess[customer * stride + r]`."""
    stride: int
    """The number of slots, or 0 where no guesses are kept."""
    blinks: Singles
    """A ring of zeros, and of infinities that hide a place."""
    ranks: Singles
    """Several orders of the nodes, one after another, as ranks."""
    orders: Indices
    """An urn of the offsets in `ranks`."""
    urn: int
    keys: Singles
    queue: Indices
    trust: np.float32
    """The share of a guess that an insertion is taken to cost at least."""


@pasted
def line_up(insertion: Insertion, random: State, removed: Singles, count: int) -> None:
    """Put the removed customers in the queue, in an order from the urn. Ties fall at random."""
    keys, order = insertion.keys, insertion.orders[below(random, insertion.urn)]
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


@pasted
def _detours(
    places: Places, routes: Routes, customer: int, row: int, at: int, timed: bool
) -> Lanes:
    """What the customer adds after each of eight stops: infinity where it breaks a limit."""
    stops = routes.stops
    there = distances(places, places.inward, customer, stops, at)
    back = distances(places, places.outward, customer, stops, at + 1)
    leg = load(stops.leg, at)
    detours = there + back - leg
    if timed and places.limited:
        detours = where(detours <= routes.spare[row] - places.service[customer], detours, NEVER)
    if timed and places.timed:
        clock = load(stops.clock, at)
        served = greater(clock + load(stops.waited, at) + there, places.ready[customer])
        latest = clock + leg + load(stops.leeway, at + 1) - places.service[customer] - back
        detours = where(served <= lesser(latest, places.due[customer]), detours, NEVER)
    return detours


@pasted
def _scan(
    places: Places,
    routes: Routes,
    blinks: Singles,
    salt: int,
    customer: int,
    row: int,
    toll: Any,
    found: tuple[Lanes, Lanes],
) -> tuple[Lanes, Lanes]:
    """Improve each lane's cheapest cost and place by those of a row, where `toll` comes on top."""
    costs, names = found
    at, size = row * routes.width, routes.size[row]
    end, name, last = at + size, counting(row << routes.shift), spread((row << routes.shift) + size)
    while True:
        extra = load(blinks, (at + salt) & (BLINKS - 1)) + toll
        cost = _detours(places, routes, customer, row, at, True) + where(name <= last, extra, NEVER)
        names, costs = where(cost < costs, name, names), lesser(cost, costs)
        at, name = at + WIDTH, name + WIDTH
        if at > end:
            return costs, names


@pasted
def _toll(routes: Routes, row: int, demand: Any) -> Any:
    """What more a row would pay for overload."""
    if routes.size[row] >= routes.width - PADDING:
        return NEVER
    return routes.price[row] * min(max(demand - routes.room[row], ZERO), demand)


@pasted
def cheapest(
    places: Places,
    routes: Routes,
    insertion: Insertion,
    random: State,
    customer: int,
    limit: Any,
    trust: Any,
) -> tuple[Any, int]:
    """The cost and name of the cheapest place below `limit`, or ALONE, or NOWHERE.

    All drafts are scanned, and each other route whose guess and toll could beat them.
    """
    tally, demand, salt = routes.tally, places.demand[customer], below(random, BLINKS)
    name, evaluations = NOWHERE, 0
    free = tally[DRAFTED] < DRAFTS
    if places.alone[customer] < limit and free and tally[USED] + tally[OPENED] < tally[FLEET]:
        limit, name = places.alone[customer], ALONE
    found = spread(limit), spread(name)
    for row in range(routes.slots, routes.slots + tally[DRAFTED]):
        toll = _toll(routes, row, demand)
        if toll < limit:
            found = _scan(places, routes, insertion.blinks, salt, customer, row, toll, found)
            evaluations += routes.size[row] + 1
    cost, first = least(found[0]), 0
    while free and first < tally[TOP]:
        hopeful, route, last = 0, first, min(first + 64, tally[TOP])
        while route < last:
            tolls = load(routes.price, route) * lesser(
                greater(demand - load(routes.room, route), 0), demand
            )
            guesses = load(insertion.guess, customer * insertion.stride + route) * trust
            hopeful |= flags(tolls + guesses + load(routes.hidden, route) < cost) << (route - first)
            route += WIDTH
        while hopeful:
            row, hopeful = first + first_flag(hopeful), hopeful & (hopeful - 1)
            toll = _toll(routes, row, demand)
            found = _scan(places, routes, insertion.blinks, salt, customer, row, toll, found)
            evaluations += routes.size[row] + 1
            cost = least(found[0])
        first += 64
    tally[EVALUATIONS] += evaluations
    return cost, int(lane(found[1], first_flag(flags(found[0] == cost) | 1 << (WIDTH - 1))))


@pasted
def survey(places: Places, routes: Routes, insertion: Insertion, customer: int) -> None:
    """Renew a customer's guesses, which leave time aside."""
    for route in range(routes.tally[TOP]):
        start, size = route * routes.width, routes.size[route]
        costs, index = spread(1e18), 0
        while index <= size:
            detours = _detours(places, routes, customer, route, start + index, False)
            costs = lesser(where(counting(index) <= size, detours, NEVER), costs)
            index += WIDTH
        insertion.guess[customer * routes.slots + route] = least(costs) if size else ZERO
    if routes.route_of[customer] >= 0:
        insertion.guess[customer * routes.slots + routes.route_of[customer]] = ZERO


@pasted
def _empty_route(routes: Routes) -> int:
    """The first route that is empty and has no draft."""
    route = 0
    while True:
        taken = routes.size[route] > 0
        if not taken:
            for row in range(routes.slots, routes.slots + routes.tally[DRAFTED]):
                taken |= routes.origin[row] == route
        if not taken:
            return route
        route += 1


@pasted
def insert(places: Places, routes: Routes, customer: int, name: int) -> None:
    """Put a customer in the place that `cheapest` named."""
    stops, row, index = routes.stops, name >> routes.shift, name & ((1 << routes.shift) - 1)
    if name == ALONE:
        row, index = _empty_route(routes), 0
        routes.tally[OPENED] += 1
    if row < routes.slots:
        row = draft_copy(places, routes, row)
    start = row * routes.width
    at, end = start + index + 1, start + routes.size[row] + 1
    there = distance(places, int(stops.node[at - 1]), customer)
    back = distance(places, customer, int(stops.node[at]))
    delay = there + places.service[customer] + back - stops.leg[at - 1]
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
    stops.node[at], stops.x[at], stops.y[at] = customer, places.x[customer], places.y[customer]
    stops.leg[at - 1], stops.leg[at] = there, back
    routes.size[row] += 1
    routes.room[row] -= places.demand[customer]
    routes.spare[row] -= delay
    if places.timed:
        _reschedule(places, routes, customer, start, at, end, delay)


@pasted
def _reschedule(
    places: Places, routes: Routes, customer: int, start: int, at: int, end: int, delay: Any
) -> None:
    """As `schedule` would, after an insertion at `at` into the stops from `start` to `end`."""
    stops = routes.stops
    arrival = stops.clock[at - 1] + stops.leg[at - 1]
    wait = max(stops.waited[at - 1], places.ready[customer] - arrival)
    slack = min(stops.leeway[at] - delay, places.due[customer] - arrival)
    clock, waited, leeway = load(stops.clock, at), load(stops.waited, at), load(stops.leeway, at)
    i = at
    while i <= end:
        j = i + WIDTH
        ahead = load(stops.clock, j), load(stops.waited, j), load(stops.leeway, j)
        store(stops.clock, i + 1, clock + delay)
        store(stops.waited, i + 1, greater(waited - delay, wait))
        store(stops.leeway, i + 1, leeway - delay)
        (clock, waited, leeway), i = ahead, j
    stops.clock[at], stops.waited[at] = arrival + places.service[customer], wait
    stops.leeway[at], i = slack, start
    while i < at:
        before = load(stops.leeway, i)
        store(
            stops.leeway, i, where(counting(i - start) < at - start, lesser(before, slack), before)
        )
        i += WIDTH
