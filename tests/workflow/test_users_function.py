"""A user's Python solver: its state, its Numba, its helpers, and the commands around its runs."""

import json

from tests.workflow.project import RANDOM_SOLVER

STUDY = """
instances: [bundled/demo-cvrp-30]
seeds: 3
budgets: {b: {iterations: 2}}
algorithms: {mine: {solver: "mine.py:solve", depends: data/*.txt}, other: other.py}
figures: []
"""
COMPILED = """
import random, time
import numba
import numpy as np
from helper import bonus

CALLS = []

@numba.njit(cache=True)
def draw():
    return np.random.randint(10**9), bonus()

def solve(problem, run):
    CALLS.append(1)
    run.counters["compiled_before"] = len(draw.signatures)
    began = time.process_time()
    run.counters["numba"], run.counters["bonus"] = draw()
    run.counters["compiling"] = time.process_time() - began
    run.counters["calls"] = len(CALLS)
    run.counters["globals"] = random.random() + np.random.rand() + hash("text") % 1000
    run.counters["data"] = int(open("data/value.txt").read())
    run.report([[c] for c in problem.customers])
"""
FROZEN = """
import numba

SEED = 0

@numba.njit
def read():
    return SEED

def solve(problem, run):
    global SEED
    SEED = run.seed
    run.counters["seed"] = read()
    run.report([[c] for c in problem.customers])
"""


def counters(rows, name):
    return [dict(row["counters"])[name] for row in rows if name in dict(row["counters"])]


def test_runs_are_isolated_repeatable_and_follow_their_helpers(project):
    project.write("study.yaml", STUDY)
    project.write("mine.py", COMPILED)
    project.write("other.py", FROZEN)
    project.write("helper.py", "import numba\n@numba.njit(cache=True)\ndef bonus():\n    return 1")
    project.write("data/value.txt", "5")
    first = project.redone(cores=1)
    assert counters(first, "calls") == [1, 1, 1]
    assert counters(first, "compiled_before") == [0, 1, 1]
    assert counters(first, "seed") == [1, 2, 3]
    assert len(set(counters(first, "numba"))) == 3
    assert first[0]["cpu_seconds"] < counters(first, "compiling")[0]  # so that was off the clock

    project.edit("helper.py", "return 1", "return 2")
    second = project.redone()
    assert counters(second, "bonus") == [2] * len(second) == [2, 2, 2]
    for name in ("numba", "globals"):
        assert counters(second, name) == counters(first, name)

    project.write("data/value.txt", "6")
    assert "data/value.txt changed: 3 runs" in project.heurbench("plan", "study.yaml")


def test_keep_redo_and_prune(project):
    project.write("study.yaml", STUDY.replace(", depends: data/*.txt", "") + "quick: {seeds: 1}")
    project.write("mine.py", RANDOM_SOLVER)
    project.write("other.py", RANDOM_SOLVER + "OTHER = True")
    first = project.redone()

    project.write("mine.py", RANDOM_SOLVER + "HARMLESS = True")
    project.edit("study.yaml", "other: other.py", "other: {solver: other.py, params: {depth: 4}}")
    assert project.heurbench("keep", "study.yaml") == "Kept 3 runs, although mine.py changed.\n"
    assert {row["algorithm"] for row in project.redone()} == {"other"}
    for old, kept in zip(first[:3], project.runs()[:3], strict=True):
        assert (kept["started"], kept["cost"]) == (old["started"], old["cost"])
        assert json.loads(kept["provenance"])["kept"]

    assert "--all" in project.heurbench("redo", "study.yaml", code=2)
    project.heurbench("redo", "study.yaml", "--algorithm", "mine", "--seed", "2")
    assert [(row["algorithm"], row["seed"]) for row in project.redone()] == [("mine", 2)]

    final = {row["fingerprint"]: row["started"] for row in project.runs()}
    (project.folder / "results/study/runs.parquet").unlink()
    project.snakemake(quick=True)  # so runs.parquet no longer shows the full form's runs
    printed = project.heurbench("prune", typed="n\n")
    assert "Spared as stale: 6 runs" in printed and "would delete 2 runs, and keep 12" in printed
    assert len(project.stored()) == 14
    project.heurbench("prune", typed="y\n")
    assert len(project.stored()) == 12
    assert "study, mine, stale: 3 runs" in project.heurbench("prune", "--stale", "--yes")
    assert len(project.stored()) == 6
    assert {row["fingerprint"]: row["started"] for row in project.stored()} == final


def test_a_cpu_rating_scales_the_limit_and_not_the_fingerprint(project):
    project.write(
        "mine.py", RANDOM_SOLVER + "    run.counters['limit'] = run.budget['cpu_seconds']"
    )
    text = "instances: bundled/demo-cvrp-30\nseeds: 1\nalgorithms: {mine: mine.py}\n"
    project.write("study.yaml", text + "budgets: {b: {cpu_seconds: 0.08}}\nreference_rating: 2000")
    assert "set cpu_rating" in project.snakemake(code=2)
    (row,) = project.redone(cpu_rating=8000)
    assert dict(row["counters"]) == {"limit": 0.02}
    assert row["cpu_seconds"] >= 0.08
    assert "1 done" in project.snakemake("-n", cpu_rating=1000)


def test_a_bad_study_exits_2_with_one_message_and_writes_nothing(project):
    project.write("study.yaml", STUDY.replace("seeds", "seedz"))
    for printed in (project.snakemake(code=2), project.heurbench("plan", "study.yaml", code=2)):
        assert "study.yaml, line 3: seedz: unknown key 'seedz'; did you mean 'seeds'?" in printed
        assert "Traceback" not in printed
    assert not (project.folder / "results").exists()
