"""Of the runs that an earlier heurbench stored, those that show a mended fault are stale."""

import json
from types import SimpleNamespace

import pytest

from heurbench.store import mended
from heurbench.store.parts import Store, as_table

STUDY = """
instances:
  - bundled/demo-cvrp-30
  - {path: bundled/demo-cvrp-30, name: fleet, objective: vehicles-then-distance}
seeds: 1
budgets: {b: {iterations: 2}}
algorithms:
  pyvrp: pyvrp
  ants: ant_system
  coloured: {command: "echo hidden {iterations}"}
  silent: {command: "echo nothing {iterations}"}
  narrow: {solver: wide.py, params: {is_wide: false}, processes: 2}
  wide: {solver: wide.py, params: {is_wide: true}, processes: 2}
"""
SOLVER = """
from heurbench import solver

@solver(threads=True)
def solve(problem, run, *, is_wide=False):
    run.report([[customer] for customer in problem.customers])
"""


def as_an_earlier_version_stored_it(row):
    algorithm = json.loads(row["recipe"])["algorithm"]
    row["code"] = json.dumps(json.loads(row["code"]) | {"mended": 3})
    if algorithm == "coloured":
        row["log"] = "\x1b[1mRoute #1:\x1b[0m 1"
    return row | {"wall_seconds": 1.0, "cpu_seconds": 1.9 if algorithm == "wide" else 1.0}


def test_only_runs_that_show_a_fault_are_done_again(project):
    project.write("study.yaml", STUDY), project.write("wide.py", SOLVER)
    project.snakemake()
    store, rows = Store(project.folder / "results/_store"), project.stored()
    for part in list(store.files()):
        part.unlink()
    store.add(as_table(list(map(as_an_earlier_version_stored_it, rows))))
    assert "0 missing, 5 stale" in project.heurbench("plan", "study.yaml")
    assert "nothing to keep" in project.heurbench("keep", "study.yaml")
    assert sorted((row["algorithm"], row["instance"]) for row in redone(project)) == [
        ("coloured", "demo-cvrp-30"),
        ("coloured", "fleet"),
        ("narrow", "demo-cvrp-30"),
        ("narrow", "fleet"),
        ("pyvrp", "fleet"),
    ]
    assert "12 done" in project.heurbench("plan", "study.yaml")
    # No fault could reach a built-in solver under a budget of iterations.
    assert "Marked 4 runs" in project.heurbench("redo", "study.yaml", "--predating")


@pytest.mark.parametrize(
    ("sign", "status", "code", "is_stale"),
    [
        ("lost bound", "no_solution", {"module": "cp_sat"}, True),
        ("lost bound", "bound_only", {"module": "cp_sat"}, False),
        ("lost bound", "no_solution", {"command": ("Bound 3",)}, True),
        ("lost bound", "no_solution", {"command": ("nothing",)}, False),
        ("function without a solution", "no_solution", {}, True),
        ("function without a solution", "ok", {}, False),
        ("function without a solution", "no_solution", {"module": "neh"}, False),
        ("function without a solution", "no_solution", {"command": ("./mine",)}, False),
    ],
)
def test_the_signs_of_a_lost_result(sign, status, code, is_stale):
    cell = SimpleNamespace(code=SimpleNamespace(**{"module": None, "command": ()} | code))
    row = {"log": "".join(cell.code.command)}  # what it printed
    assert mended._shows(sign, SimpleNamespace(status=status), cell, None, row.copy) == is_stale


def redone(project):
    project.snakemake()
    return [row for row in project.runs() if row["wall_seconds"] != 1.0]


def test_a_run_that_gained_from_further_cores_is_done_again(project):
    project.write("wide.py", SOLVER)
    budgets = "budgets: {wall: {wall_seconds: 9}, cpu: {cpu_seconds: 9}}"
    algorithms = "algorithms: {wide: wide.py, narrow: {solver: wide.py, params: {is_wide: true}}}"
    project.write(
        "study.yaml", f"instances: bundled/demo-cvrp-30\nseeds: 1\n{budgets}\n{algorithms}"
    )
    project.snakemake()
    store, rows = Store(project.folder / "results/_store"), project.stored()
    for part in list(store.files()):
        part.unlink()
    store.add(as_table(list(map(as_an_earlier_version_stored_it, rows))))
    assert [(row["algorithm"], row["budget"]) for row in redone(project)] == [("wide", "wall")]
