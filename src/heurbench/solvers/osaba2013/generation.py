"""The generations of AMCPA and of the plain GA.

Mutants and children join the members, and as many survive as there were members. Parents and
survivors are chosen alike: half are the best, and half are drawn at random from the others.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Floats, Ints
from heurbench.kernels.random import State, below, shuffle, uniform
from heurbench.runs.run import Run
from heurbench.solvers.osaba2013.context import GaContext
from heurbench.solvers.osaba2013.half_crossovers import cross_routes
from heurbench.solvers.osaba2013.insertion import build_insertion, draw_insertion
from heurbench.solvers.osaba2013.pool import BUILT, SlotPool, solution_in
from heurbench.solvers.osaba2013.routes import add_routes, routes_fitness
from heurbench.solvers.osaba2013.tours import (
    build_two_opt,
    cross_tours,
    draw_two_opt,
    tour_length,
)

ROUNDING_ERROR = 1e-11
"""A relative gain below this is a rounding error, and no improvement."""


class Variation(NamedTuple):
    """The rates and the crossover with which one generation makes its mutants and children."""

    mutation_rate: float
    crossover_rate: float
    crossover: int


def run_generations(
    run: Run,
    context: GaContext,
    pool: SlotPool,
    state: State,
    evolve: Callable[[int, int], tuple[bool, int, int]],
) -> None:
    """Evolve a random population until the budget is spent, and report each feasible new best.

    `evolve` is given the most generations and evaluations that it may do. It returns whether the
    best solution improved, and the generations and evaluations that it did.
    """
    improved, spent = True, min(pool.size, run.remaining("evaluations"))
    populate(context, pool, state, spent)
    run.count(evaluations=spent)
    while True:
        if improved and pool.fitness[pool.slots[0]] < context.penalty:
            run.report(solution_in(context, pool, pool.slots[0]))
        if run.exhausted():
            return
        improved, done, spent = evolve(run.stride(), min(run.remaining("evaluations"), 2**62))
        run.count(evaluations=spent, iterations=done - 1)  # `exhausted` has counted one


@bare
def populate(context: GaContext, pool: SlotPool, state: State, count: int) -> None:
    """Fill a new pool with `count` random members: random orders, split greedily into routes."""
    n = pool.nodes.shape[1]
    for slot in range(count):
        order = pool.nodes[slot]
        for i in range(n):
            order[i] = i if context.tsp else i + 1
        shuffle(state, order)
        if context.tsp:
            pool.fitness[slot] = tour_length(context.network.distances, order)
        else:
            add_routes(context, pool, slot, order, np.bool_(True))
            pool.fitness[slot] = routes_fitness(context, pool, slot)
    sort_best(pool.slots[:count], pool.fitness, count)


@bare
def generation(
    context: GaContext, pool: SlotPool, state: State, variation: Variation, limit: int
) -> tuple[bool, int]:
    """Make mutants and children, at most `limit` in all, and select the survivors.

    Returns whether the best solution improved, and the number of evaluations.
    """
    slots, size, best = pool.slots, pool.size, pool.fitness[pool.slots[0]]
    count, spent = size, 0

    for member in range(size):
        if uniform(state) < variation.mutation_rate and spent < limit:
            parent, slot = slots[member], slots[count]
            pool.parent[slot] = parent
            if context.tsp:
                pool.fitness[slot] = draw_two_opt(context, pool, state, parent, slot)
            else:
                pool.fitness[slot] = draw_insertion(context, pool, state, parent, slot)
            count += pool.fitness[slot] < math.inf
            spent += 1

    parents = select_parents(pool, state, variation.crossover_rate)
    for k in range(min(parents - parents % 2, limit - spent)):
        one, other = pool.mating_pool[k], pool.mating_pool[k ^ 1]
        slot, crossover = slots[count], variation.crossover
        pool.parent[slot] = BUILT
        if context.tsp:
            pool.fitness[slot] = cross_tours(context, pool, state, crossover, one, other, slot)
        else:
            pool.fitness[slot] = cross_routes(context, pool, state, crossover, one, other, slot)
        count += 1
        spent += 1

    sort_best(slots[:count], pool.fitness, (size + 1) // 2)
    _draw_second_half(slots[:count], state, size)
    for member in range(size):
        slot = slots[member]
        if pool.parent[slot] != BUILT:
            if context.tsp:
                build_two_opt(pool, pool.parent[slot], slot)
            else:
                build_insertion(context, pool, pool.parent[slot], slot)
            pool.parent[slot] = BUILT
    return pool.fitness[slots[0]] < best - ROUNDING_ERROR * abs(best), spent


@bare_inlined
def select_parents(pool: SlotPool, state: State, rate: float) -> int:
    """Put the parents in `pool.mating_pool`, in a random order, and return their number.

    The number is binomial: each member adds one to it with the probability `rate`.
    """
    count = 0
    for member in range(pool.size):
        count += uniform(state) < rate
        pool.mating_pool[member] = pool.slots[member]
    _draw_second_half(pool.mating_pool, state, count)
    shuffle(state, pool.mating_pool[:count])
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
    """Of the first `count` places, keep the first half, and draw the rest from all later slots."""
    for i in range((count + 1) // 2, count):
        j = i + below(state, len(slots) - i)
        slots[i], slots[j] = slots[j], slots[i]
