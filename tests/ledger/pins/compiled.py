"""A user's compiled function, which draws from the global generators."""

import os
import random
import time

import numba
import numpy as np


def seeded(problem, run):
    @numba.njit
    def draw():
        return np.random.random(), random.random()

    began, on_the_clock = time.process_time(), run.clock.cpu()
    run.counters["compiled numpy"], run.counters["compiled random"] = draw()
    run.counters["paused"] = run.clock.cpu() - on_the_clock < (time.process_time() - began) / 2
    run.counters.update(numpy=np.random.random(), random=random.random())
    run.counters.update(hash_seed=int(os.environ["PYTHONHASHSEED"]))
    run.counters["threads"] = int(os.environ["OMP_NUM_THREADS"])
    run.report([[customer] for customer in problem.customers])
