"""Multiple-start local search (Kubiak and Wesołek, 2007, section 6.1)."""

from typing import Annotated

from annotated_types import Ge, Le

from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.kubiak2007.local_search import (
    CachedLocalSearch,
    Caching,
    Neighbourhood,
    Scan,
    Strategy,
    unsupported,
)
from heurbench.solvers.kubiak2007.random_solutions import random_solution


@solver(problems=("cvrp",), refuse=unsupported)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    strategy: Strategy = "greedy",
    cache: Caching = "none",
    lexicographic: bool = True,
    neighbourhood: Neighbourhood = "n-1-2",
    scan: Scan = "random",
    cut_rate: Annotated[float, Ge(0), Le(1)] = 0.5,
) -> None:
    """Local search by merge, 2-opt and swap, from one random solution an iteration.

    Args:
        strategy: make the first improving move (greedy) or the best (steepest).
        cache: whose cost differences are kept: none, those of 2-opt and swap (all), or swap's.
        lexicographic: whether 2-opt keeps running loads, rather than summing them afresh.
        neighbourhood: all three operators joined (n-3), or merge before the other two (n-1-2).
        scan: whether a greedy step draws its operators' order and starts (random) or not (fixed).
        cut_rate: the chance that a random solution ends a route after a customer.
    """
    with CachedLocalSearch(
        problem, run, strategy, cache, lexicographic, neighbourhood, scan
    ) as search:
        while not run.exhausted():
            search.improve(random_solution(search.network, search.state, float(cut_rate)))
