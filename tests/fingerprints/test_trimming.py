"""Which edits to a user's problem change the fingerprint of a solver's runs."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from heurbench.fingerprints.inputs import Inputs
from heurbench.fingerprints.units import users_code
from heurbench.study.cells import SolverCode
from heurbench.study.problem_code import UsersProblem, with_problem, without_reports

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


TABLE = "def by_size(runs): return runs['red']\n"
FIGURE = "import pandas as pd\nfrom heurbench import load_runs\nINK = 'red'\n"
FIGURE += "def draw(axes, runs, size=1): axes.plot(pd.Series(load_runs), color=INK)\n"


def solvers(folder, files, colour):
    """The digests of the function `solve`, without the problem and with it."""
    for name, text in ({"problem.py": PLAIN} | files).items():
        (folder / name).write_text(text.replace("red", colour))
    file = folder / ("solver.py" if "solver.py" in files else "problem.py")
    sources, units = users_code(file, "solver", [folder])
    solver = SolverCode("", str(folder), tuple(sources), "", tuple(units), file=str(file))
    solver = without_reports(replace(solver, roots=(str(folder),)), folder / "results")
    found = users_code(folder / "problem.py", "problem", [folder])
    problem = UsersProblem(folder / "problem.py", *found, [folder], folder / "results")
    return solver.digest, with_problem(solver, problem).digest


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"solver.py": SOLVER}, {"solver.py": SOLVER + TABLE + FIGURE}),
        ({"solver.py": SOLVER}, {"solver.py": SOLVER + TABLE, "problem.py": PLAIN + FIGURE + RED}),
        ({"problem.py": PLAIN + SOLVER}, {"problem.py": PLAIN + SOLVER + TABLE + FIGURE}),
        (
            {"solver.py": SOLVER},
            {"solver.py": SOLVER + "from ink import A\ndef t(runs): A", "ink.py": "A = 'red'"},
        ),
    ],
)
def test_own_tables_and_figures_leave_a_solvers_fingerprint_alone(tmp_path, before, after):
    plain = solvers(tmp_path, before, "red")
    assert solvers(tmp_path, after, "red") == solvers(tmp_path, after, "blue") == plain


@pytest.mark.parametrize(
    "files",
    [
        {"solver.py": "def solve(problem, run): by_size(run)\n" + TABLE},
        {"solver.py": "def solve(problem, run): globals()[run]\n" + TABLE},
        {"solver.py": "def solve(problem, runs): 'red'[0]\n"},
        {"solver.py": "def solve(problem, run): INK[0]\n" + FIGURE},
        {"solver.py": SOLVER + "def features(problem): 'red'[0]\ndef table(runs): pass"},
        {"solver.py": "import aid\n" + SOLVER + TABLE, "aid.py": "from solver import by_size"},
        {"solver.py": SOLVER + "import aid\ndef t(runs): aid", "aid.py": "print('red')"},
    ],
)
def test_what_a_solver_can_reach_still_counts(tmp_path, files):
    red, blue = solvers(tmp_path, files, "red"), solvers(tmp_path, files, "blue")
    assert red[0] != blue[0] and red[1] != blue[1]


@pytest.mark.parametrize("drawing", ["", RED])
def test_runs_of_a_whole_solver_with_a_table_keep_their_fingerprint(tmp_path, drawing):
    files = {"solver.py": SOLVER + FIGURE, "problem.py": PLAIN + drawing}
    solvers(tmp_path, files, "red")
    own, units = users_code(tmp_path / "solver.py", "solver", [tmp_path])
    problem = users_code(tmp_path / "problem.py", "problem", [tmp_path])[0]
    old = SolverCode("", str(tmp_path), (*own, *problem), "", tuple(units))
    (parts := tmp_path / "results/_store/parts").mkdir(parents=True)
    inputs = Inputs(("",), "kernel").to_text()
    pq.write_table(pa.table({"code": [old.summary], "inputs": [inputs]}), parts / "old.parquet")
    assert [solvers(tmp_path, files, colour)[1] for colour in ("red", "blue")] == [old.digest] * 2
