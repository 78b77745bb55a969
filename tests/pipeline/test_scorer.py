"""`Scorer` scores any candidate as a study would, and outlives all of them."""

import functools
import importlib
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import heurbench
from heurbench import InputError, Scorer
from heurbench.problems.generate import cvrp, flowshop
from heurbench.store.schema import RUNS
from tests.workflow.project import ROOT

FILE = ROOT / "instances/bundled/demo-cvrp-30.vrp"
PROBLEMS = [heurbench.load_instance(FILE).problem, cvrp(8, 1)]
ALONE = "def solve(problem, run):\n    return [[c] for c in problem.customers]\n"


def alone(problem, run):
    return [[customer] for customer in problem.customers]


def shuffled(problem, run, size: int = 2, weights=None):
    order = np.random.permutation(problem.customers)
    run.counters["weight"] = 0 if weights is None else weights.sum()
    return [order[start : start + size] for start in range(0, problem.n, size)]


def costs_of(solver):
    return [heurbench.check_routes(one, solver(one, None)).cost for one in PROBLEMS]


@pytest.fixture(scope="module")
def scorer(tmp_path_factory):
    known = tmp_path_factory.mktemp("scorer") / "known.csv"
    known.write_text("instance,value\ndemo-cvrp-30,1000\n")
    keys = {"iterations": 3, "timeout": 1, "best_known": known}
    with Scorer([FILE, PROBLEMS[1]], cores=2, **keys) as scorer:
        yield scorer


def test_rows_have_the_columns_of_a_study_and_the_checkers_costs(scorer):
    runs = scorer.score(alone, seeds=[7, np.int64(3)])
    assert list(runs) == [*RUNS.names, "rpd"]
    assert list(runs["seed"]) == [7, 3, 7, 3]
    assert list(runs["instance"][::2]) == ["demo-cvrp-30", PROBLEMS[1].name]
    assert list(runs["cost"][::2]) == costs_of(alone)
    assert runs["rpd"][0] == pytest.approx((runs["cost"][0] - 1000) / 10)
    assert runs["rpd"][2:].isna().all()


def test_a_seed_gives_what_it_gives_outside_a_scorer(scorer, tmp_path):
    source = "import random\n" + ALONE.replace(
        "return", "run.count(random.randrange(10**9)); return"
    )
    (file := tmp_path / "mine.py").write_text(source)
    counts = scorer.score(file, seeds=3)["evaluations"]
    assert len(set(counts)) == 3
    assert counts[1] == heurbench.solve(file, FILE, seed=2).evaluations
    assert list(counts) == list(scorer.score(source, seeds=3)["evaluations"])


def test_a_built_in_solver_takes_new_parameters_and_refuses_wrong_ones():
    with Scorer(flowshop(8, 3), iterations=2) as scorer:
        for size in (2, 3):
            [row] = scorer.rows("Iterated_Greedy", 1, {"destroy": size})
            assert (row["status"], json.loads(row["params"])["destroy"]) == ("ok", size)
        with pytest.raises(InputError, match="did you mean 'destroy'"):
            scorer.score("iterated_greedy", params={"destroi": 2})
        with pytest.raises(InputError, match="and not pfsp"):
            scorer.score("hgs")


def test_parameters_are_checked_and_computed_or_else_passed_whole(scorer):
    runs = scorer.score(shuffled, params={"size": "n/n", "weights": np.arange(5)})
    assert list(runs["vehicles"]) == [30, 8]
    assert runs["counters"][0] == {"weight": 10}
    assert scorer.score(functools.partial(shuffled, size=1))["vehicles"][0] == 30
    wrong = scorer.score(shuffled, params={"size": "large"})
    assert wrong["message"].str.startswith("size: ").all()


@pytest.mark.parametrize(
    ("source", "status", "said"),
    [
        ("def solve(problem, run:\n    pass", "failed", "SyntaxError"),
        ("import no_such_package\n", "failed", "no_such_package"),
        ("def solver(problem, run): pass\n", "failed", "did you mean 'solver'"),
        ("def solve(problem): pass\n", "failed", "must take (problem, run)"),
        ("def solve(problem, run): pass\n", "no_solution", "no solution"),
        ("def solve(problem, run): return [[1]]\n", "invalid", "customer 2 is missing"),
        ("def solve(problem, run):\n    while True: pass", "timeout", "still running"),
        ("while True: pass\n", "timeout", "still running"),
        ("import ctypes\ndef solve(problem, run): ctypes.string_at(0)", "failed", "signal 11"),
        ("import os\ndef solve(problem, run): os.killpg(0, 9)", "failed", "signal 9"),
        (
            "def solve(problem, run):\n    problem.distances.flags.writeable = True\n"
            "    problem.distances[:] = 0\n    raise SystemExit",
            "failed",
            "",
        ),
    ],
)
def test_a_bad_candidate_is_a_faulty_row_and_the_next_is_unharmed(scorer, source, status, said):
    runs = scorer.score(source)
    assert list(runs["status"]) == [status] * 2
    assert all(said in message for message in runs["message"])
    assert runs["cost"].isna().all() and runs["rpd"].isna().all()
    assert list(scorer.score(ALONE)["cost"]) == costs_of(alone)


