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
    EVERY,
    NO_WORSE,
    NOISE,
    Effort,
    Progress,
    improve,
)

Share = Annotated[float, Ge(0), Le(1)]

PAUSE = 8000
"""The mutants between two looks at the clock: about half a millisecond's worth."""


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
        good_tournament: the share of the population from which a parent is the best
        bad_tournament: the share of the population of which the worst is replaced
        similarity: the relative difference in cost up to which a child replaces its like
        order: the procedures run as RARMG, RARML, SMG, SML, IMG, IML, or in a new order a child
        accept: which best mutant is applied; a procedure is repeated only after a better one
        window: the iterations between two adjustments of the mutations and children
        initial_percent: the percentage of mutations tried at the start
        initial_children: the number of children of two parents at the start
    """
    network, state, sums = network_of(problem), new_state(run.rng), new_sums(problem.n)
    good, bad = (max(1, round(share * population)) for share in (good_tournament, bad_tournament))
    child, procedures = np.zeros(problem.n, np.uint32), np.arange(6, dtype=np.int64)
    rule = {"better": BETTER, "no-worse": NO_WORSE, "any": ANY}[accept]
    reported = math.inf

    def offer(tour: Tour, cost: float, routes: int) -> None:
        nonlocal reported
        if cost < reported * (1 - NOISE) and routes <= (problem.vehicles or routes):
            reported = cost
            run.report(greedy_routes(network, tour))

    members = random_population(run.rng, population, problem.n)
    for member, tour in enumerate(members.tours):
        cost, routes = greedy_split(network, tour, members.cuts)
        members.costs[member] = cost
        run.count(evaluations=1)
        offer(tour, cost, routes)
        if run.interrupted():
            return

    percent, children, best = initial_percent, initial_children, members.costs.min()
    while not run.exhausted():
        brood = _affordable(run, children)
        cost, routes = breed(network, members, state, good, brood, child)
        run.count(evaluations=brood)

        if order == "shuffled":
            run.rng.shuffle(procedures)
        effort, at = Effort(procedures, EVERY if try_all else percent, rule), Progress()
        while at.step < len(procedures) and not run.interrupted():
            limit = _affordable(run, PAUSE)
            cost, routes, at, spent = improve(network, sums, state, child, effort, at, limit)
            run.count(evaluations=spent)
        offer(child, cost, routes)
        insert(members, state, child, cost, bad, float(similarity))

        if run.iterations % window == 0:
            before, best = best, members.costs.min()
            percent, children = adjusted(percent, children, best < before * (1 - NOISE))


def adjusted(percent: int, children: int, progress: bool) -> tuple[int, int]:
    """Fewer mutations and more children while the best improves, and the reverse in a stall."""
    if progress:
        return max(1, percent - 10), min(100, children + 5)
    return min(20, percent + 1), max(1, children - 1)


def _affordable(run: Run, evaluations: int) -> int:
    return int(min(evaluations, run.remaining("evaluations")))
