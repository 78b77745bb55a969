"""Osaba et al. (2013): the genetic algorithm that AMCPA is measured against.

It has AMCPA's generation and operators, with fixed rates and one crossover.
"""

from functools import partial
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from heurbench.kernels.greedy_split import cannot_split
from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.osaba2013.context import (
    HX,
    OX,
    GaContext,
    OperatorChoices,
    Share,
    context_of,
)
from heurbench.solvers.osaba2013.generation import Variation, generation, run_generations
from heurbench.solvers.osaba2013.pool import SlotPool, new_pool


def _refuse(problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    if params.get("crossover_rate") == 0 and params.get("mutation_rate") == 0:
        return "with a crossover_rate and a mutation_rate of 0, it would never make a new solution"
    return cannot_split(problem)


@solver(problems=("tsp", "cvrp", "vrpb"), refuse=_refuse)
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    population: Annotated[int, Ge(2), Le(1000)] = 50,
    crossover_rate: Share = 0.95,
    mutation_rate: Share = 0.05,
    best_routes: Literal["shortest", "per-customer"] = "shortest",
    rest: Literal["kept", "refilled"] = "kept",
    when_full: Literal["drop", "new-route"] = "drop",
) -> None:
    """A genetic algorithm with OX on tours and HX on routes (Osaba et al. 2013).

    An iteration is a generation. Each member, mutant and child is one evaluation.

    Args:
        population: the number of members
        crossover_rate: the mean number of parents, as a share of the population
        mutation_rate: the chance that a member yields a mutant
        best_routes: HX keeps the shortest routes, or the shortest for each customer served
        rest: HX keeps the other parent's remaining routes apart, or fills new ones
        when_full: a mutant whose customer does not fit is dropped, or opens a new route
    """
    choices = OperatorChoices(
        best_per_customer=best_routes == "per-customer",
        keep_routes=rest == "kept",
        open_when_full=when_full == "new-route",
    )
    context, state = context_of(problem, choices), new_state(run.rng)
    pool = new_pool(context, population)
    variation = Variation(float(mutation_rate), float(crossover_rate), OX if context.tsp else HX)
    run_generations(run, context, pool, state, partial(evolve, context, pool, state, variation))


@bare
def evolve(
    context: GaContext,
    pool: SlotPool,
    state: State,
    variation: Variation,
    generations: int,
    limit: int,
) -> tuple[bool, int, int]:
    """Run at most `generations` generations and `limit` evaluations, and stop at a new best.

    Returns whether the best improved, the number of generations and the number of evaluations.
    """
    improved, done, spent = False, 0, 0
    while done < generations and spent < limit and not improved:
        improved, evaluations = generation(context, pool, state, variation, limit - spent)
        done += 1
        spent += evaluations
    return improved, done, spent
