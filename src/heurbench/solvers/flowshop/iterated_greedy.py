"""Iterated greedy for the makespan flow shop (Ruiz and Stützle, 2007)."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le

from heurbench.kernels.jit import bare
from heurbench.kernels.random import State, below, new_state, uniform
from heurbench.kernels.schedules import copy
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.flowshop.greedy import insert_all, longest_first, reinsert_each
from heurbench.solvers.flowshop.insertion import (
    Integers,
    PartialSchedule,
    assign,
    new_schedule,
    remove,
)


class _IteratedGreedyState(NamedTuple):
    random: State
    current: Integers
    jobs: Integers
    removed: Integers
    temperature: float
    local_search: bool


@solver(
    problems=("pfsp",), budgets=("iterations", "cpu_seconds", "wall_seconds", "stall", "target")
)
def solve(
    problem: FlowShop,
    run: Run,
    *,
    destroy: Annotated[int, Ge(1)] = 4,
    temperature: Annotated[float, Ge(0), Le(1e6)] = 0.4,
    local_search: bool = True,
) -> None:
    """Iterated greedy: from NEH, remove a few jobs, reinsert them, and accept as in annealing.

    An evaluation is one place tried for one job.

    Args:
        destroy: jobs removed in an iteration, or all if there are fewer.
        temperature: the constant temperature, in tenths of the mean processing time.
        local_search: whether each new order is improved until no single move of a job helps.
    """
    n = problem.n
    random, jobs = new_state(run.rng), longest_first(problem.times)
    schedule = new_schedule(problem.times)
    best = insert_all(schedule, jobs)
    run.count(evaluations=n * (n + 1) // 2)
    run.report(schedule.order)
    while local_search and not run.interrupted():
        before, best = best, reinsert_each(schedule, best, random, jobs)
        run.count(evaluations=n * n)
        if best == before:
            break
        run.report(schedule.order)

    heat = temperature * float(problem.times.mean()) / 10
    removed = np.zeros(min(destroy, n), np.int64)
    search = _IteratedGreedyState(random, schedule.order.copy(), jobs, removed, heat, local_search)
    makespan = best
    while not run.exhausted():
        makespan, iterations, evaluations = _iterate(search, schedule, makespan, best, run.stride())
        run.count(evaluations, iterations - 1)
        if makespan < best:
            best = makespan
            run.report(search.current)


@bare
def _iterate(
    search: _IteratedGreedyState, schedule: PartialSchedule, current: int, best: int, stride: int
) -> tuple[int, int, int]:
    """Iterate until a new best. Returns the current makespan, iterations and evaluations."""
    random, removed, n = search.random, search.removed, len(search.current)
    iterations = evaluations = 0
    while iterations < stride and current >= best:
        iterations += 1
        assign(schedule, search.current)
        for i in range(len(removed)):
            removed[i] = remove(schedule, below(random, n - i))
            evaluations += n - i
        makespan = insert_all(schedule, removed)
        improving = search.local_search
        while improving:
            before, makespan = makespan, reinsert_each(schedule, makespan, random, search.jobs)
            improving = makespan < before
            evaluations += n * n
        loss = makespan - current
        if loss <= 0 or loss < -search.temperature * math.log(1.0 - uniform(random)):
            copy(schedule.order, search.current)
            current = makespan
    return current, iterations, evaluations
