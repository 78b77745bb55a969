"""Ants a second, construction and local search included, against the plain-Python ants."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from heurbench.kernels.random import new_state, uniform
from heurbench.problems.generate import cvrp
from heurbench.problems.load import as_instance
from heurbench.solvers.reimann2002 import ant_system, savings_ants
from tests.naive import ants as naive
from tests.solving import run_solver

Rate = Callable[[], tuple[int, float]]
CUSTOMERS = 28


def ours(solve: Callable[..., None], iterations: int) -> tuple[int, float]:
    """Many short runs, as ants get faster once their trails have converged."""
    instance = as_instance(cvrp(CUSTOMERS))
    runs = [run_solver(solve, instance, {"iterations": iterations}, seed) for seed in range(200)]
    return sum(run.evaluations for run in runs), sum(run.clock.cpu() for run in runs)


def twin(solve: Callable[..., Any], iterations: int) -> tuple[int, float]:
    plain, state = naive.Plain(cvrp(CUSTOMERS)), new_state(np.random.default_rng(1))
    uniform(state)  # compiles it
    began = time.process_time()
    costs = solve(plain, state, iterations)
    return sum(map(len, costs)), time.process_time() - began


def cases() -> list[tuple[str, Rate, Rate]]:
    return [
        (
            "savings_ants",
            partial(ours, savings_ants.solve, 5),
            partial(twin, naive.savings_ants, 1),
        ),
        ("ant_system", partial(ours, ant_system.solve, 10), partial(twin, naive.ant_system, 10)),
    ]
