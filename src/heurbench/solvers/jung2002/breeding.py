"""The steady-state loop: selection, crossover, mutation, local optimisation and replacement."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, uniform
from heurbench.kernels.windows.linked_routes import Plan, Successors, heads, load, measure, store
from heurbench.solvers.jung2002.crossover import Parent, Segments, inherit, repair
from heurbench.solvers.jung2002.figures import Points, draw_classes
from heurbench.solvers.jung2002.local_search import Scan, optimise


class Population(NamedTuple):
    successors: NDArray[np.int32]
    leave: NDArray[np.float64]
    """When each member's service ends at each customer."""
    fitness: NDArray[np.float64]
    """The distance, plus `vehicle_price` for each route beyond `free_vehicles`."""
    free_vehicles: int
    vehicle_price: float


class Breeder(NamedTuple):
    """The operators' settings, and the room that they work in."""

    delta_ranges: NDArray[np.float64]
    depot_arcs: int
    mutation_rate: float
    repeat_search: bool
    points: Points
    corners: Points
    classes: NDArray[np.bool_]
    delta: NDArray[np.float64]
    segments: Segments
    scan: Scan


@bare
def breed(
    plan: Plan, members: Population, breeder: Breeder, count: int, best: float, state: State
) -> tuple[int, int]:
    """Make `count` offspring, or fewer if one beats `best`: how many, and its place or -1."""
    segments, delta, ranges = breeder.segments, breeder.delta, breeder.delta_ranges
    for made in range(1, count + 1):
        one, other = tournament(members.fitness, state), tournament(members.fitness, state)
        a = Parent(members.successors[one], members.leave[one])
        b = Parent(members.successors[other], members.leave[other])
        draw_classes(breeder.points, breeder.corners, breeder.classes, state)
        inherit(a, b, breeder.classes, breeder.depot_arcs, segments)
        for k in range(4):  # scaling them to a sum of 1 would not change which segment is cheapest
            delta[k] = ranges[k, 0] + uniform(state) * (ranges[k, 1] - ranges[k, 0])
        repair(plan, segments, a, b, delta)
        if uniform(state) < breeder.mutation_rate:
            mutate(plan, segments.successors, state)
        optimise(plan, breeder.scan, breeder.repeat_search, state)
        fitness = fitness_of(plan, members)
        if fitness < np.inf:  # without the triangle inequality, a segment alone can be late
            place = victim(members.fitness, one, other, fitness + plan.least_gain)
            admit(plan, members, place)
            if fitness < best - plan.least_gain:
                return made, place
    return count, -1


@bare_inlined
def tournament(fitness: NDArray[np.float64], state: State) -> int:
    """The better of two random members."""
    one, other = below(state, len(fitness)), below(state, len(fitness))
    return one if fitness[one] <= fitness[other] else other


@bare
def mutate(plan: Plan, room: Successors, state: State) -> None:
    """Cut every route after two random customers, which leaves at most three routes of it."""
    store(plan, room)
    for head in heads(plan):
        size = plan.nodes[head + 1].position - 1
        cut, other_cut = 1 + below(state, size), 1 + below(state, size)
        node = plan.nodes[plan.nodes[head].next]
        while node.site:
            if node.position == cut or node.position == other_cut:
                room[node.id] = 0
            node = plan.nodes[node.next]
    load(plan, room)


@bare_inlined
def victim(fitness: NDArray[np.float64], one: int, other: int, offspring: float) -> int:
    """The first parent that the offspring beats, or else the worst member."""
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
def fitness_of(plan: Plan, members: Population) -> float:
    vehicles, distance = measure(plan)
    return distance + members.vehicle_price * max(vehicles - members.free_vehicles, 0)


@bare
def admit(plan: Plan, members: Population, place: int) -> None:
    """Make the plan's routes the member at `place`."""
    store(plan, members.successors[place])
    members.fitness[place] = fitness_of(plan, members)
    for customer in range(1, plan.n + 1):
        members.leave[place, customer] = plan.nodes[customer].leave
