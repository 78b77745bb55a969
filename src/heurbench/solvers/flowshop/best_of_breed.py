"""The kernels of an iterated greedy with the later improvements to it.

These are the ones that Fernandez-Viagas and Framinan (2019) combine: a local search of the partial
order after the removal, and ties broken by idle time.
"""

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, shuffle
from heurbench.kernels.schedules import copy
from heurbench.solvers.flowshop.greedy import GreedyWalk, accept, remove_at_random, take_out
from heurbench.solvers.flowshop.insertion import (
    LENGTH,
    Integers,
    PartialSchedule,
    best_place,
    insert,
)


@bare
def insert_least_idle(schedule: PartialSchedule, job: int) -> int:
    """Insert a job where the makespan is least, and return that.

    Of equal places it takes the first that delays the following job least, summed over the
    machines. That is Fernandez-Viagas and Framinan's (2014) estimate of the idle time added.
    """
    first, least = best_place(schedule, job)
    chosen, lowest, length = first, -1, schedule.sizes[LENGTH]
    for place in range(first + 1, length + 1):
        if schedule.makespans[place] == least:
            if lowest < 0:
                lowest = _delay(schedule, job, first)
            delay = _delay(schedule, job, place)
            if delay < lowest:
                chosen, lowest = place, delay
    insert(schedule, chosen, job)
    return least


@bare
def _delay(schedule: PartialSchedule, job: int, place: int) -> int:
    """How much later the job after this place would end. After the last comes one of no length."""
    heads, times, inside = schedule.heads, schedule.times, place < schedule.sizes[LENGTH]
    following = schedule.order[place] if inside else len(times) - 1
    end = next_end = delay = 0
    for machine in range(len(heads)):
        end = max(end, heads[machine, place]) + times[job, machine]
        next_end = max(next_end, end) + times[following, machine]
        delay += next_end - heads[machine, place + inside]
    return delay


@bare
def descend(
    schedule: PartialSchedule, random: State, jobs: Integers, makespan: int
) -> tuple[int, int]:
    """Reinsert the scheduled jobs in turn, in a random order, until a whole round gains nothing.

    `jobs` is scratch space. Returns the new makespan, and the number of places tried.
    """
    length = schedule.sizes[LENGTH]
    turns, tries, failures = jobs[:length], 0, 0
    copy(schedule.order[:length], turns)
    shuffle(random, turns)
    while failures < length:
        job = turns[tries % length]
        take_out(schedule, job)
        before, makespan = makespan, insert_least_idle(schedule, job)
        tries, failures = tries + 1, 0 if makespan < before else failures + 1
    return makespan, tries * length


@bare
def iterate(
    walk: GreedyWalk, schedule: PartialSchedule, current: int, best: int, stride: int
) -> tuple[int, int, int]:
    """Iterate until a new best. Returns the current makespan, iterations and evaluations."""
    iterations = evaluations = 0
    while iterations < stride and current >= best:
        iterations += 1
        evaluations += remove_at_random(walk, schedule)
        makespan, tried = descend(schedule, walk.random, walk.jobs, current + 1)
        for job in walk.removed:
            makespan = insert_least_idle(schedule, job)
        makespan, tried_again = descend(schedule, walk.random, walk.jobs, makespan)
        evaluations += tried + tried_again
        current = accept(walk, schedule, current, makespan)
    return current, iterations, evaluations
