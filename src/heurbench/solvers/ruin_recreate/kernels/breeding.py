"""The kernel of recombination: make children by route exchange, anneal them, and keep the good.

The pool is the population. A child is a copy of one member, the host, with some routes from
another, the donor. It is annealed only around the customers that the exchange disturbed, and may
then replace its host.

Each iteration of annealing removes some customers near one customer, its seed, and inserts them
again. A route may meanwhile be overloaded, that is, exceed the capacity at a penalty, but only a
feasible solution enters the pool. Solutions are compared by their score: the length plus
`route_cost` for each route. That cost is 0 unless fewer vehicles count for more than distance.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import kernel
from heurbench.kernels.random import below, shuffle
from heurbench.solvers.ruin_recreate.kernels.annealing import AnnealingSettings, anneal
from heurbench.solvers.ruin_recreate.kernels.commit import LENGTH, VEHICLES
from heurbench.solvers.ruin_recreate.kernels.exchange import exchange
from heurbench.solvers.ruin_recreate.kernels.instance import Indices
from heurbench.solvers.ruin_recreate.kernels.pool import (
    TRIED_SIZE,
    BreedingPool,
    admit,
    links_of,
    member,
    score_to_beat,
    signature,
)
from heurbench.solvers.ruin_recreate.kernels.routes import FLEET, OVERLOADED, USED
from heurbench.solvers.ruin_recreate.kernels.state import (
    SearchState,
    cost_of,
    load_solution,
    read_rows,
    update_all_estimates,
)

CANDIDATES = 6
"""This many children are put together, and only the most promising one is annealed."""
MOST_ROUTES, MOST_SHARE = 30, 0.6
"""The most routes of its host that a child may give up, as a number and as a share."""
SEED_NEIGHBOURS = 8
"""This many neighbours of a moved customer, itself included, become seed customers."""
STEPS, REPAIR_STEPS = 5, 4
"""A child is annealed at `STEPS` temperatures. It gets up to `REPAIR_STEPS` more steps at the last
one if only an overloaded route keeps it out of the pool."""
BOOST = 1.5
"""The penalties rise by this factor in each later step that a child starts overloaded."""
OVERLOADED_AIM, GAIN, FOCUS = 0.7, 0.015, 0.4
"""A child's `AnnealingSettings`: the mean number of overloaded routes that the penalties aim at,
how fast they adapt, and the share of iterations that start in an overloaded route."""
BETTER = 1 - 1e-12
"""A score must be below this multiple of another to beat it, so rounding is no improvement."""


class BreedingRules(NamedTuple):
    """The settings that stay constant during one call of `breed`."""

    niche_radius: float
    """A child must also beat each member that differs from it in no more customers than this."""
    effort: float
    """Iterations for each seed customer at each temperature."""
    warm: float
    cool: float
    """A child is annealed from the temperature `warm` down to this one."""
    margin: float
    """A child is given up once it exceeds the score to beat by more than this margin, times the
    square root of its number of seed customers, divided by the temperature steps done."""


@kernel
def breed(
    state: SearchState, pool: BreedingPool, rules: BreedingRules, iterations: int, evaluations: int
) -> tuple[int, int, float]:
    """Start new children until a quarter of either limit is spent. The full limit cuts one short.

    The caller gives four times the usual limits, so that the last child has room to finish.

    Returns the iterations, the evaluations, and the pool's lowest score.
    """
    done, spent, best, members = 0, 0, state.best, len(pool.score)
    while 4 * done < iterations and 4 * spent < evaluations:
        one, other = below(state.random, members), below(state.random, members)
        host = one if pool.score[one] < pool.score[other] else other
        if state.vehicles_first:
            state.routes.counts[FLEET] = pool.used[host]
        seeds, goal = _make_child(state, pool, rules.niche_radius, host)
        left = iterations - done - 1, evaluations - spent - 1
        more_iterations, more_evaluations = _anneal_child(
            state, rules, seeds, goal, pool.route_cost, left
        )
        done, spent = done + more_iterations + 1, spent + more_evaluations + 1
        if best.value[LENGTH] == np.inf:  # the child was never feasible
            continue
        score = best.value[LENGTH] + pool.route_cost * best.value[VEHICLES]
        if score < pool.score[host] * BETTER:
            child = read_rows(best.node, best.size, state.routes.width)
            if score < score_to_beat(pool, host, links_of(child), rules.niche_radius) * BETTER:
                admit(pool, host, child, best.value[LENGTH])
    return done, spent, pool.score.min()


@kernel
def _make_child(
    state: SearchState, pool: BreedingPool, niche_radius: float, host: int
) -> tuple[Indices, float]:
    """Load the most promising untried child into the state, or the host if there is none.

    The most promising child exceeds its score to beat by the least. `pool.tried` holds the hashes
    of children that were annealed before.

    Returns the seed customers, and the score that the child must beat.
    """
    random, routes, members = state.random, state.routes, len(pool.score)
    parent, nobody = member(pool, host), np.zeros(0, np.int32)
    chosen, moved, key, lowest, goal = parent, nobody, 0, np.inf, pool.score[host]
    most = max(1, min(MOST_ROUTES, int(MOST_SHARE * pool.used[host])))
    for _ in range(CANDIDATES):
        donor = member(pool, (host + 1 + below(random, members - 1)) % members)
        count = 1 + below(random, most)
        # The child lacks the `missing` customers, which loading inserts. The `unshared` ones are
        # in the routes given up or in those taken, but not in both.
        customers, sizes, missing, unshared = exchange(parent, donor, count, random)
        shuffle(random, missing)
        if not load_solution(state, customers, sizes, missing):
            continue
        child = read_rows(routes.stops.node, routes.size[: routes.slots], routes.width)
        links = links_of(child)
        mark, score = signature(links), score_to_beat(pool, host, links, niche_radius)
        excess = cost_of(state) + pool.route_cost * routes.counts[USED] - score
        new = pool.tried[mark % TRIED_SIZE] != mark and (len(unshared) > 0 or excess < -state.noise)
        if new and excess < lowest:
            chosen, moved, key, lowest, goal = child, unshared, mark, excess, score
    pool.tried[key % TRIED_SIZE] = key
    load_solution(state, chosen[0], chosen[1], nobody)
    update_all_estimates(state)
    return _seeds(state, moved), goal


@kernel
def _seeds(state: SearchState, moved: Indices) -> Indices:
    """The customers around those that have moved, or around any one if none has."""
    near, list_length, nodes = state.removal.near, state.removal.list_length, state.approx.nodes
    if len(moved) == 0:
        first = list_length * (1 + below(state.random, nodes - 1))
        return near[first : first + min(list_length, 2 * SEED_NEIGHBOURS)].copy()
    marked, seeds, count = np.zeros(nodes, np.bool_), np.empty(nodes, np.int32), 0
    for customer in moved:
        for neighbour in near[
            customer * list_length : customer * list_length + min(SEED_NEIGHBOURS, list_length)
        ]:
            if not marked[neighbour]:
                marked[neighbour], seeds[count], count = True, neighbour, count + 1
    shuffle(state.random, seeds[:count])
    return seeds[:count]


@kernel
def _anneal_child(
    state: SearchState,
    rules: BreedingRules,
    seeds: Indices,
    goal: float,
    route_cost: float,
    limits: tuple[int, int],
) -> tuple[int, int]:
    """Anneal the child while it may still beat `goal`. Returns the iterations and evaluations."""
    routes, done, spent = state.routes, 0, 0
    for step in range(STEPS + REPAIR_STEPS):
        if step and routes.counts[OVERLOADED]:
            for route in range(routes.slots):
                routes.penalty[route] *= BOOST
                state.penalties.logs[route] += np.log(BOOST)
        temperature = rules.warm * (rules.cool / rules.warm) ** min(1.0, step / (STEPS - 1))
        settings = AnnealingSettings(temperature, OVERLOADED_AIM, GAIN, FOCUS)
        length = min(int(rules.effort * len(seeds)), limits[0] - done)
        more_iterations, more_evaluations, cost = anneal(
            state, seeds, settings, length, limits[1] - spent
        )
        done, spent = done + more_iterations, spent + more_evaluations
        excess = cost + route_cost * routes.counts[USED] - goal
        if excess > rules.margin * np.sqrt(len(seeds)) / (1 + step):
            break
        worth_repairing = (
            routes.counts[OVERLOADED] and excess < 0 and cost < state.best.value[LENGTH]
        )
        if step >= STEPS - 1 and not worth_repairing:
            break
    return done, spent
