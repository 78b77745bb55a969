"""The fleet phase: empty one route after another, and find its customers room elsewhere."""

from functools import partial

import numpy as np

from heurbench.solvers.ruin_recreate.context import Task
from heurbench.solvers.ruin_recreate.kernels.absences import squeeze
from heurbench.solvers.ruin_recreate.phase import Pace
from heurbench.solvers.ruin_recreate.search import Search
from heurbench.solvers.ruin_recreate.solution import Tours


def reduce_fleet(task: Task, pace: Pace, tours: Tours, goal: int) -> Tours:
    """Until there are `goal` routes, or the phase ends. Each smaller fleet is offered."""
    terrain = task.terrain
    absences, absent = np.zeros(terrain.n + 1, np.int64), np.zeros(terrain.n, np.int32)
    while len(tours.sizes) > goal and pace.going():
        routes = tours.routes()
        ease = [(absences[route].sum(), len(route)) for route in routes]
        emptied = routes.pop(ease.index(min(ease)))
        count, absent[: len(emptied)] = len(emptied), emptied
        start, fleet = Tours.of(routes), len(routes)
        search = Search(terrain, task.settings, task.random, start, fleet, True, guessing=False)
        while count and pace.going():
            count = int(pace.call(partial(squeeze, search.engine, absent, count, absences)))
        if not count:
            tours = search.current()
            task.offer(tours)
    return tours
