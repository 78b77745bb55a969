"""A faulty run costs only itself."""

import pytest

from tests.workflow.project import Project

SOLVERS = """
import ctypes, os, subprocess, sys, time

def good(problem, run):
    run.report([[c] for c in problem.customers])

def raises(problem, run):
    print("my last words")
    if not os.path.exists("mended"):
        raise ValueError("no luck")
    good(problem, run)

def aborts(problem, run):
    good(problem, run)
    os.abort()

def segfaults(problem, run):
    ctypes.string_at(0)

def exits(problem, run):
    os._exit(0)

def sleeps(problem, run):
    subprocess.Popen(["sleep", "500"], start_new_session=True)
    time.sleep(500)

def spins(problem, run):
    while not os.path.exists("mended"):
        sys.stdout.write("flood " * 1000)
    good(problem, run)

def eats(problem, run):
    hoard = []
    while len(hoard) < 100:
        hoard.append(b"x" * 2**24)
        time.sleep(0.01)
    good(problem, run)

def cheats(problem, run):
    good(problem, run)
    run.report([[1]])

def writes(problem, run):
    problem.distances[:] = 0

def silent(problem, run):
    pass
"""
STUDY = """
instances: [bundled/demo-cvrp-30]
seeds: 1
budgets: {b: {iterations: 1}}
figures: []
algorithms:
  raises: faulty.py:raises
  aborts: faulty.py:aborts
  segfaults: faulty.py:segfaults
  exits: faulty.py:exits
  sleeps: {solver: faulty.py:sleeps, budgets: {b: {cpu_seconds: 0.1}}}
  spins: {solver: faulty.py:spins, timeout: 0.5}
  eats: {solver: faulty.py:eats, memory_mb: 300}
  cheats: faulty.py:cheats
  writes: faulty.py:writes
  silent: faulty.py:silent
  good: faulty.py:good
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("faults"))
    project.write("faulty.py", SOLVERS)
    project.write("study.yaml", STUDY)
    project.printed = project.snakemake(report=True, cores=1, code=1)
    project.first = {row["algorithm"]: row for row in project.runs()}
    return project


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("raises", "failed", "ValueError: no luck"),
        ("aborts", "failed", "signal 6"),
        ("segfaults", "failed", "signal 11"),
        ("exits", "failed", "exited with code 0"),
        ("sleeps", "timeout", "after 3.2 s"),
        ("spins", "timeout", "after 0.5 s"),
        ("eats", "failed", "memory_mb is 300"),
        ("cheats", "invalid", "missing"),
        ("writes", "failed", "read-only"),
        ("silent", "no_solution", "no solution"),
    ],
)
def test_each_fault_has_its_status_and_no_cost(project, name, status, cause):
    row = project.first[name]
    assert (row["status"], row["cost"]) == (status, None)
    assert bool(row["solution"]) == (name in ("aborts", "cheats"))
    assert cause in row["message"]


def test_the_log_holds_what_the_solver_printed_and_where_it_died(project):
    assert "my last words" in project.first["raises"]["log"]
    assert "in segfaults" in project.first["segfaults"]["log"]
    assert "my last words" not in project.first["aborts"]["log"]
    assert len(project.first["spins"]["log"]) <= 16_000


def test_the_rest_finish_and_the_report_shows_the_faults(project):
    assert project.first["good"]["status"] == "ok"
    assert "no luck" in (project.folder / "results/study/report.html").read_text()
    assert "report.html shows faults" in project.printed
    assert project.processes() == []


def test_failed_runs_and_raised_timeouts_are_tried_again(project):
    project.write("mended", "")
    project.edit("study.yaml", "timeout: 0.5", "timeout: 50")
    again = {row["algorithm"]: row["status"] for row in project.redone()}
    failing = dict.fromkeys(["aborts", "segfaults", "exits", "eats", "writes"], "failed")
    assert again == {"raises": "ok", "spins": "ok", **failing}
