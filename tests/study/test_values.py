"""The values that a study's words give to parameters and budgets."""

import shutil

import pytest

import heurbench
from heurbench.common.errors import InputError
from heurbench.problems import catalog
from heurbench.problems.fetch import fetch
from tests.study.test_read import read
from tests.workflow.project import Project

INSTANCE = "bundled/demo-cvrp-30"
SOLVER = """
from typing import Literal

def solve(problem, run, {}):
    run.counters["x"] = {{True: 1, False: 0}}[x]
    run.report([[c + 1] for c in range(problem.n)])
"""


def given(folder, parameter, keys):
    (folder / "mine.py").write_text(SOLVER.format(parameter))
    text = f"instances: {INSTANCE}\nbudgets: {{b: {{stall: 1}}}}\nalgorithms:\n"
    cells = read(folder, text + f"  a:\n    solver: mine.py\n    {keys}").cells
    return [cell.params["x"] for cell in cells]


@pytest.mark.parametrize(
    "parameter",
    [
        "x=True",
        "x: bool",
        "x: bool | None = None",
        "x: bool | int = 3",
        "x: 'Unimported' = False",
        "x: Literal[True, False, 'auto'] = 'auto'",
    ],
)
def test_a_switch_reads_words(tmp_path, parameter):
    found = given(tmp_path, parameter, "grid: {x: [no, 'No', OFF, 'false', yes, 'On', 'TRUE']}")
    assert list(map(repr, found)) == ["False"] * 4 + ["True"] * 3
    assert given(tmp_path, parameter, 'params: {x: "off"}')[0] is False
    for text in ("nope", "''", "none"):
        with pytest.raises(InputError, match=r"line 6: algorithms\.a\.params\.x"):
            given(tmp_path, parameter, f"params: {{x: {text}}}")


@pytest.mark.parametrize(
    "parameter", ["x='on'", "x", "x: bool | str = True", "x: bool | Literal['off'] = True"]
)
def test_a_parameter_that_takes_text_keeps_the_word(tmp_path, parameter):
    assert given(tmp_path, parameter, "params: {x: off}") == ["off"]


def test_n_is_never_taken_for_true(tmp_path):
    assert given(tmp_path, "x: bool", "params: {x: n}") == [False]
    assert given(tmp_path, "x: bool | int", "params: {x: n}") == [30]
    assert given(tmp_path, "x=False", "params: {x: n/2}") == [15]
    with pytest.raises(InputError, match="n may mean no"):
        given(tmp_path, "x=False", "params: {x: n}")


def test_a_single_run_reads_words_too(tmp_path):
    project = Project(tmp_path)
    file = project.write("mine.py", SOLVER.format("x=True"))
    assert heurbench.solve(file, INSTANCE, params={"x": "Off"}).counters == {"x": 0}
    assert "Route #1" in project.heurbench("solve", "mine.py", INSTANCE, "-p", "x=no")


def test_a_grid_may_list_one_mapping(tmp_path):
    assert given(tmp_path, "x", "grid: {x: [{a: [1, 2]}]}") == [{"a": [1, 2]}]


def limits(folder, instances, patterns):
    (folder / "mine.py").write_text(SOLVER.format("x=True"))
    entries = ", ".join(f"'{p}': {{stall: {k}}}" for k, p in enumerate(patterns, 2))
    text = f"instances: [{instances}]\ncapacity: 500\nalgorithms: {{a: mine.py}}\n"
    text += f"budgets: {{b: {{stall: 1, per_instance: {{{entries}}}}}}}"
    return [cell.limits["stall"] for cell in read(folder, text).cells]


def test_a_pattern_keeps_to_its_set(tmp_path, mirror):
    shutil.copy(fetch(catalog.find("solomon/C101")[0]), tmp_path / "copy.txt")
    instances = "solomon/R101, cmt/CMT1, cmt/CMT2, copy.txt"
    assert limits(tmp_path, instances, ["Solomon/*", "cmt/*"]) == [2, 3, 3, 2]
    assert limits(tmp_path, instances, ["{solomon/R*,cmt/*2}"]) == [2, 1, 2, 1]
    assert limits(tmp_path, instances, ["*/*1", "CMT1"]) == [2, 3, 1, 1]
    with pytest.raises(InputError, match="unknown instance 'homberger/"):
        limits(tmp_path, instances, ["homberger/*"])


def test_a_pattern_keeps_to_its_folder(tmp_path):
    for name in ("my/small/a.csv", "elsewhere/b.csv"):
        Project(tmp_path).write(name, "id,x,y,demand\n0,0,0,0\n1,3,4,1\n")
    (tmp_path / "my/large").symlink_to(tmp_path / "elsewhere")
    instances = "my/small/*, my/large/*"
    assert limits(tmp_path, instances, ["my/small/*", "my/large/*"]) == [2, 3]
    assert limits(tmp_path, instances, ["small/a"]) == [2, 1]
