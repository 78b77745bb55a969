"""AMCPA and the plain GA, which keep the same promises."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.runs.run import Run
from heurbench.solvers.osaba2013 import amcpa, plain_ga
from heurbench.solvers.osaba2013.amcpa import AdaptationRule, AdaptationState, adapted
from heurbench.solvers.osaba2013.context import MOX, OBX, OX
from tests.awkward import problems
from tests.naive.permutations import Plain
from tests.solving import run_solver

both = pytest.mark.parametrize("solve", [amcpa.solve, plain_ga.solve], ids=["amcpa", "plain_ga"])
all_kinds = pytest.mark.parametrize("kind", ["tsp", "cvrp", "vrpb"])

PARAMS = st.fixed_dictionaries(
    {
        "population": st.sampled_from([2, 3, 50]),
        "best_routes": st.sampled_from(["shortest", "per-customer"]),
        "rest": st.sampled_from(["kept", "refilled"]),
        "when_full": st.sampled_from(["drop", "new-route"]),
    }
)


def instance(kind, n=25):
    return as_instance(getattr(generate, kind)(n))


@both
@given(st.sampled_from(["tsp", "cvrp", "vrpb"]).flatmap(problems), PARAMS)
def test_any_parameters_give_a_feasible_solution(solve, problem, params):
    run = run_solver(solve, as_instance(problem), {"iterations": 2000}, **params)
    assert (run.iterations, run.refusal) == (2000, None)
    assert run.best.cost == Plain(problem).cost(run.best.solution)


@both
def test_it_finds_the_shortest_of_all_tours(solve):
    small = instance("tsp", 8)
    best = min(map(Plain(small.problem).length, permutations(small.problem.customers)))
    assert run_solver(solve, small, {"iterations": 300}).best.cost == best


@both
@all_kinds
@pytest.mark.parametrize("evaluations", [10, 50, 51, 20_003])
def test_evaluations_are_met_exactly(solve, kind, evaluations):
    run = run_solver(solve, instance(kind), {"evaluations": evaluations})
    assert (run.evaluations, run.stop_reason) == (evaluations, "evaluations")
    assert run.best


@both
@all_kinds
def test_stall_and_target_stop_it_at_once(solve, kind):
    stalled = run_solver(solve, instance(kind), {"stall": 200})
    assert stalled.iterations == stalled.trace[-1].iterations + 200
    point = stalled.trace[-2]
    reached = run_solver(solve, instance(kind), {"target": point.cost})
    assert (reached.best.cost, reached.iterations) == (point.cost, point.iterations)


@both
@all_kinds
def test_the_seed_decides_the_search_whatever_the_strides(solve, kind, monkeypatch):
    def search(seed):
        run = run_solver(solve, instance(kind), {"iterations": 400}, seed)
        return run.best, run.evaluations, [(point.cost, point.iterations) for point in run.trace]

    free = search(1)
    monkeypatch.setattr(Run, "stride", lambda run: 1)
    assert search(1) == free != search(2)


@both
@pytest.mark.parametrize(("kind", "fleet"), [("cvrp", 4), ("vrpb", 3), ("vrpb", 8)])
def test_a_fixed_fleet_is_met(solve, kind, fleet):
    problem = replace(getattr(generate, kind)(25), vehicles=fleet)
    assert run_solver(solve, as_instance(problem), {"iterations": 3000}).best.vehicles == fleet


@both
def test_nothing_is_reported_if_nothing_fits_the_fleet(solve):
    problem = replace(generate.cvrp(25), vehicles=1)
    run = run_solver(solve, as_instance(problem), {"iterations": 100})
    assert (run.best, run.refusal) == (None, None)


def test_the_ga_spends_its_rates():
    def per_generation(**rates):
        run = run_solver(plain_ga.solve, instance("tsp"), {"iterations": 2000}, **rates)
        return (run.evaluations - 50) / 2000

    assert per_generation(crossover_rate=0) == pytest.approx(0.05 * 50, rel=0.05)
    assert per_generation(mutation_rate=0) == pytest.approx(0.95 * 50 - 0.5, rel=0.01)


def test_a_ga_that_cannot_move_is_refused():
    refuse, problem = plain_ga.solve.traits.refuse, generate.tsp(5)
    assert "never" in refuse(problem, {"crossover_rate": 0, "mutation_rate": 0}, {})
    assert refuse(problem, {"crossover_rate": 0, "mutation_rate": 0.05}, {}) is None


def test_amcpa_mutates_all_and_crosses_none_while_it_improves():
    run = run_solver(amcpa.solve, instance("tsp", 100), {"iterations": 10})
    assert run.evaluations == 50 + 10 * 50


def test_the_crossover_rate_follows_the_papers_formula():
    rule, state = AdaptationRule(100.0, 0.5, OX, OBX), new_state(np.random.default_rng(1))
    before = AdaptationState(rate=0.25, crossover=MOX, generations=199, stalled=9)
    grown = 0.25 + 10**2 / 100**2 + 200 / 100**2
    assert adapted(rule, before, state, False) == pytest.approx((grown, MOX, 200, 10))
    assert adapted(rule, before, state, True) == (0, MOX, 200, 0)


def test_past_the_cap_the_rate_restarts_with_any_crossover():
    rule, state = AdaptationRule(100.0, 0.5, OX, OBX), new_state(np.random.default_rng(1))
    after = {adapted(rule, AdaptationState(0.49, MOX, 199, 9), state, False) for _ in range(50)}
    assert after == {(0, crossover, 200, 10) for crossover in (OX, MOX, OBX)}
