"""The half crossover (HX) and the half random crossover (HRX), which work on routes.

A child takes half of one parent's routes, and the remaining customers in the other's order.
"""

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, uniform
from heurbench.solvers.osaba2013.context import HRX, GaContext
from heurbench.solvers.osaba2013.pool import LENGTH, SlotPool
from heurbench.solvers.osaba2013.routes import add_routes, copy_route, routes_fitness


@bare
def cross_routes(
    context: GaContext,
    pool: SlotPool,
    state: State,
    crossover: int,
    one: int,
    other: int,
    slot: int,
) -> float:
    """Build a child in `slot`, and return its fitness.

    HX keeps the best routes of `one` and HRX random ones: half of them, rounded down.
    """
    routes, keys, marks = pool.routes[one], pool.keys, pool.marks
    for route in range(routes):
        keys[route] = uniform(state) if crossover == HRX else pool.totals[one, route, LENGTH]
        if crossover != HRX and context.choices.best_per_customer:
            keys[route] /= pool.cuts[one, route + 1] - pool.cuts[one, route]
    pool.routes[slot] = 0
    for route in range(routes):
        rank = 0
        for rival in range(routes):
            rank += (keys[rival] < keys[route]) | ((keys[rival] == keys[route]) & (rival < route))
        if rank < routes // 2:
            copy_route(pool, one, route, slot)

    child, second, kept = pool.nodes[slot], pool.nodes[other], pool.cuts[slot, pool.routes[slot]]
    for i in range(kept):
        marks[child[i]] = 1
    routes_at_once = 1 if context.choices.keep_routes else pool.routes[other]
    for route in range(0, pool.routes[other], routes_at_once):
        left = 0
        for i in range(pool.cuts[other, route], pool.cuts[other, route + routes_at_once]):
            pool.order[np.uint32(left)] = second[i]
            left += 1 - marks[second[i]]
        add_routes(context, pool, slot, pool.order[:left], np.bool_(True))
    for i in range(kept):
        marks[child[i]] = 0
    return routes_fitness(context, pool, slot)
