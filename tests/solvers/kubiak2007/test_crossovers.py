from collections import Counter
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from heurbench.kernels.crossovers import random_cuts
from heurbench.kernels.network import network_of
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.kubiak2007.cecpx2 import cecpx2, common_edges
from heurbench.solvers.kubiak2007.local_search import routes_of
from heurbench.solvers.kubiak2007.optimal_split import optimal_split
from heurbench.solvers.kubiak2007.random_solutions import random_solution
from heurbench.solvers.kubiak2007.spx import mutant, spx
from tests.naive.kubiak2007 import clusters_of, edges_of, walk_of
from tests.solvers.kubiak2007 import cases


def parents(problem, seed, optimal):
    """Local optima share many edges, and random solutions few."""
    walks = [np.array(walk_of(cases.random_routes(problem, seed + k))) for k in (0, 1)]
    search, _ = cases.local_search(problem)
    return [search.improve(walk).walk for walk in walks] if optimal else walks


@given(cases.problems(), cases.seeds, st.floats(0, 1))
def test_a_random_solution_is_feasible(problem, seed, cut_rate):
    routes = routes_of(random_solution(network_of(problem), cases.state_of(seed), cut_rate))
    assert all(routes)
    assert as_instance(problem).check(routes).vehicles == len(routes)


def test_the_cut_rate_sets_the_number_of_routes():
    problem = replace(generate.cvrp(400), capacity=1e9)
    none, half, every = (len(cases.random_routes(problem, 1, rate)) for rate in (0.0, 0.5, 1.0))
    assert (none, every) == (1, 400)
    assert 160 < half < 240


@settings(max_examples=150)
@given(cases.problems(most=30), cases.seeds, st.booleans())
def test_cecpx2_keeps_the_common_edges_and_makes_a_route_of_each_cluster(problem, seed, optimal):
    first, second = parents(problem, seed, optimal)
    common = edges_of(routes_of(first)) & edges_of(routes_of(second))
    kept = common_edges(first, second, problem.n)
    for u in problem.customers:
        listed = Counter(frozenset((u, v)) for v in kept[u].tolist() if v >= 0)
        assert listed == Counter({edge: count for edge, count in common.items() if u in edge})

    child = routes_of(cecpx2(cases.state_of(seed), first, second, kept))
    assert sorted(u for route in child for u in route) == list(problem.customers)
    assert common <= edges_of(child)
    assert set(map(frozenset, child)) == clusters_of(routes_of(first), routes_of(second))


def test_cecpx2_draws_every_order_and_direction_of_the_free_paths():
    first, second = np.array([0, 1, 2, 3, 4, 5, 0]), np.array([0, 1, 5, 3, 4, 2, 0])
    kept, state = common_edges(first, second, 5), cases.state_of(1)
    children = {tuple(cecpx2(state, first, second, kept)) for _ in range(300)}
    assert len(children) == 12  # after 1 come 2, 5 and the path 3-4 in either direction
    assert {child[1] for child in children} == {1}


@given(cases.problems(), cases.seeds)
def test_spx_splits_the_order_crossover_of_the_giant_tours(problem, seed):
    first, second = parents(problem, seed, optimal=False)
    start, stop = random_cuts(cases.state_of(seed), problem.n)
    one, other = first[first > 0].tolist(), second[second > 0].tolist()
    rest = [u for u in other[stop:] + other[:stop] if u not in one[start:stop]]
    tour = rest[problem.n - stop :] + one[start:stop] + rest[: problem.n - stop]
    network = network_of(problem)
    child = spx(network, cases.state_of(seed), first, second)
    assert child.tolist() == optimal_split(network, np.array(tour)).tolist()


def test_a_mutant_has_two_customers_exchanged():
    problem, state = generate.cvrp(20), cases.state_of(1)
    walk = np.array(walk_of(cases.random_routes(problem, 1)))
    mutants = [mutant(network_of(problem), state, walk) for _ in range(100)]
    assert all(as_instance(problem).check(routes_of(changed)).cost > 0 for changed in mutants)
    assert {np.count_nonzero(m[m > 0] != walk[walk > 0]) for m in mutants} == {0, 2}
