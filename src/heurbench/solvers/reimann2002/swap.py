"""Local search by exchanging two customers of different routes, each into the other's place.

A swap that shortens the solution must shorten it at one of its two places at least. There, the
incoming customer is nearer than the outgoing one to the predecessor or to the successor. Only such
incoming customers are tried, which misses no improving swap.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE, Floats, Network
from heurbench.solvers.reimann2002.tours import IMPROVEMENT_FACTOR, Nodes, nearest_customers


class SwapWorkspace(NamedTuple):
    """The neighbour lists and the scratch arrays of `swap_search`."""

    nearest: Nodes
    place: Nodes
    """Each customer's index in the tour."""
    route: Nodes
    """The number of each customer's route."""
    load: Floats
    """Each route's load."""
    duration: Floats
    """Each route's travel plus service time."""


def new_swap_workspace(distances: Floats) -> SwapWorkspace:
    """A workspace for one problem."""
    size = len(distances)
    return SwapWorkspace(
        nearest=nearest_customers(distances),
        place=np.zeros(size, np.uint32),
        route=np.zeros(size, np.uint32),
        load=np.zeros(size),
        duration=np.zeros(size),
    )


@bare
def swap_search(network: Network, work: SwapWorkspace, tour: Nodes, steepest: bool) -> None:
    """Swap until no feasible swap shortens `tour`.

    Customers take turns, and each makes its best swap at once. With `steepest`, only the best
    swap of a whole round is made.
    """
    _measure(network, work, tour)
    n = len(work.place) - 1
    customer = idle_turns = best_customer = best_partner = 0
    best_gain = 0.0
    while idle_turns < n:
        customer = customer + 1 if customer < n else 1
        idle_turns += 1
        partner, gain = _best_partner(network, work, tour, customer)
        if gain > best_gain:
            best_customer, best_partner, best_gain = customer, partner, gain
        if best_gain > 0 and (idle_turns == n or not steepest):
            _swap(network, work, tour, best_customer, best_partner)
            idle_turns, best_gain = 0, 0.0


@bare_inlined
def _measure(network: Network, work: SwapWorkspace, tour: Nodes) -> None:
    route, load, duration = 0, 0.0, 0.0
    for place in range(1, len(tour)):
        node = tour[place]
        duration += network.distances[tour[place - 1], node]
        if node == 0:
            work.load[route], work.duration[route] = load, duration
            route, load, duration = route + 1, 0.0, 0.0
        else:
            work.place[node], work.route[node] = place, route
            load += network.demands[node]
            duration += network.service[node]


@bare_inlined
def _best_partner(network: Network, work: SwapWorkspace, tour: Nodes, i: int) -> tuple[int, float]:
    """Return the best customer to swap with `i` and the distance saved, or zeros if none.

    Only customers that would shorten the route of `i` are considered.
    """
    d, own = network.distances, work.route[i]
    before, after = tour[work.place[i] - 1], tour[work.place[i] + 1]
    old_here = d[before, i] + d[after, i]
    capacity, limit = network.capacity + TOLERANCE, network.max_duration + TOLERANCE
    best, best_gain = 0, 0.0
    for side in range(2):
        neighbour = after if side else before
        reach = d[neighbour, i]
        for rank in range(work.nearest.shape[1]):
            j = work.nearest[neighbour, rank]
            if d[neighbour, j] >= reach:
                break
            new_here, other = d[before, j] + d[after, j], work.route[j]
            extra_load = network.demands[j] - network.demands[i]
            if not (
                (new_here < old_here)
                & (other != own)
                & (work.load[own] + extra_load <= capacity)
                & (work.load[other] - extra_load <= capacity)
            ):
                continue
            left, right = tour[work.place[j] - 1], tour[work.place[j] + 1]
            old_there, new_there = d[j, left] + d[j, right], d[i, left] + d[i, right]
            old, new = old_here + old_there, new_here + new_there
            extra_service = network.service[j] - network.service[i]
            if (
                new < old * IMPROVEMENT_FACTOR
                and (old - new > best_gain or (old - new == best_gain and j < best))
                and work.duration[own] + new_here - old_here + extra_service <= limit
                and work.duration[other] + new_there - old_there - extra_service <= limit
            ):
                best, best_gain = j, old - new
    return best, best_gain


@bare_inlined
def _swap(network: Network, work: SwapWorkspace, tour: Nodes, i: int, j: int) -> None:
    _replace(network, work, tour, i, j)
    _replace(network, work, tour, j, i)
    work.place[i], work.place[j] = work.place[j], work.place[i]
    work.route[i], work.route[j] = work.route[j], work.route[i]


@bare_inlined
def _replace(network: Network, work: SwapWorkspace, tour: Nodes, old: int, new: int) -> None:
    d, place, route = network.distances, work.place[old], work.route[old]
    before, after = tour[place - 1], tour[place + 1]
    tour[place] = new
    work.load[route] += network.demands[new] - network.demands[old]
    work.duration[route] += d[before, new] + d[after, new] + network.service[new]
    work.duration[route] -= d[before, old] + d[after, old] + network.service[old]
