"""The steady-state loop: selection, crossover, mutation, local optimisation and replacement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, uniform
from heurbench.kernels.windows.linked_routes import (
    LinkedRoutes,
    Successors,
    heads,
    load,
    measure,
    store,
)
from heurbench.solvers.jung2002.crossover import Parent, Segments, inherit, repair
from heurbench.solvers.jung2002.figures import Points, draw_classes
from heurbench.solvers.jung2002.local_search import CustomerScan, optimise


class SteadyStatePopulation(NamedTuple):
    """The members, as one row or entry of each array."""

    successors: NDArray[np.int32]
    leave: NDArray[np.float64]
    """When each member's service ends at each customer."""
    fitness: NDArray[np.float64]
    """The distance, plus `vehicle_price` for each route beyond `free_vehicles`."""
    free_vehicles: int
    vehicle_price: float


class NaturalGaOperators(NamedTuple):
    """The operators' settings, and their scratch arrays."""

    delta_ranges: NDArray[np.float64]
    """The lowest and the highest value of each of the repair's four weights, `delta`."""
    depot_arcs: int
    mutation_rate: float
    repeat_search: bool
    points: Points
    """The nodes' coordinates, scaled to the unit square."""
    corners: Points
    """The four random points that define a figure."""
    classes: NDArray[np.bool_]
    delta: NDArray[np.float64]
    segments: Segments
    scan: CustomerScan


@bare
def breed(
    routes: LinkedRoutes,
    members: SteadyStatePopulation,
    operators: NaturalGaOperators,
    count: int,
    best: float,
    state: State,
) -> tuple[int, int]:
    """Make `count` offspring, but stop at the first whose fitness beats `best`.

    Return the number made, and that offspring's index in the population, or -1 if there is none.
    """
    segments, delta, ranges = operators.segments, operators.delta, operators.delta_ranges
    for made in range(1, count + 1):
        one, other = tournament(members.fitness, state), tournament(members.fitness, state)
        a = Parent(members.successors[one], members.leave[one])
        b = Parent(members.successors[other], members.leave[other])
        draw_classes(operators.points, operators.corners, operators.classes, state)
        inherit(a, b, operators.classes, operators.depot_arcs, segments)
        for k in range(4):  # scaling them to a sum of 1 would not change which segment is cheapest
            delta[k] = ranges[k, 0] + uniform(state) * (ranges[k, 1] - ranges[k, 0])
        repair(routes, segments, a, b, delta)
        if uniform(state) < operators.mutation_rate:
            mutate(routes, segments.successors, state)
        optimise(routes, operators.scan, operators.repeat_search, state)
        fitness = fitness_of(routes, members)
        if fitness < np.inf:  # without the triangle inequality, a segment alone can be late
            place = member_to_replace(members.fitness, one, other, fitness + routes.min_gain)
            store_member(routes, members, place)
            if fitness < best - routes.min_gain:
                return made, place
    return count, -1


@bare_inlined
def tournament(fitness: NDArray[np.float64], state: State) -> int:
    """Return the index of the better of two random members."""
    one, other = below(state, len(fitness)), below(state, len(fitness))
    return one if fitness[one] <= fitness[other] else other


@bare
def mutate(routes: LinkedRoutes, scratch: Successors, state: State) -> None:
    """Cut every route after two random customers, which splits it into at most three routes."""
    store(routes, scratch)
    for head in heads(routes):
        size = routes.nodes[head + 1].position - 1
        cut, other_cut = 1 + below(state, size), 1 + below(state, size)
        node = routes.nodes[routes.nodes[head].next]
        while node.site:
            if node.position == cut or node.position == other_cut:
                scratch[node.id] = 0
            node = routes.nodes[node.next]
    load(routes, scratch)


@bare_inlined
def member_to_replace(fitness: NDArray[np.float64], one: int, other: int, offspring: float) -> int:
    """Choose the first parent whose fitness the offspring beats, or else the worst member."""
    if offspring < fitness[one]:
        return one
    if offspring < fitness[other]:
        return other
    worst = 0
    for member in range(len(fitness)):
        if fitness[member] > fitness[worst]:
            worst = member
    return worst


@bare_inlined
def fitness_of(routes: LinkedRoutes, members: SteadyStatePopulation) -> float:
    vehicles, distance = measure(routes)
    return distance + members.vehicle_price * max(vehicles - members.free_vehicles, 0)


@bare
def store_member(routes: LinkedRoutes, members: SteadyStatePopulation, place: int) -> None:
    """Store the routes as the member with index `place`."""
    store(routes, members.successors[place])
    members.fitness[place] = fitness_of(routes, members)
    for customer in range(1, routes.n + 1):
        members.leave[place, customer] = routes.nodes[customer].leave
