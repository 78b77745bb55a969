from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.common.errors import Infeasible
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from tests.problems.samples import DUE_DATES, MATRIX, SOLOMON, TAILLARD, VRP, edited, load

BACKHAULS = edited(VRP, "DEPOT_SECTION", "BACKHAUL_SECTION\n4 5 -1\nDEPOT_SECTION")


def limited(limit):
    return edited(VRP, "CAPACITY", f"DISTANCE : {limit}\nSERVICE_TIME : 2\nCAPACITY")


def test_lists_tuples_and_arrays_become_plain_lists_without_empty_routes(tmp_path):
    found = load(tmp_path, VRP).check([(np.int32(1), 2), [], np.array([3, 4], np.uint8)])
    assert found == ([[1, 2], [3, 4]], (61.0,), 2)
    assert {type(node) for route in found.solution for node in route} == {int}


@pytest.mark.parametrize(
    ("text", "options", "solution", "cause"),
    [
        (VRP, {}, [[1, 2], [3]], "customer 4 is missing"),
        (VRP, {}, [[1, 2], [3, 4], [1]], "customer 1 occurs 2 times"),
        (VRP, {}, [[1, 2, 4], [3]], "route 1 carries 12"),
        (VRP, {}, [[1, 2, 0, 3, 4]], "depot"),
        (VRP, {}, [[1, 2], [3, -1]], "no customer -1"),
        (VRP, {}, [[1, 2], [3, 4, 10**5000]], "no customer"),
        (VRP, {}, [[1.0, 2], [3, 4]], "not an integer"),
        (VRP, {}, [[True, 2], [3, 4]], "not an integer"),
        (VRP, {}, [1, 2, 3, 4], "list of routes"),
        (VRP, {"vehicles": 2}, [[1], [2], [3, 4]], "more than the 2 vehicles"),
        (limited(44.9), {}, [[1, 2], [3, 4]], "route 2 is too long"),
        (MATRIX, {}, [[1], [2, 3]], "one route"),
        (BACKHAULS, {}, [[3, 1], [2, 4]], "after picking up"),
        (BACKHAULS, {}, [[1, 2], [3, 4]], "no delivery"),
        (BACKHAULS, {"capacity": 8}, [[1, 3, 4], [2]], "carries 9"),
        (BACKHAULS, {"vehicles": 2}, [[1, 2, 3, 4]], "all 2 vehicles"),
        (SOLOMON, {}, [[2, 1], [3]], "reaches customer 1 at 27"),
        (edited(SOLOMON, "27", "26.99"), {}, [[1, 2], [3]], "customer 2 at 27"),
        (edited(SOLOMON, "100", "48"), {}, [[1, 2], [3]], "the depot at 49"),
        (TAILLARD, {}, [0, 1], "job 2 is missing"),
        (TAILLARD, {}, [1, 2, 3], "no job 3"),
        (TAILLARD, {}, [[0], [1, 2]], "one order"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_refused(tmp_path, text, options, solution, cause):
    with pytest.raises(Infeasible, match=cause):
        load(tmp_path, text, **options).check(solution)


@pytest.mark.parametrize(
    ("text", "options", "solution", "objectives"),
    [
        (limited(45), {}, [[1, 2], [3, 4]], (61,)),
        (BACKHAULS, {"vehicles": 1}, [[1, 2, 3, 4]], (50,)),
        (SOLOMON, {"distance": "trunc1"}, [[1, 2], [3]], (47.2,)),
        (MATRIX, {}, [1, 2, 3], (45,)),
        (TAILLARD, {}, [1, 0, 2], (9,)),
        (DUE_DATES, {}, [[1, 0, 2]], (9, 4)),
        (edited(edited(DUE_DATES, "\n4\n", "\n40\n"), "\n8\n", "\n80\n"), {}, [1, 0, 2], (9, 0)),
    ],
    ids=lambda value: value[:8] if isinstance(value, str) else "",
)
def test_values_at_the_very_limit(tmp_path, text, options, solution, objectives):
    assert load(tmp_path, text, **options).check(solution).objectives == objectives


@given(order=st.permutations(range(1, 9)), cut=st.integers(1, 7), seed=st.integers(0, 99))
def test_the_cost_is_the_sum_of_the_edges_in_any_order_and_direction(order, cut, seed):
    problem = generate.cvrp(8, seed, capacity=999)
    check, routes = as_instance(problem).check, [order[:cut], order[cut:]]
    total = sum(problem.distances[edge] for route in routes for edge in pairwise([0, *route, 0]))
    assert check(routes).cost == pytest.approx(total, rel=1e-14)
    assert check([routes[1][::-1], routes[0]]).cost == check(routes).cost


def test_an_asymmetric_matrix_is_read_from_tail_to_head():
    matrix = np.array([[0.0, 1, 2], [4, 0, 8], [16, 32, 0]])
    check = as_instance(replace(generate.tsp(3), matrix=matrix, distance="EXPLICIT")).check
    assert (check([1, 2]).cost, check([2, 1]).cost) == (25, 38)


@given(order=st.permutations(range(6)), seed=st.integers(0, 99))
def test_the_flow_shop_follows_its_recurrence(order, seed):
    problem = generate.flowshop(6, 4, seed, due_dates=True)

    @cache
    def end(place, machine):
        if place < 0 or machine < 0:
            return 0
        start = max(end(place - 1, machine), end(place, machine - 1))
        return start + problem.times[order[place], machine]

    late = max(0, *(end(place, 3) - problem.due_dates[job] for place, job in enumerate(order)))
    assert as_instance(problem).check(order).objectives == (end(5, 3), late)


LEAVES = st.none() | st.booleans() | st.floats() | st.text("12", max_size=3) | st.integers(5, 9)
LEAVES |= st.sampled_from([np.array(1), np.ones((2, 2)), {1: 2}, {1, 2}, b"\x01\x02", object()])


@given(junk=st.recursive(LEAVES, st.lists, max_leaves=5))
def test_junk_is_infeasible_and_never_a_crash(junk):
    for problem in (generate.cvrp(2), generate.tsp(3), generate.flowshop(2, 2)):
        with pytest.raises(Infeasible):
            as_instance(problem).check(junk)
