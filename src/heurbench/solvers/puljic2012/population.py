"""A steady-state population of giant tours: tournaments, the best of many children, replacement."""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.crossovers import Marks, order_crossover, random_cuts
from heurbench.kernels.greedy_split import Tour, greedy_split
from heurbench.kernels.jit import bare
from heurbench.kernels.mutations import copy_into
from heurbench.kernels.network import Floats, Ints, Network
from heurbench.kernels.random import State, below
from heurbench.solvers.puljic2012.procedures import ROUNDING_ERROR


class GiantTourPopulation(NamedTuple):
    """The members' giant tours, one in each row, and their costs. The other arrays are scratch."""

    tours: Tour
    costs: Floats
    entrants: Ints
    candidate: Tour
    cuts: Ints
    marks: Marks


def random_population(rng: np.random.Generator, size: int, n: int) -> GiantTourPopulation:
    """Draw `size` uniformly random tours, which are not yet evaluated."""
    customers = np.arange(1, n + 1, dtype=np.uint32)
    return GiantTourPopulation(
        rng.permuted(np.tile(customers, (size, 1)), axis=1),
        np.full(size, math.inf),
        np.zeros(size, np.int64),
        np.zeros(n, np.uint32),
        np.zeros(n + 1, np.int64),
        np.zeros(n + 1, np.uint8),
    )


@bare
def tournament(
    population: GiantTourPopulation, state: State, size: int, sign: float, excluded: int | np.int64
) -> int:
    """Draw `size` different members other than `excluded`, and return the winner.

    The winner is the cheapest of them if `sign` is 1, and the most costly if it is -1.
    """
    entrants, costs, count = population.entrants, population.costs, 0
    for member in range(len(costs)):
        entrants[count] = member
        count += member != excluded
    winner = -1
    for _ in range(min(size, count)):
        place = below(state, count)
        member = entrants[place]
        count -= 1
        entrants[place] = entrants[count]
        if winner < 0 or sign * costs[member] < sign * costs[winner]:
            winner = member
    return winner


@bare
def breed(
    network: Network,
    population: GiantTourPopulation,
    state: State,
    size: int,
    children: int,
    child: Tour,
) -> tuple[float, int]:
    """Cross the winners of two tournaments `children` times, and keep the best child in `child`.

    Each tournament has `size` entrants. Returns the child's cost and its number of routes.
    """
    first = tournament(population, state, size, 1.0, np.int64(-1))
    second = tournament(population, state, size, 1.0, first)
    tours, candidate = population.tours, population.candidate
    best, best_routes = math.inf, 0
    for _ in range(children):
        start, stop = random_cuts(state, len(child))
        order_crossover(tours[first], tours[second], start, stop, candidate, population.marks)
        cost, routes = greedy_split(network, candidate, population.cuts)
        if cost < best:
            best, best_routes = cost, routes
            copy_into(child, candidate)
    return best, best_routes


@bare
def insert(
    population: GiantTourPopulation,
    state: State,
    child: Tour,
    cost: float,
    size: int,
    similarity: float,
) -> None:
    """Put `child` in the place of a similar member, or of the worst of `size` random members.

    The member nearest in cost is similar if the relative difference is at most `similarity`. The
    best member is replaced only by a similar child that is no worse.
    """
    costs = population.costs
    best = nearest = int(np.int64(0))  # a literal would compile `tournament` twice
    for member in range(len(costs)):
        if costs[member] < costs[best]:
            best = member
        if abs(costs[member] - cost) < abs(costs[nearest] - cost):
            nearest = member
    if abs(costs[nearest] - cost) > (similarity + ROUNDING_ERROR) * costs[nearest]:
        replaced = tournament(population, state, size, -1.0, best)
    elif nearest != best or cost <= costs[best] * (1 + ROUNDING_ERROR):
        replaced = nearest
    else:
        return
    copy_into(population.tours[replaced], child)
    costs[replaced] = cost
