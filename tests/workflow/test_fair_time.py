"""Real runs keep to their cores, and one that busy processes held up decides no comparison."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

from heurbench.analysis.comparison import standings
from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.common.errors import InputError
from heurbench.report.notes import origin_notes
from heurbench.report.setup import setup_paragraph
from heurbench.study.request import request_from
from tests.workflow.project import RANDOM_SOLVER

CORE = max(os.sched_getaffinity(0))
ON_ONE_CORE = ["taskset", "-c", str(CORE)]
LINE = "x,y,demand\n0,0,0\n1,0,1\n2,0,1\n3,0,1\n"
SOLVERS = """
import hashlib, os, threading, time

def report(run):
    cores = os.sched_getaffinity(0)
    run.counters.update(cores=len(cores), lowest=min(cores))
    run.report([[1, 2, 3]])

def busy(problem, run):
    report(run)
    while not run.exhausted():
        pass

def sleeper(problem, run):
    report(run)
    time.sleep(0.4)

def escaping(problem, run):
    os.sched_setaffinity(0, range(os.cpu_count()))
    while len(os.sched_getaffinity(0)) > 1 and not run.exhausted():
        time.sleep(0.01)
    report(run)

def crowd(problem, run):
    def work():
        while not run.spent():
            hashlib.sha256(data).digest()
    data, threads = bytes(10**6), [threading.Thread(target=work) for _ in range(4)]
    report(run)
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
"""
CORES = """
instances: [line.csv]
capacity: 9
seeds: 1
budgets: {b: {wall_seconds: 0.4}}
algorithms:
  busy: mine.py:busy
  sleeper: mine.py:sleeper
  crowd: mine.py:crowd
  escaping: {solver: mine.py:escaping, budgets: {b: {wall_seconds: 30}}}
  counted: {solver: mine.py:busy, budgets: {b: {iterations: 1}}}
  ranks: {solver: mine.py:busy, processes: 2}
  program:
    command: sh count.sh
    processes: [1, 2]
    counters: {cores: 'cores (\\d+)'}
    budgets: {b: {wall_seconds: 30}}
"""
WORKER = """
def solve(problem, run):
    # Each 4 ms of work shorten a detour, whose length depends on the seed.
    for step in range(140 + run.seed, 0, -1):
        run.report([[*range(step, 0, -1), *range(step + 1, problem.n + 1)]])
        began = run.clock.cpu()
        while run.clock.cpu() < began + 0.004:
            if run.exhausted():
                return
"""
COPIES = """
instances: [line.csv]
capacity: 999
seeds: 4
budgets: {b: {wall_seconds: 0.4}}
grace: 60
algorithms: {baseline: mine.py, copy: {solver: mine.py, env: {COPY: 1}}}
"""
COUNTING_ATTEMPTS = """
from pathlib import Path
from heurbench.execution.batch import Batch, Site, Task
from heurbench.execution.cores import CoreClaim
from heurbench.execution.worker import Worker
from heurbench.study.read import read_studies
from heurbench.study.request import Request

class Counting(Worker):
    def _attempt(self, task):
        print(tasks.index(task))
        return super()._attempt(task)

CoreClaim.is_shared = False  # by the jobs of other tests
(study,) = read_studies(Request(study="study.yaml"))
tasks = [Task(*run) for run in study.runs]
worker = Counting(Batch(Site("store"), tasks), Path())
worker.perform(tasks[0]), worker.perform(tasks[1]), worker.close()
"""
SPIN = """
import pathlib, sys, time
while not any(pathlib.Path().glob(sys.argv[1])):
    time.sleep(0.02)
while not any(pathlib.Path().glob(sys.argv[2])):
    sum(range(10**6))
