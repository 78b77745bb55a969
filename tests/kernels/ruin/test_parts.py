"""The kernels around the iteration: distances, savings, prices and recombination."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.kernels.ruin.annealing import Climate, anneal
from heurbench.kernels.ruin.exchange import exchange
from heurbench.kernels.ruin.places import exact_of
from heurbench.kernels.ruin.pool import admit, apart, bar, links_of, new_pool
from heurbench.kernels.ruin.routes import OVERLOADED
from heurbench.kernels.ruin.savings import gaps_to, merge
from heurbench.solvers.ruin_recreate.terrain import Terrain
from heurbench.solvers.ruin_recreate.tours import Tours
from tests.naive import ruin as naive
from tests.routed import SHAPES, listed, search_of

SEEDS = st.integers(0, 10**6)


def shuffled(rng, n):
    cuts = np.flatnonzero(rng.random(n - 1) < 0.3) + 1
    return Tours.of(np.split(1 + rng.permutation(n), cuts))


@pytest.mark.parametrize("shape", SHAPES)
def test_exact_distances_are_the_problems_own(shape):
    problem = SHAPES[shape](30, 1)
    exact = exact_of(problem)
    everyone = np.tile(np.arange(31, dtype=np.int32), (31, 1))
    assert (gaps_to(exact, everyone) / exact.scale).tolist() == problem.distances.tolist()


@given(st.sampled_from(list(SHAPES)), st.integers(1, 14), SEEDS)
def test_merging_equals_its_twin(shape, n, seed):
    problem = SHAPES[shape](n, seed)
    terrain = Terrain(exact_of(problem))
    tails, heads = np.random.default_rng(seed).integers(1, n + 1, (2, 5 * n), np.int32)
    reversible = terrain.places.reversible
    ours = listed(Tours(*merge(terrain.exact, tails, heads, reversible)))
    theirs = naive.savings(problem, zip(tails, heads, strict=True), reversible)
    if reversible:
        ours, theirs = ([min(r, r[::-1]) for r in routes] for routes in (ours, theirs))
    assert sorted(ours) == sorted(theirs)


@pytest.mark.parametrize("wanted", [0.3, 2.0])
def test_prices_steer_to_the_overloaded_routes_that_are_wanted(wanted):
    problem = SHAPES["exact"](80, 2)
    search, seen = search_of(problem), []
    seeds = search.current().customers
    for _ in range(200):
        _, _, cost = anneal(search.engine, seeds, Climate(3.0, wanted, 0.05, 0.2), 1000, 10**9)
        seen.append(sum(naive.overload(problem, r) > 0 for r in listed(search.current())))
        assert seen[-1] == search.engine.routes.tally[OVERLOADED]
        assert cost >= naive.cost(problem, listed(search.current()), 0) - 1e-6
    assert wanted / 2 < np.mean(seen[80:]) < wanted * 2


@given(st.integers(1, 30), st.integers(1, 8), SEEDS)
def test_a_child_is_the_host_with_whole_routes_of_the_donor(n, most, seed):
    rng = np.random.default_rng(seed)
    host, donor = shuffled(rng, n), shuffled(rng, n)
    *child, missing, unshared = exchange(tuple(host), tuple(donor), most, new_state(rng))
    routes, hosts = listed(Tours(*child)), listed(host)
    assert sorted([*child[0], *missing]) == list(range(1, n + 1))

    def explains(count):
        """Whether the child's last routes came from the donor, for as many of the host's."""
        own, brought = routes[:-count], {c for route in routes[-count:] for c in route}
        left = [[c for c in r if c not in brought] for r in hosts if not set(r) & set(missing)]
        whole = all(route in listed(donor) for route in routes[-count:])
        return whole and own == [route for route in left if route] and len(routes) <= len(hosts)

    assert any(explains(count) for count in range(1, most + 1))
    assert set(missing) <= set(unshared)


@given(st.integers(1, 30), SEEDS)
def test_the_distance_between_solutions_equals_its_twin(n, seed):
    rng = np.random.default_rng(seed)
    one, other = shuffled(rng, n), shuffled(rng, n)
    links = links_of(tuple(one))
    assert apart(links, links_of(tuple(other))) == naive.apart(listed(one), listed(other))
    assert apart(links, links_of(tuple(Tours.of([r[::-1] for r in one.routes()[::-1]])))) == 0


def test_a_child_must_beat_the_members_that_it_resembles():
    pool = new_pool(2, 6, 100.0)
    admit(pool, 0, tuple(Tours.of([[1, 3, 5], [2, 4, 6]])), 50.0)
    admit(pool, 1, tuple(Tours.of([[1, 2, 3, 4, 5, 6]])), 70.0)
    child = links_of(tuple(Tours.of([[1, 2, 3], [4, 5, 6]])))
    assert [bar(pool, 0, child, berth) for berth in (1.0, 2.0)] == [250, 170]
