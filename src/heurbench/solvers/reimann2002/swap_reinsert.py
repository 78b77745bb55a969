"""Local search by exchanging two customers, each to the cheapest place of the other's route.

If a swap shortens the solution, one of its two customers adds less to its new route than it
added to its old one. A customer's turn tries only the swaps in which it is that one, and only
with routes that have changed since its last fruitless turn. Neither misses an improving swap.
Distances must be symmetric.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE, Floats, Ints, Network
from heurbench.solvers.reimann2002.tours import SHORTER, Nodes


class Reinserting(NamedTuple):
    """The search's workspace. A route keeps its places in the tour throughout."""

    # for each customer
    place: Nodes
    route: Nodes
    looked: Ints
    # for each route
    start: Nodes
    """The place of its first customer."""
    load: Floats
    duration: Floats
    changed: Ints
    least: Floats
    """For each customer, the least that it could add to the route in any swap."""
    # for each place
    edge: Floats
    """The distance from the place before."""
    bypass: Floats
    """The distance from the place before to the place after."""


def new_reinserting(n: int) -> Reinserting:
    """A workspace for `n` customers."""
    return Reinserting(
        place=np.zeros(n + 1, np.uint32),
        route=np.zeros(n + 1, np.uint32),
        looked=np.zeros(n + 1, np.int64),
        start=np.zeros(n + 1, np.uint32),
        load=np.zeros(n),
        duration=np.zeros(n),
        changed=np.zeros(n, np.int64),
        least=np.zeros((n, n + 1)),
        edge=np.zeros(2 * n + 1),
        bypass=np.zeros(2 * n + 1),
    )


@bare
def reinsert_search(network: Network, work: Reinserting, tour: Nodes, steepest: bool) -> None:
    """Swap until no feasible swap shortens `tour`, in the same turns as `swap_search`."""
    n, routes = len(work.load), 0
    for place in range(len(tour)):
        work.looked[tour[place]] = -1
        if tour[place] == 0:
            work.start[routes] = place + 1
            routes += 1
    for route in range(routes - 1):
        _measure(network, work, tour, route, 0)
    customer = quiet = swaps = i = j = 0
    best_gain = 0.0
    while quiet < n:
        customer = customer + 1 if customer < n else 1
        quiet += 1
        partner, gain = _best_partner(network, work, tour, customer)
        if gain == 0:
            work.looked[customer] = swaps
        elif gain > best_gain:
            i, j, best_gain = customer, partner, gain
        if best_gain > 0 and (quiet == n or not steepest):
            swaps += 1
            _replace(network.distances, work, tour, i, j)
            _replace(network.distances, work, tour, j, i)
            for changed in (work.route[i], work.route[j]):
                _measure(network, work, tour, int(np.int64(changed)), swaps)
            quiet, best_gain = 0, 0.0


@bare
def _measure(network: Network, work: Reinserting, tour: Nodes, route: int, swaps: int) -> None:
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
    _bound(network.distances, work, tour, route)


@bare_inlined
def _best_partner(network: Network, work: Reinserting, tour: Nodes, i: int) -> tuple[int, float]:
    """The customer to swap with in i's turn, and the gain; or zeros."""
    d, own, i_saves = network.distances, work.route[i], _detour(work, work.place[i])
    capacity, limit = network.capacity + TOLERANCE, network.max_duration + TOLERANCE
    best, best_gain = 0, 0.0
    for other in range(len(tour) - len(work.place)):
        i_least = work.least[other, i]
        changed = max(work.changed[own], work.changed[other]) > work.looked[i]
        if not ((i_least < i_saves) & (other != own) & changed):
            continue
        for place in range(work.start[other], work.start[other + 1] - 1):
            j = int(np.int64(tour[place]))
            extra_load = network.demands[j] - network.demands[i]
            j_saves = _detour(work, place)
            if not (
                ((i_saves + j_saves) - (i_least + work.least[own, j]) > best_gain)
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
                gain > max(best_gain, scale * (1 - SHORTER))
                and work.duration[own] - i_saves + j_adds + extra_service <= limit
                and work.duration[other] - j_saves + i_adds - extra_service <= limit
            ):
                best, best_gain = j, gain
    return best, best_gain


@bare_inlined
def _detour(work: Reinserting, place: int) -> float:
    return work.edge[place] + work.edge[place + 1] - work.bypass[place]


@bare_inlined
def _bound(distances: Floats, work: Reinserting, tour: Nodes, route: int) -> None:
    """Fill the route's row of `least`, for all customers at once, which vectorises."""
    least, first = work.least[route], work.start[route]
    behind, here, edge = distances[0], distances[tour[first]], work.edge[first]
    for i in range(len(least)):
        least[i] = behind[i] + here[i] - edge
    for place in range(first, work.start[route + 1] - 1):
        behind, here = distances[tour[place - 1]], distances[tour[place]]
        ahead, edge, bypass = distances[tour[place + 1]], work.edge[place + 1], work.bypass[place]
        for i in range(len(least)):
            instead, beyond = behind[i] + ahead[i] - bypass, here[i] + ahead[i] - edge
            added = instead if instead < beyond else beyond
            least[i] = added if added < least[i] else least[i]


@bare_inlined
def _insertion(reach: Floats, work: Reinserting, tour: Nodes, leaver: int) -> tuple[float, int]:
    """What a newcomer adds to the route that `leaver` has left, and the place that it takes."""
    gap, route = int(np.int64(work.place[leaver])), work.route[leaver]
    least, best = reach[tour[gap - 1]] + reach[tour[gap + 1]] - work.bypass[gap], gap
    behind = reach[0]
    for place in range(work.start[route], work.start[route + 1]):
        here = reach[tour[np.uint32(place)]]
        added = behind + here - work.edge[np.uint32(place)]
        if (added < least) & (place != gap) & (place != gap + 1):
            least, best = added, place - (place > gap)
        behind = here
    return least, best


@bare_inlined
def _replace(distances: Floats, work: Reinserting, tour: Nodes, leaver: int, newcomer: int) -> None:
    gap = int(np.int64(work.place[leaver]))
    target = _insertion(distances[newcomer], work, tour, leaver)[1]
    step = 1 if target > gap else -1
    for place in range(gap, target, step):
        tour[place] = tour[place + step]
    tour[target] = newcomer
