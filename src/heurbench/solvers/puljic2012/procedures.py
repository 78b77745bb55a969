"""The six procedures: each tries many mutations of one kind, and applies the best."""

import math
from typing import NamedTuple

from heurbench.kernels.greedy_split import Tour
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.mutations import REINSERT, mutate, two_positions
from heurbench.kernels.network import Ints, Network
from heurbench.kernels.random import State, below
from heurbench.solvers.puljic2012.mutants import Sums, measure, mutant_cost

RARMG, RARML, SMG, SML, IMG, IML = range(6)
"""A procedure is twice its mutation, plus one if both positions must lie in one route."""

BETTER, NO_WORSE, ANY = range(3)

EVERY = 100
"""The percentage at which each mutation is tried once, in order, and none is drawn."""

NOISE = 1e-11
"""A relative gain below this is rounding."""


class Effort(NamedTuple):
    """How hard `improve` works."""

    procedures: Ints
    percent: int
    """The share of a procedure's possible mutations that it tries."""
    accept: int
    """When the best mutant replaces its parent: if BETTER, if NO_WORSE, or in ANY case."""


class Pass(NamedTuple):
    """One procedure's pass over a tour, as far as it has come. It can be resumed at any mutant."""

    tried: int = 0
    best: float = math.inf
    best_positions: tuple[int, int] = (0, 0)
    last: tuple[int, int, int] = (0, 0, 0)
    """The positions and the route of the last mutation, where all are tried in order."""


class Progress(NamedTuple):
    """How far `improve` has come. It is done when `step` is the number of procedures."""

    step: int = 0
    under_way: Pass = Pass()


@bare
def improve(
    network: Network,
    sums: Sums,
    state: State,
    tour: Tour,
    effort: Effort,
    progress: Progress,
    limit: int,
) -> tuple[float, int, Progress, int]:
    """Repeat each procedure until it fails to improve `tour`, or pause after `limit` mutants.

    Returns the cost, the number of routes, where to resume, and the number of mutants.
    """
    cost, routes = measure(network, sums, tour)
    (step, under_way), spent = progress, 0
    while step < len(effort.procedures):
        procedure, earlier = effort.procedures[step], under_way.tried
        under_way, finished = try_mutations(
            network, sums, state, tour, (procedure, effort.percent), under_way, limit - spent
        )
        spent += under_way.tried - earlier
        if not finished:
            break
        tried, best, (i, j), _ = under_way
        before, better, no_worse = cost, best < cost * (1 - NOISE), best <= cost * (1 + NOISE)
        if tried and (better, no_worse, True)[effort.accept]:
            mutate(tour, procedure // 2, i, j)
            cost, routes = measure(network, sums, tour)
        step += not cost < before * (1 - NOISE)
        under_way = Pass(0, math.inf, (0, 0), (0, 0, 0))
    return cost, routes, Progress(step, under_way), spent


@bare
def try_mutations(
    network: Network,
    sums: Sums,
    state: State,
    tour: Tour,
    task: tuple[int, int],
    under_way: Pass,
    limit: int,
) -> tuple[Pass, bool]:
    """Go on with a pass over the measured `tour`, and say whether that finished it.

    `task` is the procedure, and the percentage of its mutations that a whole pass tries.
    """
    procedure, percent = task
    mutation, local, n = procedure // 2, procedure % 2 == 1, len(tour)
    ordered = mutation == REINSERT
    pairs = _pairs_within_routes(sums.cuts, n) if local else n * (n - 1)
    whole = ((pairs if ordered else pairs // 2) * percent + 99) // 100
    tried, best, best_positions, (i, j, route) = under_way
    tries = min(whole - tried, limit)
    for _ in range(tries):
        if percent == EVERY:
            i, j, route = _next_pair(sums.cuts, n, local, ordered, i, j, route)
        elif local:
            i, j = _random_pair_within_a_route(state, sums.cuts, pairs)
        else:
            i, j = two_positions(state, n)
        cost = mutant_cost(network, sums, tour, mutation, i, j)
        if cost < best:
            best, best_positions = cost, (i, j)
    return Pass(tried + tries, best, best_positions, (i, j, route)), tried + tries == whole


@bare_inlined
def _pairs_within_routes(cuts: Ints, n: int) -> int:
    pairs = route = 0
    while cuts[route] < n:
        size = cuts[route + 1] - cuts[route]
        pairs += size * (size - 1)
        route += 1
    return pairs


@bare_inlined
def _random_pair_within_a_route(state: State, cuts: Ints, pairs: int) -> tuple[int, int]:
    """Every pair is as likely, so a route is drawn in proportion to its pairs."""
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
