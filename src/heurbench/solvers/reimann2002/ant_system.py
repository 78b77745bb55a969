"""Bullnheimer, Hartl and Strauss's ant system, the baseline of Reimann et al. (2002)."""

from statistics import fmean
from typing import Annotated, Literal

from annotated_types import Ge, Gt, Le

from heurbench.kernels.network import network_of
from heurbench.kernels.random import new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.reimann2002.pheromone import MIN_HEURISTIC, MIN_TRAIL, Colony, scaled_power
from heurbench.solvers.reimann2002.refusal import unsuitable
from heurbench.solvers.reimann2002.tours import new_tour, routes_of
from heurbench.solvers.reimann2002.two_opt import two_opt
from heurbench.solvers.reimann2002.walk import new_walk_workspace, visibility, walk


@solver(problems=("cvrp",), refuse=unsuitable)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    alpha: Annotated[float, Ge(0), Le(50)] = 5.0,
    beta: Annotated[float, Ge(0), Le(50)] = 5.0,
    rho: Annotated[float, Ge(0), Le(1)] = 0.75,
    elitists: Annotated[int, Ge(1), Le(10**6)] = 6,
    ants: Annotated[int, Ge(1)] | None = None,
    candidates: Annotated[int, Ge(1)] | None = None,
    initial_trail: Annotated[float, Gt(0), Le(1e100)] = 1000.0,
    f: Annotated[float, Ge(0), Le(100)] = 2.0,
    g: Annotated[float, Ge(0), Le(100)] = 2.0,
    widen: bool = False,
    route_ends: Literal["none-fits", "drawn-misfit"] = "none-fits",
) -> None:
    """The standard rank-based ant system, as Reimann, Stummer and Doerner (2002) outline it.

    An ant fills one vehicle after another, going from i to j in proportion to
    visibility(i, j) ** beta * trail(i, j) ** alpha. 2-opt then improves each route.

    Args:
        alpha: the weight of the trails
        beta: the weight of the visibility, d(i,0) + d(0,j) - g d(i,j) + f |d(i,0) - d(0,j)|
        rho: the trail persistence, the share of a trail that is left after an iteration
        elitists: the weight of the best solution so far; the best elitists - 1 ants also lay trails
        ants: solutions per iteration, which start at each customer in turn; by default n
        candidates: how many of a customer's nearest may follow it; by default n/4
        initial_trail: in units of 1 / L, where L is the first iteration's best cost
        f: the visibility's reward for moving towards or away from the depot
        g: the visibility's charge for the distance between two customers
        widen: when no candidate fits, try the other customers before returning to the depot
        route_ends: when no candidate fits, or when the one drawn among the unvisited does not
    """
    n, network, state = problem.n, network_of(problem), new_state(run.rng)
    heuristic = scaled_power(visibility(network.distances, f, g), beta, MIN_HEURISTIC)
    blind = route_ends == "drawn-misfit"
    work = new_walk_workspace(network, candidates or max(1, n // 4), widen, blind)
    colony, buffer = Colony(problem, elitists, rho, initial_trail), new_tour(n)

    while not run.exhausted():
        weights = heuristic * scaled_power(colony.trails, alpha, MIN_TRAIL)
        for _ in range(ants or n):
            start = run.evaluations % n + 1
            tour = buffer[: walk(network, weights, work, state, start, buffer)]
            cost = two_opt(network.distances, tour)
            run.count(evaluations=1)
            if colony.admit(tour, cost):
                run.report(routes_of(tour))
            if run.interrupted():
                break
        run.record("iteration_best", min(colony.costs))
        run.record("iteration_mean", fmean(colony.costs))
        colony.lay_trails()
