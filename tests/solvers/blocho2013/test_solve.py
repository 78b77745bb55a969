from dataclasses import replace

import pytest
from numba.core import event

from heurbench.problems.generate import vrptw
from heurbench.problems.instance import Options
from heurbench.problems.load import as_instance, load_instance
from heurbench.solvers.blocho2013.mating import EaxOperators
from heurbench.solvers.blocho2013.parallel_memetic import solve, warm_up
from tests.solving import run_solver
from tests.windowed import awkward_problems

PROBLEM = replace(vrptw(70, 2, capacity=150, width=120), objective="vehicles-then-distance")
INSTANCE = as_instance(PROBLEM)
SMALL = {"population": 8, "patience": 60}


def test_nothing_is_compiled_after_warming_up():
    warm_up()
    with event.install_recorder("numba:compiler_lock") as recorder:
        run_solver(solve, INSTANCE, {"iterations": 3}, block_after=1, **SMALL)
    assert not recorder.buffer


@pytest.mark.parametrize("name", awkward_problems())
def test_awkward_instances_are_solved(name):
    run = run_solver(solve, as_instance(awkward_problems()[name]), {"iterations": 5}, **SMALL)
    assert run.best is not None
    assert run.iterations == 5


def test_a_stall_counts_generations_since_the_last_best():
    run = run_solver(solve, INSTANCE, {"stall": 4}, **SMALL)
    assert run.iterations == run.trace[-1].iterations + 4 > 4


def history(seed=1, **params):
    run = run_solver(solve, INSTANCE, {"iterations": 6}, seed, **SMALL | params)
    return run.best.solution, run.evaluations


def test_the_search_depends_on_the_seed_and_not_on_its_pauses():
    first = history()
    assert first == history(route_period=7) == history(share_work=True) != history(2)


@pytest.mark.parametrize(
    "params",
    [
        {"population": 2},
        {"children": 1},
        {"max_ejected": 1},
        {"patience": 1},
        {"block_after": 0},
        {"perturbation": 0},
        {"route_neighbours": 1},
        {"neighbours": 1},
        {"ejection_effort": 1},
    ],
)
def test_each_parameter_changes_the_search(params):
    assert history(**params) != history()


@pytest.mark.parametrize("fleet", [12, 30])
def test_the_first_stage_ends_at_the_targets_fleet(fleet):
    run = run_solver(solve, INSTANCE, {"target": {"vehicles": fleet}}, **SMALL)
    assert (run.best.vehicles, run.stop_reason, run.iterations) == (fleet, "target", 0)


def test_a_fleet_that_cannot_be_reached_gives_no_solution():
    run = run_solver(solve, as_instance(replace(PROBLEM, vehicles=2)), {"iterations": 2}, **SMALL)
    assert (run.best, run.refusal) == (None, None)


def test_members_that_there_is_no_time_for_are_perturbed_copies():
    budget = {"iterations": 3, "cpu_seconds": 1000}
    run = run_solver(solve, INSTANCE, budget, population_share=0, **SMALL)
    assert run.counters["members_copied"] == 7
    assert run.trace[-1].iterations > 0


def test_equal_parents_are_perturbed_and_not_crossed(monkeypatch):
    perturbed = []
    monkeypatch.setattr(EaxOperators, "perturbed", lambda self, one: perturbed.append(one) or one)
    run_solver(solve, as_instance(vrptw(1)), {"iterations": 2}, **SMALL)
    assert len(perturbed) == 2 * 7


def test_it_comes_near_the_papers_result_on_r1_2_5(mirror):
    options = Options("exact", "vehicles-then-distance")
    instance = load_instance(mirror / "homberger/r1_2_5.txt", options)
    budget = {"stall": 20, "target": {"vehicles": 18, "cost": 4300}}
    assert run_solver(solve, instance, budget, population=20).stop_reason == "target"
