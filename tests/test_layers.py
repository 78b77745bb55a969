"""Imports run one way, as docs/architecture.md says."""

import pytest

from heurbench.fingerprints.sources import PACKAGE, scan
from heurbench.fingerprints.syntax import imports_in
from heurbench.study.solvers import built_in_names


def reached(*files):
    found = [pair for file in files for pair in scan(file).files.items()]
    plumbing = ("heurbench.common.", "heurbench.fingerprints.")
    return {n for path, n in found if path.name != "__init__.py" and not n.startswith(plumbing)}


@pytest.mark.parametrize("package", ["problems", "kernels"])
def test_the_bottom_layers_stand_alone(package):
    modules = reached(*(PACKAGE / package).rglob("*.py"))
    assert {name.split(".")[1] for name in modules - {"heurbench.problems.errors"}} == {package}


@pytest.mark.parametrize("name", built_in_names())
def test_a_solver_imports_no_other_and_only_the_run_interface(name):
    folder = PACKAGE / "solvers"
    interface = {f"heurbench.runs.{part}" for part in ("run", "traits", "best", "clock")}
    allowed = ("heurbench.problems.", "heurbench.kernels.", f"heurbench.solvers.{name}.")
    modules = reached(*folder.glob(f"{name}.py"), *folder.glob(f"{name}/solve.py"))
    assert {module for module in modules if not module.startswith(allowed)} == interface


def test_analysis_imports_no_solver_and_no_kernel():
    modules = reached(*PACKAGE.glob("analysis/**/*.py"), *PACKAGE.glob("report/**/*.py"))
    assert modules and not {name.split(".")[1] for name in modules} & {"solvers", "kernels"}


def test_no_init_file_imports():
    assert not [f for f in PACKAGE.rglob("__init__.py") if imports_in(f.read_bytes())]
