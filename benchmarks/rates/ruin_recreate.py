"""Places tried a second by `ruin_recreate`, and by its twin's insertion, on 200 customers."""

import time
from collections.abc import Callable

from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.ruin_recreate.solve import solve
from tests.naive import ruin as naive
from tests.solving import run_solver

Measure = Callable[[], tuple[int, float]]

INSTANCE = as_instance(generate.cvrp(200))


def _ours() -> tuple[int, float]:
    run_solver(solve, INSTANCE, {"iterations": 1000}, population=2)
    run = run_solver(solve, INSTANCE, {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def _twin() -> tuple[int, float]:
    first, *others = run_solver(solve, INSTANCE, {"iterations": 1}).best.solution
    began, tried = time.process_time(), 0
    for customer in first * 10:
        tried += len(list(naive.insertions(INSTANCE.problem, others, customer, (1.0, 1.0))))
    return tried, time.process_time() - began


def cases() -> list[tuple[str, Measure, Measure]]:
    return [("ruin_recreate", _ours, _twin)]
