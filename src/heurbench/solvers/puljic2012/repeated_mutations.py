"""Puljić (2012): an evolutionary algorithm for the CVRP that repeats its mutations."""

import math
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.greedy_split import Tour, cannot_split, greedy_routes, greedy_split
from heurbench.kernels.network import network_of
from heurbench.kernels.random import new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.puljic2012.mutants import new_sums
from heurbench.solvers.puljic2012.population import breed, insert, random_population
from heurbench.solvers.puljic2012.procedures import (
    ANY,
    BETTER,
    NO_WORSE,
    ROUNDING_ERROR,
    TRY_ALL,
    ImprovementProgress,
    MutationSettings,
    improve,
)

Share = Annotated[float, Ge(0), Le(1)]

MUTANTS_PER_CALL = 8000
"""The mutants between two readings of the clock. They take about half a millisecond."""


@solver(problems=("cvrp",), refuse=lambda problem, params, budget: cannot_split(problem))
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    try_all: bool = False,
    population: Annotated[int, Ge(2), Le(1000)] = 30,
    good_tournament: Share = 0.7,
    bad_tournament: Share = 0.15,
    similarity: Share = 0.0,
    order: Literal["listed", "shuffled"] = "listed",
    accept: Literal["better", "no-worse", "any"] = "no-worse",
    window: Annotated[int, Ge(1)] = 3,
    initial_percent: Annotated[int, Ge(1), Le(20)] = 20,
    initial_children: Annotated[int, Ge(1), Le(100)] = 1,
) -> None:
    """Order crossover and repeated mutations on giant tours (Puljić 2012).

    An iteration adds one child. Each member, child and mutant is one evaluation.

    Args:
        try_all: try every mutation, which is local search, in place of a random 1 to 20%
        population: the number of members
        good_tournament: the size of the tournament for a parent, as a share of the population
        bad_tournament: the size of the tournament for the member to replace, as such a share
        similarity: a child replaces the member nearest in cost up to this relative difference
        order: the procedures run as RARMG, RARML, SMG, SML, IMG, IML, or shuffled for each child
        accept: which best mutant is applied; a procedure is repeated only after a better one
        window: the iterations between two adjustments of the mutations and children
        initial_percent: the percentage of mutations tried at the start
        initial_children: the number of children of two parents at the start
    """
    network, state, sums = network_of(problem), new_state(run.rng), new_sums(problem.n)
    good_size, bad_size = (
        max(1, round(share * population)) for share in (good_tournament, bad_tournament)
    )
    child, procedures = np.zeros(problem.n, np.uint32), np.arange(6, dtype=np.int64)
    rule = {"better": BETTER, "no-worse": NO_WORSE, "any": ANY}[accept]
    reported = math.inf

    def report_if_best(tour: Tour, cost: float, routes: int) -> None:
        nonlocal reported
        if cost < reported * (1 - ROUNDING_ERROR) and routes <= (problem.vehicles or routes):
            reported = cost
            run.report(greedy_routes(network, tour))

    members = random_population(run.rng, population, problem.n)
    for member, tour in enumerate(members.tours):
        cost, routes = greedy_split(network, tour, members.cuts)
        members.costs[member] = cost
        run.count(evaluations=1)
        report_if_best(tour, cost, routes)
        if run.interrupted():
            return

    percent, children, best = initial_percent, initial_children, members.costs.min()
    while not run.exhausted():
        affordable_children = _within_budget(run, children)
        cost, routes = breed(network, members, state, good_size, affordable_children, child)
        run.count(evaluations=affordable_children)

        if order == "shuffled":
            run.rng.shuffle(procedures)
        settings = MutationSettings(procedures, TRY_ALL if try_all else percent, rule)
        progress = ImprovementProgress()
        while progress.step < len(procedures) and not run.interrupted():
            limit = _within_budget(run, MUTANTS_PER_CALL)
            cost, routes, progress, spent = improve(
                network, sums, state, child, settings, progress, limit
            )
            run.count(evaluations=spent)
        report_if_best(child, cost, routes)
        insert(members, state, child, cost, bad_size, float(similarity))

        if run.iterations % window == 0:
            before, best = best, members.costs.min()
            percent, children = adjusted(percent, children, best < before * (1 - ROUNDING_ERROR))


def adjusted(percent: int, children: int, improved: bool) -> tuple[int, int]:
    """Adapt the percentage of mutations tried and the number of children of two parents.

    While the best solution improves there are fewer mutations and more children, and otherwise the
    reverse.
    """
    if improved:
        return max(1, percent - 10), min(100, children + 5)
    return min(20, percent + 1), max(1, children - 1)


def _within_budget(run: Run, evaluations: int) -> int:
    return int(min(evaluations, run.remaining("evaluations")))
