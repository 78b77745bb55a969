"""The adaptive multi-crossover population algorithm (AMCPA) of Osaba et al. (2013).

Every member is mutated in every generation. The crossover rate starts at 0 and grows while the best
solution does not improve.
"""

from typing import Annotated, Literal, NamedTuple

from annotated_types import Ge, Le

from heurbench.kernels.greedy_split import cannot_split
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.osaba2013.context import (
    HRX,
    HX,
    OBX,
    OX,
    GaContext,
    OperatorChoices,
    Share,
    context_of,
)
from heurbench.solvers.osaba2013.generation import Variation, generation, run_generations
from heurbench.solvers.osaba2013.pool import SlotPool, new_pool


class AdaptationRule(NamedTuple):
    """The constants by which the crossover rate and the choice of crossover adapt."""

    neighbourhood: float
    """The paper's NMF: the number of mutants that a solution has."""
    max_rate: float
    first: int
    last: int
    """The crossovers to draw from have the codes `first` to `last`, both included."""


class AdaptationState(NamedTuple):
    """What the adaptation changes from one generation to the next."""

    rate: float
    """The paper's p_c: the crossover rate."""
    crossover: int
    generations: int
    """The paper's NG: the generations so far."""
    stalled: int
    """The paper's N: the generations since the best solution improved."""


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
    choices = OperatorChoices(
        best_per_customer=best_routes == "per-customer",
        keep_routes=rest == "kept",
        open_when_full=when_full == "new-route",
        one_cut_mox=mox == "one-cut",
        mox_share=float(mox_share),
    )
    context, state = context_of(problem, choices), new_state(run.rng)
    pool = new_pool(context, population)
    first, last = (OX, OBX) if context.tsp else (HX, HRX)
    mutants = neighbourhood or problem.n**2
    rule = AdaptationRule(float(mutants), float(max_crossover_rate), first, last)
    adaptation = AdaptationState(0.0, int(run.rng.integers(first, last + 1)), 0, 0)

    def advance(generations: int, limit: int) -> tuple[bool, int, int]:
        nonlocal adaptation
        before = adaptation.generations
        adaptation, spent = evolve(context, pool, state, rule, adaptation, generations, limit)
        return adaptation.stalled == 0, adaptation.generations - before, spent

    run_generations(run, context, pool, state, advance)


@bare
def evolve(
    context: GaContext,
    pool: SlotPool,
    state: State,
    rule: AdaptationRule,
    adaptation: AdaptationState,
    generations: int,
    limit: int,
) -> tuple[AdaptationState, int]:
    """Run at most `generations` generations and `limit` evaluations, and stop at a new best.

    Returns the new state of the adaptation and the number of evaluations.
    """
    spent = 0
    for _ in range(generations):
        variation = Variation(1.0, adaptation.rate, adaptation.crossover)
        improved, evaluations = generation(context, pool, state, variation, limit - spent)
        adaptation = adapted(rule, adaptation, state, improved)
        spent += evaluations
        if improved or spent == limit:
            break
    return adaptation, spent


@bare_inlined
def adapted(
    rule: AdaptationRule, adaptation: AdaptationState, state: State, improved: bool
) -> AdaptationState:
    """Update the adaptation after a generation.

    A new best solution resets the crossover rate p_c to 0. Otherwise p_c grows by (N^2 + NG) /
    NMF^2. Once it exceeds `max_rate`, it is reset and a crossover is drawn at random.
    """
    generations, stalled = adaptation.generations + 1, adaptation.stalled + 1
    if improved:
        return AdaptationState(0.0, adaptation.crossover, generations, 0)
    rate = adaptation.rate + (float(stalled) ** 2 + generations) / rule.neighbourhood**2
    if rate > rule.max_rate:
        drawn = rule.first + below(state, rule.last - rule.first + 1)
        return AdaptationState(0.0, drawn, generations, stalled)
    return AdaptationState(rate, adaptation.crossover, generations, stalled)
