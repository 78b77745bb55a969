"""Solutions examined a second by `mogls` and `spea`, and by their twins, on a 40 x 20 shop."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.ishibuchi2002 import mogls, spea
from tests.naive.ishibuchi2002 import Emo
from tests.naive.splitmix import SplitMix
from tests.solving import run_solver

Measure = Callable[[], tuple[int, float]]


def _ours(solve: Any) -> tuple[int, float]:
    instance = as_instance(generate.flowshop(40, 20, due_dates=True))
    runs = [run_solver(solve, instance, {"evaluations": 60_000}, seed) for seed in range(40)]
    return sum(run.evaluations for run in runs), sum(run.clock.cpu() for run in runs)


def _twin(solve: Any, evaluations: int = 8000) -> tuple[int, float]:
    random = SplitMix(new_state(np.random.default_rng(1)))
    twin = Emo(generate.flowshop(40, 20, due_dates=True), random, solve.__kwdefaults__)
    began = time.process_time()
    twin.run(evaluations)
    return evaluations, time.process_time() - began


def cases() -> list[tuple[str, Measure, Measure]]:
    solvers = {"mogls": mogls.solve, "spea": spea.solve}
    return [(name, partial(_ours, solve), partial(_twin, solve)) for name, solve in solvers.items()]
