from dataclasses import replace

import pytest

from heurbench.problems.generate import vrptw
from heurbench.problems.instance import Options
from heurbench.problems.load import as_instance, load_instance
from heurbench.runs.run import Run
from heurbench.solvers.jung2002.natural_ga import solve
from tests.solving import run_solver
from tests.windowed import awkward_problems

PROBLEM = vrptw(60, 2, width=120)
INSTANCE = as_instance(PROBLEM)


@pytest.mark.parametrize("name", awkward_problems())
def test_awkward_instances_are_solved(name):
    run = run_solver(solve, as_instance(awkward_problems()[name]), {"iterations": 200})
    assert run.best is not None
    assert run.iterations == 200


@pytest.mark.parametrize("evaluations", [1, 60, 61, 777])
def test_evaluations_are_met_exactly(evaluations):
    run = run_solver(solve, INSTANCE, {"evaluations": evaluations})
    assert (run.evaluations, run.iterations) == (evaluations, max(0, evaluations - 60))


def test_a_stall_counts_offspring_since_the_last_best():
    run = run_solver(solve, INSTANCE, {"stall": 300})
    assert run.iterations == run.trace[-1].iterations + 300 > 300


def test_the_search_depends_on_the_seed_and_not_on_the_strides(monkeypatch):
    def history(seed):
        run = run_solver(solve, INSTANCE, {"iterations": 300}, seed)
        return [(point.cost, point.iterations) for point in run.trace]

    first = history(1)
    monkeypatch.setattr(Run, "stride", lambda self: 1)
    assert history(1) == first != history(2)


@pytest.mark.parametrize(
    "params",
    [
        {"variant": "vga2"},
        {"population": 2},
        {"mutation_rate": 1},
        {"depot_arcs": "kept"},
        {"depot_arcs": "dropped"},
        {"repeat_search": True},
        {"optimise_start": True},
    ],
)
def test_each_parameter_changes_the_search(params):
    usual, changed = (run_solver(solve, INSTANCE, {"iterations": 200}, **p) for p in ({}, params))
    assert [point.cost for point in usual.trace] != [point.cost for point in changed.trace]


def test_a_tight_fleet_is_kept_and_so_is_the_objective():
    problem, budget = vrptw(40, 2, capacity=1000, horizon=1000, width=150), {"stall": 500}
    free = run_solver(solve, as_instance(problem), budget).best.vehicles
    for change in ({"vehicles": free - 1}, {"objective": "vehicles-then-distance"}):
        assert (
            run_solver(solve, as_instance(replace(problem, **change)), budget).best.vehicles < free
        )


def test_it_refuses_what_it_cannot_solve():
    refuse = solve.traits.refuse
    assert refuse(PROBLEM, {}, {}) is None
    assert "coordinates" in refuse(replace(PROBLEM, coordinates=None), {}, {})
    assert "duration" in refuse(replace(PROBLEM, max_duration=300.0), {}, {})


def test_it_finds_the_optimum_of_c104(mirror):
    instance = load_instance(mirror / "solomon/C104.txt", Options("trunc1", "distance"))
    assert run_solver(solve, instance, {"stall": 2000}).best.cost == pytest.approx(822.9)
