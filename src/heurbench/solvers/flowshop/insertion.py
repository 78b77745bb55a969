"""Finds the best place for a job in a partial schedule, by Taillard's (1990) acceleration.

A head is the time that the jobs before a place need to leave a machine, and a tail the time that
those after it need from that machine on. With both, the makespans of all places together cost as
much as three evaluations. Heads before a change and tails after it stay valid, and the others are
recomputed only when they are next needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined

Integers = NDArray[np.int64]

# Heads are computed for this many jobs together: for one, each step would wait for the last.
_BLOCK = 4
LENGTH, _HEADS, _TAILS = range(3)


class PartialSchedule(NamedTuple):
    """An order of some of the jobs. Change it only through this module's functions."""

    times: Integers
    """The processing times: one row for each job, and a last row of zeros to fill up a block."""
    mirrored_times: Integers
    """The same, from the last machine to the first."""
    order: Integers
    sizes: Integers
    """The order's LENGTH, and for how many jobs the heads and the tails are up to date."""
    heads: Integers
    """`heads[i, p]` is when the first `p` jobs have left machine `i`."""
    tails: Integers
    """The heads of the reversed order, mirrored both ways: a scan of places then runs forwards."""
    ends: Integers
    makespans: Integers
    """Scratch space, like `ends`: for each place, the makespan and the new job's completion time.
    """


def new_schedule(times: Integers) -> PartialSchedule:
    """Make an empty schedule. `times` has one row of processing times for each job."""
    n, m = times.shape
    padded = np.zeros((n + 1, m), np.int64)
    padded[:n] = times
    return PartialSchedule(
        padded,
        padded[:, ::-1].copy(),
        order=np.zeros(n, np.int64),
        sizes=np.zeros(3, np.int64),
        heads=np.zeros((m, n + _BLOCK), np.int64),
        tails=np.zeros((m, n + _BLOCK), np.int64),
        ends=np.zeros(n + 1, np.int64),
        makespans=np.zeros(n + 1, np.int64),
    )


@bare_inlined
def assign(schedule: PartialSchedule, order: Integers) -> None:
    """Replace the whole order."""
    for place in range(len(order)):
        schedule.order[place] = order[place]
    schedule.sizes[LENGTH] = len(order)
    schedule.sizes[_HEADS] = schedule.sizes[_TAILS] = 0


@bare_inlined
def remove(schedule: PartialSchedule, place: int) -> int:
    """Take out the job at `place`, and return it."""
    rest = schedule.order[place : schedule.sizes[LENGTH]]
    job = rest[0]
    for i in range(len(rest) - 1):
        rest[i] = rest[i + 1]
    schedule.sizes[LENGTH] -= 1
    _invalidate(schedule, place)
    return int(job)


@bare_inlined
def insert(schedule: PartialSchedule, place: int, job: int) -> None:
    _invalidate(schedule, place)
    schedule.sizes[LENGTH] += 1
    rest = schedule.order[place : schedule.sizes[LENGTH]]
    for i in range(len(rest)):
        rest[i], job = job, rest[i]


@bare
def best_place(schedule: PartialSchedule, job: int) -> tuple[int, int]:
    """The first place at which `job` gives the least makespan, and that makespan."""
    sizes, ends, makespans = schedule.sizes, schedule.ends, schedule.makespans
    length, m = sizes[LENGTH], len(schedule.heads)
    order = schedule.order[:length]
    _extend(schedule.heads, schedule.times, order, sizes[_HEADS])
    _extend(schedule.tails[::-1, ::-1], schedule.mirrored_times, order[::-1], sizes[_TAILS])
    sizes[_HEADS] = sizes[_TAILS] = length
    for place in range(length + 1):
        ends[place] = makespans[place] = 0
    for machine in range(m):
        heads, tails = schedule.heads[machine], schedule.tails[machine, -1 - length :]
        time = schedule.times[job, machine]
        for place in range(length + 1):
            ends[place] = end = max(ends[place], heads[place]) + time
            makespans[place] = max(makespans[place], end + tails[place])
    least = makespans[0]
    for place in range(length + 1):
        least = min(least, makespans[place])
    best = 0
    while makespans[best] != least:
        best += 1
    return best, least


@bare_inlined
def _invalidate(schedule: PartialSchedule, place: int) -> None:
    """Mark the heads after `place` and the tails before it as out of date."""
    sizes = schedule.sizes
    sizes[_HEADS] = min(sizes[_HEADS], place)
    sizes[_TAILS] = min(sizes[_TAILS], sizes[LENGTH] - place)


@bare_inlined
def _extend(heads: Integers, times: Integers, order: Integers, known: int) -> None:
    """Compute the heads of all jobs after the first `known`."""
    idle, u = len(times) - 1, np.uint64  # unsigned indices need no sign test
    for place in range(known, len(order), _BLOCK):
        a = u(order[place])
        b = u(order[place + 1] if place + 1 < len(order) else idle)
        c = u(order[place + 2] if place + 2 < len(order) else idle)
        d = u(order[place + 3] if place + 3 < len(order) else idle)
        end_a = end_b = end_c = end_d = 0
        for machine in range(len(heads)):
            row = heads[machine]
            row[u(place + 1)] = end_a = max(end_a, row[u(place)]) + times[a, machine]
            row[u(place + 2)] = end_b = max(end_b, end_a) + times[b, machine]
            row[u(place + 3)] = end_c = max(end_c, end_b) + times[c, machine]
            row[u(place + 4)] = end_d = max(end_d, end_c) + times[d, machine]
