"""Runs CP-SAT, of Google's OR-Tools, on a job shop under heurbench's clock and checker."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import numpy as np
from annotated_types import Gt
from ortools.sat.python import cp_model

from heurbench.problems.jobshop.problem import JobShop
from heurbench.runs.clock import Times
from heurbench.runs.run import Run
from heurbench.runs.traits import solver

Starts = list[list[cp_model.IntVar]]
"""The variable for the start of each operation, by job and step."""

SHORTEST_WAIT, LONGEST_WAIT = 0.002, 10.0
"""The seconds between two looks at the budget."""
FEW_WORKERS = 5
"""Up to so many, the search `no_lp` is put first, so that it runs. With more it would run twice."""


def _refuse(problem: JobShop, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    if (problem.times.size + 1) * int(problem.times.sum()) >= 2**62:
        return "the ranges of CP-SAT's variables must add up within 64 bits: shorten the times"
    return None


@solver(
    problems=("jobshop",),
    budgets=("cpu_seconds", "wall_seconds", "target"),
    threads=True,
    peer="ortools",
    refuse=_refuse,
)
def solve(
    problem: JobShop,
    run: Run,
    *,
    linear_relaxation: bool = False,
    deterministic_time: Annotated[float, Gt(0)] | None = None,
) -> None:
    """OR-Tools' CP-SAT on the usual model of intervals. It stops once it has proved an optimum.

    Args:
        linear_relaxation: Whether its main search solves linear relaxations, as it does by CP-SAT's
            own default. On job shops they cost much time, and prove little.
        deterministic_time: A further limit, in CP-SAT's own measure of work. A run with one worker
            that ends at this limit is repeatable.
    """
    model, starts = _model(problem)
    search, reporter = cp_model.CpSolver(), _Reporter(problem, run, starts)
    settings = search.parameters
    settings.num_workers = run.threads
    settings.random_seed = run.seed if run.seed < 2**31 else int(run.rng.integers(2**31))
    settings.permute_variable_randomly = True  # or one worker searches alike under every seed
    settings.catch_sigint_signal = False  # or a run that Ctrl-C cut short would be stored as done
    settings.max_deterministic_time = deterministic_time or math.inf
    if not linear_relaxation:
        settings.linearization_level = 0
        if run.threads <= FEW_WORKERS:
            settings.extra_subsolvers.append("no_lp")
    search.best_bound_callback = reporter.on_bound
    with _stopped_by_the_budget(search, run):
        status = search.solve(model, reporter)
    if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT answered {status.name}: {search.solution_info()}")
    reporter.on_bound(search.best_objective_bound)
    run.counters["lower_bound"] = reporter.bound
    run.counters["proven_optimal"] = float(bool(run.best and run.best.cost == reporter.bound))


def _model(problem: JobShop) -> tuple[cp_model.CpModel, Starts]:
    """An interval for each operation. Those of a job follow each other, and none of a machine meet.

    CP-SAT lets no interval of length 0 lie inside another, and neither does the checker.
    """
    model, horizon = cp_model.CpModel(), int(problem.times.sum())
    makespan = model.new_int_var(0, horizon, "")
    starts: Starts = []
    on_machine: list[list[cp_model.IntervalVar]] = [[] for _ in range(problem.m)]
    for machines, times in zip(problem.machines.tolist(), problem.times.tolist(), strict=True):
        of_job = [model.new_int_var(0, horizon - time, "") for time in times]
        successors = [*of_job[1:], makespan]
        for machine, time, start, after in zip(machines, times, of_job, successors, strict=True):
            on_machine[machine].append(model.new_fixed_size_interval_var(start, time, ""))
            model.add(start + time <= after)
        starts.append(of_job)
    for intervals in on_machine:
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    return model, starts


def _orders(problem: JobShop, starts: list[list[int]]) -> list[list[int]]:
    """Each machine's jobs by their starts.

    An operation that takes no time precedes a longer one with the same start. Further ties go by
    the job's number on all machines alike, so that they form no cycle.
    """
    steps = np.argsort(problem.machines)
    begin, time = (np.take_along_axis(np.array(one), steps, 1).T for one in (starts, problem.times))
    orders: list[list[int]] = np.lexsort((time, begin)).tolist()
    return orders


class _Reporter(cp_model.CpSolverSolutionCallback):
    """Reports each solution as CP-SAT finds it, and each bound that comes in time."""

    def __init__(self, problem: JobShop, run: Run, starts: Starts) -> None:
        super().__init__()
        self._problem, self._run, self._starts = problem, run, starts
        self.bound = 0.0

    def on_solution_callback(self) -> None:
        with self._run.clock:
            starts = [[self.value(start) for start in of_job] for of_job in self._starts]
            self._run.report(_orders(self._problem, starts))
        self.on_bound(self.best_objective_bound)
        if self._run.spent():
            self.stop_search()

    def on_bound(self, bound: float) -> None:
        clock = self._run.clock
        if not Times(clock.cpu(), clock.wall()).are_past(self._run.deadlines):
            self.bound = max(self.bound, bound)
            if self.bound and self._run.is_judged_as(self._problem):
                self._run.bound(self.bound)


@contextmanager
def _stopped_by_the_budget(search: cp_model.CpSolver, run: Run) -> Iterator[None]:
    """Watch the run's clock from a thread, as CP-SAT's own limit knows only wall time."""
    has_ended = threading.Event()

    def watch() -> None:
        wait = 0.0
        while not has_ended.wait(min(max(wait, SHORTEST_WAIT), LONGEST_WAIT)):
            if run.spent():
                search.stop_search()  # again and again, as a search that has yet to start misses it
            wait = min(run.remaining("cpu_seconds") / run.threads, run.remaining("wall_seconds"))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        has_ended.set()
        watcher.join()
