"""Iterations of ruin and recreate, accepted as in simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.random import below, uniform
from heurbench.solvers.ruin_recreate.kernels.commit import VEHICLES, commit, keep_if_best
from heurbench.solvers.ruin_recreate.kernels.insertion import (
    NOWHERE,
    cheapest,
    insert,
    line_up,
    survey,
)
from heurbench.solvers.ruin_recreate.kernels.instance import Indices
from heurbench.solvers.ruin_recreate.kernels.penalties import observe
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted, pointers
from heurbench.solvers.ruin_recreate.kernels.removal import ruin
from heurbench.solvers.ruin_recreate.kernels.routes import (
    EVALUATIONS,
    FLEET,
    OVERLOADED,
    TOP,
    drop_drafts,
)
from heurbench.solvers.ruin_recreate.kernels.state import OWED, SEED, SURVEYED, Engine, cost_of

SURVEY_RATE = 0.2
"""Customers surveyed for each change that is accepted."""


class Climate(NamedTuple):
    """What holds for one call of `anneal`."""

    temperature: float
    overloaded: float
    """The number of overloaded routes that the prices aim at."""
    gain: float
    """How fast they move."""
    focus: float
    """While routes are overloaded, the share of iterations that are seeded in one of them."""


@bare
def anneal(
    arrays: Engine, seeds: Indices, climate: Climate, iterations: int, evaluations: int
) -> tuple[int, int, float]:
    """Ruin around each seed in turn, until either count is reached.

    Returns the two counts, and the last solution's length plus the price of its overload.
    """
    engine = pointers(arrays)
    places, routes, insertion = engine.places, engine.routes, engine.insertion
    random, place, done = engine.random, int(engine.turn[SEED]), 0
    routes.tally[EVALUATIONS] = 0
    while done < iterations and routes.tally[EVALUATIONS] < evaluations:
        done += 1
        place = place + 1 if place + 1 < len(seeds) else 0
        seed = seeds[place]
        if routes.tally[OVERLOADED] and uniform(random) < climate.focus:
            seed = _in_overloaded_route(engine)
        # With the threshold drawn first, a hopeless recreation can be given up half-way.
        allowed = np.float32(-climate.temperature * math.log(1.0 - uniform(random)))
        count, change, swapped = ruin(places, routes, engine.removal, random, seed, 0)
        line_up(insertion, random, engine.removal.removed, count)
        name = 0
        for i in range(count):
            customer, limit, trust = insertion.queue[i], allowed - change, insertion.trust
            cost, name = cheapest(places, routes, insertion, random, customer, limit, trust)
            if name == NOWHERE:
                break
            insert(places, routes, customer, name)
            change += cost
        changed = name != NOWHERE and abs(change) > engine.noise
        if changed and commit(engine.exact, places, routes, engine.best, False):
            _after_commit(engine, swapped)
        drop_drafts(routes)
        routes.tally[EVALUATIONS] += 1
        observe(routes, engine.pricing, climate.overloaded, climate.gain)
    engine.turn[SEED] = place
    return done, routes.tally[EVALUATIONS], cost_of(engine)


@pasted
def _in_overloaded_route(engine: Engine) -> int:
    routes, top = engine.routes, engine.routes.tally[TOP]
    route = below(engine.random, top)
    while not routes.overloaded[route]:
        route = route + 1 if route + 1 < top else 0
    index = 1 + below(engine.random, routes.size[route])
    return int(routes.stops.node[route * routes.width + index])


@pasted
def _after_commit(engine: Engine, swapped: bool) -> None:
    """Keep the best solution and the guesses up to date."""
    places, routes, turn, guess = engine.places, engine.routes, engine.turn, engine.insertion.guess
    if keep_if_best(routes, engine.best, engine.vehicles_first) and engine.vehicles_first:
        routes.tally[FLEET] = engine.best.value[VEHICLES]
    if swapped:
        a, b = routes.origin[routes.slots], routes.origin[routes.slots + 1]
        for at in range(0, places.nodes * routes.slots, routes.slots):
            guess[at + a] = guess[at + b] = min(guess[at + a], guess[at + b])
    turn[OWED] += SURVEY_RATE
    if turn[OWED] >= 1:
        turn[OWED] -= 1
        turn[SURVEYED] = turn[SURVEYED] + 1 if turn[SURVEYED] + 1 < places.nodes else 1
        survey(places, routes, engine.insertion, int(turn[SURVEYED]))
