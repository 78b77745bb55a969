"""Builds a solution of the CVRP, with or without backhauls, in its slot, route after route."""

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE
from heurbench.solvers.osaba2013.context import Setting
from heurbench.solvers.osaba2013.pool import (
    COLLECTED,
    DELIVERED,
    DELIVERIES,
    DURATION,
    LENGTH,
    Indices,
    Pool,
)


@bare_inlined
def copy_route(pool: Pool, source: int, route: int, slot: int) -> None:
    """Append a route of another solution."""
    new = pool.routes[slot]
    start, stop, free = pool.cuts[source, route], pool.cuts[source, route + 1], pool.cuts[slot, new]
    for i in range(start, stop):
        pool.nodes[slot, np.uint32(free + i - start)] = pool.nodes[source, i]
    for figure in range(5):
        pool.figures[slot, new, figure] = pool.figures[source, route, figure]
    pool.cuts[slot, new + 1] = free + stop - start
    pool.routes[slot] = new + 1


@bare
def add_routes(
    setting: Setting, pool: Pool, slot: int, customers: Indices, split: np.bool_
) -> None:
    """Append `customers` as one route, or with `split` as routes that take all they can."""
    network, nodes = setting.network, pool.nodes[slot]
    distances, capacity = network.distances, network.capacity + TOLERANCE
    free, k = pool.cuts[slot, pool.routes[slot]], 0
    while k < len(customers):
        length = service = delivered = collected = 0.0
        last, deliveries, first = np.uint32(0), 0, k
        while k < len(customers):
            customer = customers[np.uint32(k)]
            pickup, leg = setting.pickup[customer], distances[last, customer]
            load = (collected if pickup else delivered) + network.demands[customer]
            duration = length + leg + distances[customer, 0] + service + network.service[customer]
            unfit = load > capacity or duration > network.max_duration + TOLERANCE
            if split and k > first and (unfit or (setting.pickup[last] and not pickup)):
                break
            if pickup:
                collected = load
            else:
                delivered, deliveries = load, deliveries + 1
            length += leg
            service += network.service[customer]
            nodes[np.uint32(free + k)] = last = customer
            k += 1
        length += distances[last, 0]
        figures = pool.figures[slot, pool.routes[slot]]
        figures[LENGTH], figures[DURATION] = length, length + service
        figures[DELIVERED], figures[COLLECTED] = delivered, collected
        figures[DELIVERIES] = deliveries
        pool.routes[slot] += 1
        pool.cuts[slot, pool.routes[slot]] = free + k


@bare_inlined
def fleet_faults(setting: Setting, routes: int) -> int:
    """By how many routes a solution misses the fleet."""
    return max(0, routes - setting.most_routes, setting.fewest_routes - routes)


@bare_inlined
def routes_fitness(setting: Setting, pool: Pool, slot: int) -> float:
    """The fitness of a built solution.

    With too many routes, the customers of the smallest count too, so that it pays to empty it.
    """
    routes, cuts, n = pool.routes[slot], pool.cuts[slot], pool.nodes.shape[1]
    length, faults, smallest = 0.0, float(fleet_faults(setting, routes)), n
    for route in range(routes):
        smallest = min(smallest, np.int64(cuts[route + 1] - cuts[route]))
        length += pool.figures[slot, route, LENGTH]
        faults += pool.figures[slot, route, DELIVERIES] == 0
    if routes > setting.most_routes:
        faults += smallest / n
    return length + setting.penalty * faults
