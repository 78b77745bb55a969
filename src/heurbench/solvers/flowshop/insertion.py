"""The best place for a job in a partial order, by Taillard's (1990) acceleration.

The makespans of all places together cost as much as three evaluations. Heads before a change and
tails after it stay true, so each is extended only when it is next needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined

Numbers = NDArray[np.int64]

_BLOCK = 4  # jobs carried through the machines together, as one alone would wait on itself
LENGTH, _HEADS, _TAILS = range(3)


class Sequence(NamedTuple):
    """A partial order. Change it only through this module's functions."""

    times: Numbers
    """One row a job, and a last row of zeros to fill up a block."""
    mirrored_times: Numbers
    """The same, from the last machine to the first."""
    order: Numbers
    sizes: Numbers
    """The order's LENGTH, and for how many jobs the heads and the tails are true."""
    heads: Numbers
    """`heads[i, p]` is when the first `p` jobs have left machine `i`."""
    tails: Numbers
    """The heads of the reversed order, mirrored both ways: a scan of places then runs forwards."""
    ends: Numbers
    makespans: Numbers


def new_sequence(times: Numbers) -> Sequence:
    """An empty order. `times` has one row a job."""
    n, m = times.shape
    padded = np.zeros((n + 1, m), np.int64)
    padded[:n] = times
    return Sequence(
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
def assign(sequence: Sequence, order: Numbers) -> None:
    """Replace the whole order."""
    for place in range(len(order)):
        sequence.order[place] = order[place]
    sequence.sizes[LENGTH] = len(order)
    sequence.sizes[_HEADS] = sequence.sizes[_TAILS] = 0


@bare_inlined
def remove(sequence: Sequence, place: int) -> int:
    """Take out the job at `place`, and return it."""
    rest = sequence.order[place : sequence.sizes[LENGTH]]
    job = rest[0]
    for i in range(len(rest) - 1):
        rest[i] = rest[i + 1]
    sequence.sizes[LENGTH] -= 1
    _forget(sequence, place)
    return int(job)


@bare_inlined
def insert(sequence: Sequence, place: int, job: int) -> None:
    _forget(sequence, place)
    sequence.sizes[LENGTH] += 1
    rest = sequence.order[place : sequence.sizes[LENGTH]]
    for i in range(len(rest)):
        rest[i], job = job, rest[i]


@bare
def best_place(sequence: Sequence, job: int) -> tuple[int, int]:
    """The first place at which `job` gives the least makespan, and that makespan."""
    sizes, ends, makespans = sequence.sizes, sequence.ends, sequence.makespans
    length, m = sizes[LENGTH], len(sequence.heads)
    order = sequence.order[:length]
    _extend(sequence.heads, sequence.times, order, sizes[_HEADS])
    _extend(sequence.tails[::-1, ::-1], sequence.mirrored_times, order[::-1], sizes[_TAILS])
    sizes[_HEADS] = sizes[_TAILS] = length
    for place in range(length + 1):
        ends[place] = makespans[place] = 0
    for machine in range(m):
        heads, tails = sequence.heads[machine], sequence.tails[machine, -1 - length :]
        time = sequence.times[job, machine]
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
def _forget(sequence: Sequence, place: int) -> None:
    """Note a change at a gap of the order as it stands."""
    sizes = sequence.sizes
    sizes[_HEADS] = min(sizes[_HEADS], place)
    sizes[_TAILS] = min(sizes[_TAILS], sizes[LENGTH] - place)


@bare_inlined
def _extend(heads: Numbers, times: Numbers, order: Numbers, known: int) -> None:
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
