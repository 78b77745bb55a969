"""The six procedures that improve a child: each tries many mutations, and applies the best.

A procedure's mutation is remove-and-reinsert (RARM), swap (SM) or invert (IM). Its global variant
(G) takes any two positions of the giant tour, and its local variant (L) two in one route.
"""

import math
from typing import NamedTuple

from heurbench.kernels.greedy_split import Tour
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.mutations import REINSERT, mutate, two_positions
from heurbench.kernels.network import Ints, Network
from heurbench.kernels.random import State, below
from heurbench.solvers.puljic2012.mutants import TourSums, compute_sums, mutant_cost

RARMG, RARML, SMG, SML, IMG, IML = range(6)
"""A procedure's code is twice its mutation's code, plus one for the local variant."""

BETTER, NO_WORSE, ANY = range(3)

TRY_ALL = 100
"""The percentage at which each mutation is tried once, in order, and none is drawn."""

ROUNDING_ERROR = 1e-11
"""A relative difference in cost below this is a rounding error."""


class MutationSettings(NamedTuple):
    """Which procedures `improve` runs, how many mutations each tries, and which it accepts."""

    procedures: Ints
    percent: int
    """The percentage of a procedure's possible mutations that one pass tries."""
    accept: int
    """When the best mutant replaces its parent: if BETTER, if NO_WORSE, or in ANY case."""


class ProcedurePass(NamedTuple):
    """The state of one procedure's pass over a tour. A pass can be resumed after any mutant."""

    tried: int = 0
    best: float = math.inf
    """The cost of the best mutant so far."""
    best_positions: tuple[int, int] = (0, 0)
    last: tuple[int, int, int] = (0, 0, 0)
    """The positions and the route of the last mutation, where all are tried in order."""


class ImprovementProgress(NamedTuple):
    """How far `improve` has come. It is done when `step` is the number of procedures."""

    step: int = 0
    current_pass: ProcedurePass = ProcedurePass()


@bare
def improve(
    network: Network,
    sums: TourSums,
    state: State,
    tour: Tour,
    settings: MutationSettings,
    progress: ImprovementProgress,
    limit: int,
) -> tuple[float, int, ImprovementProgress, int]:
    """Repeat each procedure until it fails to improve `tour`, or pause after `limit` mutants.

    Returns the cost, the number of routes, the progress to resume from, and the number of mutants.
    """
    cost, routes = compute_sums(network, sums, tour)
    (step, current_pass), spent = progress, 0
    while step < len(settings.procedures):
        procedure, earlier = settings.procedures[step], current_pass.tried
        current_pass, finished = try_mutations(
            network, sums, state, tour, (procedure, settings.percent), current_pass, limit - spent
        )
        spent += current_pass.tried - earlier
        if not finished:
            break
        tried, best, (i, j), _ = current_pass
        before, better, no_worse = (
            cost,
            best < cost * (1 - ROUNDING_ERROR),
            best <= cost * (1 + ROUNDING_ERROR),
        )
        if tried and (better, no_worse, True)[settings.accept]:
            mutate(tour, procedure // 2, i, j)
            cost, routes = compute_sums(network, sums, tour)
        step += not cost < before * (1 - ROUNDING_ERROR)
        current_pass = ProcedurePass(0, math.inf, (0, 0), (0, 0, 0))
    return cost, routes, ImprovementProgress(step, current_pass), spent


@bare
def try_mutations(
    network: Network,
    sums: TourSums,
    state: State,
    tour: Tour,
    task: tuple[int, int],
    current_pass: ProcedurePass,
    limit: int,
) -> tuple[ProcedurePass, bool]:
    """Continue a pass for at most `limit` mutants. Returns its state and whether it is finished.

    `task` is the procedure, and the percentage of its mutations that a whole pass tries. `sums`
    must be those of `tour`.
    """
    procedure, percent = task
    mutation, local, n = procedure // 2, procedure % 2 == 1, len(tour)
    ordered = mutation == REINSERT
    pairs = _pairs_within_routes(sums.cuts, n) if local else n * (n - 1)
    pass_length = ((pairs if ordered else pairs // 2) * percent + 99) // 100
    tried, best, best_positions, (i, j, route) = current_pass
    tries = min(pass_length - tried, limit)
    for _ in range(tries):
        if percent == TRY_ALL:
            i, j, route = _next_pair(sums.cuts, n, local, ordered, i, j, route)
        elif local:
            i, j = _random_pair_within_a_route(state, sums.cuts, pairs)
        else:
            i, j = two_positions(state, n)
        cost = mutant_cost(network, sums, tour, mutation, i, j)
        if cost < best:
            best, best_positions = cost, (i, j)
    return ProcedurePass(
        tried + tries, best, best_positions, (i, j, route)
    ), tried + tries == pass_length


@bare_inlined
def _pairs_within_routes(cuts: Ints, n: int) -> int:
    """Count the ordered pairs of different positions that lie in one route."""
    pairs = route = 0
    while cuts[route] < n:
        size = cuts[route + 1] - cuts[route]
        pairs += size * (size - 1)
        route += 1
    return pairs


@bare_inlined
def _random_pair_within_a_route(state: State, cuts: Ints, pairs: int) -> tuple[int, int]:
    """Draw one of the `pairs` uniformly: first a route, in proportion to its number of pairs."""
    drawn, route, size = below(state, pairs), -1, 0
    while drawn >= 0:
        route += 1
        size = cuts[route + 1] - cuts[route]
        drawn -= size * (size - 1)
    i, j = two_positions(state, size)
    return cuts[route] + i, cuts[route] + j


@bare_inlined
def _next_pair(
    cuts: Ints, n: int, local: bool, ordered: bool, i: int, j: int, route: int
) -> tuple[int, int, int]:
    """The pair after (i, j) in lexicographic order, and its route. There must be one."""
    while True:
        j += 1
        stop = cuts[route + 1] if local else n
        if j >= stop:
            i += 1
            route += i == stop
            j = cuts[route] if ordered else i
        if i != j:
            return i, j, route
