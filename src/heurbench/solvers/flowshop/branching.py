"""The kernels of beam search: bound and rate the children of a level, and make the next level.

A node has some jobs fixed at the front of the order and some at the back. A child fixes one more.
Eight jobs are tried at a time, in single precision. That is exact for makespans of up to 2**24, and
beyond that it can only mislead the search, since the checker measures the result.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare
from heurbench.kernels.lanes import (
    WIDTH,
    Lanes,
    count_flags,
    first_flag,
    flags,
    greater,
    lane,
    load,
    spread,
    store,
    where,
)
from heurbench.kernels.pointers import always_inline, pointers

Singles = NDArray[np.float32]
Indices = NDArray[np.int32]

FRONT, BACK, FRONT_WORK, BACK_WORK, ROWS = range(5)
"""A node's rows of `BeamLevel.times`. Each has an entry for every machine: the time that the jobs
fixed at that end take up, and how much of it the machine works.
"""
_NEVER, _ZERO, _ONE = np.float32(np.inf), np.float32(0), np.float32(1)


class BeamLevel(NamedTuple):
    """Nodes that all have the same number of fixed jobs. The arrays are flat."""

    orders: NDArray[np.uint16]
    """Each node's jobs: those fixed at the front, the free ones, and those fixed at the back."""
    times: Singles
    first_free: Indices
    side: NDArray[np.int8]
    """The end at which each node's children fix their job: FRONT or BACK."""


class Branching(NamedTuple):
    """The instance, the children that may enter the next level, and scratch space."""

    n: int
    m: int
    times: Singles
    work: Singles
    """Each machine's total processing time."""
    table: Singles
    """The times of the jobs that are free in any node: by eight jobs, then by machine."""
    jobs: Indices
    columns: Indices
    """`jobs` lists the jobs of the table, and `columns` gives each job's index in that list."""
    bounds: Singles
    """For each column in turn, its child's bound at the front, and then likewise at the back."""
    rest: Singles
    children: Indices
    """Each child as `parent * n + job`."""
    guides: Singles


def new_level(n: int, m: int, width: int) -> BeamLevel:
    """Allocate room for `width` nodes. The first is the root, in which no job is fixed."""
    orders = np.zeros(width * n, np.uint16)
    orders[:n] = np.arange(n)
    times = np.zeros(width * ROWS * m, np.float32)
    return BeamLevel(orders, times, np.zeros(width, np.int32), np.zeros(width, np.int8))


def new_branching(times: NDArray[np.int64], room: int) -> Branching:
    """Allocate room for `room` children, and for those of one more node."""
    n, m = times.shape
    return Branching(
        n,
        m,
        times.astype(np.float32).ravel(),
        times.sum(axis=0).astype(np.float32),
        table=np.zeros((n + WIDTH) * m, np.float32),
        jobs=np.zeros(n + WIDTH, np.int32),
        columns=np.zeros(n, np.int32),
        bounds=np.zeros(2 * (n + WIDTH), np.float32),
        rest=np.zeros(2 * m, np.float32),
        children=np.zeros(room + n, np.int32),
        guides=np.zeros(room + n, np.float32),
    )


@bare
def tabulate(arrays: Branching, nodes: BeamLevel, size: int, free: int) -> int:
    """Fill the table with the jobs that are free in any of the nodes. Returns their number."""
    shop, level, count = pointers(arrays), pointers(nodes), 0
    for job in range(shop.n):
        shop.columns[job] = -1
    for node in range(size):
        start = node * shop.n + level.first_free[node]
        for at in range(start, start + free):
            shop.columns[level.orders[at]] = 0
    for job in range(shop.n):
        if shop.columns[job] == 0:
            shop.jobs[count], shop.columns[job] = job, count
            start = count // WIDTH * WIDTH * shop.m + count % WIDTH
            for machine in range(shop.m):
                shop.table[start + machine * WIDTH] = shop.times[job * shop.m + machine]
            count += 1
    return count


class Filter(NamedTuple):
    """What a child needs to be listed, and the state of the level."""

    free: int
    """The number of free jobs in each node."""
    columns: int
    """The number of jobs in the table."""
    best: np.float32
    """A child's bound must be below this makespan."""
    cutoff: np.float32
    """Its guide must be below this."""


