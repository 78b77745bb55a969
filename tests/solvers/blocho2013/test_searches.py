import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.kernels.windows.linked_routes import ABSENT
from heurbench.solvers.blocho2013.descent import descend, new_active_customers
from heurbench.solvers.blocho2013.ejection import choose_ejection, new_ejection_search
from heurbench.solvers.blocho2013.neighbourhood import NeighbourSearch, nearest, perturb
from heurbench.solvers.blocho2013.repair import reduce_penalty, repair
from heurbench.solvers.blocho2013.route_removal import (
    insert_or_squeeze,
    new_route_removal,
    remove_routes,
)
from tests.naive import edge_assembly as naive
from tests.naive.windows import feasible, length
from tests.windowed import (
    feasible_routes,
    linked_routes_of,
    problem_for,
    random_routes,
    routes_in,
    seeds,
    successors_of,
)


def search_on(problem, routes, rng, neighbours=20):
    linked = linked_routes_of(problem, routes)
    return NeighbourSearch(linked, nearest(linked, neighbours), new_state(rng))


def served(routes):
    return sorted(c for route in routes for c in route)


@given(seeds)
def test_neighbours_are_the_nearest_that_time_allows(seed):
    problem = problem_for(seed)
    near = nearest(linked_routes_of(problem, []), 5)
    for v in problem.customers:
        others = sorted(set(problem.customers) - {v}, key=lambda w: problem.distances[v, w])
        others.sort(
            key=lambda w: not (naive.may_precede(problem, v, w) or naive.may_precede(problem, w, v))
        )
        assert near[v].tolist() == others[:5]


@given(seeds, st.sampled_from([0.1, 1.0, 7.0]), st.sampled_from([0.0, 1.0]), st.booleans())
def test_a_repair_step_makes_the_move_that_its_twin_finds_best(seed, alpha, weight, skewed):
    problem, rng = problem_for(seed, skewed=skewed), np.random.default_rng(seed)
    routes = random_routes(problem, rng, 4)
    for r, route in enumerate(routes):
        search = search_on(problem, routes, rng, 6)
        head = search.routes.nodes[search.routes.nodes[route[0]]["head"]]
        best, _ = naive.best_repair_move(problem, routes, r, search.near.tolist(), alpha, weight)
        assert reduce_penalty(search, head, alpha, weight) == (best < math.inf)
        before, after = (
            naive.score(problem, s, alpha, weight) for s in (routes, routes_in(search.routes))
        )
        assert after - before == pytest.approx(best if best < math.inf else 0, abs=1e-7)


def test_repair_says_truly_whether_it_succeeded_and_keeps_the_fleet():
    outcomes = set()
    for seed in range(40):
        problem, rng = problem_for(seed), np.random.default_rng(seed)
        search = search_on(problem, random_routes(problem, rng, 3), rng)
        outcomes.add(repaired := repair(search, 1.0, 1.0))
        routes = routes_in(search.routes)
        assert (feasible(problem, routes), len(routes)) == (repaired, 3)
    assert outcomes == {True, False}


@given(seeds, st.booleans())
def test_descent_ends_where_no_move_improves(seed, skewed):
    problem, rng = problem_for(seed, skewed=skewed), np.random.default_rng(seed)
    search, routes = search_on(problem, feasible_routes(problem, rng), rng), None
    while routes != (routes := routes_in(search.routes)):
        descend(search, new_active_customers(12), np.full(13, ABSENT, np.int32))
    assert feasible(problem, routes)
    for v in problem.customers:
        for w in search.near[v]:
            for new, _ in naive.moves_towards(problem, routes, v, w):
                assert length(problem, new) > length(problem, routes) - 1e-7 or not feasible(
                    problem, new
                )


def test_descent_leaves_alone_what_a_child_shares_with_its_parent():
    problem, rng = problem_for(1), np.random.default_rng(1)
    routes = feasible_routes(problem, rng)
    search = search_on(problem, routes, rng)
    descend(search, new_active_customers(12), successors_of(routes, 12))
    assert routes_in(search.routes) == routes
    descend(search, new_active_customers(12), successors_of(feasible_routes(problem, rng), 12))
    assert length(problem, routes_in(search.routes)) < length(problem, routes)


@given(seeds, st.booleans())
def test_perturbation_keeps_feasibility_the_fleet_and_the_pool(seed, skewed):
    problem, rng = problem_for(seed, skewed=skewed), np.random.default_rng(seed)
    routes = [[c] for c in range(2, 13)] if seed % 2 else feasible_routes(problem, rng, without=1)
    search = search_on(problem, routes, rng)
    perturb(search, 300)
    after = routes_in(search.routes)
    assert feasible(problem, after)
    assert (len(after), served(after)) == (len(routes), served(routes))


@given(seeds, st.integers(1, 4))
def test_the_ejection_is_the_cheapest_of_all(seed, most):
    problem, rng = problem_for(seed, 14), np.random.default_rng(seed)
    routes = [r for r in feasible_routes(problem, rng, without=1) if _has_no_room(problem, r)]
    if not routes:
        return
    linked, ejection = linked_routes_of(problem, routes), new_ejection_search(14, most, 10**9)
    ejection.failures[:] = rng.choice([1, 1, 2, 9, 30], 15)
    choose_ejection(linked, ejection, linked.nodes[1], new_state(rng))
    price, after, size = ejection.choice[0].tolist()
    cheapest = naive.cheapest_ejection(problem, routes, 1, ejection.failures, most)
    assert (price if size else math.inf) == cheapest
    if size:
        ejected = ejection.ejected[:size].tolist()
        head = linked.nodes[after]["head"]
        route = next(r for r in routes if linked.nodes[r[0]]["head"] == head)
        route.insert(linked.nodes[after]["position"], 1)
        assert sum(ejection.failures[ejected]) == price
        assert feasible(problem, [[c for c in route if c not in ejected]])


def _has_no_room(problem, route):
    return not any(feasible(problem, [[*route[:k], 1, *route[k:]]]) for k in range(len(route) + 1))


def test_a_customer_is_inserted_or_squeezed_in_or_else_nothing_changes():
    outcomes = set()
    for seed in range(80):
        problem, rng = problem_for(seed), np.random.default_rng(seed)
        routes = feasible_routes(problem, rng, without=1)
        search = search_on(problem, routes, rng)
        placed = insert_or_squeeze(search, new_route_removal(12, 0), search.routes.nodes[1])
        after = routes_in(search.routes)
        assert feasible(problem, after)
        assert served(after) == list(problem.customers) if placed else after == routes
        outcomes.add((placed, all(_has_no_room(problem, route) for route in routes)))
    assert outcomes == {(True, False), (True, True), (False, True)}


@given(seeds)
def test_removal_loses_no_customer_however_its_steps_are_divided(seed):
    problem, results = problem_for(seed, 20), []
    for steps in (1, 7):
        search = search_on(problem, [], np.random.default_rng(seed))
        removal, ejection = new_route_removal(20, 50), new_ejection_search(20, 3, 1000)
        removal.status["vehicles"] = 20
        while remove_routes(search, removal, ejection, 1, 30, steps):
            routes, pool = routes_in(search.routes), removal.pool[: removal.status["pool_size"][0]]
            assert served([*routes, pool]) == list(problem.customers)
        assert feasible(problem, routes)
        results.append((routes, removal.complete.tolist()))
    assert results[0] == results[1]
    assert removal.status["vehicles"] < 10
