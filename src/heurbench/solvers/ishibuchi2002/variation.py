"""The genetic operations on job orders: two-point crossover and shift mutation."""

from typing import Any

import numpy as np

from heurbench.kernels.crossovers import Marks, random_cuts
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below, shuffle, uniform
from heurbench.kernels.schedules import (
    ORDER,
    Jobs,
    Schedule,
    common_start,
    copy,
    evaluate,
)
from heurbench.solvers.ishibuchi2002.state import EmoState


@bare_inlined
def reorder(order: Jobs, start: int, stop: int, other: Jobs, marks: Marks) -> None:
    """Two-point crossover: put `order[start:stop]` in the order that its jobs have in `other`."""
    middle = order[start:stop]
    for job in middle:
        marks[job] = 1
    filled = 0
    for job in other:
        if filled == len(middle):
            break
        middle[filled] = job  # an unmarked job is overwritten: no branch could predict the marks
        filled += marks[job]
        marks[job] = 0


@bare_inlined
def shift(order: Jobs, move: int) -> int:
    """Take one job out and put it back elsewhere. Returns the first place that changes.

    Each `move` below `(n - 1) ** 2` gives a different order. Of the `n (n - 1)` shifts, those of
    one place backwards are left out, as they repeat those of one place forwards.
    """
    one, other = divmod(move, len(order) - 1)
    if one <= other:
        part = order[one : other + 2]
        job = part[0]
        for i in range(len(part) - 1):
            part[i] = part[i + 1]
        part[-1] = job
        return one
    part = order[other : one + 2]
    job = part[-1]
    for i in range(len(part)):
        part[i], job = job, part[i]
    return other


@bare
def add_random_offspring(search: EmoState) -> bool:
    """Make the first generation's offspring, which are random. Returns False if it had to pause."""
    first_position: Any = np.int64(0)  # a literal would compile `evaluate` once more
    while search.progress.bred < len(search.offspring):
        if search.progress.allowance == 0:
            return False
        child = search.offspring[search.progress.bred]
        shuffle(search.random, child[ORDER : ORDER + search.shop.n])
        evaluate(search.shop, child, child, first_position)
        _count_offspring(search)
    return True


@bare_inlined
def add_child(search: EmoState, mother: Schedule, father: Schedule) -> None:
    """Add a child to the offspring: the mother, perhaps crossed, then perhaps mutated."""
    shop, settings, random = search.shop, search.settings, search.random
    child = search.offspring[search.progress.bred]
    end = ORDER + shop.n
    order = child[ORDER:end]
    copy(mother[ORDER:end], order)
    if uniform(random) < settings.crossover_rate:
        start, stop = random_cuts(random, shop.n)
        reorder(order, start, stop, father[ORDER:end], search.marks)
    if uniform(random) < settings.mutation_rate and shop.n > 1:
        shift(order, below(random, (shop.n - 1) ** 2))
    evaluate(shop, child, mother, common_start(order, mother[ORDER:end]))
    _count_offspring(search)


@bare_inlined
def add_elite(search: EmoState, schedule: Schedule) -> None:
    """Add a copy of an archived solution to the offspring. It counts as one evaluation."""
    copy(schedule, search.offspring[search.progress.bred])
    _count_offspring(search)


@bare_inlined
def _count_offspring(search: EmoState) -> None:
    search.progress.bred += 1
    search.progress.allowance -= 1
