"""Local search by exchanging two customers, each to the cheapest place of the other's route.

If a swap shortens the solution, one of its two customers adds less to its new route than it added
to its old one. Customers take turns, and each tries only the swaps in which it is that one. It also
skips a route if neither that nor its own has changed since its last turn that found nothing.
Neither shortcut misses an improving swap. Distances must be symmetric.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE, Floats, Ints, Network
from heurbench.solvers.reimann2002.tours import IMPROVEMENT_FACTOR, Nodes


class ReinsertWorkspace(NamedTuple):
    """The scratch arrays of `reinsert_search`.

    A place is an index into the tour. Each route keeps the same range of places throughout.
    """

    # for each customer
    place: Nodes
    route: Nodes
    last_tried: Ints
    """The number of swaps made before the customer's last turn that found none, or -1."""
    # for each route
    start: Nodes
    """The place of its first customer."""
    load: Floats
    duration: Floats
    changed: Ints
    """The number of swaps made when the route last changed."""
    min_added: Floats
    """For each customer, a lower bound on the distance that it adds to the route in any swap."""
    # for each place
    edge: Floats
    """The distance from the place before."""
    bypass: Floats
    """The distance from the place before to the place after."""


def new_reinsert_workspace(n: int) -> ReinsertWorkspace:
    """A workspace for `n` customers."""
    return ReinsertWorkspace(
        place=np.zeros(n + 1, np.uint32),
        route=np.zeros(n + 1, np.uint32),
        last_tried=np.zeros(n + 1, np.int64),
        start=np.zeros(n + 1, np.uint32),
        load=np.zeros(n),
        duration=np.zeros(n),
        changed=np.zeros(n, np.int64),
        min_added=np.zeros((n, n + 1)),
        edge=np.zeros(2 * n + 1),
        bypass=np.zeros(2 * n + 1),
    )


@bare
def reinsert_search(network: Network, work: ReinsertWorkspace, tour: Nodes, steepest: bool) -> None:
    """Swap until no feasible swap shortens `tour`, in the same turns as `swap_search`."""
    n, routes = len(work.load), 0
    for place in range(len(tour)):
        work.last_tried[tour[place]] = -1
        if tour[place] == 0:
            work.start[routes] = place + 1
            routes += 1
    for route in range(routes - 1):
        _measure(network, work, tour, route, 0)
    customer = idle_turns = swaps = i = j = 0
    best_gain = 0.0
    while idle_turns < n:
        customer = customer + 1 if customer < n else 1
        idle_turns += 1
        partner, gain = _best_partner(network, work, tour, customer)
        if gain == 0:
            work.last_tried[customer] = swaps
        elif gain > best_gain:
            i, j, best_gain = customer, partner, gain
        if best_gain > 0 and (idle_turns == n or not steepest):
            swaps += 1
            _replace(network.distances, work, tour, i, j)
            _replace(network.distances, work, tour, j, i)
            for changed in (work.route[i], work.route[j]):
                _measure(network, work, tour, int(np.int64(changed)), swaps)
            idle_turns, best_gain = 0, 0.0


@bare
def _measure(
    network: Network, work: ReinsertWorkspace, tour: Nodes, route: int, swaps: int
) -> None:
    """Recompute all that the workspace holds about one route, its customers and its places."""
    load = duration = 0.0
    for place in range(work.start[route], work.start[route + 1]):
        before, node = tour[place - 1], tour[place]
        work.edge[place] = network.distances[before, node]
        duration += work.edge[place]
        if node != 0:
            work.bypass[place] = network.distances[before, tour[place + 1]]
            work.place[node], work.route[node] = place, route
            load += network.demands[node]
            duration += network.service[node]
    work.load[route], work.duration[route], work.changed[route] = load, duration, swaps
    _fill_min_added(network.distances, work, tour, route)


