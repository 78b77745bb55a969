"""Makes room for a customer by ejecting the few others whose failure counters sum the lowest.

The sets are searched in lexicographic order along each route (Nagata and Bräysy, 2009), the
small sets first, so that a good bound is known before the many large ones are.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below
from heurbench.kernels.windows.linked_routes import ROUTES, TESTS, TOLERANCE, Node, Plan, arc
from heurbench.solvers.blocho2013.neighbourhood import may_precede

STOP = np.dtype([("id", "u4"), ("leave", "f8"), ("latest", "f8")], align=True)
FORK = np.dtype([("stop", "i8"), ("site", "i8"), ("time", "f8")])
CHOICE = np.dtype([("price", "i8"), ("after", "i8"), ("size", "i8")])


class Ejector(NamedTuple):
    failures: NDArray[np.int64]
    """One more than the times that each customer could not be inserted."""
    effort: int
    """The most sets to try for one customer, once one has been found."""
    stops: NDArray[Any]
    """A route with the new customer in it, and its times if none is ejected."""
    forks: NDArray[Any]
    """The set being tried: each member's stop, and where the vehicle was just before."""
    choice: NDArray[Any]
    """One record, of the best set: its sum, the node that the customer follows, and its size."""
    ejected: NDArray[np.int64]
    """The members of the best set."""


def new_ejector(n: int, most: int, effort: int) -> Ejector:
    rooms = np.zeros(n + 2, STOP), np.zeros(most, FORK), np.zeros(1, CHOICE)
    return Ejector(np.ones(n + 1, np.int64), effort, *rooms, np.zeros(most, np.int64))


@bare
def choose_ejection(plan: Plan, ejector: Ejector, v: Node, state: State) -> None:
    """Fill in the ejector's choice. Its size is 0 if no set was found."""
    choice = ejector.choice[0]
    choice.price, choice.size = 2**62, 0
    places = plan.n + plan.tally[ROUTES]
    began = plan.tally[TESTS]
    for size in range(1, len(ejector.ejected) + 1):
        offset = below(state, places)  # so that ties fall at random
        for k in range(places):
            effort = ejector.effort if choice.size else 10 * ejector.effort
            left = effort - (plan.tally[TESTS] - began)
            if choice.price <= size or left <= 0:
                return
            place = 1 + (offset + k) % places
            after = plan.nodes[place if place <= plan.n else 2 * place - plan.n - 1]
            if after.head and _promising(plan, ejector, v, after, size):
                end = _line_up(plan, ejector.stops, v, after)
                plan.tally[TESTS] += _search(plan, ejector, v, after, end, size, left)


@bare_inlined
def _promising(plan: Plan, ejector: Ejector, v: Node, after: Node, size: int) -> bool:
    """False if the customers whose windows alone rule them out are too many or too dear."""
    count = price = 0
    node = plan.nodes[plan.nodes[after.head].next]
    while node.site:
        earlier = node.position <= after.position
        if not (may_precede(plan, node, v) if earlier else may_precede(plan, v, node)):
            count += 1
            price += ejector.failures[node.id]
            if count > size or price >= ejector.choice[0].price:
                return False
        node = plan.nodes[node.next]
    return True


@bare_inlined
def _line_up(plan: Plan, stops: NDArray[Any], v: Node, after: Node) -> int:
    """Write the route with `v` in it into `stops`, and return the index of the last."""
    node, end = plan.nodes[after.head], 0
    stops[0].id, stops[0].leave = node.id, node.leave
    while node.id != after.head + 1:
        following = plan.nodes[after.next if node.id == v.id else node.next]
        if node.id == after.id:
            following = v
        arrival = stops[end].leave + arc(plan, node, following)
        node, end = following, end + 1
        stops[end].id, stops[end].leave = node.id, max(arrival, node.ready) + node.service
        if arrival > node.due + TOLERANCE:
            stops[end].leave = np.inf
    stops[end].latest = node.due
    for i in range(end - 1, 0, -1):
        earlier = plan.nodes[stops[i].id]
        latest = min(earlier.due, stops[i + 1].latest - arc(plan, earlier, node) - earlier.service)
        stops[i].latest = latest if latest >= earlier.ready - TOLERANCE else -np.inf
        node = earlier
    return end


@bare_inlined
def _search(
    plan: Plan, ejector: Ejector, v: Node, after: Node, end: int, size: int, effort: int
) -> int:
    """Try the sets of up to `size` stops, depth first. Return how many were tried."""
    nodes, stops, forks, choice = plan.nodes, ejector.stops, ejector.forks, ejector.choice[0]
    excess = nodes[after.head].load_from + v.demand - plan.capacity
    only_late = excess <= TOLERANCE
    i, site, time, depth, price, tried, may_eject = 1, 0, stops[0].leave, 0, 0, 0, True
    while tried < effort:
        tried += 1
        node = nodes[stops[i].id]
        dearer = price + ejector.failures[node.id]
        if may_eject and node.id != v.id and dearer < choice.price:
            forks[depth].stop, forks[depth].site, forks[depth].time = i, site, time
            arrival = time + plan.distances[site, nodes[stops[i + 1].id].site]
            if excess - node.demand <= TOLERANCE and arrival <= stops[i + 1].latest + TOLERANCE:
                choice.price, choice.after, choice.size = dearer, after.id, depth + 1
                for k in range(depth + 1):
                    ejector.ejected[k] = stops[forks[k].stop].id
            elif depth + 1 < size and dearer + 1 < choice.price and i + 1 < end:
                i, depth, price, excess = i + 1, depth + 1, dearer, excess - node.demand
                continue
        arrival = time + plan.distances[site, node.site]
        time = max(arrival, node.ready) + node.service
        in_vain = depth > 0 and only_late and time >= stops[i].leave  # waiting ate the gain
        may_eject = i + 1 < end and arrival <= node.due + TOLERANCE and not in_vain
        if may_eject:
            i, site = i + 1, node.site
        elif depth:
            depth -= 1
            i, site, time = forks[depth].stop, forks[depth].site, forks[depth].time
            price -= ejector.failures[stops[i].id]
            excess += nodes[stops[i].id].demand
        else:
            break
    return tried
