"""The public API."""

import importlib
import re
import subprocess
import sys

import pytest

import heurbench
from heurbench.fingerprints.sources import PACKAGE
from heurbench.fingerprints.units import IMPORTABLE, unit, users_code
from tests.workflow.project import RANDOM_SOLVER, ROOT, Project

INSTANCE = "bundled/demo-cvrp-30"


def test_the_reference_page_and_the_stub_list_every_name():
    names = {*heurbench.__all__, "__version__"}
    assert all(getattr(heurbench, name) for name in names)
    page = (ROOT / "docs/reference/api.md").read_text()
    assert set(re.findall(r"^\| `(\w+)", page.split("\n## ")[0], re.M)) == names
    stub = (PACKAGE / "__init__.pyi").read_text()
    assert {*re.findall(r" as (\w+)", stub), "__version__"} == names


def test_importing_heurbench_loads_no_library():
    script = "import sys, heurbench; print({'numpy', 'numba', 'pandas'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("module", IMPORTABLE)
def test_a_public_import_counts_as_its_unit_and_not_by_its_source(module, tmp_path):
    assert importlib.import_module(module).__file__.startswith(str(PACKAGE))
    for text in (f"import {module}", f"from {module} import something"):
        (file := tmp_path / "mine.py").write_text(text)
        sources, units = users_code(file, "solver", [tmp_path])
        assert [source.role for source in sources] == ["solver"]
        assert [(one.name, one.sources) for one in units] == [(module, unit(module).sources)]


def test_all_that_a_solver_can_use_of_the_api_is_in_its_unit():
    for_scripts = {"Scorer", "load_runs", "run_study", "solve"}
    modules = {getattr(heurbench, name).__module__ for name in {*heurbench.__all__} - for_scripts}
    assert modules <= {source.role for source in unit("heurbench").sources}


def test_built_in_names_a_likely_solver():
    assert heurbench.built_in("NEH").traits.problems[0] == "pfsp"
    with pytest.raises(heurbench.InputError, match="did you mean 'spea'"):
        heurbench.built_in("spee")


def test_solve_gives_a_checked_solution_and_its_trace():
    found = heurbench.solve("savings_ants", INSTANCE, iterations=3, seed=2, params={"alpha": 1})
    problem = heurbench.load_instance(ROOT / f"instances/{INSTANCE}.vrp").problem
    assert (
        heurbench.check_routes(problem, found.solution).cost == found.cost == found.trace[-1].cost
    )
    assert (found.iterations, found.stop_reason) == (3, "iterations")


def test_solve_spares_the_callers_other_children_and_says_what_went_wrong(tmp_path):
    with pytest.raises(heurbench.InputError, match="did you mean 'cpu_seconds'"):
        heurbench.solve("neh", INSTANCE, cpu_second=1)
    (tmp_path / "mine.py").write_text("def solve(problem, run):\n    1 / 0")
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as other:
        with pytest.raises(RuntimeError, match="failed: ZeroDivisionError"):
            heurbench.solve(tmp_path / "mine.py", INSTANCE)
        assert other.poll() is None


def test_run_study_returns_all_runs_with_the_faulty_ones(tmp_path, monkeypatch):
    project = Project(tmp_path)
    project.write("mine.py", RANDOM_SOLVER + "def idle(problem, run): pass")
    study = f"instances: {INSTANCE}\nbudgets: {{b: {{iterations: 2}}}}\nfigures: []\nalgorithms: "
    project.write("my study.yaml", study + "{mine: mine.py, idle: 'mine.py:idle'}")
    monkeypatch.chdir(tmp_path)
    runs = heurbench.run_study("my study.yaml", cores=1, results="out", seeds=2)
    assert list(runs["status"]) == ["ok", "ok", "no_solution", "no_solution"]
    assert (tmp_path / "out/my study/report.html").is_file()
    project.write("my study.yaml", study + "{mine: nein}")
    with pytest.raises(heurbench.InputError, match="line 4"):
        heurbench.run_study("my study.yaml")
