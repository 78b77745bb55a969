from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heurbench.problems import generate
from heurbench.solvers.kubiak2007.cecpx2 import cecpx2, common_edges
from heurbench.solvers.kubiak2007.local_search import routes_of
from tests.naive.kubiak2007 import Descent, edges_of, walk_of
from tests.solvers.kubiak2007 import cases


@settings(max_examples=150)
@given(
    cases.problems(whole=True),
    cases.seeds,
    cases.strategies,
    cases.caches,
    st.booleans(),
    cases.neighbourhoods,
    cases.scans,
    st.booleans(),
)
def test_it_moves_and_counts_as_its_twin(
    problem, seed, strategy, cache, lexicographic, neighbourhood, scan, forbid
):
    start, kept, common = cases.random_routes(problem, seed), None, None
    if forbid:
        other = cases.random_routes(problem, seed + 1)
        parents = np.array(walk_of(start)), np.array(walk_of(other))
        kept, common = common_edges(*parents, problem.n), edges_of(start) & edges_of(other)
        start = routes_of(cecpx2(cases.state_of(seed), *parents, kept))
    search, run = cases.local_search(
        problem,
        seed,
        strategy=strategy,
        cache=cache,
        lexicographic=lexicographic,
        neighbourhood=neighbourhood,
        scan=scan,
    )
    state = search.state.copy() if scan == "random" else None
    twin = Descent(problem, strategy, neighbourhood, state)

    with search:
        found = search.improve(np.array(walk_of(start)), kept)

    routes = twin.improve(start, common)
    assert routes_of(found.walk) == routes
    assert found.cost == sum(map(twin.length, routes))
    counted = Counter(run.counters)
    for operator in ("merge", "two_opt", "swap"):
        examined = counted[f"{operator}_evaluations"] + counted[f"{operator}_hits"]
        assert examined == twin.tally[f"{operator}_evaluations"]
        assert counted[f"{operator}_moves"] == twin.tally[f"{operator}_moves"]
    if forbid:
        assert common <= edges_of(routes)


@pytest.mark.parametrize("strategy", ["greedy", "steepest"])
def test_forbidden_moves_keep_the_edges_that_a_free_search_cuts(strategy):
    problem = generate.cvrp(30)
    walk = np.array(walk_of(cases.random_routes(problem, 1)))
    search, _ = cases.local_search(problem, strategy=strategy)
    held = search.improve(walk, common_edges(walk, walk, problem.n))
    assert held.walk.tolist() == walk.tolist()
    assert search.improve(walk).cost < held.cost


def test_the_diagonal_of_a_matrix_is_ignored():
    problem = generate.cvrp(12, distance="round")
    looped = replace(problem, matrix=problem.distances + 999 * np.eye(13), distance="EXPLICIT")
    walk = np.array(walk_of([[u] for u in problem.customers]))
    plain, other = (
        cases.local_search(p, strategy="greedy", neighbourhood="n-3")[0].improve(walk).walk.tolist()
        for p in (problem, looped)
    )
    assert plain == other
