"""The worked example of the paper's Figure 1: the routes 1-6 and 7-12."""

from dataclasses import replace

import numpy as np
import pytest

from heurbench.problems import generate
from heurbench.solvers.kubiak2007.descent import descend, start_from
from heurbench.solvers.kubiak2007.local_search import routes_of
from heurbench.solvers.kubiak2007.moves import HEADS, TAILS, TWO_OPT, DescentMove, apply_move
from heurbench.solvers.kubiak2007.routes import write_walk
from tests.naive.kubiak2007 import edges_of, walk_of
from tests.solvers.kubiak2007 import cases

START = [[1, 2, 3, 4, 5, 6], [7, 8, 9, 10, 11, 12]]
FIGURE = [  # (2,3) is cut with (8,9), the second route's edge 2, and then with (9,10)
    (2, HEADS, [[1, 2, 8, 7], [6, 5, 4, 3, 9, 10, 11, 12]]),
    (2, TAILS, [[1, 2, 9, 10, 11, 12], [7, 8, 3, 4, 5, 6]]),
    (3, HEADS, [[1, 2, 9, 8, 7], [6, 5, 4, 3, 10, 11, 12]]),
    (3, TAILS, [[1, 2, 10, 11, 12], [7, 8, 9, 3, 4, 5, 6]]),
]


def started(problem, **settings):
    search = cases.local_search(problem, **settings)[0].search
    start_from(search, np.array(walk_of(START)))
    return search


def current(search):
    walk = np.zeros(25, np.int64)
    used, _ = write_walk(search.network, search.routes, walk)
    return routes_of(walk[:used])


@pytest.mark.parametrize(("j", "way", "expected"), FIGURE)
def test_the_four_exchanges(j, way, expected):
    search = started(generate.cvrp(12, capacity=1000))
    apply_move(search.network, search.routes, DescentMove(0.0, TWO_OPT, 0, 2, 1, j, way))
    assert current(search) == expected


@pytest.mark.parametrize("lexicographic", [True, False])
@pytest.mark.parametrize("expected", [routes for _, _, routes in FIGURE])
def test_an_exchange_is_made_only_if_both_new_routes_fit(expected, lexicographic):
    """Its two new edges are the only short ones, and each demand is the customer's number."""
    matrix = 10 - 10 * np.eye(13)
    for u, v in edges_of(expected) - edges_of(START):
        matrix[u, v] = matrix[v, u] = 1
    problem = replace(generate.cvrp(12), matrix=matrix, demands=np.arange(13))
    needed = max(map(sum, expected))
    for capacity in (needed, needed - 1):
        search = started(replace(problem, capacity=capacity), lexicographic=lexicographic)
        descend(search, TWO_OPT, TWO_OPT, 1)
        assert (current(search) == expected) == (capacity == needed)
