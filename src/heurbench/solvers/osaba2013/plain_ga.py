"""Osaba et al. (2013): the genetic algorithm that AMCPA is measured against.

It has AMCPA's generation and operators, with fixed rates and one crossover.
"""

from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from heurbench.kernels.greedy_split import cannot_split
from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.osaba2013.context import HX, OX, Choices, Setting, setting_of
from heurbench.solvers.osaba2013.generation import Variation, generation, populate
from heurbench.solvers.osaba2013.pool import Pool, new_pool, solution_in

Share = Annotated[float, Ge(0), Le(1)]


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
    choices = Choices(
        best_per_customer=best_routes == "per-customer",
        keep_routes=rest == "kept",
        open_when_full=when_full == "new-route",
    )
    setting, state = setting_of(problem, choices), new_state(run.rng)
    pool = new_pool(setting, population)
    variation = Variation(float(mutation_rate), float(crossover_rate), OX if setting.tsp else HX)

    improved, spent = True, min(population, run.remaining("evaluations"))
    populate(setting, pool, state, spent)
    run.count(evaluations=spent)
    while True:
        if improved and pool.fitness[pool.slots[0]] < setting.penalty:
            run.report(solution_in(setting, pool, pool.slots[0]))
        if run.exhausted():
            return
        limit = min(run.remaining("evaluations"), 2**62)
        improved, done, spent = evolve(setting, pool, state, variation, run.stride(), limit)
        run.count(evaluations=spent, iterations=done - 1)


@bare
def evolve(
    setting: Setting, pool: Pool, state: State, variation: Variation, generations: int, limit: int
) -> tuple[bool, int, int]:
    """Run up to a new best, or for so many generations or evaluations; return all three."""
    improved, done, spent = False, 0, 0
    while done < generations and spent < limit and not improved:
        improved, evaluations = generation(setting, pool, state, variation, limit - spent)
        done += 1
        spent += evaluations
    return improved, done, spent
