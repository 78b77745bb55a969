"""What a `Scorer` adds to a candidate's own time, and whether it leaks.

    python -m benchmarks.scorer [CANDIDATES]

Each candidate is new, and is scored on five instances with one core. The yardstick starts one
Python with NumPy for each run, in turns with the candidates. The long series has faulty ones too.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from heurbench import Scorer
from heurbench.common.runtime_variables import environment_of_runs
from heurbench.problems.generate import cvrp

MOST_SECONDS, LEAST_RATIO, MOST_GROWTH_MB = 0.05, 10, 2
INSTANCES, ROUNDS, IN_A_ROUND = 5, 10, 10
SOURCE = """import numpy as np
def solve(problem, run):
    order = np.argsort(problem.distances[0, 1:] + {weight} * problem.demands[1:]) + 1
    return [[customer] for customer in order]
"""
FAULTS = ("def solve(:\n", "def solve(problem, run):\n    1 / 0", "import os\nos._exit(3)")


def closure(weight: float) -> Callable[..., Any]:
    def solve(problem: Any, run: Any) -> list[list[int]]:
        order = (problem.distances[0, 1:] + weight * problem.demands[1:]).argsort() + 1
        return [[customer] for customer in order]

    return solve


def main(candidates: int = 10_000) -> int:
    problems = [cvrp(100, seed) for seed in range(INSTANCES)]
    with TemporaryDirectory() as folder, Scorer(problems, cpu_seconds=0.1) as scorer:

        def file(weight: float) -> str:
            (path := Path(folder, "candidate.py")).write_text(SOURCE.format(weight=weight))
            return str(path)

        forms = {"a closure": closure, "a file": file, "source": lambda w: SOURCE.format(weight=w)}
        is_met = _compare(scorer, forms)
        is_met &= _endure(scorer, list(forms.values()), candidates)
    left = psutil.Process().children(recursive=True)
    print(f"{len(left)} processes are left after the Scorer has closed.")
    return int(not is_met or bool(left))


def _compare(scorer: Scorer, forms: dict[str, Callable[[float], Any]]) -> bool:
    added: dict[str, list[float]] = {name: [] for name in forms}
    pythons = []
    for turn in range(ROUNDS):
        began = time.perf_counter()
        for _ in range(INSTANCES):
            words = [sys.executable, "-c", "import numpy"]
            subprocess.run(words, env=environment_of_runs(), check=True)
        pythons.append(time.perf_counter() - began)
        for name, make in forms.items():
            for number in range(IN_A_ROUND):
                candidate, began = make(turn + number / IN_A_ROUND), time.perf_counter()
                runs = scorer.score(candidate)
                added[name].append(time.perf_counter() - began - runs["wall_seconds"].sum())
                assert set(runs["status"]) == {"ok"}
    yardstick, medians = statistics.median(pythons), []
    print("| candidate | ms beyond its own time | times less than a Python for each run |")
    print("| --- | ---: | ---: |")
    for name, seconds in added.items():
        medians.append(median := statistics.median(seconds))
        print(f"| {name} | {1000 * median:.0f} | {yardstick / median:.1f} |")
    return max(medians) <= min(MOST_SECONDS, yardstick / LEAST_RATIO)


def _endure(scorer: Scorer, forms: list[Callable[[float], Any]], candidates: int) -> bool:
    states = []
    for number in range(1, candidates + 1):
        is_faulty = number % 10 == 0
        scorer.score(FAULTS[number % 3] if is_faulty else forms[number % 3](number))
        if number in (candidates // 10, candidates):
            time.sleep(0.5)  # the last host is ended after its rows have been sent
            tree = [psutil.Process(), *psutil.Process().children(recursive=True)]
            memory = sum(process.memory_info().rss for process in tree) / 2**20
            files = sum(process.num_fds() for process in tree)
            print(f"After {number:,}: {memory:.1f} MB, {len(tree)} processes, {files} open files.")
            states.append((memory, len(tree), files))
    return states[1][0] - states[0][0] <= MOST_GROWTH_MB and states[1][1:] == states[0][1:]


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
