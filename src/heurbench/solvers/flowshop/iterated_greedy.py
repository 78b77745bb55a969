"""Iterated greedy for the makespan flow shop (Ruiz and Stützle, 2007)."""

from typing import Annotated

from annotated_types import Ge, Le

from heurbench.kernels.jit import bare
from heurbench.kernels.random import new_state
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.runs.run import Run
from heurbench.runs.traits import solver
from heurbench.solvers.flowshop.greedy import (
    GreedyWalk,
    accept,
    insert_all,
    longest_first,
    new_walk,
    reinsert_each,
    remove_at_random,
)
from heurbench.solvers.flowshop.insertion import (
    PartialSchedule,
    new_schedule,
)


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

    walk = new_walk(problem.times, schedule.order, jobs, random, destroy, temperature)
    makespan = best
    while not run.exhausted():
        makespan, iterations, evaluations = _iterate(
            walk, schedule, makespan, best, run.stride(), local_search
        )
        run.count(evaluations, iterations - 1)
        if makespan < best:
            best = makespan
            run.report(walk.current)


@bare
def _iterate(
    walk: GreedyWalk, schedule: PartialSchedule, current: int, best: int, stride: int, descend: bool
) -> tuple[int, int, int]:
    """Iterate until a new best. Returns the current makespan, iterations and evaluations."""
    n, iterations, evaluations = len(walk.current), 0, 0
    while iterations < stride and current >= best:
        iterations += 1
        evaluations += remove_at_random(walk, schedule)
        makespan, improving = insert_all(schedule, walk.removed), descend
        while improving:
            before, makespan = makespan, reinsert_each(schedule, makespan, walk.random, walk.jobs)
            improving = makespan < before
            evaluations += n * n
        current = accept(walk, schedule, current, makespan)
    return current, iterations, evaluations
