"""Vertex insertion: a random customer of a random route moves to a random place in another."""

import math

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE
from heurbench.kernels.random import State, below
from heurbench.solvers.osaba2013.context import GaContext
from heurbench.solvers.osaba2013.pool import COLLECTED, DELIVERED, DELIVERIES, DURATION, SlotPool
from heurbench.solvers.osaba2013.routes import (
    add_routes,
    copy_route,
    fleet_violations,
    routes_fitness,
)


@bare_inlined
def draw_insertion(
    context: GaContext, pool: SlotPool, state: State, parent: int, slot: int
) -> float:
    """Draw a random move and store it in `slot`, without building the mutant.

    Returns the mutant's fitness, or infinity if it is infeasible. A new route is as likely a target
    as each of the others. A delivery goes among the deliveries, and a pickup among the pickups.
    """
    network, routes = context.network, pool.routes[parent]
    nodes, cuts, totals = pool.nodes[parent], pool.cuts[parent], pool.totals[parent]
    distances, max_duration = network.distances, network.max_duration + TOLERANCE
    depot = np.uint32(0)

    source = below(state, routes)
    start, stop = np.int64(cuts[source]), np.int64(cuts[source + 1])
    taken = start + below(state, int(stop - start))
    customer = nodes[taken]
    before = nodes[taken - 1] if taken > start else depot
    after = nodes[taken + 1] if taken + 1 < stop else depot
    pickup, service = context.pickup[customer], network.service[customer]
    emptied = stop - start == 1
    saved = distances[before, customer] + distances[customer, after]
    saved -= 0.0 if emptied else distances[before, after]
    if totals[source, DURATION] - saved - service > max_duration:
        return math.inf  # distances need not obey the triangle inequality
    left = totals[source, DELIVERIES] - (not pickup)
    violations = int(left == 0 and not emptied) - int(totals[source, DELIVERIES] == 0)

    target, place, added = below(state, routes), np.int64(0), 0.0
    opens = target == source
    if not opens:
        start, stop = np.int64(cuts[target]), np.int64(cuts[target + 1])
        first_pickup = start + np.int64(totals[target, DELIVERIES])
        low, high = (first_pickup, stop) if pickup else (start, first_pickup)
        place = low + below(state, int(high - low + 1))
        before = nodes[place - 1] if place > start else depot
        after = nodes[place] if place < stop else depot
        added = distances[before, customer] + distances[customer, after] - distances[before, after]
        load = totals[target, COLLECTED if pickup else DELIVERED] + network.demands[customer]
        duration = totals[target, DURATION] + added + service
        if load <= network.capacity + TOLERANCE and duration <= max_duration:
            violations -= int(first_pickup == start and not pickup)
        elif context.choices.open_when_full:
            opens = True
        else:
            return math.inf
    if opens:
        target, added = routes, distances[0, customer] + distances[customer, 0]
        violations += int(pickup)

    move = pool.moves[slot]
    move[0], move[1], move[2], move[3] = source, taken, target, place
    if max(routes, routes + opens - emptied) > context.most_routes:
        build_insertion(context, pool, parent, slot)  # its penalty is no simple difference
        return float(pool.fitness[slot])
    violations += fleet_violations(context, routes + opens - emptied) - fleet_violations(
        context, routes
    )
    return float(pool.fitness[parent] + (added - saved) + context.penalty * violations)


@bare
def build_insertion(context: GaContext, pool: SlotPool, parent: int, slot: int) -> None:
    """Build the mutant whose move `draw_insertion` stored.

    Its fitness is summed anew, so that rounding errors do not add up over the generations.
    """
    move, nodes, cuts = pool.moves[slot], pool.nodes[parent], pool.cuts[parent]
    source, taken, target, place = move[0], move[1], move[2], move[3]
    pool.routes[slot] = 0
    for route in range(pool.routes[parent]):
        if route != source and route != target:
            copy_route(pool, parent, route, slot)
            continue
        size = 0
        for i in range(np.int64(cuts[route]), np.int64(cuts[route + 1]) + 1):
            if route == target and i == place:
                pool.order[size] = nodes[taken]
                size += 1
            if i < cuts[route + 1] and i != taken:
                pool.order[size] = nodes[i]
                size += 1
        add_routes(context, pool, slot, pool.order[:size], np.bool_(False))
    if target == pool.routes[parent]:
        add_routes(context, pool, slot, nodes[taken : taken + 1], np.bool_(False))
    pool.fitness[slot] = routes_fitness(context, pool, slot)
