import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.patches import Ellipse
from matplotlib.path import Path

from heurbench.kernels.random import new_state
from heurbench.solvers.jung2002 import figures
from heurbench.solvers.jung2002.breeding import member_to_replace, mutate, tournament
from heurbench.solvers.jung2002.crossover import DEPOT_ARCS, Parent, inherit, new_segments, repair
from heurbench.solvers.jung2002.local_search import new_scan, optimise
from heurbench.solvers.jung2002.solomon_insertion import insert_best, random_weights
from tests.naive import natural as naive
from tests.windowed import (
    feasible_routes,
    linked_routes_of,
    problem_for,
    routes_in,
    seeds,
    successors_of,
)


@given(seeds)
def test_a_route_grows_as_in_solomons_heuristic(seed):
    problem, weights = problem_for(seed), random_weights(np.random.default_rng(seed))
    route, linked = [1], linked_routes_of(problem, [[1]])
    while route:
        assert routes_in(linked) == [route]
        unrouted = [c for c in problem.customers if c not in route]
        route = naive.best_insertion(problem, route, unrouted, *weights)
        assert insert_best(linked, linked.nodes[problem.n + 1], weights) == bool(route)


@given(seeds)
def test_figures_hold_the_points_that_matplotlib_finds_in_them(seed):
    rng = np.random.default_rng(seed)
    corners, points = rng.random((4, 2)), rng.random((50, 2))
    oval = Ellipse(corners[0], *corners[1], angle=180 * corners[2, 0]).get_patch_transform()
    (x, y), offsets = corners[1] - corners[0], points - corners[0]
    expected = {
        figures.LINE: offsets @ [-y, x] > 0,
        figures.ELLIPSE: np.hypot(*oval.inverted().transform(points).T) < 1,
        figures.TRIANGLE: Path(corners[:3]).contains_points(points),
        figures.QUADRANGLE: Path(corners).contains_points(points),
    }
    for figure, inside in expected.items():
        before = rng.random(50) < 0.5
        classes = before.copy()
        figures.flip_inside(figure, corners, points, classes)
        assert (classes ^ before).tolist() == inside.tolist()


def as_parent(problem, routes):
    leave = naive.leave_times(problem, routes)
    times = np.array([0.0, *(leave[c] for c in problem.customers)])
    return Parent(successors_of(routes, problem.n), times)


@given(seeds, st.sampled_from(DEPOT_ARCS))
def test_crossover_and_repair_match_their_twins(seed, depot_arcs):
    problem, rng = problem_for(seed, 16), np.random.default_rng(seed)
    a, b = feasible_routes(problem, rng), feasible_routes(problem, rng)
    classes, delta = problem.coordinates[:, 0] < rng.uniform(20, 80), rng.random(4)
    parents, segments = (as_parent(problem, a), as_parent(problem, b)), new_segments(16)
    linked = linked_routes_of(problem, a)
    inherit(*parents, classes, DEPOT_ARCS.index(depot_arcs), segments)
    repair(linked, segments, *parents, delta)
    arcs = naive.surviving_arcs(a, b, classes, depot_arcs)
    assert routes_in(linked) == sorted(naive.repaired(problem, arcs, a, b, delta))


@settings(max_examples=20)
@given(seeds, st.booleans())
def test_local_optimisation_matches_its_twin(seed, repeat):
    problem, rng = problem_for(seed, 14, skewed=True), np.random.default_rng(seed)
    routes, scan = feasible_routes(problem, rng), new_scan(14)
    linked = linked_routes_of(problem, routes)
    optimise(linked, scan, repeat, new_state(rng))
    before, routes = routes, naive.optimised(problem, routes, scan.order.tolist())
    while repeat and before != routes:
        before, routes = routes, naive.optimised(problem, routes, scan.order.tolist())
    assert routes_in(linked) == sorted(routes)


def test_mutation_cuts_a_route_into_at_most_three():
    problem, state, route = problem_for(1), new_state(np.random.default_rng(1)), list(range(1, 13))
    counts = set()
    for _ in range(300):
        linked = linked_routes_of(problem, [route])
        mutate(linked, np.zeros(13, np.int32), state)
        assert [c for part in routes_in(linked) for c in part] == route
        counts.add(len(routes_in(linked)))
    assert counts == {1, 2, 3}


@pytest.mark.parametrize(("offspring", "place"), [(1.0, 0), (2.5, 2), (3.0, 1), (99.0, 1)])
def test_an_offspring_replaces_a_parent_that_it_beats_or_else_the_worst(offspring, place):
    assert member_to_replace(np.array([2.0, 9.0, 3.0, 1.0]), 0, 2, offspring) == place


def test_a_tournament_picks_the_better_of_two_members_three_times_in_four():
    state, fitness = new_state(np.random.default_rng(1)), np.array([2.0, 1.0])
    assert np.mean([tournament(fitness, state) for _ in range(4000)]) == pytest.approx(
        0.75, abs=0.03
    )
