"""Jung and Moon (2002), "A hybrid genetic algorithm for the VRP with time windows", GECCO."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.random import new_state
from heurbench.kernels.windows.linked_routes import new_linked_routes, routes_of, unsupported
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.jung2002.breeding import (
    NaturalGaOperators,
    SteadyStatePopulation,
    breed,
    store_member,
)
from heurbench.solvers.jung2002.crossover import DEPOT_ARCS, new_segments
from heurbench.solvers.jung2002.figures import in_unit_square
from heurbench.solvers.jung2002.local_search import new_scan, optimise
from heurbench.solvers.jung2002.solomon_insertion import build_routes, random_weights

DELTA_RANGES = {  # the ranges from which the four weights of `joining_cost` are drawn
    "vga1": ((0.4, 0.9), (0.2, 0.7), (0.1, 0.6), (0.3, 0.8)),
    "vga2": ((0.4, 0.9), (0.5, 1.0), (0.1, 0.6), (0.0, 0.0)),
}


def _refuse(problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    if problem.coordinates is None:
        return "its crossover cuts the plane, so it needs coordinates"
    return unsupported(problem, params, budget)


@solver(problems=("vrptw",), refuse=_refuse)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    variant: Literal["vga1", "vga2"] = "vga1",
    population: Annotated[int, Ge(2), Le(100_000)] = 60,
    mutation_rate: Annotated[float, Ge(0), Le(1)] = 0.05,
    depot_arcs: Literal["classed", "kept", "dropped"] = "classed",
    repeat_search: bool = False,
    optimise_start: bool = False,
) -> None:
    """Steady-state genetic algorithm with the natural crossover (Jung and Moon, 2002).

    An iteration is one offspring. An evaluation is one offspring or one initial member.

    Args:
        variant: vga1's repair favours service times close to the parents'; vga2's ignores them.
        population: the number of members.
        mutation_rate: the chance that an offspring's routes are cut up.
        depot_arcs: a parent's arc at the depot survives if the depot lies in that parent's class
            too (classed), wherever the depot lies (kept), or never (dropped).
        repeat_search: whether the three local heuristics take turns until none improves.
        optimise_start: whether the initial members are locally optimised too.
    """
    assert problem.coordinates is not None
    routes, state, n = new_linked_routes(problem), new_state(run.rng), problem.n
    members = _empty_population(problem, population)
    operators = NaturalGaOperators(
        delta_ranges=np.array(DELTA_RANGES[variant]),
        depot_arcs=DEPOT_ARCS.index(depot_arcs),
        mutation_rate=float(mutation_rate),
        repeat_search=repeat_search,
        points=in_unit_square(problem.coordinates),
        corners=np.zeros((4, 2)),
        classes=np.zeros(n + 1, np.bool_),
        delta=np.zeros(4),
        segments=new_segments(n),
        scan=new_scan(n),
    )

    best = math.inf
    for place in range(population):
        build_routes(routes, random_weights(run.rng), state)
        if optimise_start:
            optimise(routes, operators.scan, repeat_search, state)
        store_member(routes, members, place)
        run.count(evaluations=1)
        if members.fitness[place] < best:
            best = _report_member(problem, run, members, place)
        if run.interrupted():
            return

    while not run.exhausted():
        count = min(run.stride(), run.remaining("evaluations"))
        made, place = breed(routes, members, operators, count, best, state)
        run.count(evaluations=made, iterations=made - 1)
        if place >= 0:
            best = _report_member(problem, run, members, place)


def _empty_population(problem: RoutingProblem, size: int) -> SteadyStatePopulation:
    """Allocate the population, with a price for extra routes that outweighs any distance.

    If the objective puts vehicles first, every route pays it. Otherwise only those beyond the fleet
    do.
    """
    n = problem.n
    return SteadyStatePopulation(
        successors=np.zeros((size, n + 1), np.int32),
        leave=np.zeros((size, n + 1)),
        fitness=np.full(size, math.inf),
        free_vehicles=(problem.vehicles or n) if problem.objective == "distance" else 0,
        vehicle_price=2 * n * float(problem.distances.max()) + 1,
    )


def _report_member(
    problem: RoutingProblem, run: Run, members: SteadyStatePopulation, place: int
) -> float:
    """Report a new best member if it fits the fleet, and return its fitness."""
    routes = routes_of(members.successors[place])
    if len(routes) <= (problem.vehicles or problem.n):
        run.report(routes)
    return float(members.fitness[place])
