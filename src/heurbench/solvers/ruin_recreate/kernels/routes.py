"""A solution as rows of stops, and the drafts in which an iteration tries its changes.

Route r has row r: the depot, its customers, and the depot again. An iteration copies each route
that it changes into a draft, one of the rows after the last route's. So a rejected iteration
has nothing to undo. All that is read eight at a time is in single precision, node numbers too.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.solvers.ruin_recreate.kernels.instance import (
    Doubles,
    Indices,
    Places,
    Singles,
    distance,
)
from heurbench.solvers.ruin_recreate.kernels.lanes import WIDTH, load, store
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted

DRAFTS = 24
PADDING = 2 + 2 * WIDTH
"""A row's cells beside its customers: the depots, and what lanes touch beyond the end."""
NEVER = np.float32(np.inf)
ZERO = np.float32(0)

# The places in `Routes.tally`.
USED, TOP, OVERLOADED, DRAFTED, OPENED, FLEET, FEWEST, EVALUATIONS = range(8)


class Stops(NamedTuple):
    """Stop i of row r is at `r * width + i`."""

    node: Singles
    x: Singles
    y: Singles
    leg: Singles
    """The distance to the next stop."""
    clock: Singles
    """When the vehicle would leave, had it never waited."""
    waited: Singles
    """How long it has waited when it leaves."""
    leeway: Singles
    """The most that it may have waited when it arrives, if no stop from here on is to be late."""
    walked: Singles
    """The distance so far. Like `carried`, it is not kept up in a draft."""
    carried: Singles
    """The load so far, this stop's included."""


class Routes(NamedTuple):
    """`size` to `price` have an entry a row, `hidden` to `overloaded` one a route."""

    stops: Stops
    size: Indices
    room: Singles
    """The capacity left, which is negative on an overloaded route."""
    spare: Singles
    """The duration left."""
    price: Singles
    """The cost of a unit of overload."""
    origin: Indices
    """Of a draft, the route that it would replace."""
    hidden: Singles
    """Infinity for a route that is empty or has a draft, else zero."""
    length: Doubles
    overloaded: NDArray[np.int8]
    route_of: Indices
    """Of each node, or -1 for the depot and an absent customer."""
    index_of: Indices
    tally: NDArray[np.int64]
    slots: int
    """The number of routes that there can be, and so the first draft's row."""
    width: int
    shift: int
    """A place is named by `(row << shift) + index`."""


