"""The operators of the TSP: a random 2-opt move, and the crossovers OX, MOX and OBX."""

import math

import numpy as np

from heurbench.kernels.crossovers import (
    modified_order_crossover,
    order_based_crossover,
    order_crossover,
    random_cuts,
)
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.mutations import copy_into, invert
from heurbench.kernels.network import Floats
from heurbench.kernels.random import State, below, bits
from heurbench.solvers.osaba2013.context import MOX, OX, GaContext
from heurbench.solvers.osaba2013.pool import Indices, SlotPool


@bare
def tour_length(distances: Floats, tour: Indices) -> float:
    """The length of the closed tour."""
    length, last = 0.0, tour[len(tour) - 1]
    for i in range(len(tour)):
        length += distances[last, tour[i]]
        last = tour[i]
    return length


@bare_inlined
def draw_two_opt(context: GaContext, pool: SlotPool, state: State, parent: int, slot: int) -> float:
    """Draw a random 2-opt move and store it in `slot`, without building the mutant.

    Returns the mutant's length, or infinity if the tour is too short for any move. The two edges
    never share a city, as such a move would only copy the parent.
    """
    distances, tour = context.network.distances, pool.nodes[parent]
    n = len(tour)
    if n < 4:
        return math.inf
    i = below(state, n)
    j = i + 2 + below(state, n - 3)
    j = j if j < n else j - n
    low, high = min(i, j), max(i, j) - 1
    pool.moves[slot, 0], pool.moves[slot, 1] = low, high
    before, first, last, after = tour[low - 1], tour[low], tour[high], tour[high + 1]
    added = distances[before, last] + distances[first, after]
    change = added - (distances[before, first] + distances[last, after])
    if not context.symmetric:
        for k in range(low, high):
            change += distances[tour[k + 1], tour[k]] - distances[tour[k], tour[k + 1]]
    return float(pool.fitness[parent] + change)


@bare_inlined
def build_two_opt(pool: SlotPool, parent: int, slot: int) -> None:
    """Build the mutant whose move `draw_two_opt` stored."""
    copy_into(pool.nodes[slot], pool.nodes[parent])
    invert(pool.nodes[slot], pool.moves[slot, 0], pool.moves[slot, 1])


@bare_inlined
def cross_tours(
    context: GaContext,
    pool: SlotPool,
    state: State,
    crossover: int,
    one: int,
    other: int,
    slot: int,
) -> float:
    """Build a child in `slot`, with cuts or positions drawn at random, and return its length."""
    first, second, child = pool.nodes[one], pool.nodes[other], pool.nodes[slot]
    n, marks = len(child), pool.marks
    if crossover == OX:
        start, stop = random_cuts(state, n)
        order_crossover(first, second, start, stop, child, marks)
    elif crossover == MOX and context.choices.one_cut_mox:
        modified_order_crossover(first, second, below(state, n + 1), child, marks)
    elif crossover == MOX:
        kept = min(n, max(2, int(context.choices.mox_share * n)))
        start = below(state, n - kept + 1)
        order_crossover(first, second, start, start + kept, child, marks)
    else:
        for city in range(n):
            marks[city] = bits(state) & np.uint64(1)
        order_based_crossover(first, second, child, marks)
    return tour_length(context.network.distances, child)
