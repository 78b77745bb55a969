"""What the pipeline costs beside the solvers. Run it on an idle machine.

    python -m benchmarks.scale [grid] [planning] [plain] [arrays] [--folder DIR]

grid      one Ishibuchi grid from command to report, and then again
planning  planning and tables with 108,900 stored runs, against 10,890
plain     the grid's runs under a plain Snakefile with one job a run, at a size that it can bear
arrays    1,000 instances from one .npz and a trivial function, from command to report
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from heurbench.common.linux.machine import usable_cores
from heurbench.problems.resources import ROOT

BIN = Path(sys.executable).parent
GRID = "ishibuchi2002/table4"
TRIVIAL = """
def solve(problem, run):
    run.report([[customer] for customer in problem.customers])
"""
OF_ARRAYS = """
instances: [set.npz]
seeds: 1
budgets: {b: {cpu_seconds: 0.1}}
algorithms: {mine: solver.py}
"""


def measure(*words: str | Path, folder: Path = ROOT) -> tuple[float, float]:
    """A command's wall seconds, and the peak MB of its largest process."""
    with tempfile.TemporaryFile("w+") as printed:
        began = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder, stdout=printed, stderr=printed)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            printed.seek(0)
            sys.exit(printed.read())
    return seconds, usage.ru_maxrss / 1024


def snakemake(study: str | Path, results: Path, *more: str) -> tuple[float, float]:
    settings = [f"study={study}", f"results={results}", *more]
    return measure(BIN / "snakemake", "--cores", "all", "--config", *settings)


def grid(folder: Path) -> None:
    snakemake(GRID, folder / "compiling", "seeds=1", "algorithms=*k=2]")
    first, _ = snakemake(GRID, folder / "grid")
    again, _ = snakemake(GRID, folder / "grid")
    times = pq.read_table(folder / "grid" / GRID / "runs.parquet")["cpu_seconds"].to_pylist()
    share = sum(times) / (first * usable_cores())
    print(f"grid: {len(times):,} runs in {first:.0f} s, {share:.1%} of the cores' time in solvers")
    print(f"grid again: {again:.1f} s, {again / first:.1%} of that")


def planning(folder: Path) -> None:
    """The runs are real, with a budget so small that making them takes minutes."""
    text = (ROOT / "config/studies" / f"{GRID}.yaml").read_text()
    study = folder / "many.yaml"
    study.write_text(text.replace("evaluations: 60000", "evaluations: 100"))
    results, planned = folder / "planning", []
    for seeds in (90, 900):
        snakemake(study, results, f"seeds={seeds}", "--until", "collect")
        plan = [BIN / "heurbench", "plan", study, "--results", results, "--seeds", str(seeds)]
        planned.append(min(measure(*plan)[0] for _ in range(3)))
        step = [sys.executable, "-m", "heurbench.pipeline.steps", "tables", os.devnull]
        seconds, memory = measure(*step, results / "many/runs.parquet")
        print(
            f"{121 * seeds:,} stored runs: planning {planned[-1]:.1f} s;"
            f" tables {seconds:.1f} s and {memory:.0f} MB"
        )
    print(f"ten times the runs: {planned[1] / planned[0]:.1f} times the planning")


def plain(folder: Path) -> None:
    words = [BIN / "snakemake", "-s", Path(__file__).with_name("plain.smk"), "--cores", "all"]
    (work := folder / "plain").mkdir()
    measure(*words, "runs/2-20-0.json", "--config", "seeds=1", folder=work)  # compiles
    first, _ = measure(*words, "--config", "seeds=1", folder=work)
    again, _ = measure(*words, "--config", "seeds=1", folder=work)
    times = [json.loads(path.read_text())["cpu_seconds"] for path in work.glob("runs/*-1.json")]
    share = sum(times) / (first * usable_cores())
    print(f"plain: {len(times)} runs in {first:.0f} s, {share:.1%} of the cores' time in solvers")
    print(f"plain again: {again:.1f} s, {again / first:.1%} of that")
    small, large = (
        measure(*words, "-n", "-q", "--config", f"seeds={s}", folder=work)[0] for s in (9, 90)
    )
    print(f"plain planning: {small:.1f} s for 1,089 runs, {large:.1f} s for 10,890")


def arrays(folder: Path) -> None:
    """A study of two instances comes first, and fills the caches that any study would."""
    rng = np.random.default_rng(1)
    for count in (2, 1000):
        (work := folder / f"arrays-{count}").mkdir()
        places, demands = rng.random((count, 51, 2), np.float32), rng.integers(1, 10, (count, 50))
        np.savez(work / "set.npz", locs=places, demand=demands, capacity=40)
        (work / "solver.py").write_text(TRIVIAL)
        (work / "study.yaml").write_text(OF_ARRAYS)
        words = [BIN / "snakemake", "-s", ROOT / "Snakefile", "--cores", "2"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        wall, _ = measure(*words, "--config", "study=study.yaml", folder=work)
        cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        times = pq.read_table(work / "results/study/runs.parquet")["wall_seconds"].to_pylist()
        outside = 1000 * (wall - sum(times)) / count
        print(f"arrays: {count:,} runs in {wall:.1f} s and {cpu:.1f} CPU s;", end=" ")
        print(f"{outside:.1f} ms a run outside the solver")


def main() -> None:
    parts = {part.__name__: part for part in (grid, planning, plain, arrays)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all")
    parser.add_argument("--folder", type=Path, help="an empty folder in which to keep the results")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"unknown part {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.folder or Path(scratch)).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.parts or parts:
            parts[name](folder)


if __name__ == "__main__":
    main()
