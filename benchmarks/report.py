"""What the tables, the figures and the page of a large study cost.

    python -m benchmarks.report [--algorithms 30] [--instances 1000] [--folder DIR]

The runs are made up and written directly, so no solver runs. The instances are real files, since
their solutions are drawn. Each step is a process of its own, as it is in the pipeline.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from heurbench.problems import generate
from tests.analysis.made import known, made, point, runs

SEEDS = 5
SETS = 5
SECONDS = 10.0
IMPROVEMENTS = 5


def make_study(folder: Path, algorithms: int, instances: int) -> None:
    """Algorithms whose results overlap, on CVRP instances of 50 to 140 customers in five sets."""
    rng, rows, facts = np.random.default_rng(1), [], {}
    (folder / "instances").mkdir(parents=True, exist_ok=True)
    for number in range(instances):
        name, n, best = f"made-{number}", 50 + 10 * (number % 10), 1000 + number
        path = generate.write(generate.cvrp(n, number), folder / "instances" / f"{name}.vrp")
        facts[name] = known(best) | {"n": n, "path": str(path), "set": f"set{number % SETS}"}
        routes = [list(range(first, first + 10)) for first in range(1, n + 1, 10)]
        for place in range(algorithms):
            costs = best * (1 + 0.001 * place + rng.uniform(0, 0.02, SEEDS))
            results = [{"cost": cost, "trace": _trace(cost, rng)} for cost in costs.tolist()]
            timed = {"limits": {"cpu_seconds": SECONDS}, "cpu_seconds": SECONDS}
            rows += runs(f"algorithm_{place}", name, results, solution=routes, **timed)
    made(folder, rows, facts)


def _trace(cost: float, rng: np.random.Generator) -> list[dict[str, float]]:
    times = np.sort(SECONDS * 10 ** rng.uniform(-3, 0, IMPROVEMENTS)).tolist()
    return [point(cost * (1 + 0.02 * (IMPROVEMENTS - k)), t) for k, t in enumerate(times, 1)]


def cpu_seconds(step: str, folder: Path) -> float:
    words = [sys.executable, "-m", "heurbench.pipeline.steps", step, os.devnull, str(folder)]
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, words, os.environ), 0)
    if status:
        sys.exit(f"the step {step} failed")
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--algorithms", type=int, default=30)
    parser.add_argument("--instances", type=int, default=1000)
    parser.add_argument("--folder", type=Path, help="an empty folder in which to keep the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.folder or Path(scratch)).absolute()
        make_study(folder, arguments.algorithms, arguments.instances)
        total = 0.0
        for step in ("tables", "figures", "report"):
            total += (seconds := cpu_seconds(step, folder))
            print(f"{step}: {seconds:.1f} CPU seconds", flush=True)
        size = (folder / "report.html").stat().st_size / 1e6
        print(f"in all: {total:.1f} CPU seconds, and a page of {size:.1f} MB")


if __name__ == "__main__":
    main()
