"""Which edits to a user's problem change the fingerprint of a solver's runs."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from heurbench.fingerprints.inputs import Inputs
from heurbench.fingerprints.units import users_code
from heurbench.study.cells import SolverCode
from heurbench.study.problem_code import UsersProblem, with_problem

PLAIN = """
import numpy as np
from math import floor
SCALE = 2
def read(path): return np.loadtxt(path)
def evaluate(problem, solution): return floor(SCALE * getattr(problem, "size", 0))
"""
DRAW = "def draw_solution(axes, problem, lists): axes.plot(lists, color={})\n"
RED = DRAW.format("'red'")
SOLVER = "def solve(problem, run): pass\n"


def code(folder, files, colour, command=()):
    """`red` in the files stands for the colour. Without a solver.py, the problem is the solver."""
    for name, text in files.items():
        (folder / name).write_text(text.replace("red", colour))
    file = folder / ("solver.py" if "solver.py" in files else "problem.py")
    sources, units = users_code(file, "solver", [folder])
    solver = SolverCode("", str(folder), tuple(sources), "", tuple(units), command=command)
    found = users_code(folder / "problem.py", "problem", [folder])
    problem = UsersProblem(folder / "problem.py", *found, [folder], folder / "results")
    return with_problem(solver, problem)


def digest(*arguments):
    return code(*arguments).digest


@pytest.mark.parametrize(
    ("added", "others"),
    [
        (RED, {}),
        ("def solution_to_text(lists): return 'red'\ndef features(p): return {'red': SCALE}", {}),
        ("def describe_problem(problem): return 'red'\ndef solution_from_text(p, t): 'red'[0]", {}),
        ("A, B = 'red', 1\nALL = dict(a=A)\ndef pick(): return ALL\n" + DRAW.format("pick()"), {}),
        ("from heurbench import check_routes as red\n" + DRAW.format("red"), {}),
        ("import matplotlib as mpl\nmpl.use('red')\nmpl.rcParams['a'] = 'red'\n" + RED, {}),
        ("class Style:\n  a = 'red'\n  def b(self): print()\n" + DRAW.format("Style"), {}),
        ("from style import draw_solution", {"style.py": RED}),
        ("def draw_solution(a, p, s):\n  import style", {"style.py": "print('red')"}),
        (RED, {"solver.py": "from problem import evaluate\n" + SOLVER}),
        ("C = 'red'\n" + DRAW.format("C"), {"solver.py": "C = vars(m.eval())\n" + SOLVER}),
    ],
)
def test_what_is_only_for_show_can_be_added_and_edited(added, others, tmp_path):
    files = {"problem.py": PLAIN, "solver.py": SOLVER} | others
    plain = digest(tmp_path, files, "")
    files["problem.py"] += added
    assert digest(tmp_path, files, "red") == digest(tmp_path, files, "blue") == plain


@pytest.mark.parametrize(
    ("added", "others"),
    [
        ("C = 'red'\ndef read(path): return C\n" + DRAW.format("C"), {}),
        ("INTEGERS_ONLY = 'red'\n" + DRAW.format("INTEGERS_ONLY"), {}),
        ("OBJECTIVES = ['red']\n" + DRAW.format("OBJECTIVES"), {}),
        ("def solution_to_text(s): return 'red'\nevaluate = solution_to_text", {}),
        (RED + "draw_solution(None, None, None)", {}),
        ("C = np.random.rand(len('red'))\n" + DRAW.format("C"), {}),
        ("IT = iter(SCALE)\nC = list(zip(IT, 'red'))\n" + DRAW.format("C"), {}),
        ("def draw_solution(a, p, s, c=np.random.seed('red')): pass", {}),
        ("from hooks import add\n@add\n" + RED, {"hooks.py": "def add(f): f()"}),
        ("from style import C\n" + DRAW.format("C"), {"style.py": "C = print('red')"}),
        ("def read(path): return globals()[path]\n" + RED, {}),
        ("def read(path): return eval(path)\n" + RED, {}),
        (RED, {"solver.py": "from problem import draw_solution"}),
        (RED, {"solver.py": "import problem\ngetattr(problem, 'draw_solution')"}),
        (RED, {"solver.py": "import problem\ngetattr(problem, name)"}),
        (RED, {"solver.py": "import sys\nsys.modules[name]"}),
        (RED, {"solver.py": "import aid", "aid.py": "from problem import *\ndraw_solution()"}),
        ("import aid\n" + RED, {"aid.py": "def f(): from problem import draw_solution"}),
    ],
)
def test_what_a_run_may_reach_counts(added, others, tmp_path):
    files = {"problem.py": PLAIN + added, "solver.py": SOLVER} | others
    assert digest(tmp_path, files, "red") != digest(tmp_path, files, "blue")


def test_a_solver_in_the_problems_file_counts_with_what_it_uses(tmp_path):
    for solver, count in ((SOLVER, 1), ("def solve(problem, run): draw_solution()", 2)):
        files = {"problem.py": PLAIN + RED + solver}
        assert len({digest(tmp_path, files, colour) for colour in ("red", "blue")}) == count


def test_the_reader_of_solutions_counts_for_programs(tmp_path):
    for added, count in ((RED, 1), ("def solution_from_text(problem, text): return 'red'", 2)):
        files = {"problem.py": PLAIN + added, "solver.py": SOLVER}
        assert len({digest(tmp_path, files, one, ("a",)) for one in ("red", "blue")}) == count


@pytest.mark.parametrize(
    ("command", "read", "survives"),
    [((), {}, True), (("a",), {}, False), ((), {"a.py": "1"}, False)],
)
def test_runs_that_were_fingerprinted_by_whole_files_stay_done(command, read, survives, tmp_path):
    files = {
        "solver.py": SOLVER,
        "problem.py": PLAIN + "import style\n" + DRAW.format("style"),
        "style.py": "C = 'red'",
    }
    old = replace(code(tmp_path, files, "red", command), counted=())
    (parts := tmp_path / "results/_store/parts").mkdir(parents=True)
    inputs = Inputs(("",), "kernel", files=read).to_text()
    pq.write_table(pa.table({"code": [old.summary], "inputs": [inputs]}), parts / "old.parquet")
    assert digest(tmp_path, files, "blue", command) != old.digest  # edited before any plan saw it
    for _ in range(2):
        assert digest(tmp_path, files, "red", command) == old.digest
    assert (digest(tmp_path, files, "blue", command) == old.digest) == survives
    files["problem.py"] += "SCALE = 3"
    assert digest(tmp_path, files, "red", command) != old.digest
