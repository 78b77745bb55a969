"""Job shops through the real Snakemake: built in, and as the base of a user's own problem."""

import shutil

import pytest

from heurbench.fingerprints.sources import PACKAGE
from heurbench.fingerprints.units import users_code
from heurbench.report.write_figures import write_figures
from heurbench.report.write_tables import write_tables
from tests.workflow.project import ROOT, Project

pytest.importorskip("ortools")

EXAMPLE = ROOT / "docs/examples/late-jobs"
SOLVERS = """
import time
from concurrent.futures import ThreadPoolExecutor

from heurbench import solver

def in_order(problem, run):
    run.report([list(range(problem.n))] * problem.m)

def deadlocked(problem, run):
    run.report([[1, 0], [0, 1], [0, 1]])

@solver(threads=True)
def threaded(problem, run):
    def work(_):
        end = time.thread_time() + 0.1
        while time.thread_time() < end:
            pass
        in_order(problem, run)

    with ThreadPoolExecutor(run.threads) as pool:
        run.counters["threads"] = len(list(pool.map(work, range(run.threads))))

def both_ways(problem, run):
    in_order(problem, run)
    run.report([list(range(problem.n))[::-1]] * problem.m)
"""
STUDY = """
instances: [two.txt]
seeds: 1
budgets: {b: {cpu_seconds: 1.5, target: 12}}
algorithms:
  cp_sat: {solver: cp_sat, processes: [1, 2]}
  in_order: mine.py:in_order
  threaded: {solver: "mine.py:threaded", processes: [2]}
  printing: {command: "printf 'Route #1: 1 0\\\\nRoute #2: 1 0\\\\nRoute #3: 1 0\\\\n'"}
  writing: {command: "cp best.sol {solution}"}
"""
TWO_ENDS = """
from problem import check_schedule, draw_solution, read, solution_to_text

def evaluate(problem, orders):
    return check_schedule(problem.shop, orders).completion_times
"""
FRONT = """
problem: two_ends.py
instances: [two.txt]
seeds: 1
budgets: {b: {iterations: 1}}
algorithms: {both: "mine.py:both_ways"}
figures: [solutions]
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("job shops"))
    shutil.copytree(EXAMPLE, project.folder / "all")
    project.edit("all/study.yaml", "seeds: 3", "seeds: 2\nfigures: [solutions]")
    project.write("all/two.txt", "2 3\n1 4 0 2 2 6\n2 3 1 5 0 1\n")
    project.write("all/best.sol", "Machine 0: 0 1\nMachine 1: 0 1\nMachine 2: 1 0\n")
    project.write("all/mine.py", SOLVERS)
    project.write("all/two_ends.py", TWO_ENDS)
    project.write("all/makespan.yaml", STUDY + "figures: [solutions]")
    project.write("all/front.yaml", FRONT)
    project.printed = project.snakemake("-p", study="all")
    for study in ("study", "makespan", "front"):
        write_tables(folder := project.folder / "results/all" / study)
        write_figures(folder)
    return project


def test_the_peer_functions_and_programs_solve_a_job_shop(project):
    rows = {(row["algorithm"], row["processes"]): row for row in project.runs("all/makespan")}
    assert {key: row["cost"] for key, row in rows.items()} == {
        ("cp_sat", 1): 12,
        ("cp_sat", 2): 12,
        ("in_order", 1): 21,
        ("threaded", 2): 21,
        ("printing", 1): 20,
        ("writing", 1): 12,
    }
    assert "wide_batch" in project.printed and "parallel_batch" not in project.printed
    threaded = rows["threaded", 2]
    assert dict(threaded["counters"]) == {"threads": 2} and threaded["cpu_seconds"] >= 0.2


def test_the_report_draws_exports_and_cites(project):
    folder = project.folder / "results/all/makespan"
    assert (folder / "figures/solutions.png").is_file()
    checked = project.heurbench("check", "all/two.txt", folder / "solutions/two.sol")
    assert checked == "two: jobshop, n 2, m 3\nfeasible\n12\n"
    setup = " ".join((folder / "tables/setup.tex").read_text().split())
    assert "up to 2 threads" in setup and "OR-Tools 9." in setup and "mpi4py" not in setup
    assert "hb:perron2023" in (folder / "tables/references.bib").read_text()


def test_solve_shows_a_proof_and_a_cycle(project):
    proved = project.heurbench("solve", "cp_sat", "all/two.txt")
    assert "lower_bound 12, proven_optimal 1" in proved and "Machine 2: 1 0\nCost 12" in proved
    refused = project.heurbench("solve", "all/mine.py:deadlocked", "all/two.txt", code=1)
    assert "invalid: the machines' orders form a cycle" in refused


def test_the_example_draws_writes_and_reads_its_own_solutions(project):
    folder, costs = project.folder / "results/all/study", project.runs("all/study")
    best = min(row["cost"] for row in costs)
    assert (folder / "figures/solutions.png").is_file()
    text = (file := folder / "solutions/eight.sol").read_text()
    assert text.startswith("Orders ") and text.endswith(f"\nCost {best:g}\n")
    own = ("--problem", "all/problem.py")
    assert project.heurbench("check", "all/eight.txt", file, *own).endswith(f"\n{best:g}\n")
    # The jobs end at 20 and 9, and are due at 15 and 11.
    file = project.write("late.sol", "Orders 1 0 / 1 0 / 1 0\nCost 4")
    assert project.heurbench("check", "all/two.txt", file, *own).endswith("a cost of 4\n5\n")


def test_the_points_of_a_front_reach_a_users_functions_as_their_lists(project):
    folder = project.folder / "results/all/front"
    assert (folder / "figures/solutions.png").is_file()
    assert (folder / "solutions/two.sol").read_text() == (
        "Orders 0 1 / 0 1 / 0 1\nCost 12 21\nOrders 1 0 / 1 0 / 1 0\nCost 20 9\n"
    )


def test_the_checker_that_the_example_imports_is_in_its_fingerprint():
    _, units = users_code(EXAMPLE / "problem.py", "problem", [EXAMPLE])
    files = {source.path for unit in units for source in unit.sources}
    assert str(PACKAGE / "problems/jobshop/check.py") in files
