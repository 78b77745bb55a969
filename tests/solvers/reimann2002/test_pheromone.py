from dataclasses import replace

import numpy as np
import pytest

from heurbench.problems.generate import cvrp
from heurbench.solvers.reimann2002.pheromone import Colony, scaled_power
from tests.solvers.reimann2002.cases import tour_of

ONE_ROUTE, TWO_ROUTES = tour_of([[1, 2, 3, 4]]), tour_of([[1, 3], [2, 4]])


def test_trails_follow_equation_11():
    colony = Colony(cvrp(4), elitists=3, rho=0.5, initial_trail=8)
    for routes, cost in (([[1, 4, 2, 3]], 40), ([[1, 3, 4, 2]], 20), ([[1, 2, 3, 4]], 10)):
        colony.admit(tour_of(routes), cost)
    colony.lay_trails()
    assert colony.trails[1, 2] == 4 + 3 + 2  # the best so far, which is also first
    assert colony.trails[1, 3] == 4 + 1 * 10 / 20  # second
    assert colony.trails[1, 4] == 4  # third, and so not ranked
    colony.admit(tour_of([[1, 4, 2, 3]]), 40)
    colony.lay_trails()
    assert colony.trails[1, 2] == 4.5 + 3
    assert colony.trails[1, 4] == 2 + 2 * 10 / 40
    assert (colony.trails == colony.trails.T).all()


def test_only_a_real_improvement_is_a_new_best():
    colony = Colony(cvrp(4), 6, 0.9, 1)
    news = [colony.admit(ONE_ROUTE, cost) for cost in (10, 11, 10, 10 - 1e-14, 9)]
    assert news == [True, False, False, False, True]


def test_routes_beyond_the_fleet_rank_last_and_are_no_result():
    colony = Colony(replace(cvrp(4), vehicles=1), 6, 0.9, 1)
    assert not colony.admit(TWO_ROUTES, 5)
    assert colony.admit(ONE_ROUTE, 10)
    assert [ant.cost for ant in colony.ranked] == [10, 5]


@pytest.mark.parametrize(("objective", "wins"), [("distance", 5), ("vehicles-then-distance", 10)])
def test_ants_rank_by_the_objective(objective, wins):
    colony = Colony(replace(cvrp(4), objective=objective), 6, 0.9, 1)
    colony.admit(TWO_ROUTES, 5)
    colony.admit(ONE_ROUTE, 10)
    assert colony.best.cost == wins


def test_powers_are_shares_of_the_largest_and_always_positive():
    values = np.array([4e200, 2e200, 0, -1])
    assert scaled_power(values, 2, 1e-9) == pytest.approx([1, 0.25, 1e-9, 1e-9], rel=1e-9)
    assert scaled_power(values, 1e-5, 1e-9)[2:].tolist() == [1e-9, 1e-9]
    assert scaled_power(values, 0, 1e-9).tolist() == [1, 1, 1, 1]
    assert scaled_power(values[2:], 5, 1e-9).tolist() == [1, 1]
