import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.network import network_of
from heurbench.problems.generate import cvrp
from heurbench.solvers.reimann2002.swap import new_swap_workspace, swap_search
from heurbench.solvers.reimann2002.swap_reinsert import new_reinsert_workspace, reinsert_search
from heurbench.solvers.reimann2002.tours import routes_of
from heurbench.solvers.reimann2002.two_opt import two_opt
from tests.naive import ants as naive
from tests.solvers.reimann2002.cases import problems, random_routes, seeds, tour_of

both_swaps = pytest.mark.parametrize("reinsert", [False, True])


def searcher(problem, reinsert):
    """A function from routes to routes, which keeps one workspace as a solver does."""
    network = network_of(problem)
    work = new_reinsert_workspace(problem.n) if reinsert else new_swap_workspace(network.distances)

    def search(routes, steepest):
        tour = tour_of(routes)
        (reinsert_search if reinsert else swap_search)(network, work, tour, steepest)
        return routes_of(tour)

    return search


@both_swaps
@given(problem=problems, steepest=st.booleans(), seed=seeds)
def test_swapping_equals_its_twin(reinsert, problem, steepest, seed):
    plain, search = naive.Plain(problem), searcher(problem, reinsert)
    search(random_routes(plain, seed + 1), steepest)
    routes = random_routes(plain, seed)
    assert search(routes, steepest) == naive.swap_search(plain, routes, steepest, reinsert)


@both_swaps
@pytest.mark.parametrize("steepest", [False, True])
@pytest.mark.parametrize("distance", ["exact", "round"])
@pytest.mark.parametrize("max_duration", [None, 220])
def test_pruning_misses_no_swap(reinsert, steepest, distance, max_duration):
    problem = cvrp(45, max_duration=max_duration, distance=distance)
    plain = naive.Plain(problem)
    start = random_routes(plain, 1)
    routes = searcher(problem, reinsert)(start, steepest)
    assert plain.length(*routes) < plain.length(*start)
    assert all(map(plain.fits, routes))
    assert not [s for i in plain.customers for s in naive.swaps_of(plain, routes, i, reinsert)]


@given(problems, seeds)
def test_two_opt_equals_its_twin(problem, seed):
    plain = naive.Plain(problem)
    routes = random_routes(plain, seed)
    tour, twin = tour_of(routes), [naive.two_opt(plain, route) for route in routes]
    assert two_opt(network_of(problem).distances, tour) == plain.length(*twin)
    assert routes_of(tour) == twin
