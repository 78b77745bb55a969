"""Builds a solution of the CVRP, with or without backhauls, in its slot, route after route."""

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE
from heurbench.solvers.osaba2013.context import GaContext
from heurbench.solvers.osaba2013.pool import (
    COLLECTED,
    DELIVERED,
    DELIVERIES,
    DURATION,
    LENGTH,
    Indices,
    SlotPool,
)


@bare_inlined
def copy_route(pool: SlotPool, source: int, route: int, slot: int) -> None:
    """Append a route of the solution in slot `source` to the solution in `slot`."""
    new = pool.routes[slot]
    start, stop, free = pool.cuts[source, route], pool.cuts[source, route + 1], pool.cuts[slot, new]
    for i in range(start, stop):
        pool.nodes[slot, np.uint32(free + i - start)] = pool.nodes[source, i]
    for column in range(5):
        pool.totals[slot, new, column] = pool.totals[source, route, column]
    pool.cuts[slot, new + 1] = free + stop - start
    pool.routes[slot] = new + 1


@bare
def add_routes(
    context: GaContext, pool: SlotPool, slot: int, customers: Indices, split: np.bool_
) -> None:
    """Append `customers` as one route or, with `split`, as routes that are filled greedily."""
    network, nodes = context.network, pool.nodes[slot]
    distances, capacity = network.distances, network.capacity + TOLERANCE
    free, k = pool.cuts[slot, pool.routes[slot]], 0
    while k < len(customers):
        length = service = delivered = collected = 0.0
        last, deliveries, first = np.uint32(0), 0, k
        while k < len(customers):
            customer = customers[np.uint32(k)]
            pickup, leg = context.pickup[customer], distances[last, customer]
            load = (collected if pickup else delivered) + network.demands[customer]
            duration = length + leg + distances[customer, 0] + service + network.service[customer]
            unfit = load > capacity or duration > network.max_duration + TOLERANCE
            if split and k > first and (unfit or (context.pickup[last] and not pickup)):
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
        totals = pool.totals[slot, pool.routes[slot]]
        totals[LENGTH], totals[DURATION] = length, length + service
        totals[DELIVERED], totals[COLLECTED] = delivered, collected
        totals[DELIVERIES] = deliveries
        pool.routes[slot] += 1
        pool.cuts[slot, pool.routes[slot]] = free + k


@bare_inlined
def fleet_violations(context: GaContext, routes: int) -> int:
    """Count the routes that a solution has too many or too few for the fleet."""
    return max(0, routes - context.most_routes, context.fewest_routes - routes)


@bare_inlined
def routes_fitness(context: GaContext, pool: SlotPool, slot: int) -> float:
    """Sum the length and the penalties of a built solution.

    With too many routes, the smallest route's share of the customers is penalised too, so that it
    pays to empty that route.
    """
    routes, cuts, n = pool.routes[slot], pool.cuts[slot], pool.nodes.shape[1]
    length, violations, smallest = 0.0, float(fleet_violations(context, routes)), n
    for route in range(routes):
        smallest = min(smallest, np.int64(cuts[route + 1] - cuts[route]))
        length += pool.totals[slot, route, LENGTH]
        violations += pool.totals[slot, route, DELIVERIES] == 0
    if routes > context.most_routes:
        violations += smallest / n
    return length + context.penalty * violations
