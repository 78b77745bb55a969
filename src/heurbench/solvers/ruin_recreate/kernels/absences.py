"""Ruin and recreate with too few routes, guided by how often each customer has been left out."""

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare
from heurbench.kernels.random import below
from heurbench.solvers.ruin_recreate.kernels.commit import commit
from heurbench.solvers.ruin_recreate.kernels.insertion import NOWHERE, cheapest, insert, line_up
from heurbench.solvers.ruin_recreate.kernels.instance import HUGE, Indices
from heurbench.solvers.ruin_recreate.kernels.pointers import pointers
from heurbench.solvers.ruin_recreate.kernels.removal import ruin
from heurbench.solvers.ruin_recreate.kernels.routes import EVALUATIONS, ZERO, drop_drafts
from heurbench.solvers.ruin_recreate.kernels.state import Engine

FORBIDDING = np.float32(1e30)
"""A price at which any overload costs more than HUGE."""


@bare
def squeeze(
    arrays: Engine,
    absent: Indices,
    count: int,
    absences: NDArray[np.int64],
    iterations: int,
    evaluations: int,
) -> tuple[int, int, int]:
    """Try to serve `absent[:count]` too, within the capacity, until either limit is reached.

    A solution is accepted if it leaves out fewer customers, or ones with fewer `absences`.
    Returns the iterations, the evaluations and the new count.
    """
    engine = pointers(arrays)
    places, routes, insertion = engine.places, engine.routes, engine.insertion
    random, removed, queue, done = engine.random, engine.removal.removed, insertion.queue, 0
    routes.tally[EVALUATIONS] = 0
    for route in range(routes.slots):
        routes.price[route] = FORBIDDING
    while count and done < iterations and routes.tally[EVALUATIONS] < evaluations:
        done, weight = done + 1, 0
        for i in range(count):
            removed[i] = absent[i]
            weight += absences[absent[i]]
        seed = absent[below(random, count)]
        if below(random, 2):
            seed = 1 + below(random, places.nodes - 1)
        total = ruin(places, routes, engine.removal, random, seed, count)[0]
        line_up(insertion, random, removed, total)
        left, left_weight, hopeful = 0, 0, True
        for i in range(total):
            customer, limit = queue[i], np.float32(HUGE)
            name = cheapest(places, routes, insertion, random, customer, limit, ZERO)[1]
            if name != NOWHERE:
                insert(places, routes, customer, name)
                continue
            queue[left], left, left_weight = customer, left + 1, left_weight + absences[customer]
            hopeful = left < count or left_weight < weight
            if not hopeful:
                break
        if hopeful and commit(engine.exact, places, routes, engine.best, True):
            count = left
            for i in range(count):
                absent[i], routes.route_of[queue[i]] = queue[i], -1
        drop_drafts(routes)
        routes.tally[EVALUATIONS] += 1
        for i in range(count):
            absences[absent[i]] += 1
    return done, routes.tally[EVALUATIONS], count
