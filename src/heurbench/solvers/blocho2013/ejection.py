"""Finds the customers to eject from a route, so that another customer can be inserted into it.

Each customer has a counter of its failed insertions, and the best set to eject is the one whose
counters have the lowest sum. The sets are searched in lexicographic order along each route (Nagata
and Bräysy, 2009). Small sets come first, so that a good bound is known before the many large ones
are tried.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below
from heurbench.kernels.windows.linked_routes import (
    MOVES_TESTED,
    ROUTES_OPENED,
    TOLERANCE,
    LinkedRoutes,
    Node,
    arc,
)
from heurbench.solvers.blocho2013.neighbourhood import may_precede

STOP = np.dtype([("id", "u4"), ("leave", "f8"), ("latest", "f8")], align=True)
STACK_ENTRY = np.dtype([("stop", "i8"), ("site", "i8"), ("time", "f8")])
CHOICE = np.dtype([("failure_sum", "i8"), ("after", "i8"), ("size", "i8")])


class EjectionSearch(NamedTuple):
    """The failure counters, the search's workspace, and its result."""

    failures: NDArray[np.int64]
    """For each customer, 1 plus the number of times that it could not be inserted."""
    effort: int
    """The most sets to try for one customer. Until a set is found, ten times as many are tried."""
    stops: NDArray[Any]
    """STOP records of a route with the new customer in it, with the times if nobody is ejected."""
    stack: NDArray[Any]
    """The set being tried: each member's index in `stops`, and the vehicle's state before it."""
    choice: NDArray[Any]
    """One CHOICE record of the best set: its sum, the node to insert after, and its size."""
    ejected: NDArray[np.int64]
    """The members of the best set."""


def new_ejection_search(n: int, max_ejected: int, effort: int) -> EjectionSearch:
    scratch = np.zeros(n + 2, STOP), np.zeros(max_ejected, STACK_ENTRY), np.zeros(1, CHOICE)
    return EjectionSearch(
        np.ones(n + 1, np.int64), effort, *scratch, np.zeros(max_ejected, np.int64)
    )


@bare
def choose_ejection(routes: LinkedRoutes, ejection: EjectionSearch, v: Node, state: State) -> None:
    """Find where to insert `v` and whom to eject for it, without changing the routes.

    The result is in `ejection.choice` and `ejection.ejected`. Its size is 0 if no set was found.
    """
    choice = ejection.choice[0]
    choice.failure_sum, choice.size = 2**62, 0
    places = routes.n + routes.counts[ROUTES_OPENED]
    began = routes.counts[MOVES_TESTED]
    for size in range(1, len(ejection.ejected) + 1):
        offset = below(state, places)  # so that ties are broken at random
        for k in range(places):
            effort = ejection.effort if choice.size else 10 * ejection.effort
            left = effort - (routes.counts[MOVES_TESTED] - began)
            if choice.failure_sum <= size or left <= 0:
                return
            place = 1 + (offset + k) % places
            after = routes.nodes[place if place <= routes.n else 2 * place - routes.n - 1]
            if after.head and _promising(routes, ejection, v, after, size):
                end = _write_stops(routes, ejection.stops, v, after)
                routes.counts[MOVES_TESTED] += _search(routes, ejection, v, after, end, size, left)


@bare_inlined
def _promising(
    routes: LinkedRoutes, ejection: EjectionSearch, v: Node, after: Node, size: int
) -> bool:
    """Whether inserting `v` just after the node `after` could beat the best set so far.

    Customers whose time windows conflict with that of `v` must be ejected in any case. There is no
    hope if they are more than `size`, or if their counters already reach the best sum.
    """
    count = failure_sum = 0
    node = routes.nodes[routes.nodes[after.head].next]
    while node.site:
        earlier = node.position <= after.position
        if not (may_precede(routes, node, v) if earlier else may_precede(routes, v, node)):
            count += 1
            failure_sum += ejection.failures[node.id]
            if count > size or failure_sum >= ejection.choice[0].failure_sum:
                return False
        node = routes.nodes[node.next]
    return True


@bare_inlined
def _write_stops(routes: LinkedRoutes, stops: NDArray[Any], v: Node, after: Node) -> int:
    """Write the route with `v` inserted into `stops`, and return the index of its last stop."""
    node, end = routes.nodes[after.head], 0
    stops[0].id, stops[0].leave = node.id, node.leave
    while node.id != after.head + 1:
        following = routes.nodes[after.next if node.id == v.id else node.next]
        if node.id == after.id:
            following = v
        arrival = stops[end].leave + arc(routes, node, following)
        node, end = following, end + 1
        stops[end].id, stops[end].leave = node.id, max(arrival, node.ready) + node.service
        if arrival > node.due + TOLERANCE:
            stops[end].leave = np.inf
    stops[end].latest = node.due
    for i in range(end - 1, 0, -1):
        earlier = routes.nodes[stops[i].id]
        latest = min(
            earlier.due, stops[i + 1].latest - arc(routes, earlier, node) - earlier.service
        )
        stops[i].latest = latest if latest >= earlier.ready - TOLERANCE else -np.inf
        node = earlier
    return end


@bare_inlined
def _search(
    routes: LinkedRoutes,
    ejection: EjectionSearch,
    v: Node,
    after: Node,
    end: int,
    size: int,
    effort: int,
) -> int:
    """Try the sets of up to `size` stops, depth first. Return how many were tried."""
    nodes, stops, stack, choice = routes.nodes, ejection.stops, ejection.stack, ejection.choice[0]
    excess = nodes[after.head].load_from + v.demand - routes.capacity
    load_fits = excess <= TOLERANCE
    i, site, time, depth, failure_sum, tried, may_eject = 1, 0, stops[0].leave, 0, 0, 0, True
    while tried < effort:
        tried += 1
        node = nodes[stops[i].id]
        new_sum = failure_sum + ejection.failures[node.id]
        if may_eject and node.id != v.id and new_sum < choice.failure_sum:
            stack[depth].stop, stack[depth].site, stack[depth].time = i, site, time
            arrival = time + routes.distances[site, nodes[stops[i + 1].id].site]
            if excess - node.demand <= TOLERANCE and arrival <= stops[i + 1].latest + TOLERANCE:
                choice.failure_sum, choice.after, choice.size = new_sum, after.id, depth + 1
                for k in range(depth + 1):
                    ejection.ejected[k] = stops[stack[k].stop].id
            elif depth + 1 < size and new_sum + 1 < choice.failure_sum and i + 1 < end:
                i, depth, failure_sum, excess = i + 1, depth + 1, new_sum, excess - node.demand
                continue
        arrival = time + routes.distances[site, node.site]
        time = max(arrival, node.ready) + node.service
        # If only time is short, ejections are of no use once waiting has used up what they saved.
        gain_lost = depth > 0 and load_fits and time >= stops[i].leave
        may_eject = i + 1 < end and arrival <= node.due + TOLERANCE and not gain_lost
        if may_eject:
            i, site = i + 1, node.site
        elif depth:
            depth -= 1
            i, site, time = stack[depth].stop, stack[depth].site, stack[depth].time
            failure_sum -= ejection.failures[stops[i].id]
            excess += nodes[stops[i].id].demand
        else:
            break
    return tried
