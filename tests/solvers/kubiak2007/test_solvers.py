from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.runs.clock import Clock
from heurbench.runs.run import Run
from heurbench.solvers.kubiak2007 import local_search, memetic, multi_start
from tests.solvers.kubiak2007 import cases
from tests.solving import run_solver

both = pytest.mark.parametrize("solve", [multi_start.solve, memetic.solve])
INSTANCE = as_instance(generate.cvrp(40))
BREEDING = st.fixed_dictionaries(
    {
        "crossover": st.sampled_from(["spx", "cecpx2"]),
        "forbid": st.booleans(),
        "population": st.integers(2, 6),
        "replacement": st.sampled_from(["worst", "parent"]),
        "mutation_rate": st.sampled_from([0, 0.5, 1]),
    }
)


def story(run):
    moves = {name: value for name, value in run.counters.items() if name.endswith("_moves")}
    return run.best.solution, [(point.cost, point.iterations) for point in run.trace], moves


def counted(run, event):
    return sum(value for name, value in run.counters.items() if name.endswith(event))


@given(cases.problems(most=30), cases.seeds, cases.strategies, st.none() | BREEDING)
def test_a_cache_changes_nothing_but_the_evaluations(problem, seed, strategy, breeding):
    solve = memetic.solve if breeding else multi_start.solve
    params = {"strategy": strategy, **(breeding or {})}
    plain, swap, full = (
        run_solver(solve, as_instance(problem), {"iterations": 8}, seed, cache=cache, **params)
        for cache in ("none", "swap", "all")
    )
    assert story(plain) == story(swap) == story(full)
    for run in (swap, full):
        assert counted(run, "evaluations") + counted(run, "hits") == counted(plain, "evaluations")


@both
@pytest.mark.parametrize("strategy", ["greedy", "steepest"])
def test_evaluations_leave_out_the_hits(solve, strategy):
    runs = [
        run_solver(solve, INSTANCE, {"iterations": 3}, strategy=strategy, cache=cache)
        for cache in ("none", "swap", "all")
    ]
    assert runs[0].evaluations > runs[1].evaluations > runs[2].evaluations
    assert all(run.evaluations == counted(run, "evaluations") for run in runs)


@both
def test_iterations_stall_and_target_are_met_exactly(solve):
    run = run_solver(solve, INSTANCE, {"iterations": 25})
    assert (run.iterations, run.stop_reason) == (25, "iterations")
    stalled = run_solver(solve, INSTANCE, {"stall": 7})
    assert stalled.iterations == stalled.trace[-1].iterations + 7
    reached = run_solver(solve, INSTANCE, {"target": run.best.cost, "iterations": 100})
    assert (reached.stop_reason, reached.evaluations) == ("target", run.trace[-1].evaluations)


@both
@pytest.mark.parametrize("limit", [1, 20_000, 3_000_000])
def test_evaluations_are_overrun_by_less_than_one_step(solve, limit, monkeypatch):
    run = run_solver(solve, INSTANCE, {"evaluations": limit})
    assert limit <= run.evaluations < limit + 4000
    monkeypatch.setattr(local_search, "EVALUATIONS_PER_CALL", 5000)
    again = run_solver(solve, INSTANCE, {"evaluations": limit})
    assert (story(again), again.evaluations) == (story(run), run.evaluations)


@both
def test_time_that_ends_within_the_first_descent_still_yields_a_solution(solve):
    instance = as_instance(generate.cvrp(150))
    readings = iter(range(10**6))
    run = Run(instance, 1, {"cpu_seconds": 5}, Clock(cpu_source=lambda: next(readings)))
    solve(instance.problem, run, strategy="steepest")
    whole = run_solver(multi_start.solve, instance, {"iterations": 1}, strategy="steepest")
    assert run.stop_reason == "cpu_seconds"
    assert run.best.cost > whole.best.cost


@both
@pytest.mark.parametrize("n", [1, 2, 3])
def test_tiny_instances_spend_a_budget_of_evaluations(solve, n):
    run = run_solver(solve, as_instance(generate.cvrp(n)), {"evaluations": 300}, cache="all")
    assert (run.stop_reason, run.best.vehicles) == ("evaluations", 1)


@both
def test_the_fleet_and_the_objective_decide_what_is_reported(solve):
    """Two small customers lie together, and each fits only beside one of the two large."""
    problem = replace(
        generate.cvrp(4, capacity=10),
        coordinates=np.array([[0.0, 0], [1, 0], [-1, 0], [0, 50], [1, 50]]),
        demands=np.array([0, 7, 7, 3, 3]),
    )
    variants = [{}, {"vehicles": 2}, {"objective": "vehicles-then-distance"}]
    runs = [
        run_solver(solve, as_instance(replace(problem, **v)), {"iterations": 40}, cut_rate=0)
        for v in variants
    ]
    assert [run.best.vehicles for run in runs] == [3, 2, 2]


@both
def test_durations_and_asymmetry_are_refused(solve):
    refuse, problem = solve.traits.refuse, generate.cvrp(5)
    assert refuse(replace(problem, matrix=problem.distances), {}, {}) is None
    assert "duration" in refuse(generate.cvrp(5, max_duration=200), {}, {})
    assert "symmetric" in refuse(replace(problem, matrix=np.triu(problem.distances)), {}, {})


@pytest.mark.parametrize("crossover", ["spx", "cecpx2"])
@pytest.mark.parametrize("replacement", ["worst", "parent"])
def test_breeding_beats_restarting_at_equal_evaluations(crossover, replacement):
    instance, budget = as_instance(generate.cvrp(60)), {"evaluations": 20_000_000}
    params = {"crossover": crossover, "replacement": replacement, "strategy": "greedy"}
    bred = run_solver(memetic.solve, instance, budget, **params)
    assert bred.best.cost < run_solver(multi_start.solve, instance, budget).best.cost


@given(cases.problems(most=30), cases.seeds, cases.strategies, st.sampled_from(["none", "all"]))
def test_pricing_forbidden_moves_leaves_the_search_as_it_is(problem, seed, strategy, cache):
    params = {"strategy": strategy, "cache": cache, "crossover": "cecpx2", "forbid": True}
    skipped, priced = (
        run_solver(
            memetic.solve, as_instance(problem), {"iterations": 8}, seed,
            forbidden_moves=moves, population=4, **params,
        )
        for moves in ("skipped", "priced")
    )  # fmt: skip
    assert story(priced) == story(skipped)
    assert priced.evaluations >= skipped.evaluations


def test_priced_forbidden_moves_cost_evaluations():
    skipped, priced = (
        run_solver(memetic.solve, INSTANCE, {"iterations": 100}, forbid=True, forbidden_moves=moves)
        for moves in ("skipped", "priced")
    )
    assert priced.evaluations > skipped.evaluations


def test_forbidding_saves_evaluations():
    free, held = (
        run_solver(memetic.solve, INSTANCE, {"iterations": 100}, forbid=forbid)
        for forbid in (False, True)
    )
    assert held.evaluations < free.evaluations
