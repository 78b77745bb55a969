"""The last phase: members of a pool take routes from each other, and keep what improves them."""

from functools import partial

import numpy as np

from heurbench.solvers.ruin_recreate.context import Task
from heurbench.solvers.ruin_recreate.cooling import WARM
from heurbench.solvers.ruin_recreate.kernels.breeding import Rules, breed
from heurbench.solvers.ruin_recreate.kernels.pool import admit, apart, member, new_pool
from heurbench.solvers.ruin_recreate.phase import Pace
from heurbench.solvers.ruin_recreate.search import Search
from heurbench.solvers.ruin_recreate.solution import Tours

BERTH, CROWDED = 0.3, 0.9
"""Of the first members' distance from each other; and the progress by which it has shrunk to 0."""
MARGIN = 0.3
"""In units of temperature."""


def recombine(task: Task, pace: Pace, search: Search, members: list[Tours], effort: float) -> None:
    """The members must come from `search`, whose rows are then known to hold them."""
    terrain = task.terrain
    lengths = [terrain.length(tours) for tours in members]
    route_cost = 10 * max(lengths) + 1 if task.vehicles_first else 0.0
    pool = new_pool(len(members), terrain.n, route_cost)
    for row, tours in enumerate(members):
        admit(pool, row, (tours.customers, tours.sizes), lengths[row])
    spread = np.mean([apart(pool.links[i - 1], pool.links[i]) for i in range(len(members))])
    cool, record = terrain.unit * task.settings.end_temperature, pool.score.min()
    while pace.going():
        berth = float(spread * BERTH * max(0.0, 1 - pace.progress / CROWDED))
        rules = Rules(berth, effort, WARM * cool, cool, MARGIN * terrain.unit)
        score = pace.call(partial(breed, search.engine, pool, rules), 4)
        if score < record:
            record = score
            task.offer(Tours(*(part.copy() for part in member(pool, int(pool.score.argmin())))))
