"""How keeping runs to their cores changes the spread of iterations a second, and what it costs.

    python -m benchmarks.cores

Run it on an idle machine. It takes about 80 seconds, and exits 1 if probing takes over 1% of a run
of a second. One job for each core repeats the same run of `ruin_recreate`, with and without cores
of its own, in turns so that a slow minute falls on both.
"""

import json
import multiprocessing
import statistics
import sys
import tempfile
import time
import timeit
from contextlib import closing
from pathlib import Path

from heurbench.common.linux.machine import usable_cores
from heurbench.execution import cores
from heurbench.execution.batch import Batch, Site, Task
from heurbench.execution.speed import measure_speed
from heurbench.execution.worker import Worker
from heurbench.problems import generate
from heurbench.study.read import read_studies
from heurbench.study.request import Request

ROUNDS, RUNS, SECONDS, PROMISED = 4, 14, 0.5, 0.01


def main(rounds: int = ROUNDS) -> int:
    probe = statistics.median(timeit.repeat(measure_speed, number=1, repeat=100))
    print(f"a probe: {1000 * probe:.1f} ms, so two are {2 * probe:.2%} of a run of a second")
    study = {"instances": "200.vrp", "seeds": 1, "budgets": {"b": {"wall_seconds": SECONDS}}}
    rates: dict[bool, list[float]] = {True: [], False: []}
    watching = []
    with tempfile.TemporaryDirectory() as name:
        generate.write(generate.cvrp(200, seed=1), Path(name, "200.vrp"))
        path = Path(name, "study.yaml")
        path.write_text(json.dumps(study | {"algorithms": {"a": "ruin_recreate"}}))
        for is_kept in [True, False] * rounds:
            with multiprocessing.Pool(usable_cores()) as pool:
                jobs = pool.starmap(_job, [(path, is_kept)] * usable_cores(), chunksize=1)
            rates[is_kept] += [rate for some, _ in jobs for rate in some]
            watching += [seconds for _, seconds in jobs if is_kept]
    print(f"the worker, with its probes and looks: {statistics.mean(watching):.2%} of a core")
    print("| runs | iterations a second | standard deviation | slowest |")
    print("| --- | ---: | ---: | ---: |")
    for is_kept, found in rates.items():
        mean, words = statistics.mean(found), "kept to a core" if is_kept else "on any core"
        spread = f"{statistics.stdev(found) / mean:.1%} | {min(found) / mean - 1:.1%}"
        print(f"| {len(found)} {words} | {mean:,.0f} | {spread} |")
    return int(2 * probe > PROMISED)


def _job(path: Path, is_kept: bool) -> tuple[list[float], float]:
    """The runs' iterations a second, and the share of a core that the worker itself used."""
    if not is_kept:
        cores.allowed_cores = list  # as on a system without affinity
    (study,) = read_studies(Request(study=str(path)))
    batch = Batch(Site(str(path.parent / "store")), [Task(*study.runs[0])])
    with closing(Worker(batch, path.parent)) as worker:
        worker.perform(batch.tasks[0])  # it loads the solver
        cpu, wall = time.process_time(), time.monotonic()
        rows = [worker.perform(batch.tasks[0]) for _ in range(RUNS)]
        share = (time.process_time() - cpu) / (time.monotonic() - wall)
    return [row["iterations"] / row["wall_seconds"] for row in rows], share


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
