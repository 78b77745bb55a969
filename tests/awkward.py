"""Small routing problems with all that can trip a kernel."""

import math

import numpy as np
from hypothesis import strategies as st

from heurbench.problems.routing.problem import RoutingProblem


@st.composite
def problems(draw, kind="cvrp", min_size=1, max_size=12):
    """Whole distances, often zero or asymmetric and never metric; fractional and zero demands."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = draw(st.integers(min_size, max_size)) + (kind != "tsp")
    matrix = rng.integers(0, draw(st.sampled_from([30, 30, 3, 1])), (nodes, nodes)).astype(float)
    if draw(st.booleans()):
        matrix = np.minimum(matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    listed = {"matrix": matrix, "distance": "EXPLICIT"}
    if kind == "tsp":
        return RoutingProblem("awkward", kind, np.zeros(nodes, np.int64), np.zeros(nodes), **listed)
    unit = draw(st.sampled_from([1, 0.1]))
    demands, service = rng.integers(0, 8, nodes) * unit, rng.integers(0, 5, nodes).astype(float)
    demands[0] = service[0] = 0
    backhaul = np.arange(nodes) % 3 == 2
    return RoutingProblem(
        "awkward",
        kind,
        demands,
        service,
        capacity=draw(st.sampled_from([14, 20, 100] if kind == "vrpb" else [7, 12, 100])) * unit,
        max_duration=draw(st.sampled_from([math.inf, math.inf, 95.0])),
        backhaul=backhaul if kind == "vrpb" else None,
        **listed,
    )
