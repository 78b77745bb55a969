"""What limits the speedup of `parallel_memetic` with `share_work`, on two cores.

    mpiexec -n 2 python -m benchmarks.shared_work [SEEDS [LOAD]]

Each seed's search of R1_2_5 is done three times in a row, so that a change in the machine's speed
falls on all three alike: by one rank while the other sleeps, by each rank for itself, and shared.
With LOAD, such as 0.5, a further process keeps a core busy for that share of the time.
"""

import subprocess
import sys
import time
from typing import Any

import numpy as np
from mpi4py import MPI

from heurbench.problems import catalog
from heurbench.problems.fetch import fetch
from heurbench.problems.instance import Instance, Options
from heurbench.problems.load import load_instance
from heurbench.runs.run import Run
from heurbench.solvers.blocho2013 import parallel_memetic

WORLD = MPI.COMM_WORLD
GENERATIONS = 5
OTHER_JOB = """
import sys, time
while True:
    until = time.monotonic() + 0.2 * float(sys.argv[1])
    while time.monotonic() < until:
        pass
    time.sleep(0.2 * (1 - float(sys.argv[1])))
"""


class TimedComm(MPI.Intracomm):
    """Adds up the time for which this rank waits for the other's results."""

    waited = 0.0

    def allgather(self, sendobj: Any) -> list[Any]:
        began = time.perf_counter()
        gathered = super().allgather(sendobj)
        self.waited += time.perf_counter() - began
        return gathered


def search_seconds(instance: Instance, seed: int, comm: TimedComm | None = None) -> float:
    run, began = Run(instance, seed, {"iterations": GENERATIONS}), time.perf_counter()
    run.comm = comm
    parallel_memetic.solve(instance.problem, run, share_work=True)
    return time.perf_counter() - began


def sleep_until_both_are_here() -> None:
    """A barrier would keep the core busy."""
    request = WORLD.Ibarrier()
    while not request.Test():
        time.sleep(0.005)


def measure(instance: Instance, seed: int) -> list[float]:
    """This rank's seconds alone, beside the other rank, with shared work, and waiting in that."""
    alone = search_seconds(instance, seed) if seed % 2 == WORLD.rank else 0.0
    sleep_until_both_are_here()
    beside = search_seconds(instance, seed)
    sleep_until_both_are_here()
    comm = TimedComm(WORLD)
    return [alone, beside, search_seconds(instance, seed, comm), comm.waited]


def main(seeds: int, load: float) -> None:
    options = Options(distance="exact", objective="vehicles-then-distance")
    instance = load_instance(fetch(catalog.find("homberger/R1_2_5")[0]), options)
    parallel_memetic.warm_up()
    command = [sys.executable, "-c", OTHER_JOB, str(load)]
    other_job = subprocess.Popen(command) if load and WORLD.rank == 0 else None
    try:
        sleep_until_both_are_here()
        seconds = np.array(WORLD.allgather([measure(instance, seed) for seed in range(seeds)]))
    finally:
        if other_job:
            other_job.kill()
    if WORLD.rank == 0:
        alone, beside, shared, waited = seconds.sum(axis=(0, 1)) / [1, 2, 2, 2]
        print(f"speedup over one process on its own:        {alone / shared:.2f}")
        print(f"speedup over one process beside another:    {beside / shared:.2f}")
        print(f"share of the ranks' time spent waiting:     {waited / shared:.0%}")


if __name__ == "__main__":
    arguments = sys.argv[1:]
    main(int(arguments[0]) if arguments else 10, float(arguments[1]) if arguments[1:] else 0)
