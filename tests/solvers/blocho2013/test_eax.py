import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.random import new_state
from heurbench.kernels.windows.linked_routes import new_linked_routes
from heurbench.solvers.blocho2013.eax import assemble, find_cycles, load_child, new_cycles
from tests.naive.edge_assembly import arcs, is_one_ab_cycle, shortest_splice
from tests.naive.windows import length
from tests.windowed import problem_for, random_routes, routes_in, seeds, successors_of

N = 14


def children(seed, fleets, block):
    """Two random parents, and a child for each of their cycles."""
    problem, rng, cycles = problem_for(seed, N), np.random.default_rng(seed), new_cycles(N)
    a, b = (successors_of(random_routes(problem, rng, fleet), N) for fleet in fleets)
    found = []
    for name in cycles.order[: find_cycles(a, b, cycles, new_state(rng))].tolist():
        assemble(a, b, cycles, name, block)
        found.append(cycles.child.copy())
    return a, b, found


@given(seeds, st.integers(1, 8))
def test_the_cycles_divide_the_arcs_that_the_parents_do_not_share(seed, fleet):
    a, b, found = children(seed, (fleet, fleet), False)
    removed = [arcs(a) - arcs(child) for child in found]
    added = [arcs(child) - arcs(a) for child in found]
    assert all(map(is_one_ab_cycle, removed, added))
    assert sorted(arc for part in removed for arc in part) == sorted(arcs(a) - arcs(b))
    assert sorted(arc for part in added for arc in part) == sorted(arcs(b) - arcs(a))


@given(seeds, st.integers(1, 8))
def test_a_block_adds_the_smaller_cycles_that_share_a_customer(seed, fleet):
    a, _, singles = children(seed, (fleet, fleet), False)
    blocks = children(seed, (fleet, fleet), True)[2]
    cycles = [arcs(a) ^ arcs(child) for child in singles]
    customers = [{v for arc in cycle for v in arc} - {0} for cycle in cycles]
    sizes = [np.count_nonzero(a != child) for child in singles]
    for k, block in enumerate(blocks):
        joined = [j for j, c in enumerate(customers) if c & customers[k] and sizes[j] < sizes[k]]
        assert arcs(a) ^ arcs(block) == cycles[k].union(*(cycles[j] for j in joined))


@given(seeds, st.integers(1, 8), st.integers(1, 8), st.booleans())
def test_a_child_serves_everyone_with_the_first_parents_fleet(seed, fleet, other_fleet, block):
    linked, state = new_linked_routes(problem_for(seed, N)), new_state(np.random.default_rng(seed))
    for child in children(seed, (fleet, other_fleet), block)[2]:
        load_child(linked, child, state)
        routes = routes_in(linked)
        assert len(routes) == fleet
        assert sorted(c for route in routes for c in route) == list(range(1, N + 1))


@given(seeds)
def test_a_subtour_is_spliced_in_where_it_adds_least(seed):
    problem, rng = problem_for(seed, N, skewed=True), np.random.default_rng(seed)
    *routes, cycle = random_routes(problem, rng)
    if len(cycle) > 1:
        linked, child = new_linked_routes(problem), successors_of([*routes, cycle], N)
        child[cycle[-1]] = cycle[0]
        load_child(linked, child, new_state(rng))
        assert length(problem, routes_in(linked)) == pytest.approx(
            shortest_splice(problem, routes, cycle)
        )
