"""On a real one-node SLURM, which `make test-cluster` starts."""

import os
import re
import subprocess
from ipaddress import ip_address

import psutil
import pytest

from tests.workflow.project import BIN, ROOT, Project, wait_until

DAEMONS = [int(pid) for pid in os.environ.get("HEURBENCH_TEST_SLURM", "").split()]
pytestmark = pytest.mark.skipif(not DAEMONS, reason="needs the SLURM of `make test-cluster`")

SOLVER = """
import os, time

def solve(problem, run):
    with open("began", "a") as file:
        print(run.seed, os.environ.get("SLURM_JOB_ID"), file=file)
    while run.seed == 2 and not os.path.exists("gate"):
        time.sleep(0.05)
    run.report([[int(c)] for c in run.rng.permutation(problem.n) + 1])

def ranks(problem, run):
    run.counters["ranks"] = 1
    run.counters["under_srun"] = "SLURM_PROCID" in os.environ
    term = int(open("term.txt").read()) if run.comm.rank else 1
    run.counters["sum"] = run.comm.allreduce(term)
    run.report([[c] for c in problem.customers])
"""
STUDY = """
instances: [bundled/demo-cvrp-30]
seeds: 3
budgets: {b: {iterations: 5}}
algorithms:
  ants: {solver: savings_ants, expected_seconds: 100}
  mine: {solver: mine.py:solve, expected_seconds: 100}
  ranks: {solver: mine.py:ranks, processes: 2, memory_mb: 500}
figures: []
"""
SUBMIT = [BIN / "snakemake", "--profile", "profiles/slurm", "--seconds-between-status-checks", "1"]
SUBMIT += ["--slurm-init-seconds-before-status-checks", "1"]
SUBMIT += ["--default-resources", "slurm_partition=other"]


def jobs():
    listed = subprocess.check_output(["scontrol", "show", "job", "--oneliner"], text=True)
    found = [dict(re.findall(r"(\w+)=(\S*)", line)) for line in listed.splitlines()]
    return {job["JobId"]: job for job in found if job}


def began(project):
    path = project.folder / "began"
    return [line.split() for line in path.read_text().splitlines()] if path.exists() else []


def prepared(folder):
    project = Project(folder)
    project.heurbench("init", ".")
    project.write("study.yaml", STUDY)
    project.write("mine.py", SOLVER)
    project.write("term.txt", "2")
    return project


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A study that has finished, although a job of it was cancelled."""
    project = prepared(tmp_path_factory.mktemp("cluster") / "paper")
    with (project.folder / "printed").open("w") as printed:
        process = subprocess.Popen(SUBMIT, cwd=project.folder, stdout=printed, stderr=printed)
    try:
        wait_until(lambda: len(began(project)) == 2 or process.poll() is not None, 300)
        assert process.poll() is None, (project.folder / "printed").read_text()
        project.cancelled = began(project)[1][1]
        subprocess.run(["scancel", project.cancelled], check=True)
        wait_until(lambda: jobs()[project.cancelled]["JobState"] == "CANCELLED")
        project.write("gate", "")
        assert process.wait(400) == 0, (project.folder / "printed").read_text()
    finally:
        process.kill()
    return project


def test_the_daemons_listen_on_loopback_only():
    sockets = [s for pid in DAEMONS for s in psutil.Process(pid).net_connections()]
    addresses = [s.laddr.ip for s in sockets if s.status == "LISTEN"]
    assert addresses and all(ip_address(address).is_loopback for address in addresses)


def test_a_cancelled_job_is_retried_with_only_its_unfinished_runs(cluster):
    assert [seed for seed, _ in began(cluster)] == ["1", "2", "2", "3"]
    assert [row["status"] for row in cluster.runs()] == ["ok"] * 9
    assert len(cluster.stored()) == 9
    assert (cluster.folder / "results/study/report.html").exists()


def test_each_batch_asks_for_what_it_needs(cluster):
    asked = jobs()
    first, retry = asked[cluster.cancelled], asked[began(cluster)[-1][1]]
    assert (first["TimeLimit"], retry["TimeLimit"]) == ("00:21:00", "00:42:00")
    assert (first["NumTasks"], first["MinMemoryNode"]) == ("1", "1001M")
    (wide,) = (job for job in asked.values() if job["NumTasks"] == "2")
    assert (wide["NumCPUs"], wide["MinMemoryCPU"]) == ("2", "1200M")
    assert {job["Partition"] for job in asked.values()} == {"other"}


def test_two_ranks_run_under_srun(cluster):
    found = [dict(row["counters"]) for row in cluster.runs() if row["processes"] == 2]
    assert found == [{"ranks": 2, "under_srun": 2, "sum": 6}] * 3


def test_a_second_submission_starts_no_job(cluster):
    before = jobs().keys()
    assert "Nothing to be done" in cluster.run(SUBMIT)
    assert jobs().keys() == before


def test_a_laptop_gets_the_same_solutions_and_takes_the_clusters_as_done(cluster, tmp_path):
    laptop = prepared(tmp_path / "home")
    laptop.write("gate", "")
    local = {row["fingerprint"]: row["solution"] for row in laptop.redone(cores=1)}
    remote = {r["fingerprint"]: r["solution"] for r in cluster.runs() if r["processes"] == 1}
    assert local == remote and len(local) == 6
    laptop.run(["cp", "-r", cluster.folder / "results/_store", "results/"])
    assert "9 done" in laptop.snakemake(cores=1)
    assert len(laptop.runs()) == 9


def test_what_a_rank_read_under_srun_makes_its_run_stale(cluster):
    cluster.write("term.txt", "5")
    assert "term.txt changed: 3 runs" in cluster.run(SUBMIT)
    assert [dict(r["counters"])["sum"] for r in cluster.runs() if r["processes"] == 2] == [12] * 3


def test_the_script_refuses_a_slurm_that_is_not_its_own(project):
    project.env["SLURM_CONF"] = str(project.write("slurm.conf", "ClusterName=theirs"))
    assert "not ours" in project.run([ROOT / "tests/cluster/with-slurm", "true"], code=2)
