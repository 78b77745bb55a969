"""All that the kernels work on, and how a solution enters and leaves it."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, kernel
from heurbench.kernels.random import State
from heurbench.solvers.ruin_recreate.kernels.commit import (
    CURRENT,
    LENGTH,
    VEHICLES,
    Best,
    commit,
    keep_if_best,
)
from heurbench.solvers.ruin_recreate.kernels.insertion import (
    NOWHERE,
    Insertion,
    cheapest,
    insert,
    survey,
)
from heurbench.solvers.ruin_recreate.kernels.instance import (
    Doubles,
    Exact,
    Indices,
    Places,
    Singles,
)
from heurbench.solvers.ruin_recreate.kernels.penalties import Pricing, set_prices
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted, pointers
from heurbench.solvers.ruin_recreate.kernels.removal import Removal
from heurbench.solvers.ruin_recreate.kernels.routes import (
    NEVER,
    OVERLOADED,
    TOP,
    USED,
    ZERO,
    Routes,
    drop_drafts,
    new_draft,
    overload_cost,
    schedule,
)


class Engine(NamedTuple):
    """One solution under way."""

    exact: Exact
    places: Places
    routes: Routes
    best: Best
    removal: Removal
    insertion: Insertion
    pricing: Pricing
    random: State
    turn: Doubles
    """The last seed's position, the last customer surveyed, and the surveys owed."""
    vehicles_first: bool
    noise: float
    """A change in cost that may be rounding alone."""


SEED, SURVEYED, OWED = range(3)


@bare
def lay_out(arrays: Engine, customers: Indices, sizes: Indices, missing: Indices) -> bool:
    """Start afresh from these routes, with each missing customer put in its cheapest place.

    Returns False, and leaves no solution, if that breaks a limit other than by overloading.
    """
    engine = pointers(arrays)
    places, routes, best, done = engine.places, engine.routes, engine.best, 0
    for node in range(places.nodes):
        routes.route_of[node] = -1
    for route in range(routes.slots):
        routes.size[route] = routes.overloaded[route] = 0
        routes.length[route] = engine.pricing.logs[route] = 0.0
        routes.room[route], routes.spare[route] = places.capacity, places.max_duration
        routes.hidden[route], best.size[route], best.behind[route] = NEVER, 0, True
        for at in range(route * routes.width, route * routes.width + 2):
            routes.stops.node[at] = routes.stops.x[at] = routes.stops.y[at] = ZERO
            routes.stops.leg[at] = ZERO
        schedule(places, routes, route)
    routes.tally[USED] = routes.tally[TOP] = routes.tally[OVERLOADED] = 0
    best.value[LENGTH], best.value[VEHICLES], best.value[CURRENT] = np.inf, np.inf, 0.0
    set_prices(routes, engine.pricing)
    for step in range(len(sizes) + len(missing)):
        if step < len(sizes):
            row = new_draft(routes, step)
            routes.size[row] = size = sizes[step]
            for index in range(size + 2):
                node = customers[done + index - 1] if 0 < index <= size else 0
                at = row * routes.width + index
                routes.stops.node[at] = node
                routes.stops.x[at], routes.stops.y[at] = places.x[node], places.y[node]
            done += size
        else:
            node = missing[step - len(sizes)]
            name = cheapest(places, routes, engine.insertion, engine.random, node, NEVER, ZERO)[1]
            if name == NOWHERE:
                return False
            insert(places, routes, node, name)
        sound = commit(engine.exact, places, routes, best, False)
        drop_drafts(routes)
        if not sound:
            return False
    if done + len(missing) == places.nodes - 1:
        keep_if_best(routes, best, engine.vehicles_first)
    return True


@bare
def start_record(arrays: Engine) -> None:
    """Forget the best solution. The current one takes its place, if it is feasible."""
    engine = pointers(arrays)
    engine.best.value[LENGTH] = engine.best.value[VEHICLES] = np.inf
    keep_if_best(engine.routes, engine.best, engine.vehicles_first)


@bare
def survey_all(arrays: Engine) -> None:
    """Renew all guesses, as a new solution needs before it is annealed."""
    engine = pointers(arrays)
    for customer in range(1, engine.places.nodes):
        survey(engine.places, engine.routes, engine.insertion, customer)


@pasted
def cost_of(engine: Engine) -> float:
    """The current solution's length, plus the price of its overload."""
    cost = float(engine.best.value[CURRENT])
    for route in range(engine.routes.tally[TOP]):
        cost += overload_cost(engine.routes, route)
    return cost


@kernel
def read_rows(node: Singles, size: Indices, width: int) -> tuple[Indices, Indices]:
    """The customers of the rows, one row after another, and the sizes of those not empty."""
    customers, done = np.empty(size.sum(), np.int32), 0
    for row in range(len(size)):
        for index in range(size[row]):
            customers[done + index] = int(node[row * width + 1 + index])
        done += size[row]
    return customers, size[size > 0]
