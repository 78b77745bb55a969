"""Moves tested a second: the whole solver, and the twin of its repair, where most are tested."""

import time
from collections.abc import Callable

import numpy as np

from heurbench.kernels.windows.linked_routes import new_linked_routes
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.blocho2013.neighbourhood import nearest
from heurbench.solvers.blocho2013.parallel_memetic import solve
from tests.naive.edge_assembly import best_repair_move
from tests.solving import run_solver
from tests.windowed import random_routes

Rate = Callable[[], tuple[int, float]]

PROBLEM = generate.vrptw(200)


def ours() -> tuple[int, float]:
    run = run_solver(solve, as_instance(PROBLEM), {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def twin() -> tuple[int, float]:
    near, rng = nearest(new_linked_routes(PROBLEM), 50).tolist(), np.random.default_rng(1)
    tested, began = 0, time.process_time()
    while time.process_time() - began < 1:
        tested += best_repair_move(PROBLEM, random_routes(PROBLEM, rng, 18), 0, near, 1.0, 1.0)[1]
    return tested, time.process_time() - began


def cases() -> list[tuple[str, Rate, Rate]]:
    return [("parallel_memetic", ours, twin)]