def new_routes(nodes: int, slots: int, longest: int) -> Routes:
    """Room for `slots` empty routes of up to `longest` customers."""
    padded, width = -(-slots // WIDTH) * WIDTH, -(-(longest + PADDING) // WIDTH) * WIDTH
    rows, shift = padded + DRAFTS, width.bit_length()
    if rows << shift > 2**24:
        raise ValueError(f"{slots} routes of {longest} customers cannot be numbered in a float32")
    return Routes(
        Stops(*np.zeros((len(Stops._fields), rows * width), np.float32)),
        np.zeros(rows, np.int32),
        np.zeros(rows, np.float32),
        np.zeros(rows, np.float32),
        np.zeros(rows, np.float32),
        np.zeros(rows, np.int32),
        np.full(padded, NEVER),
        np.zeros(rows),
        np.zeros(rows, np.int8),
        np.full(nodes, -1, np.int32),
        np.zeros(nodes, np.int32),
        np.zeros(EVALUATIONS + 1, np.int64),
        padded,
        width,
        shift,
    )


@pasted
def overload_cost(routes: Routes, row: int) -> Any:
    """What a row pays for passing the capacity."""
    return routes.price[row] * max(-routes.room[row], ZERO)


@pasted
def copy_stops(stops: Stops, source: int, target: int, count: int) -> None:
    """Copy where the stops are, but not when. Up to seven more cells are overwritten."""
    done = 0
    while done < count:
        store(stops.node, target + done, load(stops.node, source + done))
        store(stops.x, target + done, load(stops.x, source + done))
        store(stops.y, target + done, load(stops.y, source + done))
        store(stops.leg, target + done, load(stops.leg, source + done))
        done += WIDTH


@pasted
def copy_cells(values: Singles, source: int, into: Singles, target: int, count: int) -> None:
    """Up to seven more cells are overwritten."""
    done = 0
    while done < count:
        store(into, target + done, load(values, source + done))
        done += WIDTH


@pasted
def new_draft(routes: Routes, route: int) -> int:
    """The row of a draft that stands in for `route` from now on. Its stops are not yet set."""
    row = routes.slots + routes.tally[DRAFTED]
    routes.tally[DRAFTED] += 1
    routes.origin[row], routes.price[row] = route, routes.price[route]
    routes.hidden[route] = NEVER
    return int(row)


@pasted
def draft_copy(places: Places, routes: Routes, route: int) -> int:
    """A draft that equals the route."""
    row, stops = new_draft(routes, route), routes.stops
    source, target, count = route * routes.width, row * routes.width, routes.size[route] + 2
    routes.size[row], routes.room[row] = routes.size[route], routes.room[route]
    routes.spare[row] = routes.spare[route]
    copy_stops(stops, source, target, count)
    if places.timed:
        copy_cells(stops.clock, source, stops.clock, target, count)
        copy_cells(stops.waited, source, stops.waited, target, count)
        copy_cells(stops.leeway, source, stops.leeway, target, count)
    return row


@pasted
def start_draft(places: Places, routes: Routes, row: int, route: int, last: int) -> Any:
    """Begin a draft with a route's stops up to `last`. Returns their length."""
    stops, source = routes.stops, route * routes.width
    copy_stops(stops, source, row * routes.width, last + 1)
    routes.size[row] = last - 1  # the closing depot is yet to come
    routes.room[row] = places.capacity - stops.carried[source + last]
    routes.spare[row] = places.max_duration - stops.clock[source + last]
    return stops.walked[source + last]


@pasted
def extend_draft(
    places: Places, routes: Routes, row: int, route: int, first: int, last: int, turned: bool
) -> Any:
    """Append a route's stops `first` to `last`, if `turned` backwards. Returns what they add."""
    stops, count = routes.stops, last - first + 1
    low, high = route * routes.width + first, route * routes.width + last
    target = row * routes.width + routes.size[row] + 2
    entry = int(stops.node[high if turned else low])
    link = distance(places, int(stops.node[target - 1]), entry)
    stops.leg[target - 1] = link
    if turned:
        for i in range(count):
            stops.node[target + i] = stops.node[high - i]
            stops.x[target + i], stops.y[target + i] = stops.x[high - i], stops.y[high - i]
            stops.leg[target + i] = stops.leg[max(high - i - 1, low)]
    else:
        copy_stops(stops, low, target, count)
    routes.size[row] += count
    lowest = int(stops.node[low])
    routes.room[row] -= stops.carried[high] - stops.carried[low] + places.demand[lowest]
    if places.limited:
        routes.spare[row] -= link + stops.clock[high] - stops.clock[low] + places.service[lowest]
    return link + (stops.walked[high] - stops.walked[low])


@pasted
def schedule(places: Places, routes: Routes, row: int) -> None:
    """Set a row's `clock`, `waited` and `leeway` from its legs."""
    stops, start = routes.stops, row * routes.width
    end = start + routes.size[row] + 1
    clock = waited = ZERO
    for at in range(start, end + 1):
        node = int(stops.node[at])
        waited = max(waited, places.ready[node] - clock)
        stops.waited[at], stops.leeway[at] = waited, places.due[node] - clock
        stops.clock[at] = clock + places.service[node]
        clock += places.service[node] + stops.leg[at]
    leeway = NEVER
    while end > start:
        leeway = min(leeway, stops.leeway[end])
        stops.leeway[end] = leeway
        end -= 1


@pasted
def drop_drafts(routes: Routes) -> None:
    """End an iteration."""
    for row in range(routes.slots, routes.slots + routes.tally[DRAFTED]):
        route = routes.origin[row]
        routes.hidden[route] = ZERO if routes.size[route] else NEVER
    routes.tally[DRAFTED] = routes.tally[OPENED] = 0