@bare
def list_children(
    arrays: Branching, nodes: BeamLevel, parent: int, last: int, count: int, rules: Filter
) -> tuple[int, int]:
    """Append the children of the nodes from `parent` to `last`, or until the list is full.

    Returns the next parent, and the new length of the list. A child's guide is its bound, times a
    blend of 1 and its machines' shares of idle time. The deeper the level, the less these weigh. An
    end without jobs counts as wholly idle.
    """
    shop, level = pointers(arrays), pointers(nodes)
    room, depth = len(arrays.children) - shop.n, np.float32((shop.n - rules.free + 1) / shop.n)
    while parent < last and count <= room:
        level.side[parent] = side = _bound_children(shop, level, parent, rules)
        start, other = parent * ROWS * shop.m, _ZERO
        for machine in range(shop.m):
            taken = level.times[start + (1 - side) * shop.m + machine]
            worked = level.times[start + (BACK_WORK - side) * shop.m + machine]
            other += _ONE - worked / max(taken, _ONE)
        for column in range(0, rules.columns, WIDTH):
            bounds = load(shop.bounds, side * (shop.n + WIDTH) + column)
            if not flags(bounds < rules.best):
                continue
            idle = _idle_shares(shop, level, start, side, column) + other
            guides = bounds * (idle * (_ONE - depth) + depth)
            listed = flags((bounds < rules.best) & (guides < rules.cutoff))
            while listed:
                index, listed = first_flag(listed), listed & (listed - 1)
                shop.children[count] = parent * shop.n + shop.jobs[column + index]
                shop.guides[count] = lane(guides, index)
                count += 1
        parent += 1
    return parent, count


@always_inline
def _bound_children(shop: Branching, level: BeamLevel, node: int, rules: Filter) -> int:
    """Bound the node's children at both ends, and return the end to branch at.

    That is the end with fewer children left, or if equally many, with the higher bounds. A child's
    bound is the most that any machine needs for both fixed parts and its work on the free jobs.
    """
    m, times, start, back = shop.m, level.times, node * ROWS * shop.m, shop.n + WIDTH
    for machine in range(m):
        at = start + machine
        left = shop.work[machine] - times[at + FRONT_WORK * m] - times[at + BACK_WORK * m]
        shop.rest[machine] = left + times[at + BACK * m]
        shop.rest[m + machine] = left + times[at + FRONT * m]
    for column in range(0, rules.columns, WIDTH):
        store(shop.bounds, column, spread(_NEVER))
    first = node * shop.n + level.first_free[node]
    for at in range(first, first + rules.free):
        shop.bounds[shop.columns[level.orders[at]]] = _ZERO
    surplus, lead = 0, spread(0)
    for column in range(0, rules.columns, WIDTH):
        ahead = behind = load(shop.bounds, column)
        end_ahead = end_behind = spread(0)
        for machine in range(m):
            mirror = m - 1 - machine
            begin = greater(end_ahead, times[start + FRONT * m + machine])
            ahead = greater(ahead, begin + shop.rest[machine])
            end_ahead = begin + load(shop.table, column * m + machine * WIDTH)
            begin = greater(end_behind, times[start + BACK * m + mirror])
            behind = greater(behind, begin + shop.rest[m + mirror])
            end_behind = begin + load(shop.table, column * m + mirror * WIDTH)
        store(shop.bounds, column, ahead)
        store(shop.bounds, back + column, behind)
        surplus += count_flags(flags(ahead < rules.best)) - count_flags(flags(behind < rules.best))
        lead = lead + where(ahead < rules.best, ahead - rules.best, 0)
        lead = lead - where(behind < rules.best, behind - rules.best, 0)
    total = _ZERO
    for index in range(WIDTH):
        total += lane(lead, index)
    return FRONT if surplus < 0 or (surplus == 0 and total >= 0) else BACK


@always_inline
def _idle_shares(shop: Branching, level: BeamLevel, start: int, side: int, column: int) -> Lanes:
    """For eight children: the share of the extended end that each machine is idle, summed."""
    m, end, shares = shop.m, spread(0), spread(0)
    machine, step = _first_machine(m, side)
    for _ in range(m):
        begin = greater(end, level.times[start + side * m + machine])
        end = begin + load(shop.table, column * m + machine * WIDTH)
        idle = begin - level.times[start + (FRONT_WORK + side) * m + machine]
        shares = shares + where(end < 1, 1, idle / end)
        machine += step
    return shares


@always_inline
def _first_machine(m: int, side: Any) -> tuple[int, int]:
    """The machine on which a job at this end begins, and the step to the next."""
    return (0, 1) if side == FRONT else (m - 1, -1)


@bare
def make_children(
    arrays: Branching, parents: BeamLevel, nodes: BeamLevel, count: int, free: int
) -> None:
    """Make the first `count` listed children into `nodes`. Their parents have `free` jobs free."""
    shop, n, m = pointers(arrays), arrays.n, arrays.m
    old, new = pointers(parents), pointers(nodes)
    for node in range(count):
        parent, job = divmod(shop.children[node], n)
        side, first, start = old.side[parent], old.first_free[parent], node * ROWS * m
        for at in range(n):
            new.orders[node * n + at] = old.orders[parent * n + at]
        for at in range(ROWS * m):
            new.times[start + at] = old.times[parent * ROWS * m + at]
        origin = node * n + first
        target = origin if side == FRONT else origin + free - 1
        while new.orders[origin] != job:
            origin += 1
        new.orders[origin], new.orders[target] = new.orders[target], job
        new.first_free[node] = first + (side == FRONT)
        (machine, step), end = _first_machine(m, side), _ZERO
        for _ in range(m):
            at, time = start + side * m + machine, shop.times[job * m + machine]
            new.times[at] = end = max(end, new.times[at]) + time
            new.times[at + FRONT_WORK * m] += time
            machine += step
