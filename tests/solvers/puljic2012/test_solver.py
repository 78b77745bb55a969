from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.problems import generate
from heurbench.problems.instance import Options
from heurbench.problems.load import as_instance, load_instance
from heurbench.solvers.puljic2012 import repeated_mutations
from heurbench.solvers.puljic2012.repeated_mutations import adjusted, solve
from tests.awkward import problems
from tests.naive.permutations import Plain
from tests.solving import run_solver

INSTANCE = as_instance(generate.cvrp(25))

PARAMS = st.fixed_dictionaries(
    {
        "try_all": st.booleans(),
        "population": st.sampled_from([2, 3, 30]),
        "good_tournament": st.sampled_from([0, 0.7, 1]),
        "bad_tournament": st.sampled_from([0, 0.15, 1]),
        "similarity": st.sampled_from([0, 0.05, 1]),
        "order": st.sampled_from(["listed", "shuffled"]),
        "accept": st.sampled_from(["better", "no-worse", "any"]),
    }
)


@given(problems(), PARAMS)
def test_any_parameters_give_a_feasible_solution(problem, params):
    run = run_solver(solve, as_instance(problem), {"iterations": 10}, **params)
    assert (run.iterations, run.refusal) == (10, None)
    assert run.best.cost == Plain(problem).cost(run.best.solution)


def test_it_finds_the_best_of_all_permutations():
    problem = generate.cvrp(7, capacity=45)
    plain = Plain(problem)
    best = min(plain.cost(plain.split(tour)) for tour in permutations(problem.customers))
    run = run_solver(solve, as_instance(problem), {"iterations": 200})
    assert run.best.cost == pytest.approx(best)


@pytest.mark.parametrize("try_all", [False, True])
@pytest.mark.parametrize("evaluations", [1, 29, 30, 31, 32, 50_001])
def test_evaluations_are_met_exactly(evaluations, try_all):
    run = run_solver(solve, INSTANCE, {"evaluations": evaluations}, try_all=try_all)
    assert (run.evaluations, run.stop_reason) == (evaluations, "evaluations")
    assert run.best


def test_stall_and_target_stop_it_at_once():
    stalled = run_solver(solve, INSTANCE, {"stall": 40})
    assert stalled.iterations == stalled.trace[-1].iterations + 40
    point = stalled.trace[-2]
    reached = run_solver(solve, INSTANCE, {"target": point.cost})
    assert (reached.best.cost, reached.evaluations) == (point.cost, point.evaluations)


def test_the_seed_decides_the_solution_whatever_the_pauses(monkeypatch):
    one, other = (run_solver(solve, INSTANCE, {"iterations": 20}, seed) for seed in (1, 2))
    monkeypatch.setattr(repeated_mutations, "MUTANTS_PER_CALL", 13)
    same = run_solver(solve, INSTANCE, {"iterations": 20}, 1)
    assert one.evaluations == same.evaluations
    assert one.best == same.best != other.best


def test_only_what_fits_the_fleet_is_reported():
    problem = generate.cvrp(25, capacity=40)
    free = run_solver(solve, as_instance(problem), {"iterations": 100})
    fleet = free.trace[0].vehicles - 1
    run = run_solver(solve, as_instance(replace(problem, vehicles=fleet)), {"iterations": 100})
    assert max(point.vehicles for point in run.trace) <= fleet


@pytest.mark.parametrize(
    ("before", "progress", "after"),
    [
        ((15, 50), True, (5, 55)),
        ((15, 50), False, (16, 49)),
        ((4, 98), True, (1, 100)),
        ((20, 1), False, (20, 1)),
    ],
)
def test_the_papers_steps_and_limits(before, progress, after):
    assert adjusted(*before, progress) == after


def test_progress_is_a_new_best_within_the_window(monkeypatch):
    seen = []

    def spy(percent, children, progress):
        seen.append(progress)
        return adjusted(percent, children, progress)

    monkeypatch.setattr(repeated_mutations, "adjusted", spy)
    run = run_solver(solve, INSTANCE, {"iterations": 200}, window=4)
    improving = {(point.iterations - 1) // 4 for point in run.trace}
    assert seen == [window in improving for window in range(50)]


def test_it_is_as_good_as_the_papers_worst_run_on_cmt1(mirror):
    instance = load_instance(mirror / "cmt/CMT1.vrp", Options(distance="round"))
    runs = [run_solver(solve, instance, {"iterations": 4000}, seed) for seed in (1, 2, 3)]
    assert min(run.best.cost for run in runs) <= 528
