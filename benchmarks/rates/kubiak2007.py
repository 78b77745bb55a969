"""Neighbours evaluated a second by Kubiak's solvers, and by the twin of their local search."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from heurbench.kernels.network import network_of
from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.kubiak2007 import memetic, multi_start
from heurbench.solvers.kubiak2007.cecpx2 import cecpx2, common_edges
from heurbench.solvers.kubiak2007.local_search import routes_of
from heurbench.solvers.kubiak2007.random_solutions import random_solution
from tests.naive.kubiak2007 import Descent, walk_of
from tests.solving import run_solver

Rate = Callable[[], tuple[int, float]]
PROBLEM = generate.cvrp(50)


def cases() -> list[tuple[str, Rate, Rate]]:
    return [
        ("multi_start", partial(_ours, multi_start.solve), _twin_multi_start),
        ("memetic", partial(_ours, memetic.solve), _twin_memetic),
    ]


def _ours(solve: Callable[..., None]) -> tuple[int, float]:
    instance = as_instance(PROBLEM)
    run_solver(solve, instance, {"iterations": 1})
    run = run_solver(solve, instance, {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def _twin_multi_start() -> tuple[int, float]:
    state = new_state(np.random.default_rng(1))
    start = partial(random_solution, network_of(PROBLEM), state, 0.5)
    return _twin(Descent(PROBLEM, "greedy", state=state), start)


def _twin_memetic() -> tuple[int, float]:
    """Steepest descents from children of two local optima."""
    state = new_state(np.random.default_rng(1))
    starts = (routes_of(random_solution(network_of(PROBLEM), state, 0.5)) for _ in range(2))
    greedy = Descent(PROBLEM, "greedy", state=state)
    first, second = (np.array(walk_of(greedy.improve(routes))) for routes in starts)
    child = partial(cecpx2, state, first, second, common_edges(first, second, PROBLEM.n))
    return _twin(Descent(PROBLEM, "steepest"), child)


def _twin(descent: Descent, start: Callable[[], np.ndarray]) -> tuple[int, float]:
    descent.improve(routes_of(start()))  # compiles the random numbers that it draws
    descent.tally.clear()
    began = time.process_time()
    while time.process_time() - began < 1:
        descent.improve(routes_of(start()))
    evaluations = sum(count for name, count in descent.tally.items() if "evaluations" in name)
    return evaluations, time.process_time() - began
