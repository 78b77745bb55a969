"""SPEA (Zitzler and Thiele, 1999), and its hybrid (Ishibuchi, Yoshida and Murata, 2002)."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.ishibuchi2002.archive import update_archive
from heurbench.solvers.ishibuchi2002.driver import BUDGETS, drive
from heurbench.solvers.ishibuchi2002.local_search import draw_pool, improve, take_offspring
from heurbench.solvers.ishibuchi2002.selection import Fitness, binary_tournament, strength_fitness
from heurbench.solvers.ishibuchi2002.state import (
    Archived,
    EmoState,
    new_search,
    next_generation,
    refusal,
)
from heurbench.solvers.ishibuchi2002.variation import add_child, add_random_offspring


def _refuse(problem: FlowShop, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    return refusal(problem, params, ("n_ls",) if params["variant"] == "hybrid" else ())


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
    archived: Archived = "population",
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
        archived: what the archive is offered: the `population` after local search, also the
            `offspring` before it, or every solution that is `examined`.
    """
    search = new_search(
        problem,
        run.rng,
        population,
        k,
        n_ls,
        tournament,
        crossover_rate,
        mutation_rate,
        weights,
        neighbours,
        archived=archived if variant == "hybrid" else "population",
        archive_limit=archive,
    )
    fitness = np.empty(population + archive, np.int64)
    drive(run, search, lambda search: _evolve(search, variant == "hybrid", fitness))


@bare
def _evolve(search: EmoState, hybrid: bool, fitness: Fitness) -> None:
    """Run generations until `search.progress` allows no more, or the archive needs more room."""
    progress = search.progress
    while next_generation(search):
        first = progress.generation == 1
        local_search = hybrid and not first
        if progress.bred < len(search.offspring):
            if not (add_random_offspring(search) if first else _breed(search, fitness)):
                return
            if search.settings.archive_offspring:
                update_archive(search, search.offspring)
            if local_search:
                draw_pool(search)
            else:
                take_offspring(search)
        if local_search and not improve(search):
            return
        update_archive(search, search.population)
        progress.under_way = 0


@bare_inlined
def _breed(search: EmoState, fitness: Fitness) -> bool:
    """Breed the offspring from the population and the archive. Returns False if it had to pause."""
    progress, population, archive = search.progress, search.population, search.archive
    size = len(population)
    fitness = fitness[: size + progress.archived]
    strength_fitness(population, archive[: progress.archived], fitness)
    while progress.bred < size:
        if progress.allowance == 0:
            return False
        one = binary_tournament(search.random, fitness)
        other = binary_tournament(search.random, fitness)
        mother = population[one] if one < size else archive[one - size]
        father = population[other] if other < size else archive[other - size]
        add_child(search, mother, father)
    return True
