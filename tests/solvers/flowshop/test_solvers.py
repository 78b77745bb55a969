import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.load import as_instance, load_instance
from heurbench.solvers.flowshop import iterated_greedy, neh
from tests.naive import flowshop as naive
from tests.naive.splitmix import SplitMix
from tests.shops import shops
from tests.solving import run_solver

SHOP = as_instance(generate.flowshop(25, 8, 4))


def assert_equals_twin(instance, iterations, seed=1, **params):
    run = run_solver(iterated_greedy.solve, instance, {"iterations": iterations}, seed, **params)
    random = SplitMix(new_state(np.random.default_rng(seed)))
    times = instance.problem.times.tolist()
    order, tried = naive.iterated_greedy(times, random, iterations, **params)
    assert (run.best.solution, run.evaluations, run.iterations) == ([order], tried, iterations)


@given(shops(due_dates=False))
def test_neh_equals_its_twin(problem):
    run = run_solver(neh.solve, as_instance(problem), {"iterations": 5})
    assert run.best.solution == [naive.neh(problem.times.tolist())]


@given(
    shops(due_dates=False, max_jobs=9),
    st.integers(1, 12),
    st.integers(1, 5),
    st.sampled_from([0.4, 0, 30]),
    st.booleans(),
)
def test_iterated_greedy_equals_its_twin(problem, iterations, destroy, temperature, local_search):
    params = {"destroy": destroy, "temperature": temperature, "local_search": local_search}
    assert_equals_twin(as_instance(problem), iterations, **params)


def test_a_long_walk_accepts_what_its_twin_accepts():
    assert_equals_twin(SHOP, 120, temperature=2, local_search=False)


def test_stall_and_target_stop_at_the_right_iteration():
    stalled = run_solver(iterated_greedy.solve, SHOP, {"stall": 300})
    last = stalled.trace[-1]
    assert last.iterations > 0
    assert (stalled.stop_reason, stalled.iterations) == ("stall", last.iterations + 300)
    aimed = run_solver(iterated_greedy.solve, SHOP, {"target": last.cost, "iterations": 10**6})
    assert (aimed.stop_reason, aimed.iterations) == ("target", last.iterations)


def test_the_shortest_time_budget_still_yields_the_order_of_neh():
    run = run_solver(iterated_greedy.solve, SHOP, {"cpu_seconds": 1e-9})
    assert run.best == run_solver(neh.solve, SHOP, {"iterations": 1}).best


@pytest.mark.parametrize(("solve", "makespan"), [(neh.solve, 1286), (iterated_greedy.solve, 1278)])
def test_ta001_has_its_known_makespans(mirror, solve, makespan):
    instance = load_instance(mirror / "flowshop" / "tai20_5_0.fsp")
    assert run_solver(solve, instance, {"iterations": 5000}).best.cost == makespan
