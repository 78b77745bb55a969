"""Błocho and Czech (2013), "A parallel memetic algorithm for the VRP with time windows"."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.random import new_state
from heurbench.kernels.windows.linked_routes import load, new_linked_routes, unsupported
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.blocho2013.distance_stage import minimise_distance
from heurbench.solvers.blocho2013.ejection import new_ejection_search
from heurbench.solvers.blocho2013.fleet_stage import build_population, establish_fleet
from heurbench.solvers.blocho2013.mating import EaxOperators
from heurbench.solvers.blocho2013.neighbourhood import NeighbourSearch, nearest
from heurbench.solvers.blocho2013.process import MemeticProcess, MemeticSettings
from heurbench.solvers.blocho2013.route_removal import new_route_removal, remove_routes
from heurbench.solvers.blocho2013.solution import solution_of

Count = Annotated[int, Ge(1), Le(10**9)]
Share = Annotated[float, Ge(0), Le(1)]


@solver(
    problems=("vrptw",),
    budgets=("iterations", "cpu_seconds", "wall_seconds", "stall", "target"),
    parallel=True,
    refuse=unsupported,
)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    population: Annotated[int, Ge(2), Le(100_000)] = 100,
    children: Count = 20,
    max_ejected: Annotated[int, Ge(1), Le(20)] = 4,
    route_period: Count = 100,
    distance_period: Count = 2,
    share_work: bool = False,
    route_share: Share = 0.15,
    population_share: Share = 0.25,
    patience: Count | None = None,
    members: Literal["together", "alone"] = "together",
    replaced: Literal["best", "worst"] = "best",
    block_after: Annotated[int, Ge(0)] = 50,
    perturbation: Annotated[int, Ge(0), Le(10**6)] = 1000,
    route_neighbours: Count = 100,
    neighbours: Count = 50,
    ejection_effort: Count = 100_000,
) -> None:
    """Route minimisation, then edge assembly crossover, on MPI ranks (Błocho and Czech, 2013).

    Vehicles always come first. An iteration is a generation of the second stage, and an
    evaluation is one tested move.

    Args:
        population: the number of members.
        children: the most children of one pair.
        max_ejected: the most customers ejected to make room for one.
        route_period: insertions between two phases of co-operation in the first stage.
        distance_period: generations between two phases in the second stage.
        share_work: whether the ranks divide the work of one population (not in the paper).
        route_share: the share of a time budget for establishing the fleet.
        population_share: the share of a time budget for building the population.
        patience: insertions after which removing a route is given up. By default 20 n, but a time
            budget alone ends the search for the fleet.
        members: whether the ranks co-operate on each initial member, or build their own alone.
        replaced: the member that a received solution, or its child, replaces.
        block_after: generations without a new best, after which children are made of blocks of
            AB-cycles and not of single ones.
        perturbation: the random moves tried in one perturbation.
        route_neighbours: the nearest customers that moves consider in the first stage.
        neighbours: the same in the second stage.
        ejection_effort: the sets of customers tried for one ejection.
    """
    settings = MemeticSettings(
        population=population,
        children=children,
        max_ejected=max_ejected,
        route_period=route_period,
        distance_period=distance_period,
        share_work=share_work,
        route_share=route_share,
        population_share=population_share,
        patience=patience,
        members=members,
        replaced=replaced,
        block_after=block_after,
        perturbation=perturbation,
        route_neighbours=route_neighbours,
        neighbours=neighbours,
        ejection_effort=ejection_effort,
    )
    process = MemeticProcess(problem, run, settings)
    fewest_routes = establish_fleet(process)
    minimise_distance(process, build_population(process, fewest_routes))


def warm_up() -> None:
    """Compile every kernel before the run, so that no rank's time goes on waiting for that."""
    zeros, windows = np.zeros(3), np.tile([0.0, 10.0], (3, 1))
    tiny = RoutingProblem("", "vrptw", zeros, zeros, matrix=1 - np.eye(3), time_windows=windows)
    routes = new_linked_routes(tiny)
    search = NeighbourSearch(routes, nearest(routes, 1), new_state(np.random.default_rng(0)))
    load(routes, np.zeros(3, np.int32))
    start, operators = solution_of(routes), EaxOperators(search, 1, lambda: False)
    operators.cross(operators.perturbed(start), operators.shortened(start))
    remove_routes(search, new_route_removal(2, 1), new_ejection_search(2, 1, 1), 1, 1, 0)
