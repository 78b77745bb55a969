"""Packs runs into batches: few enough that jobs cost little, and enough to fill all cores.

Short runs share a job, because a job costs about a second, and Snakemake is slow to build a large
graph. Each batch gets a share of each algorithm, so that a slow hour does not fall on one of them.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable

from heurbench.common.errors import InputError
from heurbench.execution.batch import (
    MOST_HOSTS,
    STARTING_MINUTES,
    Batch,
    Site,
    Task,
    host_key,
    kind_of_job,
)
from heurbench.planning.plan import Plan
from heurbench.study.cells import Cell

LOCAL_MINUTES = 5.0
CLUSTER_MINUTES = 30.0
ROUND_MINUTES = 1.0
"""A tuning waits for the longest job of each round, so on a cluster those jobs are short."""
SHORTEST_SECONDS = 30.0
"""A batch costs about a second, so shorter ones are made only to give each core its own."""
RUN_OVERHEAD_SECONDS = 0.01
CHECKING_SECONDS = 0.005
WORKER_MB, HOST_MB, MOST_IDLE_MB = 700, 300, 4000


def pack(
    plans: list[Plan],
    site: Site,
    cores: int,
    minutes: float | None,
    most_minutes: Callable[[Cell], float] | None = None,
) -> list[Batch]:
    """Divide some plans' tasks into batches, longest first. A run that fills a batch gets its own.

    `most_minutes` tells how long a job with a cell's runs may take.
    """
    longest = 60 * (minutes or (CLUSTER_MINUTES if site.cluster else LOCAL_MINUTES))
    estimates = (pair for plan in plans for pair in plan.estimates.items())
    seconds = {cell: _seconds(cell, known, site) for cell, known in estimates}
    sizes = {one.name: one.n or 0 for plan in plans for one in plan.study.outline.instances}
    order = {name: place for place, name in enumerate(sizes)}
    by_shape: dict[tuple[str, int, object], list[Task]] = defaultdict(list)
    for task in (task for plan in plans for task in plan.tasks):
        cell = task.cell  # imported runs have a worker of their own
        by_shape[kind_of_job(cell), cell.processes, (cell.resources, not cell.logged)].append(task)
    batches = []
    for (_, processes, _), tasks in by_shape.items():
        limit = most_minutes(tasks[0].cell) if most_minutes else math.inf
        for cell in dict.fromkeys(task.cell for task in tasks):
            _require_time(cell, seconds[cell], limit)
        slots = 1 if site.cluster or tasks[0].cell.logged else max(1, cores // processes)
        # A batch can come to nearly twice the target.
        target = min(longest, 60 * max(limit - STARTING_MINUTES, limit / 2) / 2)
        if not site.cluster:  # several a core, so that none is left with a long one at the end
            share = sum(seconds[task.cell] for task in tasks) / (4 * slots)
            target = min(longest, max(SHORTEST_SECONDS, share))
        for group in _deal(tasks, seconds, target, slots):
            group.sort(key=lambda task: (order[task.cell.instance.name], task.seed))
            cells = {task.cell: sizes[task.cell.instance.name] for task in group}
            idle = _idle_mb(cells) if site.cluster else None
            memory = max(_memory_mb(cell, n) for cell, n in cells.items()) + (idle or 0)
            batches.append(Batch(site, group, sum(seconds[t.cell] for t in group), memory, idle))
    return sorted(batches, key=lambda batch: -batch.seconds)


def _require_time(cell: Cell, seconds: float, limit: float) -> None:
    """Refuse a run whose time budget cannot be spent in a job of `limit` minutes."""
    if (
        cell.limits.keys() <= {"cpu_seconds", "wall_seconds"}
        and cell.seconds
        and seconds > 60 * limit
    ):
        is_own = dict(cell.resources).get("runtime") == limit
        advice = "raise its `runtime`" if is_own else "choose a partition with a longer time limit"
        raise InputError(
            f"a run of {cell.algorithm} on {cell.instance.name} takes {seconds / 60:.1f} minutes"
            f" with the budget {cell.budget}, and a job may take at most {limit:g}: {advice}"
        )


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
    if cell.logged:
        return CHECKING_SECONDS
    if known is None:
        guess = 60.0 if site.cluster else 1.0
        if "evaluations" in cell.limits:
            guess *= cell.limits["evaluations"] * 1e-6
        known = min(guess, cell.timeout or math.inf)
    return known * cell.scale(site.cpu_rating) + (2.0 if cell.uses_mpi else RUN_OVERHEAD_SECONDS)


def _memory_mb(cell: Cell, n: int) -> int:
    """The memory that a run may need or, under MPI, each of its ranks.

    That is the worker's own, plus the study's limit or else room for a few distance matrices in
    each process.
    """
    processes = 1 if cell.uses_mpi else cell.processes
    guess = processes * (HOST_MB + min(4 * _matrix_mb(n), 16_000))
    return math.ceil(WORKER_MB + (cell.memory_mb or guess))


def _idle_mb(sizes: dict[Cell, int]) -> int:
    """The memory for the hosts that wait while another runs. Each keeps its last instance."""
    hosts = min(len({host_key(cell.code) for cell in sizes if not cell.uses_mpi}), MOST_HOSTS)
    each = HOST_MB + _matrix_mb(max(sizes.values()))
    return math.ceil(min(max(0, hosts - 1) * each, MOST_IDLE_MB))


def _matrix_mb(n: int) -> float:
    return 8 * n * n / 2**20
