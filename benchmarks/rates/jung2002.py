"""Offspring a second: the solver, and the twins of its crossover, repair and local search."""

import time
from collections.abc import Callable

import numpy as np

from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.jung2002.natural_ga import solve
from tests.naive.natural import optimised, repaired, surviving_arcs
from tests.solving import run_solver

Rate = Callable[[], tuple[int, float]]

PROBLEM = generate.vrptw(100)


def ours() -> tuple[int, float]:
    run = run_solver(solve, as_instance(PROBLEM), {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def twin() -> tuple[int, float]:
    """Its parents are already good, as most of the solver's are."""
    instance, rng = as_instance(PROBLEM), np.random.default_rng(1)
    a, b = (run_solver(solve, instance, {"iterations": 1000}, s).best.solution for s in (1, 2))
    offspring, began = 0, time.process_time()
    while time.process_time() - began < 1:
        arcs = surviving_arcs(a, b, PROBLEM.coordinates[:, 0] < rng.uniform(0, 100), "classed")
        optimised(PROBLEM, repaired(PROBLEM, arcs, a, b, (0.6, 0.4, 0.3, 0.5)), PROBLEM.customers)
        offspring += 1
    return offspring, time.process_time() - began


def cases() -> list[tuple[str, Rate, Rate]]:
    return [("natural_ga", ours, twin)]
