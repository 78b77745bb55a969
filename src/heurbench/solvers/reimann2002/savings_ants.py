"""Reimann, Stummer and Doerner (2002), "A savings based ant system for the VRP"."""

from collections.abc import Callable
from functools import lru_cache
from statistics import fmean
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt, Le

from heurbench.kernels.network import Network, network_of
from heurbench.kernels.random import new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.reimann2002.merge import merge_routes, new_merge_workspace, savings_list
from heurbench.solvers.reimann2002.pheromone import MIN_HEURISTIC, MIN_TRAIL, Colony, scaled_power
from heurbench.solvers.reimann2002.refusal import unsuitable
from heurbench.solvers.reimann2002.swap import new_swap_workspace, swap_search
from heurbench.solvers.reimann2002.swap_reinsert import new_reinsert_workspace, reinsert_search
from heurbench.solvers.reimann2002.tours import Nodes, new_tour, routes_of
from heurbench.solvers.reimann2002.two_opt import two_opt


@solver(problems=("cvrp",), refuse=unsuitable)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    alpha: Annotated[float, Ge(0), Le(50)] = 5.0,
    beta: Annotated[float, Ge(0), Le(50)] = 5.0,
    rho: Annotated[float, Ge(0), Le(1)] = 0.95,
    elitists: Annotated[int, Ge(1), Le(10**6)] = 6,
    ants: Annotated[int, Ge(1)] | None = None,
    candidates: Annotated[int, Ge(1)] | None = None,
    initial_trail: Annotated[float, Gt(0), Le(1e100)] = 1000.0,
    swap: Literal["first", "best"] = "first",
    reinsert: bool = True,
    gainless_merges: bool = True,
    two_opt_first: bool = False,
) -> None:
    """The savings-based ant system of Reimann, Stummer and Doerner (2002).

    An ant merges routes at random, drawing the pair i, j in proportion to
    saving(i, j) ** beta * trail(i, j) ** alpha. Swaps and 2-opt then improve its solution.

    Args:
        alpha: the weight of the trails; 0 gives the stochastic savings algorithm
        beta: the weight of the savings
        rho: the trail persistence, the share of a trail that is left after an iteration
        elitists: the weight of the best solution so far; the best elitists - 1 ants also lay trails
        ants: solutions per iteration; by default n
        candidates: how many feasible merges of the largest savings are drawn from; by default n/4
        initial_trail: in units of 1 / L, where L is the first iteration's best cost
        swap: make each customer's best swap at once (first), or only the best of all (best)
        reinsert: a swapped customer takes the cheapest place of its new route, not its partner's
        gainless_merges: whether routes are also merged when that saves nothing
        two_opt_first: 2-opt also precedes the swaps, which leaves them room under a duration limit
    """
    n, network, state = problem.n, network_of(problem), new_state(run.rng)
    savings = savings_list(network.distances, gainless_merges)
    heuristic = scaled_power(savings.saving, beta, MIN_HEURISTIC)
    work = new_merge_workspace(n, candidates or max(1, n // 4))
    improve = _local_search(network, swap == "best", reinsert, two_opt_first)
    colony, buffer = Colony(problem, elitists, rho, initial_trail), new_tour(n)

    while not run.exhausted():
        trails = colony.trails[savings.first, savings.second]
        weights = heuristic * scaled_power(trails, alpha, MIN_TRAIL)
        for _ in range(ants or n):
            size = merge_routes(network, savings, weights, work, state, buffer)
            tour, cost = improve(buffer[:size].tobytes())
            run.count(evaluations=1)
            if colony.admit(tour, cost):
                run.report(routes_of(tour))
            if run.interrupted():
                break
        run.record("iteration_best", min(colony.costs))
        run.record("iteration_mean", fmean(colony.costs))
        colony.lay_trails()


def _local_search(
    network: Network, steepest: bool, reinsert: bool, two_opt_first: bool
) -> Callable[[bytes], tuple[Nodes, float]]:
    """Return a function that improves a tour, given as bytes, by swaps and then 2-opt.

    It caches its results, as a converged colony builds the same few solutions again and again.
    """
    swap_work = new_swap_workspace(network.distances)
    reinsert_work = new_reinsert_workspace(len(network.demands) - 1)

    @lru_cache(maxsize=1024)
    def improve(built: bytes) -> tuple[Nodes, float]:
        tour = np.frombuffer(built, np.uint32).copy()
        if two_opt_first:
            two_opt(network.distances, tour)
        if reinsert:
            reinsert_search(network, reinsert_work, tour, steepest)
        else:
            swap_search(network, swap_work, tour, steepest)
        return tour, two_opt(network.distances, tour)

    return improve
