"""Places tried a second by the makespan solvers, and by their twins, on a 50 x 20 shop.

The twins evaluate each place from scratch, so the ratios include Taillard's acceleration.
"""

import time
from collections.abc import Callable

import numpy as np

from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.flowshop import beam_greedy, iterated_greedy, neh
from tests.naive import beam as naive_beam
from tests.naive import flowshop as naive
from tests.naive.splitmix import SplitMix
from tests.solving import run_solver

Measure = Callable[[], tuple[int, float]]

SHOP = as_instance(generate.flowshop(50, 20))


def _neh() -> tuple[int, float]:
    runs = [run_solver(neh.solve, SHOP, {"iterations": 1}) for _ in range(3000)]
    return sum(run.evaluations for run in runs), sum(run.clock.cpu() for run in runs)


def _neh_twin(repeats: int = 8) -> tuple[int, float]:
    times, n = SHOP.problem.times.tolist(), SHOP.problem.n
    began = time.process_time()
    for _ in range(repeats):
        naive.neh(times)
    return repeats * n * (n + 1) // 2, time.process_time() - began


def _iterated_greedy() -> tuple[int, float]:
    run = run_solver(iterated_greedy.solve, SHOP, {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def _iterated_greedy_twin() -> tuple[int, float]:
    random = SplitMix(new_state(np.random.default_rng(1)))
    began = time.process_time()
    _, tried = naive.iterated_greedy(SHOP.problem.times.tolist(), random, iterations=1)
    return tried, time.process_time() - began


def _beam() -> tuple[int, float]:
    run = run_solver(beam_greedy.solve, SHOP, {"cpu_seconds": 1}, beam_share=1)
    return run.evaluations, run.clock.cpu()


def _beam_twin() -> tuple[int, float]:
    began = time.process_time()
    _, bounded = naive_beam.beam_search(SHOP.problem.times.tolist(), width=1, best=10**6)
    return bounded, time.process_time() - began


def cases() -> list[tuple[str, Measure, Measure]]:
    return [
        ("neh", _neh, _neh_twin),
        ("iterated_greedy", _iterated_greedy, _iterated_greedy_twin),
        ("beam_greedy, the beam", _beam, _beam_twin),
    ]
