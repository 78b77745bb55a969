"""Several objectives and exact solvers, from a study's file to its tables and its package."""

import shutil

import moocore
import numpy as np
import pytest
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from tests.analysis.made import table, text_of
from tests.workflow.project import Project

PROBLEM = """
import numpy as np
from pymoo.problems import get_problem



def read(path):
    return open(path).read().strip()


def evaluate(name, x):
    return tuple(get_problem(name, n_var=8).evaluate(np.array(x)))
"""
NSGA2 = """
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.problems import get_problem


def solve(name, run, *, size: int = 20):
    search = NSGA2(pop_size=size).setup(get_problem(name, n_var=8), seed=run.seed)
    while not run.exhausted():
        search.next()
        run.count(evaluations=size)
        run.report_front(search.opt.get("X"))
        front = search.opt.get("F")
        volume = HV(ref_point=np.full(front.shape[1], 2.5))(front)
        if run.evaluations == run.budget["evaluations"] // 2:
            run.counters["halfway"] = volume
    run.counters["volume"] = volume
    for k, values in enumerate(front.T):
        for value in values:
            run.record(f"f{k}", value)
"""
FRONTS = """
problem: problem.py
instances: [zdt1.txt, dtlz2.txt]
seeds: 2
budgets: {short: {evaluations: 160}}
algorithms:
  nsga2: {solver: nsga2.py, grid: {size: [10, 20]}}
fronts:
  reference_point: {zdt1: [2.5, 2.5], dtlz2: [2.5, 2.5, 2.5]}
  reference_front: "fronts/{instance}.pf"
tests: {indicator: hypervolume}
tables:
  - {table: fronts, show: [hypervolume, igd_plus, epsilon, volume, halfway]}
  - {table: checkpoints, at: [0.5, 1]}
figures: []
"""


def pymoos_study(folder):
    """The project, and the true fronts. They are stretched, so that normalising matters."""
    project = Project(folder)
    for name, text in (("problem.py", PROBLEM), ("nsga2.py", NSGA2), ("study.yaml", FRONTS)):
        project.write(name, text)
    directions = get_reference_directions("das-dennis", 3, n_partitions=12)
    fronts = {
        "zdt1": get_problem("zdt1").pareto_front() * [1, 0.5],
        "dtlz2": get_problem("dtlz2").pareto_front(directions) * [1, 0.5, 0.25],
    }
    for name, front in fronts.items():
        project.write(f"{name}.txt", name)
        np.savetxt(project.write(f"fronts/{name}.pf", ""), front)
    return project, fronts


def assert_indicators(folder, runs, fronts, normalise):
    """Against the objectives as pymoo's search had them, and not as they were stored."""
    rows = table(folder, "fronts")
    assert len(rows) == 4
    for row in rows:
        own = [r for r in runs if all(r[key] == row[key] for key in ("algorithm", "instance"))]
        found = [np.array([values for _, values in sorted(r["series"])]).T for r in own]
        true = fronts[row["instance"]]
        scale = np.ptp(true, axis=0) if normalise else 1
        expected = {
            "hypervolume": [moocore.hypervolume(f, [2.5] * f.shape[1]) for f in found],
            "igd_plus": [IGDPlus(true, zero_to_one=normalise)(f) for f in found],
            "epsilon": [moocore.epsilon_additive(f / scale, true / scale) for f in found],
        }
        for key, values in expected.items():
            assert float(row[key]) == pytest.approx(np.mean(values), rel=1e-12)
        assert 0 < float(row["hypervolume"]) == pytest.approx(float(row["volume"]), rel=1e-12)
    halfway = [float(row["mean"]) for row in table(folder, "checkpoints") if row["at"] == "0.5"]
    assert halfway == pytest.approx([float(row["halfway"]) for row in rows], rel=1e-12)


def test_nsga2_gets_the_indicators_of_pymoo_and_moocore(tmp_path):
    project, fronts = pymoos_study(tmp_path / "paper")
    folder = project.folder / "results/study"
    assert "Copies of one run" not in project.snakemake(report=True)
    assert_indicators(folder, project.runs(), fronts, normalise=True)

    fronts["zdt1"] = fronts["zdt1"][::7] * 0.9
    np.savetxt(project.folder / "fronts/zdt1.pf", fronts["zdt1"], delimiter=",", header="f1,f2")
    project.edit("study.yaml", "fronts:\n", "fronts:\n  normalise: false\n")
    assert not project.redone(report=True)
    assert_indicators(folder, project.runs(), fronts, normalise=False)

    project.heurbench("export", "study.yaml", "--output", "../package.zip")
    shutil.unpack_archive(tmp_path / "package.zip", tmp_path)
    assert len(list(tmp_path.glob("package/fronts/*.pf"))) == 2
    assert_indicators(tmp_path / "package/results/study", project.runs(), fronts, normalise=False)


EXACT = """
def solve(base, run):
    run.counters["nodes"] = 7
    run.bound(base)
    if base == 10:
        run.report([0])
"""
BOUNDS = """
problem: problem.py
instances: [small.txt, large.txt]
best_known: known.csv
seeds: 2
budgets: {short: {iterations: 1}}
algorithms:
  guess: guess.py
  exact: {solver: exact.py, seeds: 1}
tables: [bounds, {table: counters, show: [nodes]}]
figures: []
"""


def test_an_exact_solver_runs_once_and_its_bounds_are_pooled(tmp_path):
    project, folder = Project(tmp_path), tmp_path / "results/study"
    problem = "def read(path):\n    return int(open(path).read())\n"
    project.write("problem.py", f"{problem}def evaluate(base, x):\n    return base + x[0]\n")
    project.write("guess.py", "def solve(base, run):\n    run.report([run.seed * 10])\n")
    files = {"small.txt": "10", "large.txt": "100", "known.csv": "instance,bound\nlarge,105\n"}
    for name, text in (files | {"exact.py": EXACT, "study.yaml": BOUNDS}).items():
        project.write(name, text)
    assert "First fault" not in project.snakemake(report=True)
    assert [run["status"] for run in project.runs()] == ["ok"] * 5 + ["bound_only"]
    keys = "bound", "proven", "own_bound", "own_proven"
    assert [[row[key] for key in keys] for row in table(folder, "bounds")] == [
        ["10.0", "0", "", ""],
        ["10.0", "1", "10.0", "1"],
        ["105.0", "0", "", ""],
        ["105.0", "0", "100.0", "0"],
    ]
    assert "6 runs: 6 done, 0 missing" in project.heurbench("plan", "study.yaml")

    project.write("known.csv", "instance,bound\nlarge,111\n")
    project.edit("study.yaml", "[nodes]", "[node]")
    assert not project.redone(report=True, code=1)
    assert "seed 1: the checked cost 110 is below the bound 111 in known.csv" in project.printed
    assert "did you mean 'nodes'?" in project.printed
    assert "bound 111" in text_of(folder, "report.html")
