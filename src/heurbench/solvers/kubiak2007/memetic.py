"""The steady-state memetic algorithm of Kubiak and Wesołek (2007, section 6.3)."""

import math
from typing import Annotated, Literal

from annotated_types import Ge, Le

from heurbench.kernels.random import below, uniform
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.kubiak2007.cecpx2 import cecpx2, common_edges
from heurbench.solvers.kubiak2007.local_search import (
    CachedLocalSearch,
    Caching,
    Neighbourhood,
    RankedSolution,
    Scan,
    Strategy,
    unsupported,
)
from heurbench.solvers.kubiak2007.random_solutions import random_solution
from heurbench.solvers.kubiak2007.spx import mutant, spx

Rate = Annotated[float, Ge(0), Le(1)]


@solver(problems=("cvrp",), refuse=unsupported)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    crossover: Literal["spx", "cecpx2"] = "cecpx2",
    forbid: bool = False,
    strategy: Strategy = "steepest",
    cache: Caching = "none",
    lexicographic: bool = True,
    neighbourhood: Neighbourhood = "n-1-2",
    scan: Scan = "random",
    cut_rate: Rate = 0.5,
    population: Annotated[int, Ge(2), Le(10_000)] = 30,
    replacement: Literal["worst", "parent"] = "worst",
    mutation_rate: Rate = 0.0,
    forbidden_moves: Literal["skipped", "priced"] = "skipped",
) -> None:
    """A memetic algorithm with merge, 2-opt and swap, which breeds one child an iteration.

    Args:
        crossover: order crossover with an optimal split (spx), or one that keeps the parents'
            common edges and clusters (cecpx2).
        forbid: whether a child's local search must leave its parents' common edges alone.
        strategy: make the first improving move (greedy) or the best (steepest).
        cache: whose cost differences are kept: none, those of 2-opt and swap (all), or swap's.
        lexicographic: whether 2-opt keeps running loads, rather than summing them afresh.
        neighbourhood: all three operators joined (n-3), or merge before the other two (n-1-2).
        scan: whether a greedy step draws its operators' order and starts (random) or not (fixed).
        cut_rate: the chance that a random solution ends a route after a customer.
        population: the number of solutions, at first local optima from random starts.
        replacement: whom a better child replaces: the worst member, or its worse parent.
        mutation_rate: the chance that two of a child's customers are exchanged before its search.
        forbidden_moves: whether they are skipped, or priced and then turned down, as in the paper.
            The search is the same, and only its time differs.
    """
    with CachedLocalSearch(
        problem,
        run,
        strategy,
        cache,
        lexicographic,
        neighbourhood,
        scan,
        forbidden_moves == "skipped",
    ) as search:
        network, state = search.network, search.state
        members: list[RankedSolution] = []
        while len(members) < population and not (members and run.interrupted()):
            members.append(search.improve(random_solution(network, state, float(cut_rate))))

        while not run.exhausted():
            one = below(state, population)
            other = (one + 1 + below(state, population - 1)) % population
            first, second = members[one].walk, members[other].walk
            common = common_edges(first, second, problem.n)
            if crossover == "spx":
                walk = spx(network, state, first, second)
            else:
                walk = cecpx2(state, first, second, common)
            if uniform(state) < mutation_rate:
                walk = mutant(network, state, walk)
            child = search.improve(walk, common if forbid else None)

            rivals = range(population) if replacement == "worst" else (one, other)
            loser = max(rivals, key=lambda k: members[k].rank)
            if child.rank < members[loser].rank and not _has_duplicate(child, members):
                members[loser] = child


def _has_duplicate(child: RankedSolution, members: list[RankedSolution]) -> bool:
    """Whether a member has the child's cost and excess routes, and so is taken to be the same.

    Copies of one solution would otherwise soon fill the population.
    """
    return any(
        math.isclose(child.cost, member.cost, rel_tol=1e-12)
        and child.excess_routes == member.excess_routes
        for member in members
    )
