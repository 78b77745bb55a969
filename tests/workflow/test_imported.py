"""A log's runs on their way through the store, beside those of a solver."""

import zipfile

from tests.workflow.project import Project

PROBLEM = """
def read(path):
    return [int(word) for word in path.read_text().split()]

def evaluate(problem, order):
    if sorted(order) != [0, 1, 2]:
        raise ValueError("this is no order")
    return sum(place * problem[item] for place, item in enumerate(order, 1))
"""
STUDY = """
problem: problem.py
instances: [a.txt, b.txt]
seeds: 2
budgets: {short: {cpu_seconds: 1}}
algorithms:
  old: {runs: logs/old.csv}
  mine: mine.py
tables: [summary]
figures: [convergence]
"""
LOG = """\
instance,seed,cost,seconds,solution
a,11,10,600,best.sol
a,12,14,500,0 1 2
a,13,12,400,
a,14,-,900,
"""


def test_a_log_passes_through_the_store_and_into_a_package(tmp_path):
    project = Project(tmp_path)
    files = {"problem.py": PROBLEM, "study.yaml": STUDY, "a.txt": "1 2 3", "b.txt": "4 5 6"}
    files |= {"logs/old.csv": LOG, "logs/best.sol": "2 1 0"}
    files["mine.py"] = "def solve(problem, run):\n    return run.rng.permutation(3)\n"
    for name, text in files.items():
        project.write(name, text)
    project.snakemake()
    old = [row for row in project.runs() if row["algorithm"] == "old"]
    assert [(r["seed"], r["status"], r["cost"], r["wall_seconds"], r["solution"]) for r in old] == [
        (11, "ok", 10, 600, [[2, 1, 0]]),
        (12, "ok", 14, 500, [[0, 1, 2]]),
        (13, "ok", 12, 400, None),
        (14, "no_solution", None, 900, None),
    ]

    project.edit("logs/old.csv", "13,12,", "13,11,")
    before = len(project.stored())
    printed = project.snakemake(report=True)  # it ends well, although a run has no result
    assert "the log of old changed: 1 run" in printed and len(project.stored()) == before + 1
    page = (tmp_path / "results/study/report.html").read_text()
    assert "There is no curve for old" in page and "overran" not in page
    assert "the log of old changed" in project.heurbench("diff", "study.yaml")

    project.heurbench("export", "study.yaml", "--output", "paper.zip")
    packed = set(zipfile.ZipFile(tmp_path / "paper.zip").namelist())
    assert {"paper/logs/old.csv", "paper/logs/best.sol"} <= packed

    project.edit("problem.py", "(order, 1)", "(order, 2)")
    assert "problem.py changed: 8 runs" in project.heurbench("plan", "study.yaml")
