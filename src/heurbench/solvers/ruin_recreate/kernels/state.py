"""The state that the kernels work on, and the functions that load and read its solution."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, kernel
from heurbench.kernels.pointers import always_inline, pointers
from heurbench.kernels.random import State
from heurbench.solvers.ruin_recreate.kernels.commit import (
    CURRENT,
    LENGTH,
    VEHICLES,
    BestRows,
    commit,
    keep_if_best,
)
from heurbench.solvers.ruin_recreate.kernels.insertion import (
    NOWHERE,
    GreedyInsertion,
    cheapest_place,
    insert,
)
from heurbench.solvers.ruin_recreate.kernels.instance import (
    ApproximateInstance,
    Doubles,
    ExactInstance,
    Indices,
    Singles,
)
from heurbench.solvers.ruin_recreate.kernels.penalties import OverloadPenalties, set_penalties
from heurbench.solvers.ruin_recreate.kernels.removal import StringRemoval
from heurbench.solvers.ruin_recreate.kernels.routes import (
    NEVER,
    OVERLOADED,
    TOP,
    USED,
    ZERO,
    RouteRows,
    drop_drafts,
    new_draft,
    overload_cost,
    schedule,
)


class SearchState(NamedTuple):
    """All arrays of one search: the instance, the current and best solutions, and the operators."""

    exact: ExactInstance
    approx: ApproximateInstance
    routes: RouteRows
    best: BestRows
    removal: StringRemoval
    insertion: GreedyInsertion
    penalties: OverloadPenalties
    random: State
    cursors: Doubles
    """At LAST_SEED, the position in the list of seed customers, around which iterations ruin. At
    LAST_UPDATED, the customer whose estimates were outdated last. At UPDATES_DUE, the updates owed.
    """
    vehicles_first: bool
    noise: float
    """A change in cost up to this size may be mere rounding, and is not accepted."""


LAST_SEED, LAST_UPDATED, UPDATES_DUE = range(3)


@bare
def load_solution(
    arrays: SearchState, customers: Indices, sizes: Indices, missing: Indices
) -> float:
    """Replace the current solution by these routes, and insert the `missing` customers greedily.

    Returns its cost. That is infinite, and no solution is left, if a limit is broken other than by
    overloading.
    """
    state = pointers(arrays)
    approx, routes, best, done = state.approx, state.routes, state.best, 0
    for node in range(approx.nodes):
        routes.route_of[node], state.insertion.outdated[node] = -1, True
    for route in range(routes.slots):
        routes.size[route] = routes.overloaded[route] = 0
        routes.length[route] = state.penalties.logs[route] = 0.0
        routes.room[route], routes.spare[route] = approx.capacity, approx.max_duration
        routes.hidden[route], best.size[route], best.outdated[route] = NEVER, 0, True
        for at in range(route * routes.width, route * routes.width + 2):
            routes.stops.node[at] = routes.stops.x[at] = routes.stops.y[at] = ZERO
            routes.stops.leg[at] = ZERO
        schedule(approx, routes, route)
    routes.counts[USED] = routes.counts[TOP] = routes.counts[OVERLOADED] = 0
    best.value[LENGTH], best.value[VEHICLES], best.value[CURRENT] = np.inf, np.inf, 0.0
    set_penalties(routes, state.penalties)
    for step in range(len(sizes) + len(missing)):
        if step < len(sizes):
            row = new_draft(routes, step)
            routes.size[row] = size = sizes[step]
            for index in range(size + 2):
                node = customers[done + index - 1] if 0 < index <= size else 0
                at = row * routes.width + index
                routes.stops.node[at] = node
                routes.stops.x[at], routes.stops.y[at] = approx.x[node], approx.y[node]
            done += size
        else:
            node = missing[step - len(sizes)]
            place = cheapest_place(
                approx, routes, state.insertion, state.random, node, NEVER, ZERO
            )[1]
            if place == NOWHERE:
                return np.inf
            insert(approx, routes, node, place)
        sound = commit(state.exact, approx, routes, best, False)
        drop_drafts(routes)
        if not sound:
            return np.inf
    if done + len(missing) == approx.nodes - 1:
        keep_if_best(routes, best, state.vehicles_first)
    return cost_of(state)


@always_inline
def cost_of(state: SearchState) -> float:
    """The current solution's length, plus its overload penalties."""
    cost = float(state.best.value[CURRENT])
    for route in range(state.routes.counts[TOP]):
        cost += overload_cost(state.routes, route)
    return cost


@kernel
def read_rows(node: Singles, size: Indices, width: int) -> Indices:
    """The customers of the rows, one row after another."""
    total = 0
    for count in size:
        total += count
    customers, done = np.empty(total, np.int32), 0
    for row in range(len(size)):
        for at in range(row * width + 1, row * width + 1 + size[row]):
            customers[done], done = int(node[at]), done + 1
    return customers