def test_a_candidate_that_eats_memory_is_ended_while_it_loads_or_solves():
    eating = "import time; eaten = b'x' * 2**29; time.sleep(50)\n"
    with Scorer(PROBLEMS[1], wall_seconds=50, memory_mb=250) as scorer:
        for source in (eating, f"def solve(problem, run): {eating}"):
            assert "memory_mb is 250" in scorer.score(source)["message"][0]
        assert scorer.score(alone)["cost"][0] == costs_of(alone)[1]


@pytest.mark.parametrize(
    ("returned", "status"),
    [
        ("12.5", "ok"),
        ("best, 12.5", "ok"),
        ("{'moves': 3}", "ok"),
        ("[30, 20, 10]", "ok"),
        ("best[1:]", "invalid"),
    ],
)
def test_a_solver_that_reports_may_return_what_is_no_solution(scorer, returned, status):
    source = ALONE.replace("return", "best =") + f"    run.report(best)\n    return {returned}"
    assert set(scorer.score(source)["status"]) == {status}


def test_a_returned_solution_counts_only_if_it_is_better(scorer):
    def solve(problem, run, order):
        pairs = [[1, 2], *alone(problem, run)[2:]]
        first, last = [alone(problem, run), pairs][::order]
        run.report(first)
        return last

    better, worse = (scorer.score(solve, params={"order": order}) for order in (1, -1))
    assert list(better["cost"]) == list(worse["cost"]) < costs_of(alone)
    assert (len(better["trace"][0]), len(worse["trace"][0])) == (2, 1)


def test_the_code_that_is_scored_is_the_code_that_was_given(scorer, tmp_path, monkeypatch):
    source = "import helper\n" + ALONE.replace("return", "run.count(helper.COUNT); return")
    (file := tmp_path / "heuristic.py").write_text(source)
    for count in (1, 2):  # within one second, and of one size
        (tmp_path / "helper.py").write_text(f"COUNT = {count}")
        assert set(scorer.score(f"{file}:solve")["evaluations"]) == {count}
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("heuristic")
    try:
        module.helper.COUNT = 3
        file.write_text("broken(")
        assert set(scorer.score(module.solve)["evaluations"]) == {3}
        del module.helper.COUNT
        assert 'heuristic.py", line 3' in scorer.score(module.solve)["log"][0]
    finally:
        del sys.modules["heuristic"], sys.modules["helper"]


WARM = """
import functools, os, time
import numpy as np
LOADED = []
def warm_up():
    global weights
    weights = np.zeros(3)
    LOADED.append((os.getpid(), time.monotonic()))
    while time.process_time() < 0.06: pass
class Memory:
    runs = 0
@functools.cache
def remembered(): return [0]
def solve(problem, run, leaves="", default=[0]):
    [(process, when)] = LOADED
    left = weights[0] + Memory.runs + default[0] + (remembered()[0] if "rem" in leaves else 0)
    run.counters.update(same=process == os.getpid(), loaded=when, left=left)
    exec(leaves)
    return [[c] for c in problem.customers]
"""


@pytest.mark.parametrize(
    "leaves", ["", "weights[0] = 1", "Memory.runs = 1", "default[0] = 1", "remembered()[0] = 1"]
)
def test_warm_up_is_called_once_in_the_runs_process_unless_a_run_leaves_something(scorer, leaves):
    runs = scorer.score(WARM, seeds=2, params={"leaves": leaves})
    assert [(one["same"], one["left"]) for one in runs["counters"]] == [(1, 0)] * 4
    assert (runs["cpu_seconds"] < 0.03).all()
    loads = len({one["loaded"] for one in runs["counters"]})
    assert loads == 4 if leaves else loads <= 2


