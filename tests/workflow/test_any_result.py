"""Bounds, fronts and solutions of any form, from functions, ranks and programs to the report."""

import pytest

from heurbench.common.linux.machine import usable_cores
from heurbench.store.solutions import stored_solution
from tests.workflow.project import Project

PROBLEM = """
SOLUTION = "json"

def read(path):
    return {"n": int(path.read_text())}

def evaluate(problem, solution):
    return sum(x * x for x in solution["x"])
"""
PAIRS = """
SOLUTION = "reals"
MAXIMISE = (False, True)

def read(path):
    return {"n": int(path.read_text())}

def evaluate(problem, x):
    return x[0], x[0] - x[1]

def draw_solution(axes, problem, x):
    axes.plot(x[0], x[1] + 0.5, "o")
"""
SOLVERS = """
import os
import numpy as np

def bounded(problem, run):
    run.bound(0.01)
    run.report({"x": np.array([0.1, 0.2])})

def bound_only(problem, run):
    run.bound(0.001 * (1 + run.comm.rank if run.comm else 1))

def crashing(problem, run):
    run.report({"x": [3.5]})
    os._exit(3)

def sweeping(problem, run):
    rank = run.comm.rank if run.comm else 0
    while not run.exhausted():
        run.count(evaluations=1)
        run.report([rank + 0.5, -run.evaluations])
"""
SCRIPT = r"""
case $1 in
  printing) printf 'Solution {"x": [1]}\nCost 1\nBound 1e-2\nSolution {"x": [0.5]}\nCost 0.25\n';;
  writing) printf '{"x":\n [0.75]}\nBound 0.02\n' > "$2";;
  proving) printf 'Bound 0.03\n' > "$2";;
  boasting) printf 'Bound 2\nSolution {"x": [1]}\n';;
  front) printf 'Solution 1.5 0\nSolution 2.5e0 0\nBound 9\n' > "$2";;
esac
"""
RANKS = min(2, usable_cores())
HEAD = "instances: [two.txt]\nseeds: 1\n"
STUDY = f"""{HEAD}
problem: problem.py
budgets: {{b: {{wall_seconds: 20}}}}
figures: []
algorithms:
  bounded: mine.py:bounded
  bound_only: {{solver: mine.py:bound_only, processes: {RANKS}}}
  crashing: mine.py:crashing
  printing: {{command: sh p.sh printing}}
  writing: {{command: "sh p.sh writing {{solution}}"}}
  proving: {{command: "sh p.sh proving {{solution}}"}}
  boasting: {{command: sh p.sh boasting}}
"""
FRONTS = f"""{HEAD}
problem: pairs.py
budgets: {{b: {{evaluations: 400}}}}
figures: [solutions]
algorithms:
  sweeping: {{solver: mine.py:sweeping, processes: {RANKS}}}
  front: {{command: "sh p.sh front {{solution}} {{evaluations}}"}}
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("results"))
    files = {"problem.py": PROBLEM, "pairs.py": PAIRS, "mine.py": SOLVERS, "p.sh": SCRIPT}
    files |= {"two.txt": "2", "two.sol": '{"x": [0.2]}', "study.yaml": STUDY}
    for name, text in files.items():
        project.write(name, text)
    project.snakemake(report=True, code=1)
    return project


def test_each_way_to_give_a_bound_and_a_solution(project):
    rows = {row["algorithm"]: row for row in project.runs()}
    found = {name: (r["status"], r["bound"], stored_solution(r)) for name, r in rows.items()}
    assert found == {
        "bounded": ("ok", 0.01, {"x": [0.1, 0.2]}),
        "bound_only": ("bound_only", 0.001 * RANKS, None),
        "crashing": ("failed", None, {"x": [3.5]}),
        "printing": ("ok", 0.01, {"x": [0.5]}),
        "writing": ("ok", 0.02, {"x": [0.75]}),
        "proving": ("bound_only", 0.03, None),
        "boasting": ("invalid", None, {"x": [1]}),
    }
    assert "lower bound 2, but its own solution of cost 1" in rows["boasting"]["message"]
    assert not rows["printing"]["message"] and not any(row["solution"] for row in rows.values())


def test_the_best_solution_is_written_and_checked_again(project):
    cost = repr(0.1 * 0.1 + 0.2 * 0.2)
    file = project.folder / "results/study/solutions/two.sol"
    assert file.read_text() == f'Solution {{"x": [0.1, 0.2]}}\nCost {cost}\n'
    checked = project.heurbench("check", "two.txt", file, "--problem", "problem.py")
    assert checked.splitlines()[-2:] == ["feasible", cost]
    assert "3 " in project.heurbench("report", "study.yaml", "--check")
    assert "two.sol" in (project.folder / "results/study/report.html").read_text()


def test_a_front_of_real_numbers_with_two_directions(project):
    (
        project.write("fronts.yaml", FRONTS.replace("two.txt", "other.txt")),
        project.write("other.txt", "2"),
    )
    project.snakemake(study="fronts.yaml", report=True)
    rows = {row["algorithm"]: row for row in project.runs("fronts")}
    assert stored_solution(rows["front"]) == [[1.5, 0], [2.5, 0]]
    assert (rows["front"]["front"], rows["front"]["bound"]) == ([[1.5, 1.5], [2.5, 2.5]], None)

    def front_at(evaluations):
        return [[rank + 0.5, rank + 0.5 + evaluations // RANKS] for rank in range(RANKS)]

    kept = rows["sweeping"]["snapshots"]
    assert len(kept) == 64 and kept[-1]["front"] == rows["sweeping"]["front"] == front_at(400)
    for count in (4, 40, 100, 200):
        assert [one["front"] for one in kept if one["evaluations"] <= count][-1] == front_at(count)
    folder = project.folder / "results/fronts"
    lines = (folder / "solutions/other.sol").read_text().splitlines()[::2]
    assert lines in [[f"Solution {x}" for x in stored_solution(row)] for row in rows.values()]
    assert list((folder / "figures").glob("solutions*"))
    project.heurbench("report", "fronts.yaml", "--check")