@bare_inlined
def _best_partner(
    network: Network, work: ReinsertWorkspace, tour: Nodes, i: int
) -> tuple[int, float]:
    """Return the best customer to swap with `i` and the distance saved, or zeros if none."""
    d, own, i_saves = network.distances, work.route[i], _removal_gain(work, work.place[i])
    capacity, limit = network.capacity + TOLERANCE, network.max_duration + TOLERANCE
    best, best_gain = 0, 0.0
    for other in range(len(tour) - len(work.place)):
        i_least = work.min_added[other, i]
        changed = max(work.changed[own], work.changed[other]) > work.last_tried[i]
        if not ((i_least < i_saves) & (other != own) & changed):
            continue
        for place in range(work.start[other], work.start[other + 1] - 1):
            j = int(np.int64(tour[place]))
            extra_load = network.demands[j] - network.demands[i]
            j_saves = _removal_gain(work, place)
            if not (
                ((i_saves + j_saves) - (i_least + work.min_added[own, j]) > best_gain)
                & (work.load[own] + extra_load <= capacity)
                & (work.load[other] - extra_load <= capacity)
            ):
                continue
            i_adds = _insertion(d[i], work, tour, j)[0]
            if i_adds >= i_saves:
                continue
            j_adds = _insertion(d[j], work, tour, i)[0]
            gain = (i_saves + j_saves) - (i_adds + j_adds)
            scale = work.duration[own] + work.duration[other] + abs(i_saves) + abs(j_saves)
            extra_service = network.service[j] - network.service[i]
            if (
                gain > max(best_gain, scale * (1 - IMPROVEMENT_FACTOR))
                and work.duration[own] - i_saves + j_adds + extra_service <= limit
                and work.duration[other] - j_saves + i_adds - extra_service <= limit
            ):
                best, best_gain = j, gain
    return best, best_gain


@bare_inlined
def _removal_gain(work: ReinsertWorkspace, place: int) -> float:
    """Return the distance saved by removing the customer at `place`."""
    return work.edge[place] + work.edge[place + 1] - work.bypass[place]


@bare_inlined
def _fill_min_added(distances: Floats, work: ReinsertWorkspace, tour: Nodes, route: int) -> None:
    """Fill the route's row of `min_added`. The inner loops, over all customers, vectorise."""
    min_added, first = work.min_added[route], work.start[route]
    behind, here, edge = distances[0], distances[tour[first]], work.edge[first]
    for i in range(len(min_added)):
        min_added[i] = behind[i] + here[i] - edge
    for place in range(first, work.start[route + 1] - 1):
        behind, here = distances[tour[place - 1]], distances[tour[place]]
        ahead, edge, bypass = distances[tour[place + 1]], work.edge[place + 1], work.bypass[place]
        for i in range(len(min_added)):
            instead, beyond = behind[i] + ahead[i] - bypass, here[i] + ahead[i] - edge
            added = instead if instead < beyond else beyond
            min_added[i] = added if added < min_added[i] else min_added[i]


@bare_inlined
def _insertion(
    distance_to: Floats, work: ReinsertWorkspace, tour: Nodes, outgoing: int
) -> tuple[float, int]:
    """Find the cheapest insertion of a customer into the route of `outgoing`, once that has left.

    `distance_to` is the customer's row of distances. Return the added distance and the place.
    """
    gap, route = int(np.int64(work.place[outgoing])), work.route[outgoing]
    min_added, best = (
        distance_to[tour[gap - 1]] + distance_to[tour[gap + 1]] - work.bypass[gap],
        gap,
    )
    behind = distance_to[0]
    for place in range(work.start[route], work.start[route + 1]):
        here = distance_to[tour[np.uint32(place)]]
        added = behind + here - work.edge[np.uint32(place)]
        if (added < min_added) & (place != gap) & (place != gap + 1):
            min_added, best = added, place - (place > gap)
        behind = here
    return min_added, best


@bare_inlined
def _replace(
    distances: Floats, work: ReinsertWorkspace, tour: Nodes, outgoing: int, incoming: int
) -> None:
    gap = int(np.int64(work.place[outgoing]))
    target = _insertion(distances[incoming], work, tour, outgoing)[1]
    step = 1 if target > gap else -1
    for place in range(gap, target, step):
        tour[place] = tour[place + step]
    tour[target] = incoming
