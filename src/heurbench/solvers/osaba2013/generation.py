"""One generation: mutants and children join their parents, and a population's worth survives.

Parents and survivors are chosen alike: half are the best, and half are drawn from the others.
"""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Floats, Ints
from heurbench.kernels.random import State, below, shuffle, uniform
from heurbench.solvers.osaba2013.context import Setting
from heurbench.solvers.osaba2013.half_crossovers import cross_routes
from heurbench.solvers.osaba2013.insertion import build_insertion, draw_insertion
from heurbench.solvers.osaba2013.pool import BUILT, Pool
from heurbench.solvers.osaba2013.routes import add_routes, routes_fitness
from heurbench.solvers.osaba2013.tours import (
    build_two_opt,
    cross_tours,
    draw_two_opt,
    tour_length,
)

NOISE = 1e-11
"""A relative gain below this is rounding."""


class Variation(NamedTuple):
    """How one generation makes its newcomers."""

    mutation_rate: float
    crossover_rate: float
    crossover: int


@bare
def populate(setting: Setting, pool: Pool, state: State, count: int) -> None:
    """Fill a new pool with `count` random members: random orders, split greedily into routes."""
    n = pool.nodes.shape[1]
    for slot in range(count):
        order = pool.nodes[slot]
        for i in range(n):
            order[i] = i if setting.tsp else i + 1
        shuffle(state, order)
        if setting.tsp:
            pool.fitness[slot] = tour_length(setting.network.distances, order)
        else:
            add_routes(setting, pool, slot, order, np.bool_(True))
            pool.fitness[slot] = routes_fitness(setting, pool, slot)
    sort_best(pool.slots[:count], pool.fitness, count)


@bare
def generation(
    setting: Setting, pool: Pool, state: State, variation: Variation, limit: int
) -> tuple[bool, int]:
    """Returns whether the best improved, and the evaluations, which are at most `limit`."""
    slots, size, best = pool.slots, pool.size, pool.fitness[pool.slots[0]]
    count, spent = size, 0

    for member in range(size):
        if uniform(state) < variation.mutation_rate and spent < limit:
            parent, slot = slots[member], slots[count]
            pool.parent[slot] = parent
            if setting.tsp:
                pool.fitness[slot] = draw_two_opt(setting, pool, state, parent, slot)
            else:
                pool.fitness[slot] = draw_insertion(setting, pool, state, parent, slot)
            count += pool.fitness[slot] < math.inf
            spent += 1

    mates = select_parents(pool, state, variation.crossover_rate)
    for k in range(min(mates - mates % 2, limit - spent)):
        one, other = pool.mates[k], pool.mates[k ^ 1]
        slot, crossover = slots[count], variation.crossover
        pool.parent[slot] = BUILT
        if setting.tsp:
            pool.fitness[slot] = cross_tours(setting, pool, state, crossover, one, other, slot)
        else:
            pool.fitness[slot] = cross_routes(setting, pool, state, crossover, one, other, slot)
        count += 1
        spent += 1

    sort_best(slots[:count], pool.fitness, (size + 1) // 2)
    _draw_second_half(slots[:count], state, size)
    for member in range(size):
        slot = slots[member]
        if pool.parent[slot] != BUILT:
            if setting.tsp:
                build_two_opt(pool, pool.parent[slot], slot)
            else:
                build_insertion(setting, pool, pool.parent[slot], slot)
            pool.parent[slot] = BUILT
    return pool.fitness[slots[0]] < best - NOISE * abs(best), spent


@bare_inlined
def select_parents(pool: Pool, state: State, rate: float) -> int:
    """Put the parents in `mates`, in a random order, and return their number.

    There is one for each member that passes a draw at `rate`.
    """
    count = 0
    for member in range(pool.size):
        count += uniform(state) < rate
        pool.mates[member] = pool.slots[member]
    _draw_second_half(pool.mates, state, count)
    shuffle(state, pool.mates[:count])
    return count


@bare
def sort_best(slots: Ints, fitness: Floats, count: int) -> None:
    """Bring the `count` fittest to the front, sorted. Of two equals, the earlier stays ahead."""
    for i in range(1, len(slots)):
        slot, place = slots[i], min(i, count - 1)
        if place == i or fitness[slot] < fitness[slots[place]]:
            slots[i] = slots[place]
            while place > 0 and fitness[slot] < fitness[slots[place - 1]]:
                slots[place] = slots[place - 1]
                place -= 1
            slots[place] = slot


@bare_inlined
def _draw_second_half(slots: Ints, state: State, count: int) -> None:
    """Keep the first half of `count` places, and fill the second at random from all behind."""
    for i in range((count + 1) // 2, count):
        j = i + below(state, len(slots) - i)
        slots[i], slots[j] = slots[j], slots[i]
