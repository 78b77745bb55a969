"""The steps that the greedy solvers share: best insertion, removal and acceptance."""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, below, shuffle, uniform
from heurbench.kernels.schedules import copy
from heurbench.solvers.flowshop.insertion import (
    Integers,
    PartialSchedule,
    assign,
    best_place,
    insert,
    remove,
)


class GreedyWalk(NamedTuple):
    """The current order of an iterated greedy, its settings and its scratch space."""

    random: State
    current: Integers
    jobs: Integers
    removed: Integers
    temperature: float


def new_walk(
    times: Integers, start: Integers, jobs: Integers, random: State, destroy: int, tenths: float
) -> GreedyWalk:
    """A walk from the order `start`, at a temperature in `tenths` of the mean processing time."""
    removed = np.zeros(min(destroy, len(start)), np.int64)
    return GreedyWalk(random, start.copy(), jobs, removed, tenths * float(times.mean()) / 10)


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
def take_out(schedule: PartialSchedule, job: int) -> int:
    """Remove a job from the schedule, and return the place that it had."""
    origin = 0
    while schedule.order[origin] != job:
        origin += 1
    remove(schedule, origin)
    return origin


@bare
def reinsert_each(schedule: PartialSchedule, makespan: int, random: State, jobs: Integers) -> int:
    """One pass of local search: in random order, move each job if that shortens the makespan.

    `jobs` holds all jobs, in any order. Returns the new makespan.
    """
    shuffle(random, jobs)
    for job in jobs:
        origin = take_out(schedule, job)
        place, least = best_place(schedule, job)
        insert(schedule, place if least < makespan else origin, job)
        makespan = least
    return makespan


@bare
def remove_at_random(walk: GreedyWalk, schedule: PartialSchedule) -> int:
    """Schedule the current order without some jobs. Returns the places that they can go back to."""
    n, places = len(walk.current), 0
    assign(schedule, walk.current)
    for i in range(len(walk.removed)):
        walk.removed[i] = remove(schedule, below(walk.random, n - i))
        places += n - i
    return places


@bare
def accept(walk: GreedyWalk, schedule: PartialSchedule, current: int, makespan: int) -> int:
    """Go on from the schedule if annealing accepts its makespan. Returns the current makespan."""
    loss = makespan - current
    if loss <= 0 or loss < -walk.temperature * math.log(1.0 - uniform(walk.random)):
        copy(schedule.order, walk.current)
        return makespan
    return current
