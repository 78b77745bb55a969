from collections import Counter

import numpy as np
import pytest

from heurbench.kernels.crossovers import random_cuts
from heurbench.kernels.network import network_of
from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.solvers.puljic2012.population import breed, insert, random_population, tournament
from tests.naive.permutations import Plain, order_crossover

COSTS = [130.0, 100.0, 140.0, 120.0]


@pytest.fixture
def members():
    population = random_population(np.random.default_rng(1), 4, 12)
    population.costs[:] = COSTS
    return population


@pytest.fixture
def state():
    return new_state(np.random.default_rng(1))


def test_a_tournament_draws_without_replacement(members, state):
    wins = Counter(tournament(members, state, 2, 1.0, -1) for _ in range(6000))
    assert wins == pytest.approx({1: 3000, 3: 2000, 0: 1000}, rel=0.1)


def test_the_best_child_of_two_different_winners_is_kept(members, state):
    problem, child, replay = (
        generate.cvrp(12, distance="round"),
        np.zeros(12, np.uint32),
        state.copy(),
    )
    cost, _ = breed(network_of(problem), members, state, 4, 20, child)
    assert (tournament(members, replay, 4, 1.0, -1), tournament(members, replay, 4, 1.0, 1)) == (
        1,
        3,
    )
    plain, parents = Plain(problem), members.tours[[1, 3]].tolist()
    children = [order_crossover(*parents, *random_cuts(replay, 12)) for _ in range(20)]
    best = min(children, key=lambda tour: plain.cost(plain.split(tour)))
    assert (child.tolist(), cost) == (best, plain.cost(plain.split(best)))


@pytest.mark.parametrize(
    ("cost", "similarity", "replaced"),
    [
        (120.0, 0.0, [3]),
        (100.0, 0.0, [1]),
        (121.0, 0.0, [2]),
        (999.0, 0.0, [2]),
        (121.0, 0.02, [3]),
        (99.0, 0.02, [1]),
        (101.0, 0.02, []),
    ],
)
def test_a_child_replaces_its_like_or_else_the_worst(members, state, cost, similarity, replaced):
    child = np.arange(1, 13, dtype=np.uint32)
    insert(members, state, child, cost, 4, similarity)
    assert np.flatnonzero((members.tours == child).all(axis=1)).tolist() == replaced
    assert members.costs.tolist() == [cost if k in replaced else COSTS[k] for k in range(4)]


def test_the_best_never_loses_a_tournament_of_one(members, state):
    for cost in range(200, 300):
        insert(members, state, np.arange(1, 13, dtype=np.uint32), float(cost), 1, 0.0)
    assert members.costs[1] == 100
    assert sorted(members.costs)[1] >= 200
