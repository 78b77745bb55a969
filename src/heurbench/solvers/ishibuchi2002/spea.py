"""SPEA (Zitzler and Thiele, 1999), and its hybrid (Ishibuchi, Yoshida and Murata, 2002)."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.schedules import new_shop
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.ishibuchi2002.archive import remember
from heurbench.solvers.ishibuchi2002.driver import BUDGETS, drive
from heurbench.solvers.ishibuchi2002.local_search import draw_pool, improve, take_offspring
from heurbench.solvers.ishibuchi2002.selection import Fitness, binary_tournament, strength_fitness
from heurbench.solvers.ishibuchi2002.state import (
    MAX_JOBS,
    Search,
    Settings,
    new_search,
    next_generation,
)
from heurbench.solvers.ishibuchi2002.variation import bear_child, bear_founders


def _refuse(problem: FlowShop, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    if problem.n > MAX_JOBS:
        return f"it takes at most {MAX_JOBS:,} jobs, not {problem.n:,}"
    if params["variant"] == "hybrid" and params["n_ls"] > params["population"]:
        return f"n_ls ({params['n_ls']}) exceeds population ({params['population']})"
    return None


@solver(problems=("pfsp-due-dates",), budgets=BUDGETS, refuse=_refuse)
def solve(
    problem: FlowShop,
    run: Run,
    *,
    variant: Literal["hybrid", "plain"] = "hybrid",
    k: Annotated[int, Ge(0), Le(10**9)] = 2,
    n_ls: Annotated[int, Ge(0), Le(1000)] = 20,
    population: Annotated[int, Ge(1), Le(1000)] = 20,
    archive: Annotated[int, Ge(1), Le(1000)] = 20,
    crossover_rate: Annotated[float, Ge(0), Le(1)] = 0.9,
    mutation_rate: Annotated[float, Ge(0), Le(1)] = 0.3,
    tournament: Annotated[int, Ge(1), Le(100)] = 4,
    weights: Literal["uniform", "normalised"] = "uniform",
    neighbours: Literal["distinct", "independent"] = "distinct",
    archived: Literal["population", "offspring"] = "population",
) -> None:
    """The strength Pareto evolutionary algorithm, for makespan and maximum tardiness.

    Args:
        variant: `hybrid` draws a pool from the offspring by tournaments, even if `k` is 0, and
            searches from it; `plain` does neither.
        k: neighbours in a row that must fail before a local search ends.
        n_ls: solutions that local search starts from in each generation.
        population: solutions in a generation.
        archive: the most non-dominated solutions that are kept.
        crossover_rate: the chance that a child is a two-point crossover, and not a copy.
        mutation_rate: the chance that a child has one job shifted.
        tournament: the size of the tournaments for the pool.
        weights: `uniform` draws `w` and `1 - w`; `normalised` divides two draws by their sum.
        neighbours: whether the `k` neighbours are `distinct`, or drawn with replacement.
        archived: what the archive is offered: the `population` after local search, or also the
            `offspring` before it.
    """
    assert problem.due_dates is not None
    settings = Settings(
        k,
        n_ls,
        tournament,
        float(crossover_rate),
        float(mutation_rate),
        normalised_weights=weights == "normalised",
        distinct_neighbours=neighbours == "distinct",
        remember_offspring=archived == "offspring" and variant == "hybrid",
        archive_limit=archive,
    )
    search = new_search(new_shop(problem.times, problem.due_dates), settings, population, run.rng)
    fitness = np.empty(population + archive, np.int64)
    drive(run, search, lambda search: _evolve(search, variant == "hybrid", fitness))


@bare
def _evolve(search: Search, hybrid: bool, fitness: Fitness) -> None:
    """Run generations until the search must pause."""
    at = search.at
    while next_generation(search):
        first = at.generation == 1
        local_search = hybrid and not first
        if at.born < len(search.offspring):
            if not (bear_founders(search) if first else _breed(search, fitness)):
                return
            if search.settings.remember_offspring:
                remember(search, search.offspring)
            if local_search:
                draw_pool(search)
            else:
                take_offspring(search)
        if local_search and not improve(search):
            return
        remember(search, search.population)
        at.under_way = 0


@bare_inlined
def _breed(search: Search, fitness: Fitness) -> bool:
    """Children of parents chosen from the population and the archive together."""
    at, population, archive = search.at, search.population, search.archive
    size = len(population)
    fitness = fitness[: size + at.archived]
    strength_fitness(population, archive[: at.archived], fitness)
    while at.born < size:
        if at.allowance == 0:
            return False
        one = binary_tournament(search.random, fitness)
        other = binary_tournament(search.random, fitness)
        mother = population[one] if one < size else archive[one - size]
        father = population[other] if other < size else archive[other - size]
        bear_child(search, mother, father)
    return True
