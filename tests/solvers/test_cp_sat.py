"""CP-SAT's adapter, and the job shop's checker against CP-SAT's own evaluation."""

import importlib
import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from heurbench import Infeasible, JobShop, load_instance
from heurbench.execution.outcome import outcome_of
from heurbench.problems.jobshop.generate import jobshop
from heurbench.problems.load import as_instance
from heurbench.problems.own_problem import OwnProblem
from heurbench.runs.clock import ThreadsClock
from heurbench.runs.run import Run
from tests.shops import job_shops
from tests.solving import run_solver

cp_model = pytest.importorskip("ortools.sat.python.cp_model")
adapter = importlib.import_module("heurbench.solvers.peers.cp_sat")

AMPLE = {"cpu_seconds": 300}
HARD = as_instance(jobshop(15, 15))
ZERO_INSIDE = JobShop("zero", np.array([[0, 1, 2], [1, 0, 2]]), np.array([[10, 0, 0], [5, 0, 5]]))
"""Its makespan would be 10 if an operation of no time could interrupt another. It is 15."""


def makespan_by_cp_sat(problem, orders):
    """The optimum of the adapter's model with the machines' orders imposed, or None."""
    model, starts = adapter._model(problem)
    for machine, jobs in enumerate(orders):
        steps = [(job, problem.machines[job].tolist().index(machine)) for job in jobs]
        for (a, i), (b, k) in pairwise(steps):
            model.add(starts[a][i] + int(problem.times[a, i]) <= starts[b][k])
    search = cp_model.CpSolver()
    search.parameters.num_workers = 1
    status = search.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return search.objective_value if status == cp_model.OPTIMAL else None


@settings(max_examples=200)
@given(job_shops(), st.randoms(use_true_random=False), st.booleans())
def test_the_checker_agrees_with_cp_sat(problem, random, is_spoilt):
    turns, orders = list(range(problem.n)) * problem.m, [[] for _ in range(problem.m)]
    random.shuffle(turns)
    for place, job in enumerate(turns):
        orders[problem.machines[job, turns[:place].count(job)]].append(job)
    if is_spoilt:
        random.choice(orders).reverse()
    try:
        assert as_instance(problem).check(orders).cost == makespan_by_cp_sat(problem, orders)
    except Infeasible:
        assert is_spoilt
        # Start times alone cannot show a cycle whose operations take no time.
        longer = JobShop("longer", problem.machines, problem.times % 99 + 1)
        assert makespan_by_cp_sat(longer, orders) is None


@settings(max_examples=100)
@given(job_shops(3, 3))
@example(ZERO_INSIDE)
def test_it_proves_the_best_of_all_orders(problem):
    instance, costs = as_instance(problem), []
    for orders in product(permutations(range(problem.n)), repeat=problem.m):
        with suppress(Infeasible):
            costs.append(instance.check(orders).cost)
    run = run_solver(adapter.solve, instance, AMPLE)
    assert (run.best.cost, run.stop_reason) == (min(costs), None)
    assert run.counters == {"lower_bound": min(costs), "proven_optimal": 1}
    assert (run.best_bound or 0) == min(costs)


@pytest.mark.parametrize(("name", "optimum"), [("ft10", 930), ("orb07", 397)])
def test_it_proves_a_classic_optimum(mirror, name, optimum):
    run = run_solver(adapter.solve, load_instance(mirror / f"jobshop/{name}.txt"), AMPLE)
    assert run.counters == {"lower_bound": optimum, "proven_optimal": 1}
    assert run.trace[0].cost > run.trace[-1].cost == optimum


def test_the_seed_decides_the_search():
    def costs(seed):
        run = run_solver(adapter.solve, HARD, AMPLE, seed, deterministic_time=0.02)
        assert run.counters["lower_bound"] < run.best.cost and not run.counters["proven_optimal"]
        return [point.cost for point in run.trace]

    assert costs(1) == costs(1) != costs(2)


@pytest.mark.parametrize("key", ["cpu_seconds", "wall_seconds"])
@pytest.mark.parametrize("seconds", [1e-6, 0.2])
def test_a_time_limit_ends_the_search(key, seconds):
    run = run_solver(adapter.solve, HARD, {key: seconds})
    assert (run.stop_reason, run.counters["proven_optimal"]) == (key, 0)


@pytest.mark.parametrize("workers", [2, 5, 6, 8])
def test_one_of_several_workers_is_no_lp(workers, monkeypatch):
    search, lines = cp_model.CpSolver(), []
    search.parameters.log_search_progress, search.log_callback = True, lines.append
    monkeypatch.setattr(cp_model, "CpSolver", lambda: search)
    run = Run(instance := as_instance(jobshop(6, 6)), 1, AMPLE, ThreadsClock())
    run.threads = workers
    adapter.solve(instance.problem, run)
    names = re.search(r"full problem subsolvers?: \[(.*)\]", "\n".join(lines))[1].split(", ")
    assert "no_lp" in names  # and not "no_lp(2)"


def test_a_target_ends_the_search():
    run = run_solver(adapter.solve, HARD, AMPLE | {"target": 1300}, seed=2**40)
    assert run.stop_reason == "target" and run.trace[-2].cost > 1300 >= run.best.cost


def test_a_proof_that_comes_late_does_not_count():
    run = Run(instance := as_instance(ZERO_INSIDE), 1, AMPLE)
    run.deadlines = {"wall_seconds": 0}
    adapter.solve(instance.problem, run)
    assert run.is_late and run.counters == {"lower_bound": 0, "proven_optimal": 0}


def test_a_bound_stands_without_a_solution():
    outcome = outcome_of(run_solver(adapter.solve, HARD, AMPLE, deterministic_time=1e-4))
    assert outcome["status"] == "bound_only"
    assert outcome["bound"] >= HARD.problem.times.sum(axis=1).max()


def test_a_bound_on_another_problem_is_not_the_runs():
    instance = as_instance(jobshop(3, 3))
    slower = JobShop("slower", instance.problem.machines, 9 * instance.problem.times)
    own = replace(instance, definition=OwnProblem("custom"))
    for judged, solved in ((instance, slower), (own, own.problem)):
        adapter.solve(solved, run := Run(judged, 1, AMPLE))
        assert run.best and run.best_bound is None


def test_times_that_would_overflow_are_refused():
    huge = JobShop("huge", np.zeros((10**5, 1), int), np.full((10**5, 1), 10**9))
    refuse = adapter.solve.traits.refuse
    assert "64 bits" in refuse(huge, {}, AMPLE) and not refuse(HARD.problem, {}, AMPLE)
