"""Construction and local search by best insertion, for makespan."""

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, shuffle
from heurbench.solvers.flowshop.insertion import Numbers, Sequence, best_place, insert, remove


def longest_first(times: Numbers) -> Numbers:
    """The jobs by falling total time; of equal ones, the lower number first."""
    return np.argsort(-times.sum(axis=1), kind="stable").astype(np.int64)


@bare
def insert_all(sequence: Sequence, jobs: Numbers) -> int:
    """Insert each of `jobs`, at least one, at its best place. Returns the makespan."""
    makespan = 0
    for job in jobs:
        place, makespan = best_place(sequence, job)
        insert(sequence, place, job)
    return makespan


@bare
def reinsert_each(sequence: Sequence, makespan: int, random: State, jobs: Numbers) -> int:
    """One pass of local search: in random order, move each job if that shortens the makespan.

    `jobs` holds all jobs, in any order. Returns the new makespan.
    """
    shuffle(random, jobs)
    for job in jobs:
        origin = 0
        while sequence.order[origin] != job:
            origin += 1
        remove(sequence, origin)
        place, least = best_place(sequence, job)
        insert(sequence, place if least < makespan else origin, job)
        makespan = least
    return makespan
