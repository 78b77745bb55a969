"""A user's own table and figure, through edits, an error, `heurbench report` and a package."""

import zipfile

from tests.workflow.project import Project

PROBLEM = """
def read(path): return {"n": int(path.read_text())}
def evaluate(problem, solution): return problem["n"] + solution[0]
def features(problem): return {"half": problem["n"] / 2}
"""
SOLVER = """
def solve(problem, run):
    run.report([run.seed])

def halves(runs):
    return runs.groupby("half")["cost"].min()
"""
DRAWING = """
from ink import INK

def draw(axes, runs):
    axes.set_title(open("label.txt").read())
    axes.plot(runs["half"], runs["rpd"], INK)
"""
STUDY = """
problem: problem.py
instances: [a.txt, b.txt]
seeds: 2
budgets: {short: {iterations: 1}}
algorithms: {mine: {solver: solver.py}}
tables: ["solver.py:halves"]
figures: ["drawing.py:draw"]
"""


def test_own_outputs_follow_their_code_and_rerun_no_solver(tmp_path):
    project = Project(tmp_path / "mine")
    files = {"problem.py": PROBLEM, "solver.py": SOLVER, "drawing.py": DRAWING, "study.yaml": STUDY}
    files |= {"a.txt": "10", "b.txt": "20", "ink.py": "INK = 'o'", "label.txt": "A"}
    for name, text in files.items():
        project.write(name, text)
    assert len(project.redone()) == 4

    project.edit("solver.py", "min()", "max()")
    project.edit("problem.py", "/ 2", "/ 5")
    project.edit("drawing.py", '"rpd"', '"rdp"')
    assert not project.redone(report=True, code=1)
    assert "draw raised KeyError: 'rdp' (drawing.py, line 6)" in project.printed
    expected = "half,cost\n2,12.0\n4,22.0\n"
    assert (project.folder / "results/study/tables/halves.csv").read_text() == expected

    project.edit("drawing.py", '"rdp"', '"rpd"')
    project.heurbench("export", "study.yaml", "--output", "package.zip")
    with zipfile.ZipFile(project.folder / "package.zip") as archive:
        archive.extractall(tmp_path)
    reader = Project(tmp_path / "package")
    results = reader.folder / "results/study"
    assert (results / "tables/halves.csv").read_text() == expected
    (results / "figures/draw.png").unlink()
    reader.edit("ink.py", "'o'", "'x'")
    assert "error" not in reader.heurbench("report")
    assert (results / "figures/draw.png").is_file()
    assert "stale" not in (results / "tables/halves.md").read_text()
