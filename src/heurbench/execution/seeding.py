"""Makes a run repeatable: the variables that every job starts with, and the global generators."""

import random
import sys

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA", "GOTO")
JOB_VARIABLES = {"PYTHONHASHSEED": "0"} | {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}


def seed_global_generators(seed: int, rank: int = 0) -> None:
    """Users' code often draws from `random` or `np.random`, compiled or not, and not `run.rng`."""
    import numpy as np

    seed += 7919 * rank
    random.seed(seed)
    np.random.seed(seed % 2**32)
    if compiled := sys.modules.get("numba._helperlib"):
        for state in (compiled.rnd_get_np_state_ptr(), compiled.rnd_get_py_state_ptr()):
            compiled.rnd_seed(state, seed % 2**32)