"""


@contextmanager
def busy_processes(project, count, once="*", until="never"):
    """They keep `CORE` busy `once` a file matches, and `until` another does."""
    words = [*ON_ONE_CORE, sys.executable, "-c", SPIN, once, until]
    with ExitStack() as stack:
        for _ in range(count):
            one = stack.enter_context(subprocess.Popen(words, cwd=project.folder))
            stack.callback(one.kill)
        yield


def test_each_run_keeps_to_its_cores_and_waits_only_for_others(project):
    project.write("line.csv", LINE)
    project.write("mine.py", SOLVERS)
    project.write("count.sh", "echo cores $(env -u OMP_NUM_THREADS nproc); echo 'Route #1: 1 2 3'")
    project.write("study.yaml", CORES)
    project.snakemake()
    rows = {(row["algorithm"], row["processes"]): row for row in project.runs()}
    assert {row["status"] for row in rows.values()} == {"ok"}
    for (label, processes), row in rows.items():
        assert dict(row["counters"])["cores"] == processes, label  # the ranks' are added up
        assert (row["speed"] is None) == (label == "counted")
    assert rows["sleeper", 1]["waited_seconds"] < 0.1 * rows["sleeper", 1]["wall_seconds"]
    for key in (("busy", 1), ("crowd", 1), ("ranks", 2)):
        row = rows[key]
        lacking = max(0, row["wall_seconds"] - row["cpu_seconds"] / row["processes"])
        assert 0 <= row["waited_seconds"] <= lacking + 1e-9


def test_a_solver_does_not_beat_its_copy_that_ran_beside_busy_processes(project):
    project.write("line.csv", "x,y,demand\n0,0,0\n" + "".join(f"{x},0,1\n" for x in range(1, 151)))
    project.write("mine.py", WORKER)
    project.write("study.yaml", COPIES)
    project.snakemake(algorithms="baseline", cores=1)
    with busy_processes(
        project, 7, once="results/_work/*/*.events", until="results/_work/*/*.done"
    ):
        project.run([*ON_ONE_CORE, *project.words(cores=1)])
    printed = project.snakemake(report=True)
    assert "there is no winner" in printed
    found = standings(View.of(Results(project.folder / "results/study")))
    duel = found.compare("baseline", "copy")
    assert (duel.verdict, duel.barred, found.winner) == ("withheld", {"baseline"}, None)
    for row in project.runs():
        assert row["algorithm"] == "baseline" or row["waited_seconds"] > row["wall_seconds"] / 2
    assert "Marked 8 runs" in project.heurbench("redo", "study.yaml", "--unequal")


def test_a_held_up_run_is_done_again_once_and_not_while_the_load_lasts(project):
    project.write("line.csv", LINE)
    project.write("mine.py", SOLVERS)
    text = CORES.partition("  sleeper")[0].replace("seeds: 1", "seeds: 2")
    project.write("study.yaml", text)
    with busy_processes(project, 1):
        printed = project.run([*ON_ONE_CORE, sys.executable, "-c", COUNTING_ATTEMPTS])
    assert printed.split() == ["0", "0", "1"]


def test_a_program_that_is_held_by_its_output_has_waited(project):
    project.write("line.csv", LINE)
    project.write("flood.sh", "echo 'Route #1: 1 2 3'; echo Cost 6; exec yes improved")
    head = CORES.partition("  busy")[0].replace("0.4", "1")
    project.write("study.yaml", head + "  flood: {command: sh flood.sh}")
    project.snakemake()
    (row,) = project.runs()
    assert row["waited_seconds"] > (row["wall_seconds"] - row["cpu_seconds"]) / 2


def test_cpu_rating_auto_takes_the_probes_rating(project):
    limit = "    run.counters['limit'] = run.budget['cpu_seconds']"
    project.write("mine.py", RANDOM_SOLVER + limit)
    text = "instances: bundled/demo-cvrp-30\nseeds: 2\nalgorithms: {mine: mine.py}\n"
    project.write("study.yaml", text + "budgets: {b: {cpu_seconds: 0.05}}\nreference_rating: 1000")
    for row in project.redone(cpu_rating="auto"):
        rating = json.loads(row["provenance"])["cpu_rating"]
        assert dict(row["counters"])["limit"] == pytest.approx(0.05 * 1000 / rating)
        assert 1 / 4 < rating / row["speed"] < 4
    view = View.of(Results(project.folder / "results/study"))
    assert "scaled from the rating that this probe gave" in setup_paragraph(view)
    assert not origin_notes(view)
    with pytest.raises(InputError, match="cpu_rating: must be a number above 0, or auto"):
        request_from({"cpu_rating": "fast"})
