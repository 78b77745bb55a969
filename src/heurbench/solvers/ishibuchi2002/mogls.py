"""Multi-objective genetic local search (Ishibuchi, Yoshida and Murata, 2002)."""

from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.schedules import Schedules, copy, new_schedules
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.ishibuchi2002.archive import update_archive
from heurbench.solvers.ishibuchi2002.driver import BUDGETS, drive
from heurbench.solvers.ishibuchi2002.local_search import draw_pool, improve, take_offspring
from heurbench.solvers.ishibuchi2002.selection import Wheel, fill_wheel, spin
from heurbench.solvers.ishibuchi2002.state import (
    Archived,
    EmoState,
    new_search,
    next_generation,
    random_direction,
    refusal,
)
from heurbench.solvers.ishibuchi2002.variation import add_child, add_elite, add_random_offspring


class _MatingPool(NamedTuple):
    parents: Schedules
    """The population, and any elites that join it."""
    wheel: Wheel
    inverse_shares: bool
    children: int
    """How many of the offspring are children. The others are elites."""


def _refuse(problem: FlowShop, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    return refusal(problem, params, ("n_ls", "elites"))


@solver(problems=("pfsp-due-dates",), budgets=BUDGETS, refuse=_refuse)
def solve(
    problem: FlowShop,
    run: Run,
    *,
    variant: Literal["modified", "original"] = "modified",
    k: Annotated[int, Ge(0), Le(10**9)] = 2,
    n_ls: Annotated[int, Ge(0)] = 20,
    population: Annotated[int, Ge(1), Le(1000)] = 20,
    crossover_rate: Annotated[float, Ge(0), Le(1)] = 0.9,
    mutation_rate: Annotated[float, Ge(0), Le(1)] = 0.3,
    elites: Annotated[int, Ge(0)] = 3,
    elites_join: Literal["offspring", "parents"] = "offspring",
    tournament: Annotated[int, Ge(1), Le(100)] = 4,
    weights: Literal["uniform", "normalised"] = "uniform",
    neighbours: Literal["distinct", "independent"] = "distinct",
    archived: Archived = "population",
    roulette: Literal["lead", "inverse"] = "lead",
) -> None:
    """Genetic local search with random weights, for makespan and maximum tardiness.

    Args:
        variant: `original` searches from each child with its parents' weights; `modified` from
            the winners of tournaments, with the weights that they won by.
        k: neighbours in a row that must fail before a local search ends; 0 for no local search.
        n_ls: solutions that local search starts from in each generation.
        population: solutions in a generation.
        crossover_rate: the chance that a child is a two-point crossover, and not a copy.
        mutation_rate: the chance that a child has one job shifted.
        elites: copies of archived solutions that join each generation.
        elites_join: the `offspring`, in place of as many children; or the `parents`, as extras.
        tournament: the size of the tournaments of `modified`.
        weights: `uniform` draws `w` and `1 - w`; `normalised` divides two draws by their sum.
        neighbours: whether the `k` neighbours are `distinct`, or drawn with replacement.
        archived: what the archive is offered: the `population` after local search, also the
            `offspring` before it, or every solution that is `examined`.
        roulette: a parent's chance is in proportion to its `lead` over the worst member, or to the
            `inverse` of its weighted sum.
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
        archived=archived,
        archive_limit=0,
    )
    extras = elites if elites_join == "parents" else 0
    parents = new_schedules(search.shop, population + extras) if extras else search.population
    children = population - (elites - extras)
    mating = _MatingPool(parents, np.empty(len(parents)), roulette == "inverse", children)
    drive(run, search, lambda search: _evolve(search, variant == "modified", mating))


@bare
def _evolve(search: EmoState, modified: bool, mating: _MatingPool) -> None:
    """Run generations until `search.progress` allows no more, or the archive needs more room.

    The first generation has a local search too: at k = 1521 the paper's runs end within it.
    """
    progress = search.progress
    while next_generation(search):
        first = progress.generation == 1
        if progress.bred < len(search.offspring):
            if not (add_random_offspring(search) if first else _breed(search, mating)):
                return
            if search.settings.archive_offspring:
                update_archive(search, search.offspring)
            if modified:
                draw_pool(search)
            else:
                take_offspring(search)
                if first:
                    _draw_directions(search)
        if not improve(search):
            return
        update_archive(search, search.population)
        progress.under_way = 0


@bare_inlined
def _draw_directions(search: EmoState) -> None:
    """Give random weights to the first members, which have no parents to inherit them from."""
    for member in range(len(search.directions)):
        search.directions[member] = random_direction(search.random, search.settings)


@bare_inlined
def _breed(search: EmoState, mating: _MatingPool) -> bool:
    """Breed the offspring, with new weights for each pair of parents.

    Elites fill the places after `mating.children`. Returns False if it had to pause.
    """
    progress, random, size = search.progress, search.random, len(search.population)
    parents, wheel = mating.parents, mating.wheel
    if progress.bred == 0 and len(parents) > size:
        for i in range(size):
            copy(search.population[i], parents[i])
        for i in range(size, len(parents)):
            copy(search.archive[below(random, progress.archived)], parents[i])
    while progress.bred < size:
        if progress.allowance == 0:
            return False
        direction = random_direction(random, search.settings)
        search.directions[progress.bred] = direction
        if progress.bred < mating.children:
            fill_wheel(parents, direction, mating.inverse_shares, wheel)
            add_child(search, parents[spin(random, wheel)], parents[spin(random, wheel)])
        else:
            add_elite(search, search.archive[below(random, progress.archived)])
    return True
