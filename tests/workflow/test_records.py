"""A study's records take in the runs of another that shares its store."""

from tests.analysis.made import table
from tests.workflow.project import Project

PROBLEM = """
MAXIMISE = True

def read(path):
    return [int(word) for word in path.read_text().split()]

def evaluate(problem, chosen):
    return sum(problem[item] for item in set(chosen))
"""
STUDY = """
problem: ../problem.py
instances: [../items.txt]
best_known: ../known.csv
algorithms:
  {name}: {{solver: ../solver.py, params: {{count: {count}}}}}
budgets: {{short: {{iterations: 1}}}}
seeds: 1
tables: [{table}]
figures: []
"""


def test_a_record_of_another_study_is_checked_by_the_users_problem_and_shown(tmp_path):
    project = Project(tmp_path)
    project.write("problem.py", PROBLEM)
    project.write("items.txt", "10 20 40")
    project.write("known.csv", "instance,value\nitems,25\n")
    project.write("solver.py", "def solve(problem, run, *, count=1): run.report([*range(count)])")
    project.write("lab/a.yaml", STUDY.format(name="two", count=2, table="records"))
    project.write("lab/b.yaml", STUDY.format(name="three", count=3, table="summary"))
    project.snakemake(study="lab", report=True)
    (row,) = table(tmp_path / "results/lab/a", "records")
    assert (row["old"], row["new"], row["algorithm"]) == ("25.0", "70.0", "three")
    assert row["solution"].endswith("0 1 2")
