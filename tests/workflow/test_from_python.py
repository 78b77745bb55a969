"""The guide to working from Python, and what a function may do in a study and in a single run."""

import re
import sys

import pytest

from tests.workflow.project import ROOT, Project

CHECKS = """
for runs in (nearest, by_alns, by_or_tools):
    assert set(runs["status"]) == {"ok"} and not runs["late"].any(), runs[["message", "log"]]
least = nearest.groupby("instance", sort=False)["cost"].min().to_numpy()
assert (by_alns["cost"] < least).all() and (by_or_tools["cost"] < least).all()
theirs = get_problem("zdt1", n_var=10).evaluate(np.array(by_pymoo.solution))
assert len(theirs) > 5 and np.allclose(theirs, by_pymoo.front, rtol=1e-12, atol=0)
assert best[1] != "step" and after < before < np.inf
"""


def test_each_recipe_of_the_guide_runs_and_searches(tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/guides/from-python.md").read_text(), re.S
    )
    project = Project(tmp_path)
    project.write("guide.py", "".join(blocks) + CHECKS)
    assert "on held-out instances" in project.run([sys.executable, "guide.py"])


MODEL = """
import os, pathlib, threading, time
def warm_up():
    global size, loaded, server
    size, loaded = int(pathlib.Path("model.txt").read_text()), (os.getpid(), time.monotonic())
    server = threading.Thread(target=time.sleep, args=[1000], daemon=True)
    server.start()
    began = time.process_time()
    while time.process_time() < began + 0.3: pass
def solve(problem, run):
    import vrplib
    assert server.is_alive() and loaded[0] == os.getpid()
    run.counters["loaded"] = loaded[1]
    return [list(problem.customers[at : at + size]) for at in range(0, problem.n, size)]
"""
STUDY = """
instances: [bundled/demo-cvrp-30]
seeds: 3
budgets: {short: {cpu_seconds: 0.05}}
algorithms: {net: net.py}
"""


def test_a_model_is_loaded_once_off_the_clock_and_is_an_input_of_every_run(tmp_path):
    project = Project(tmp_path)
    project.write("net.py", MODEL)
    project.write("study.yaml", STUDY)
    project.write("model.txt", "1")
    runs = project.redone(cores=1)
    assert [(run["status"], run["vehicles"], run["late"]) for run in runs] == [
        ("ok", 30, False)
    ] * 3
    assert len({dict(run["counters"])["loaded"] for run in runs}) == 1
    assert all("vrplib" in row["inputs"] for row in project.stored())
    project.write("model.txt", "2")
    assert [run["vehicles"] for run in project.redone(cores=1)] == [15] * 3


STOPPING = """
import time
from heurbench import solver
def slow():
    return sum(range(100_000))
@solver(threads=THREADS)
def solve(problem, run):
    answer = 6 * 7
    breakpoint()
    while not run.exhausted():
        slow()
        run.report([[c] for c in problem.customers])
"""
WAITING = "p answer * 1000\n!time.sleep(1.5)\nc\n"


@pytest.mark.parametrize(
    "words",
    [
        "solve mine.py bundled/demo-cvrp-30 --wall-seconds 0.3 --processes 2",
        "replay study.yaml --algorithm net --instance demo-cvrp-30",
    ],
)
def test_the_debugger_stops_the_clock_and_the_profile_names_the_slow_line(tmp_path, words):
    project = Project(tmp_path)
    project.write("mine.py", STOPPING.replace("THREADS", str("--processes" in words)))
    study = STUDY.replace("net.py", "mine.py")
    project.write("study.yaml", study.replace("cpu_seconds: 0.05", "wall_seconds: 0.3, timeout: 1"))
    printed = project.heurbench(*words.split(), "--profile", typed=WAITING)
    assert "(Pdb) 42000" in printed and "Route #30" in printed and "late" not in printed
    first = printed.partition("Lines, with")[2].splitlines()[1]
    assert "mine.py:5  return sum(range(100_000))" in first
