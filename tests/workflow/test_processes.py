"""`processes` as an axis, on real MPI ranks."""

import os
import signal

import pytest

from heurbench.common.linux.machine import usable_cores
from tests.workflow.project import Project, wait_until

pytestmark = pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")

SOLVERS = """
import os, time

def together(problem, run):
    size = run.comm.size if run.comm else 1
    while not run.exhausted_together():
        run.count(evaluations=1)
        draws = run.comm.allgather(run.rng.random()) if run.comm else [0]
    run.counters.update(ranks=1, distinct=len(set(draws)) / size)
    run.report([[c] for c in problem.customers])

def racing(problem, run):
    run.report([[1], [2, 3]] if run.comm.rank else [[1], [2], [3]])
    while not run.exhausted():
        if run.comm.rank:
            run.report([[1, 2, 3]])

def lopsided(problem, run):
    run.series["long"] = [] if run.comm.rank else [0.5] * 10**6
    run.report([[1, 2, 3]])

def late(problem, run):
    time.sleep(0.7 * run.comm.rank)
    run.report([[1, 2, 3]] if run.comm.rank else [[1], [2], [3]])

def dying(problem, run, *, how="kill"):
    if not run.comm.rank:
        run.report([[1, 2, 3]])
    run.comm.Barrier()
    if run.comm.rank:
        if how == "kill":
            os.kill(os.getpid(), 9)
        if how == "cheat":
            run.report([[1]])
        if how == "hang":
            open("waiting", "w").close()
            time.sleep(500)
        raise ValueError("rank 1 gave up")
    run.comm.recv(source=1)
"""
LINE = "id,x,y,demand\n0,0,0,0\n1,1,0,1\n2,2,0,1\n3,3,0,1\n"
HEAD = "instances: [line.csv]\ncapacity: 9\nseeds: 1\nbudgets: {b: {evaluations: 10}}\n"
STUDY = """
algorithms:
  together: {solver: mine.py:together, processes: [1, 2, 512]}
  racing: {solver: mine.py:racing, processes: 2, budgets: {b: {target: 6, timeout: 60}}}
  lopsided: {solver: mine.py:lopsided, processes: 2}
  late: {solver: mine.py:late, processes: 2, budgets: {b: {wall_seconds: 0.5}}}
  dying: {solver: mine.py:dying, processes: 2, grid: {how: [kill, raise, cheat]}}
  hanging: {solver: mine.py:dying, processes: 2, params: {how: hang}, timeout: 0.5}
"""


def prepare(project, study):
    project.write("mine.py", SOLVERS)
    project.write("line.csv", LINE)
    project.write("study.yaml", HEAD + study)
    return project


@pytest.fixture(scope="module")
def ranks(tmp_path_factory):
    project = prepare(Project(tmp_path_factory.mktemp("ranks")), STUDY)
    assert "Left out: 1 run with 512 processes" in project.snakemake()
    assert project.processes() == []
    return {(row["algorithm"], row["processes"]): row for row in project.runs()}


def test_ranks_share_the_evaluations_and_draw_their_own_numbers(ranks):
    assert ("together", 512) not in ranks
    for size in (1, 2):
        row = ranks["together", size]
        assert (row["status"], row["evaluations"], row["iterations"]) == ("ok", 10, 10 / size)
        assert dict(row["counters"]) == {"ranks": size, "distinct": size}


def test_the_first_rank_at_the_target_stops_all(ranks):
    row = ranks["racing", 2]
    assert (row["cost"], row["stop_reason"], row["trace"][-1]["cost"]) == (6, "target", 6)


def test_one_ranks_late_solution_does_not_replace_anothers(ranks):
    row = ranks["late", 2]
    assert (row["cost"], row["late"], len(row["trace"])) == (12, True, 1)


def test_a_rank_that_ends_first_does_not_take_the_other_down(ranks):
    row = ranks["lopsided", 2]
    assert row["status"] == "ok", row["log"]
    assert len(dict(row["series"])["long"]) == 10**6


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("dying[how=kill]", "failed", "signal 9"),
        ("dying[how=raise]", "failed", "rank 1 gave up"),
        ("dying[how=cheat]", "invalid", "missing"),
        ("hanging", "timeout", "after 0.5 s"),
    ],
)
def test_one_ranks_fault_ends_the_run(ranks, name, status, cause):
    assert ranks[name, 2]["status"] == status
    assert cause in ranks[name, 2]["message"]
    assert (ranks[name, 2]["cost"], ranks[name, 2]["solution"]) == (None, [[1, 2, 3]])


def test_no_rank_outlives_a_kill(project):
    prepare(project, "algorithms: {a: {solver: mine.py:dying, processes: 2, params: {how: hang}}}")
    process = project.start()
    wait_until((project.folder / "waiting").exists)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate(timeout=60)
    wait_until(lambda: not project.processes(), 20)
    assert project.stored() == []
