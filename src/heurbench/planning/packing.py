"""Packs runs into batches: few enough that jobs cost little, and enough to fill all cores."""

import heapq
import math
from collections import defaultdict

from heurbench.execution.batch import Batch, Site, Task
from heurbench.planning.plan import Plan
from heurbench.study.cells import Cell

LOCAL_MINUTES = 5.0
CLUSTER_MINUTES = 30.0
SHORTEST_SECONDS = 30.0
"""A batch costs about a second, so shorter ones are made only to give each core its own."""
RUN_OVERHEAD_SECONDS = 0.01


def pack(plan: Plan, site: Site, cores: int, minutes: float | None) -> list[Batch]:
    """Divide a plan's tasks into batches, longest first. A run that fills a batch gets its own."""
    longest = 60 * (minutes or (CLUSTER_MINUTES if site.cluster else LOCAL_MINUTES))
    seconds = {cell: _seconds(cell, known, site) for cell, known in plan.estimates.items()}
    sizes = {instance.name: instance.n or 0 for instance in plan.study.outline.instances}
    order = {name: place for place, name in enumerate(sizes)}
    by_width: dict[int, list[Task]] = defaultdict(list)
    for task in plan.tasks:
        by_width[task.cell.processes].append(task)
    batches = []
    for processes, tasks in by_width.items():
        slots = 1 if site.cluster else max(1, cores // processes)
        target = longest
        if not site.cluster:  # several a core, so that none is left with a long one at the end
            share = sum(seconds[task.cell] for task in tasks) / (4 * slots)
            target = min(longest, max(SHORTEST_SECONDS, share))
        for group in _deal(tasks, seconds, target, slots):
            group.sort(key=lambda task: (order[task.cell.instance.name], task.seed))
            memory = max(_memory_mb(t.cell, sizes[t.cell.instance.name]) for t in group)
            batches.append(Batch(site, group, sum(seconds[t.cell] for t in group), memory))
    return sorted(batches, key=lambda batch: -batch.seconds)


def _deal(
    tasks: list[Task], seconds: dict[Cell, float], target: float, slots: int
) -> list[list[Task]]:
    """Each run goes to the lightest batch, so that each batch gets a share of each algorithm."""
    alone = [[task] for task in tasks if seconds[task.cell] >= target]
    rest = sorted((t for t in tasks if seconds[t.cell] < target), key=lambda t: -seconds[t.cell])
    rounds = math.ceil(sum(seconds[task.cell] for task in rest) / target / slots)
    groups: list[list[Task]] = [[] for _ in range(min(len(rest), rounds * slots))]
    loads = [(0.0, place) for place in range(len(groups))]
    for task in rest:
        load, place = loads[0]
        groups[place].append(task)
        heapq.heapreplace(loads, (load + seconds[task.cell], place))
    return alone + groups


def _seconds(cell: Cell, known: float | None, site: Site) -> float:
    """The expected wall time of one run, including its overhead.

    Without a `known` time it guesses, and generously on a cluster, where jobs have a time limit.
    """
    if known is None:
        guess = 60.0 if site.cluster else 1.0
        if "evaluations" in cell.limits:
            guess *= cell.limits["evaluations"] * 1e-6
        known = min(guess, cell.timeout or math.inf)
    if cell.reference_rating and site.cpu_rating:
        known *= cell.reference_rating / site.cpu_rating
    return known + (2.0 if cell.uses_mpi else RUN_OVERHEAD_SECONDS)


def _memory_mb(cell: Cell, n: int) -> int:
    """The memory that one process may need.

    That is the worker's own, plus the study's limit or else room for a few distance matrices.
    """
    return math.ceil(700 + (cell.memory_mb or 300 + min(4 * 8 * n * n / 2**20, 16_000)))
