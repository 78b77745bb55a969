"""Osaba et al. (2013): the adaptive multi-crossover population algorithm."""

from typing import Annotated, Literal, NamedTuple

from annotated_types import Ge, Le

from heurbench.kernels.greedy_split import cannot_split
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.osaba2013.context import HRX, HX, OBX, OX, Choices, Setting, setting_of
from heurbench.solvers.osaba2013.generation import Variation, generation, populate
from heurbench.solvers.osaba2013.pool import Pool, new_pool, solution_in

Share = Annotated[float, Ge(0), Le(1)]


class Rule(NamedTuple):
    """The constants of the adaptation. The crossovers are those from `first` to `last`."""

    neighbourhood: float
    max_rate: float
    first: int
    last: int


class Progress(NamedTuple):
    """The paper's p_c, the crossover in use, and its NG and N."""

    rate: float
    crossover: int
    generations: int
    stalled: int


@solver(problems=("tsp", "cvrp", "vrpb"), refuse=lambda problem, *_: cannot_split(problem))
def solve(
    problem: RoutingProblem,
    run: Run,
    *,
    population: Annotated[int, Ge(2), Le(1000)] = 50,
    max_crossover_rate: Share = 1.0,
    neighbourhood: Annotated[float, Ge(1), Le(1e12)] | None = None,
    mox: Literal["fixed-length", "one-cut"] = "fixed-length",
    mox_share: Share = 0.125,
    best_routes: Literal["shortest", "per-customer"] = "shortest",
    rest: Literal["kept", "refilled"] = "kept",
    when_full: Literal["drop", "new-route"] = "drop",
) -> None:
    """Mutation first, and crossover as the search stalls (Osaba et al. 2013).

    An iteration is a generation. Each member, mutant and child is one evaluation.

    Args:
        population: the number of members
        max_crossover_rate: above it, the rate returns to 0 and the crossover is drawn anew
        neighbourhood: NMF, the number of a solution's mutants; by default n * n
        mox: MOX is OX on a substring of fixed length, or keeps all that lies before one cut
        mox_share: that fixed length, as a share of the cities
        best_routes: HX keeps the shortest routes, or the shortest for each customer served
        rest: HX and HRX keep the other parent's remaining routes apart, or fill new ones
        when_full: a mutant whose customer does not fit is dropped, or opens a new route
    """
    choices = Choices(
        best_per_customer=best_routes == "per-customer",
        keep_routes=rest == "kept",
        open_when_full=when_full == "new-route",
        one_cut_mox=mox == "one-cut",
        mox_share=float(mox_share),
    )
    setting, state = setting_of(problem, choices), new_state(run.rng)
    pool = new_pool(setting, population)
    first, last = (OX, OBX) if setting.tsp else (HX, HRX)
    mutants = neighbourhood or problem.n**2
    rule = Rule(float(mutants), float(max_crossover_rate), first, last)
    progress = Progress(0.0, int(run.rng.integers(first, last + 1)), 0, 0)

    improved, spent = True, min(population, run.remaining("evaluations"))
    populate(setting, pool, state, spent)
    run.count(evaluations=spent)
    while True:
        if improved and pool.fitness[pool.slots[0]] < setting.penalty:
            run.report(solution_in(setting, pool, pool.slots[0]))
        if run.exhausted():
            return
        before, limit = progress.generations, min(run.remaining("evaluations"), 2**62)
        progress, spent = evolve(setting, pool, state, rule, progress, run.stride(), limit)
        run.count(evaluations=spent, iterations=progress.generations - before - 1)
        improved = progress.stalled == 0


@bare
def evolve(
    setting: Setting,
    pool: Pool,
    state: State,
    rule: Rule,
    progress: Progress,
    generations: int,
    limit: int,
) -> tuple[Progress, int]:
    """Run up to a new best, or for so many generations or evaluations; return the latter."""
    spent = 0
    for _ in range(generations):
        variation = Variation(1.0, progress.rate, progress.crossover)
        improved, evaluations = generation(setting, pool, state, variation, limit - spent)
        progress = adapted(rule, progress, state, improved)
        spent += evaluations
        if improved or spent == limit:
            break
    return progress, spent


@bare_inlined
def adapted(rule: Rule, progress: Progress, state: State, improved: bool) -> Progress:
    """After a new best p_c is 0, else it grows by (N^2 + NG) / NMF^2, up to a switch."""
    generations, stalled = progress.generations + 1, progress.stalled + 1
    if improved:
        return Progress(0.0, progress.crossover, generations, 0)
    rate = progress.rate + (float(stalled) ** 2 + generations) / rule.neighbourhood**2
    if rate > rule.max_rate:
        drawn = rule.first + below(state, rule.last - rule.first + 1)
        return Progress(0.0, drawn, generations, stalled)
    return Progress(rate, progress.crossover, generations, stalled)
