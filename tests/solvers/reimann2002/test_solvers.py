"""What `savings_ants` and `ant_system` promise, as whole solvers."""

from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.problems.generate import cvrp
from heurbench.problems.load import Options, as_instance, load_instance
from heurbench.solvers.reimann2002 import ant_system, savings_ants
from tests.naive import ants as naive
from tests.solvers.reimann2002.cases import city_blocks, problems, seeds
from tests.solving import run_solver

SOLVERS = {"savings_ants": savings_ants.solve, "ant_system": ant_system.solve}
both = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)
THIRTY = as_instance(cvrp(30, max_duration=220))
OTHER = {"alpha": 2, "beta": 1, "rho": 0.5, "elitists": 3, "initial_trail": 7}


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("savings_ants", {}),
        ("savings_ants", {**OTHER, "reinsert": False}),
        ("savings_ants", {"reinsert": False, "two_opt_first": True}),
        ("ant_system", {}),
        ("ant_system", {"route_ends": "drawn-misfit"}),
        ("ant_system", OTHER),
    ],
)
def test_each_iteration_equals_the_plain_algorithm(name, params):
    problem = city_blocks(20, seed=3, side=100, capacity=30, slack=120)
    run = run_solver(SOLVERS[name], as_instance(problem), {"iterations": 10}, seed=4, **params)
    state = new_state(np.random.default_rng(4))
    costs = getattr(naive, name)(naive.Plain(problem), state, 10, **params)
    assert run.series["iteration_best"] == [min(ants) for ants in costs]
    assert run.series["iteration_mean"] == [fmean(ants) for ants in costs]
    assert run.best.cost == min(map(min, costs))


@both
def test_counted_budgets_are_met_exactly(solve):
    run = run_solver(solve, THIRTY, {"iterations": 3})
    assert (run.iterations, run.evaluations) == (3, 90)
    assert run_solver(solve, THIRTY, {"iterations": 3}, ants=7).evaluations == 21
    run = run_solver(solve, THIRTY, {"evaluations": 47})
    assert (run.iterations, run.evaluations, run.stop_reason) == (2, 47, "evaluations")
    run = run_solver(solve, THIRTY, {"stall": 5})
    assert run.iterations == run.trace[-1].iterations + 5


@both
def test_a_target_stops_at_the_ant_that_reaches_it(solve):
    point = run_solver(solve, THIRTY, {"iterations": 10}).trace[-2]
    run = run_solver(solve, THIRTY, {"iterations": 10, "target": point.cost})
    assert (run.stop_reason, run.evaluations) == ("target", point.evaluations)


@both
def test_a_time_budget_cuts_an_iteration_short(solve):
    run = run_solver(solve, THIRTY, {"cpu_seconds": 0.05}, ants=10**12)
    assert run.stop_reason == "cpu_seconds"
    assert run.iterations <= 1


@both
def test_the_seed_decides_the_search_and_the_unit_of_distance_does_not(solve):
    problem = city_blocks(20, seed=1)
    runs = [
        run_solver(solve, as_instance(one), {"iterations": 20}, seed).series["iteration_mean"]
        for one, seed in (
            (problem, 1),
            (problem, 2),
            (replace(problem, matrix=problem.matrix * 1024), 1),
        )
    ]
    assert runs[0] != runs[1]
    assert [1024 * cost for cost in runs[0]] == runs[2]


shared = {
    "alpha": st.sampled_from([0, 1e-3, 50]),
    "beta": st.sampled_from([0, 1e-3, 50]),
    "rho": st.sampled_from([0, 1e-200, 1]),
    "elitists": st.sampled_from([1, 10**6]),
    "candidates": st.sampled_from([1, 10**30]),
    "initial_trail": st.sampled_from([5e-324, 1e100]),
}
own = {
    "savings_ants": {
        "swap": st.just("best"),
        "reinsert": st.just(False),
        "gainless_merges": st.just(False),
    },
    "ant_system": {
        "f": st.just(0),
        "g": st.sampled_from([0, 100]),
        "widen": st.just(True),
        "route_ends": st.just("drawn-misfit"),
    },
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SOLVERS)
@given(problem=problems, seed=seeds, data=st.data())
def test_extreme_parameters_and_any_symmetric_matrix_give_checked_solutions(
    name, problem, seed, data
):
    """The distances between customers break the triangle inequality, and demands are not whole."""
    noise = np.random.default_rng(seed).uniform(0, 2, problem.matrix.shape) ** 2
    noise[0] = noise[:, 0] = 1
    problem = replace(
        problem, matrix=problem.matrix * noise * noise.T, demands=problem.demands * 0.7
    )
    params = data.draw(st.fixed_dictionaries({}, optional=shared | own[name]))
    run = run_solver(SOLVERS[name], as_instance(problem), {"iterations": 4}, seed, **params)
    assert run.best.cost == pytest.approx(min(run.series["iteration_best"]))


@both
@pytest.mark.parametrize("n", [1, 2, 3, 12])
def test_customers_that_all_stand_at_the_depot(solve, n):
    run = run_solver(solve, as_instance(city_blocks(n, seed=1, side=1)), {"iterations": 3})
    assert run.best.cost == 0


@both
def test_only_what_fits_the_fleet_is_reported(solve):
    free = run_solver(solve, THIRTY, {"iterations": 20}).best.vehicles
    enough, few = (as_instance(replace(THIRTY.problem, vehicles=k)) for k in (free, 4))
    assert run_solver(solve, enough, {"iterations": 20}).best.vehicles <= free
    run = run_solver(solve, few, {"iterations": 20})
    assert (run.best, run.refusal) == (None, None)


@both
def test_what_ants_cannot_solve_is_refused(solve):
    problem = city_blocks(5, seed=1, slack=0)

    def refusal(**changes):
        return solve.traits.refuse(replace(problem, **changes), {}, {})

    assert refusal() is None
    assert "asymmetric" in refusal(matrix=np.triu(problem.matrix))
    assert "customer 4 does not fit" in refusal(demands=np.array([0, 1, 1, 1, 21, 1]))
    assert "does not fit" in refusal(max_duration=problem.max_duration - 1)


def test_savings_ants_learn_and_stochastic_savings_does_not(mirror):
    """Figure 1 of the paper."""
    instance = load_instance(mirror / "cmt/CMT1.vrp", Options(distance="exact"))
    ants, blind = (
        run_solver(savings_ants.solve, instance, {"iterations": 100}, alpha=alpha).series[
            "iteration_mean"
        ]
        for alpha in (5, 0)
    )
    assert fmean(ants[:5]) == pytest.approx(fmean(blind[:5]), rel=0.01)
    assert fmean(blind[-10:]) == pytest.approx(fmean(blind[:10]), rel=0.01)
    assert fmean(ants[-10:]) < 0.95 * fmean(blind[-10:])
