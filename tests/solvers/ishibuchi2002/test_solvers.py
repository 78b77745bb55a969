import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.load import as_instance
from heurbench.solvers.ishibuchi2002 import driver, mogls, spea
from tests.naive import ishibuchi2002 as naive
from tests.naive.flowshop import objectives
from tests.naive.splitmix import SplitMix
from tests.shops import shops
from tests.solving import run_solver

SHOP = as_instance(generate.flowshop(14, 6, 3, due_dates=True))
both = pytest.mark.parametrize("solve", [mogls.solve, spea.solve], ids=["mogls", "spea"])


def front_of(run):
    return [(found.objectives, found.solution[0]) for found in run.front]


def assert_equals_twin(solve, instance, evaluations, seed=1, **params):
    run = run_solver(solve, instance, {"evaluations": evaluations}, seed, **params)
    random = SplitMix(new_state(np.random.default_rng(seed)))
    twin = naive.Emo(instance.problem, random, solve.__kwdefaults__ | params)
    assert front_of(run) == twin.run(evaluations)
    assert (run.evaluations, run.iterations) == (evaluations, twin.generations)
    assert run.stop_reason == "evaluations"
    return run


@st.composite
def solvers(draw):
    size = draw(st.integers(1, 8))
    params = {
        "population": st.just(size),
        "k": st.sampled_from([2, 0, 1, 5, 1000]),
        "n_ls": st.sampled_from([size, size // 2]),
        "crossover_rate": st.sampled_from([0.9, 0, 1]),
        "mutation_rate": st.sampled_from([0.3, 0, 1]),
        "tournament": st.integers(1, 4),
        "weights": st.sampled_from(["uniform", "normalised"]),
        "neighbours": st.sampled_from(["distinct", "independent"]),
        "archived": st.sampled_from(["population", "offspring", "examined"]),
    }
    if draw(st.booleans()):
        own = {
            "variant": st.sampled_from(["modified", "original"]),
            "elites": st.integers(0, size),
            "elites_join": st.sampled_from(["offspring", "parents"]),
            "roulette": st.sampled_from(["lead", "inverse"]),
        }
        return mogls.solve, draw(st.fixed_dictionaries(params | own))
    own = {"variant": st.sampled_from(["hybrid", "plain"]), "archive": st.integers(1, 4)}
    return spea.solve, draw(st.fixed_dictionaries(params | own))


@settings(max_examples=150)
@given(shops(), solvers(), st.integers(1, 400), st.integers(0, 99), st.sampled_from([1, 7, 5000]))
def test_a_run_equals_its_twin_wherever_it_pauses(problem, chosen, evaluations, seed, portion):
    solve, params = chosen
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "_evaluations_per_call", lambda *_: portion)
        assert_equals_twin(solve, as_instance(problem), evaluations, seed, **params)


@pytest.mark.parametrize(
    ("solve", "params"),
    [
        (mogls.solve, {}),
        (mogls.solve, {"variant": "original"}),
        (mogls.solve, {"elites_join": "parents"}),
        (mogls.solve, {"roulette": "inverse", "tournament": 2}),
        (mogls.solve, {"archived": "examined"}),
        (spea.solve, {"archive": 3}),
        (spea.solve, {"archive": 3, "archived": "examined"}),
        (spea.solve, {"variant": "plain", "archive": 3}),
    ],
)
def test_a_longer_run_at_the_papers_settings_equals_its_twin(solve, params):
    assert_equals_twin(solve, SHOP, 3001, **params)


@pytest.mark.parametrize("more", [{"k": 1}, {"k": 1000, "archived": "examined"}])
def test_the_archive_of_mogls_outgrows_its_first_room(more):
    times = np.array([[j + 1, 40 - j] for j in range(40)])  # the best order is the latest
    instance = as_instance(FlowShop("opposed", times, 21 * np.arange(40)[::-1]))
    params = {"population": 1, "n_ls": 1, "elites": 0, "mutation_rate": 1} | more
    assert len(assert_equals_twin(mogls.solve, instance, 3000, **params).front) > 3


@both
def test_it_finds_the_whole_front_of_a_small_shop(solve):
    problem = generate.flowshop(6, 4, 5, due_dates=True)
    data = problem.times.tolist(), problem.due_dates.tolist()
    everything = {objectives(*data, order) for order in itertools.permutations(range(6))}
    run = run_solver(solve, as_instance(problem), {"evaluations": 30_000}, archived="offspring")
    true_front = [values for (values,) in naive.front([(values,) for values in everything])]
    assert len(true_front) > 1
    assert [found.objectives for found in run.front] == true_front


@both
def test_an_iteration_is_a_generation(solve):
    run = run_solver(solve, SHOP, {"iterations": 37}, k=0)
    assert (run.iterations, run.evaluations, run.stop_reason) == (37, 37 * 20, "iterations")
    by_generations = run_solver(solve, SHOP, {"iterations": 37})
    by_evaluations = run_solver(solve, SHOP, {"evaluations": by_generations.evaluations})
    assert by_evaluations.iterations == 37
    assert front_of(by_evaluations) == front_of(by_generations)


@pytest.mark.parametrize(
    ("solve", "k", "printed"),
    [
        (mogls.solve, 2, 952.24),
        (mogls.solve, 10, 212.56),
        (spea.solve, 2, 976.18),
        (spea.solve, 10, 227.53),
    ],
)
def test_generations_are_within_a_fifth_of_the_papers(solve, k, printed):
    instance = as_instance(generate.bundled()["flow-40x20.txt"])
    runs = [run_solver(solve, instance, {"evaluations": 60_000}, s, k=k) for s in range(1, 21)]
    assert np.mean([run.iterations for run in runs]) == pytest.approx(printed, rel=0.2)


@pytest.mark.parametrize(
    ("solve", "params", "printed"),
    [(mogls.solve, {}, 1), (mogls.solve, {"variant": "original"}, 1), (spea.solve, {}, 2)],
)
def test_only_mogls_searches_in_its_first_generation(solve, params, printed):
    instance = as_instance(generate.bundled()["flow-40x20.txt"])
    run = run_solver(solve, instance, {"evaluations": 60_000}, k=1521, **params)
    assert run.iterations == printed  # Tables 2 and 7


def test_stall_counts_generations_since_the_front_last_moved():
    run = run_solver(mogls.solve, SHOP, {"stall": 25})
    moved = run.iterations - 25
    at, before = (run_solver(mogls.solve, SHOP, {"iterations": g}) for g in (moved, moved - 1))
    assert run.stop_reason == "stall"
    assert front_of(run) == front_of(at) != front_of(before)


def test_points_that_pruning_drops_again_do_not_prevent_a_stall():
    run = run_solver(spea.solve, SHOP, {"stall": 200, "iterations": 20_000}, archive=2)
    assert run.stop_reason == "stall"


@both
def test_the_shortest_time_budget_still_yields_a_front(solve):
    run = run_solver(solve, SHOP, {"cpu_seconds": 1e-9})
    assert run.front
    assert run.stop_reason == "cpu_seconds"


@both
def test_no_neighbours_and_no_starting_points_are_the_same_search(solve):
    none, nowhere = (
        run_solver(solve, SHOP, {"evaluations": 2000}, **p) for p in ({"k": 0}, {"n_ls": 0})
    )
    assert front_of(none) == front_of(nowhere)


@both
def test_more_starting_points_than_members_are_refused(solve):
    refuse, defaults = solve.traits.refuse, solve.__kwdefaults__
    assert refuse(SHOP.problem, defaults, {}) is None
    assert "n_ls (20) exceeds" in refuse(SHOP.problem, defaults | {"population": 10}, {})
    assert "5,000 jobs" in refuse(FlowShop("long", np.ones((5001, 1), int)), defaults, {})
