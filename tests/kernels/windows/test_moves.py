import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heurbench.kernels.windows.linked_routes import measure, routes_of
from heurbench.kernels.windows.moves import (
    RELOCATE,
    SWAP,
    TWO_OPT_STAR,
    added_distance,
    apply_move,
    violation,
)
from tests.naive import windows as naive
from tests.windowed import (
    feasible_routes,
    linked_routes_of,
    problem_for,
    random_routes,
    routes_in,
    seeds,
    successors_of,
)

KINDS = {"tails": TWO_OPT_STAR, "relocate": RELOCATE, "swap": SWAP}


def node_at(linked, routes, place):
    r, i = place
    return linked.nodes[routes[r][i - 1] if i else linked.nodes[routes[r][0]]["head"]]


@given(seeds, st.booleans())
def test_linked_routes_are_measured(seed, skewed):
    problem, rng = problem_for(seed, skewed=skewed), np.random.default_rng(seed)
    for routes in (random_routes(problem, rng), feasible_routes(problem, rng)):
        linked = linked_routes_of(problem, routes)
        distance = naive.length(problem, routes) if naive.feasible(problem, routes) else math.inf
        assert measure(linked) == (len(routes), pytest.approx(distance))
        assert routes_in(linked) == routes


def test_absent_customers_are_in_no_route():
    assert routes_of(successors_of([[4, 1], [3]], 5)) == [[3], [4, 1]]


@settings(max_examples=15)
@given(seeds, st.booleans())
def test_every_move_is_rated_as_its_twin_rates_it(seed, skewed):
    problem = problem_for(seed, 9, skewed=skewed)
    routes = random_routes(problem, np.random.default_rng(seed))
    linked = linked_routes_of(problem, routes)
    for (name, kind), x, y in product(KINDS.items(), naive.places(routes), naive.places(routes)):
        move = kind, node_at(linked, routes, x), node_at(linked, routes, y)
        new = naive.moved(routes, name, x, y)
        if new is None:
            assert added_distance(linked, *move) == math.inf
            continue
        added = naive.length(problem, new) - naive.length(problem, routes)
        excess, warp = naive.faults(problem, [new[r] for r in {x[0], y[0]}])
        assert added_distance(linked, *move) == pytest.approx(added, abs=1e-9)
        assert violation(linked, *move, math.inf) == pytest.approx((excess, warp), abs=1e-9)
        assert (violation(linked, *move, 50.5)[1] > 50.5) == (warp > 50.5)


@given(seeds)
def test_labels_stay_right_through_a_series_of_moves(seed):
    problem, rng = problem_for(seed), np.random.default_rng(seed)
    routes = random_routes(problem, rng, 4)
    linked = linked_routes_of(problem, routes)
    for name in rng.choice(list(KINDS), 20):
        x, y = map(tuple, rng.choice(naive.places(routes), 2))
        if new := naive.moved(routes, name, x, y):
            apply_move(linked, KINDS[name], node_at(linked, routes, x), node_at(linked, routes, y))
            routes = sorted(filter(None, new))
            assert routes_in(linked) == routes
    customers, fresh = linked.nodes[1:13], linked_routes_of(problem, routes).nodes[1:13]
    for label in ("position", "leave", "latest", "warp_to", "warp_from", "load_to", "load_from"):
        assert customers[label].tolist() == fresh[label].tolist()