@pytest.mark.parametrize("ballast", [0, 200_000])
def test_a_run_meets_nothing_that_another_has_left(scorer, ballast):
    seen, weights = [], np.zeros(ballast + 1)

    def solve(problem, run, memory, where):
        places = [seen, memory, solve.notes, vars(problem).get("notes", [])]
        run.count(sum(map(len, places)) + int(weights[-1]))
        if where == "problem":
            vars(problem)["notes"] = [1]
        elif where == "weights":
            weights[-1] = 1
        else:
            places[where].append(1)
        return alone(problem, run)

    solve.notes = []
    for where in (0, 1, 2, "problem", "weights"):
        runs = scorer.score(solve, seeds=4, params={"memory": [], "where": where})
        assert list(runs["evaluations"]) == [0] * 8


def test_nor_does_it_meet_what_another_has_left_in_compiled_code(scorer):
    source = ALONE.replace("return", "run.count(ctypes.CDLL(None).rand()); return")
    assert len(set(scorer.score(f"import ctypes\n{source}", seeds=3)["evaluations"])) == 1


def test_a_problem_of_ones_own_may_be_a_class_with_instances_in_memory():
    class Knapsack:
        MAXIMISE = True

        def evaluate(problem, solution):
            return sum(problem["values"][item] for item in set(solution))

    def cheat(problem, run):
        problem["values"][0] = 99
        return [0]

    with Scorer([{"values": [3, 4]}, {"values": [5, 6]}], problem=Knapsack) as scorer:
        runs = scorer.score(cheat, seeds=2)
    assert list(runs["cost"]) == [3, 3, 5, 5]
    assert list(runs["instance"][::2]) == ["problem-1", "problem-2"]
    with pytest.raises(InputError, match="closed"):
        scorer.score(cheat)


def test_an_edit_to_the_problems_file_is_not_passed_over(tmp_path):
    (file := tmp_path / "mine.py").write_text("def evaluate(problem, solution): return problem")
    with Scorer([7], problem=file) as scorer:
        assert scorer.score(lambda problem, run: [1])["cost"][0] == 7
        file.write_text("def evaluate(problem, solution): return 2 * problem")
        with pytest.raises(InputError, match="make a new one"):
            scorer.score(lambda problem, run: [1])


def test_wrong_arguments_are_errors(scorer):
    for solver, said in (
        ("absent.py", "there is no file"),
        ("hsg", "unknown solver"),
        (3, "not 3"),
    ):
        with pytest.raises(InputError, match=said):
            scorer.score(solver)
    with pytest.raises(InputError, match="seeds"):
        scorer.score(alone, seeds=0)
    unfinished = (number for number in range(3))
    with pytest.raises(InputError, match="cannot be sent"):
        scorer.score(lambda problem, run: next(unfinished))
    with pytest.raises(InputError, match="did you mean 'cpu_seconds'"):
        Scorer([FILE], cpu_second=1)
    with pytest.raises(InputError, match="distance: it says how to read a file"):
        Scorer(PROBLEMS, distance="exact")


def test_solve_takes_a_function_and_a_problem():
    assert heurbench.solve(alone, PROBLEMS[1]).cost == costs_of(alone)[1]


SCRIPT = """
import pathlib, subprocess, sys, time
import numba
from heurbench import Scorer
LENGTH = 1
@numba.njit
def length(): return LENGTH
def good(problem, run):
    run.count(len(length.signatures))  # only the first run has yet to compile it
    length()
    return [[c] for c in problem.customers]
def sleeps(problem, run):
    child = subprocess.Popen(["sleep", "100"], start_new_session=True)
    pathlib.Path("sleeping").symlink_to(str(child.pid))
    time.sleep(100)
scorer = Scorer("bundled/demo-cvrp-30", wall_seconds=100)
try:
    scorer.score(sleeps)
except KeyboardInterrupt:
    print(scorer.score(good, seeds=3)["evaluations"].sum(), flush=True)
    pathlib.Path("sleeping").unlink()
scorer.score(sleeps)
"""


def test_a_script_goes_on_after_ctrl_c_and_leaves_nothing_when_it_is_killed(tmp_path):
    def while_it_sleeps():
        while not (tmp_path / "sleeping").is_symlink():
            assert script.poll() is None
            time.sleep(0.05)
        return psutil.Process(script.pid).children(recursive=True)

    def are_gone(processes):
        _, left = psutil.wait_procs(processes, timeout=3)
        return all(process.status() == psutil.STATUS_ZOMBIE for process in left)

    words = [sys.executable, "-c", SCRIPT]
    hears = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, preexec_fn=hears) as script:
        try:
            first = while_it_sleeps()
            os.kill(script.pid, signal.SIGINT)
            assert script.stdout.readline() == b"2\n"
            time.sleep(0.3)
            second = while_it_sleeps()
        finally:
            script.kill()
    assert len(first) == len(second) == 3 and are_gone(first + second)
