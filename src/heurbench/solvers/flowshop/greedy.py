"""Construction and local search by best insertion, for makespan."""

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, shuffle
from heurbench.solvers.flowshop.insertion import (
    Integers,
    PartialSchedule,
    best_place,
    insert,
    remove,
)


def longest_first(times: Integers) -> Integers:
    """The jobs by falling total time; of equal ones, the lower number first."""
    return np.argsort(-times.sum(axis=1), kind="stable").astype(np.int64)


@bare
def insert_all(schedule: PartialSchedule, jobs: Integers) -> int:
    """Insert each of `jobs` (at least one) at its best place. Returns the makespan."""
    makespan = 0
    for job in jobs:
        place, makespan = best_place(schedule, job)
        insert(schedule, place, job)
    return makespan


@bare
def reinsert_each(schedule: PartialSchedule, makespan: int, random: State, jobs: Integers) -> int:
    """One pass of local search: in random order, move each job if that shortens the makespan.

    `jobs` holds all jobs, in any order. Returns the new makespan.
    """
    shuffle(random, jobs)
    for job in jobs:
        origin = 0
        while schedule.order[origin] != job:
            origin += 1
        remove(schedule, origin)
        place, least = best_place(schedule, job)
        insert(schedule, place if least < makespan else origin, job)
        makespan = least
    return makespan
