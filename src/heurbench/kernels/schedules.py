"""Makespan and maximum tardiness in a permutation flow shop, evaluated incrementally.

A schedule is one row of whole numbers, so that a population is a matrix and a copy is one loop:

    makespan, maximum tardiness | the order | a checkpoint before each block of jobs, one at the end

A checkpoint holds the time at which each machine becomes free, then the maximum tardiness so far.
After a change to the order, evaluation resumes at the last checkpoint before the first job that
moved.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined

Schedule = NDArray[np.int64]
Schedules = NDArray[np.int64]
Jobs = NDArray[np.int64]

BLOCK = 5
"""The number of jobs that are evaluated together.

The processor can overlap their steps, whereas each step of a single job waits for the one before.
"""
ORDER = 2
"""The index in a schedule at which its job order starts."""
_NEVER_DUE = 2**62


class Shop(NamedTuple):
    """A flow shop instance, plus a dummy job `n` that takes no time and pads the last block."""

    times: NDArray[np.int64]
    due_dates: NDArray[np.int64]
    n: int
    blocks: int


def new_shop(times: NDArray[np.int64], due_dates: NDArray[np.int64]) -> Shop:
    """Build a shop from the processing times, one row for each job, and the due dates."""
    n, m = times.shape
    padded = np.zeros((n + 1, m), np.int64)
    padded[:n] = times
    return Shop(padded, np.append(due_dates, _NEVER_DUE).astype(np.int64), n, -(-n // BLOCK))


def new_schedules(shop: Shop, count: int) -> Schedules:
    """Allocate `count` schedules with the job order 0, 1, 2, ..., not yet evaluated."""
    places = shop.blocks * BLOCK
    checkpoints = (shop.blocks + 1) * (shop.times.shape[1] + 1)
    schedules = np.zeros((count, ORDER + places + checkpoints), np.int64)
    schedules[:, ORDER : ORDER + places] = np.minimum(np.arange(places), shop.n)
    return schedules


def orders(shop: Shop, schedules: Schedules) -> list[list[int]]:
    """Extract the job orders as lists, the form in which they are reported to a run."""
    return schedules[:, ORDER : ORDER + shop.n].tolist()


@bare_inlined
def copy(source: NDArray[np.int64], target: NDArray[np.int64]) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@bare_inlined
def common_start(one: Jobs, other: Jobs) -> int:
    """Return the length of the longest common prefix of two job orders."""
    for i in range(len(one)):
        if one[i] != other[i]:
            return i
    return len(one)


@bare
def evaluate(shop: Shop, schedule: Schedule, relative: Schedule, common: int) -> None:
    """Compute the objectives and the checkpoints of `schedule`, in place.

    `relative` is an evaluated schedule with the same first `common` jobs, whose checkpoints are
    reused that far. With `common` 0, any schedule will do.
    """
    width = shop.times.shape[1] + 1
    known = shop.blocks if common == shop.n else common // BLOCK
    start = ORDER + shop.blocks * BLOCK
    stop = start + (known + 1) * width
    copy(relative[start:stop], schedule[start:stop])
    for block in range(known, shop.blocks):
        _carry(shop, schedule, ORDER + block * BLOCK, start + block * width)
    schedule[0], schedule[1] = schedule[-2], schedule[-1]


@bare_inlined
def _carry(shop: Shop, schedule: Schedule, place: int, before: int) -> None:
    """Schedule the five jobs from index `place` on, and write the checkpoint after them.

    `before` is the index of the checkpoint before them.
    """
    times, due, u = shop.times, shop.due_dates, np.uint64  # unsigned indices need no sign test
    m = times.shape[1]
    after = before + m + 1
    a, b, c = u(schedule[u(place)]), u(schedule[u(place + 1)]), u(schedule[u(place + 2)])
    d, e = u(schedule[u(place + 3)]), u(schedule[u(place + 4)])
    end_a = end_b = end_c = end_d = end_e = 0
    for machine in range(m):
        end_a = max(end_a, schedule[u(before + machine)]) + times[a, machine]
        end_b = max(end_b, end_a) + times[b, machine]
        end_c = max(end_c, end_b) + times[c, machine]
        end_d = max(end_d, end_c) + times[d, machine]
        end_e = max(end_e, end_d) + times[e, machine]
        schedule[u(after + machine)] = end_e
    late = max(end_a - due[a], end_b - due[b], end_c - due[c], end_d - due[d], end_e - due[e])
    schedule[u(after + m)] = max(schedule[u(before + m)], late)
