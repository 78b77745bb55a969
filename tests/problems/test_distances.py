import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.common import memory
from heurbench.common.errors import InputError
from heurbench.problems import generate
from heurbench.problems.routing.distances import edge_lengths


def att(d):
    r = math.sqrt(round(d * d) / 10)
    return int(r + 0.5) + (int(r + 0.5) < r)


FORMULAS = {
    "exact": float,
    "round": lambda d: int(d + 0.5),
    "trunc1": lambda d: int(10 * d) / 10,
    "CEIL_2D": math.ceil,
    "ATT": att,
}


@given(seed=st.integers(0, 999), convention=st.sampled_from(list(FORMULAS)))
def test_matrix_and_edges_follow_the_formula(seed, convention):
    problem = generate.tsp(6, seed, distance=convention)
    places = problem.coordinates.tolist()
    expected = [[FORMULAS[convention](math.dist(a, b)) for b in places] for a in places]
    assert np.allclose(problem.distances, expected, rtol=1e-15, atol=0)
    assert np.array_equal(edge_lengths(problem, [1, 4], [3, 0]), problem.distances[[1, 4], [3, 0]])


def test_a_half_rounds_up_not_to_even():
    problem = replace(generate.tsp(3), coordinates=np.array([[0, 0], [1.5, 2], [0.5, 0]]))
    assert problem.distances[0].tolist() == [0, 3, 1]


def test_geo_degrees_are_truncated():
    places = np.array([[0.0, 0], [0.54, 0], [-0.54, 0]])  # 54 minutes of arc are 100.2 km
    problem = replace(generate.tsp(3), coordinates=places, distance="GEO")
    assert problem.distances[0].tolist() == [0, 101, 101]


def test_a_matrix_of_several_blocks_is_whole():
    problem = generate.tsp(700)
    nodes = np.arange(700)
    assert np.array_equal(problem.distances, edge_lengths(problem, nodes[:, None], nodes))


def test_a_matrix_that_cannot_fit_is_refused(monkeypatch):
    assert memory.available_memory() > 0
    monkeypatch.setattr(memory, "available_memory", lambda: 10**9)
    with pytest.raises(InputError, match=r"20,000 nodes\) needs 3.2 GB"):
        _ = generate.tsp(20_000).distances
