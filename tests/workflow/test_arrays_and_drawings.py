"""Many instances in one .npz, and edits to a problem's drawing, through the real Snakemake."""

import sys
import zipfile

import numpy as np
from matplotlib.image import imread

from tests.problems.formats.test_arrays import generated
from tests.workflow.project import Project

SOLVERS = """
def solve(problem, run, *, x: float = 0.5):
    run.report([[customer] for customer in problem.customers])

def peeking(problem, run):
    open("set.npz", "rb").read()
    solve(problem, run)
"""
PROGRAM = r"""
awk '/^DIMENSION/ { for (k = 1; k < $3; k++) print "Route #" k ": " k }' "$1"
"""
OF_ARRAYS = """
instances: [set.npz]
seeds: 1
figures: [solutions]
budgets: {b: {wall_seconds: 20}}
algorithms:
  function: solvers.py
  program: {command: "sh program.sh {instance}"}
  peeking: solvers.py:peeking
"""


def done(rows):
    return {(row["algorithm"], row["instance"]) for row in rows}


def test_a_study_of_one_file_of_arrays(tmp_path):
    project, arrays = Project(tmp_path), generated(3)
    project.write("solvers.py", SOLVERS)
    project.write("program.sh", PROGRAM)
    project.write("study.yaml", OF_ARRAYS)
    np.savez(tmp_path / "set.npz", **{name: array[:2] for name, array in arrays.items()})
    project.snakemake()
    np.savez(tmp_path / "set.npz", **arrays)
    added = {("function", "set-2"), ("program", "set-2")}
    assert done(project.redone()) == added | {("peeking", f"set-{k}") for k in range(3)}
    legs = np.linalg.norm(arrays["locs"].astype(float) - arrays["depot"][:, None], axis=2)
    for row in project.runs():
        assert np.isclose(row["cost"], 2 * legs[int(row["instance"][-1])].sum(), rtol=1e-12)
    which = ["--algorithm", "program", "--instance", "set-1", "--seed", "1"]
    assert "instance.vrp" in project.heurbench("replay", "study.yaml", *which)
    project.edit("study.yaml", "[set.npz]", "[set.npz/0..2]")
    project.heurbench("export", "study.yaml", "-o", "paper.zip")
    with zipfile.ZipFile(tmp_path / "paper.zip") as package:
        assert {"paper/set.npz", "paper/results/study/figures/solutions.png"} < {
            *package.namelist()
        }
        solution = package.extract("paper/results/study/solutions/set-1.sol", tmp_path)
    assert "set-1: cvrp, n 6, distance exact" in project.heurbench("check", "set.npz/1", solution)


PROBLEM = """
COLOUR = "red"

def read_arrays(arrays):
    return arrays["weights"].tolist()

def evaluate(problem, solution):
    return sum(problem[item] for item in solution)

def solution_to_text(lists):
    return "Route #1: " + " ".join(map(str, lists[0]))

def draw_solution(axes, problem, lists):
    axes.plot(problem, color=COLOUR, linewidth=5)
"""
OF_A_DRAWING = """
problem: problem.py
instances: [sacks.npz/0]
seeds: 1
figures: [solutions]
budgets: {b: {wall_seconds: 20}}
algorithms:
  tuned:
    solver: solver.py
    tune: {instances: [sacks.npz/1], runs: 4, space: {x: {min: 0, max: 1}}}
  program: {command: "echo Route 1: 0"}
  importing: {command: sh importing.sh}
"""
IMPORTING = f"""{sys.executable} -c 'import problem; print(problem.solution_to_text([[1]]))'"""


def drawing_project(folder):
    project = Project(folder)
    np.savez(folder / "sacks.npz", weights=[[1, 2], [3, 4]])
    project.write("problem.py", PROBLEM)
    project.write("solver.py", "def solve(problem, run, *, x: float = 0.5): run.report([0])")
    project.write("importing.sh", IMPORTING)
    project.write("study.yaml", OF_A_DRAWING)
    return project


def test_an_edit_to_the_drawing_remakes_the_figure_and_no_run_that_cannot_reach_it(tmp_path):
    project, figure = drawing_project(tmp_path), tmp_path / "results/study/figures/solutions.png"
    assert "too favourable" not in project.snakemake()
    project.edit("problem.py", '"red"', '"blue"')
    project.edit("problem.py", '"Route #1: "', '"Route #1:   "')
    assert done(project.redone(report=True)) == {("importing", "sacks-0")}
    assert (imread(figure)[..., :3] == (0, 0, 1)).all(axis=2).any()
    assert "Route #1:   0" in (tmp_path / "results/study/solutions/sacks-0.sol").read_text()
    project.edit("problem.py", "sum(", "1 + sum(")
    assert "0 done" in project.heurbench("plan", "study.yaml")
