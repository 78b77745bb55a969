import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.network import network_of
from heurbench.solvers.reimann2002.merge import merge_routes, new_merge_workspace, savings_list
from heurbench.solvers.reimann2002.roulette import roulette_wheel
from heurbench.solvers.reimann2002.tours import new_tour, routes_of
from heurbench.solvers.reimann2002.walk import new_walk_workspace, visibility, walk
from tests.naive import ants as naive
from tests.solvers.reimann2002.cases import problems, seeds, state_of

widths = st.sampled_from([4, 1, 1000])


def test_the_roulette_draws_in_proportion_and_only_among_its_size():
    state, cumulative = state_of(1), np.cumsum([1.0, 0.0, 6.0, 3.0, 50.0])
    draws = np.bincount([roulette_wheel(state, cumulative, 4) for _ in range(10_000)])
    assert draws / 10_000 == pytest.approx([0.1, 0, 0.6, 0.3], abs=0.015)
    assert draws[1] == 0


@given(problems, widths, st.booleans(), seeds)
def test_merging_equals_its_twin_ant_after_ant(problem, candidates, gainless, seed):
    network, plain = network_of(problem), naive.Plain(problem)
    savings, pairs = savings_list(network.distances, gainless), naive.savings_list(plain, gainless)
    assert list(zip(savings.first, savings.second, strict=True)) == pairs
    weights = np.random.default_rng(seed).random(len(pairs))
    weight = dict(zip(pairs, weights, strict=True))
    work, buffer = new_merge_workspace(problem.n, candidates), new_tour(problem.n)
    ours, theirs = state_of(seed), state_of(seed)
    for _ in range(3):
        tour = buffer[: merge_routes(network, savings, weights, work, ours, buffer)]
        assert routes_of(tour) == naive.merge_routes(plain, pairs, weight, candidates, theirs)


@given(problems, widths, st.booleans(), st.booleans(), seeds)
def test_walking_equals_its_twin_from_each_start(problem, candidates, widen, blind, seed):
    network, plain = network_of(problem), naive.Plain(problem)
    weights = np.random.default_rng(seed).random(network.distances.shape)
    work, buffer = new_walk_workspace(network, candidates, widen, blind), new_tour(problem.n)
    for start in problem.customers[::3]:
        tour = buffer[: walk(network, weights, work, state_of(seed), start, buffer)]
        twin = naive.walk(plain, weights, candidates, widen, blind, start, state_of(seed))
        assert routes_of(tour) == twin


def test_visibility_is_the_parametrised_saving():
    distances = np.array([[0.0, 3, 5], [3, 0, 4], [5, 4, 0]])
    assert visibility(distances, f=0, g=1)[1, 2] == 3 + 5 - 4
    assert visibility(distances, f=2, g=3)[2, 1] == 3 + 5 - 3 * 4 + 2 * 2
