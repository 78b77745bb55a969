"""Small problems on which the ants' kernels and their twins must agree to the last bit."""

import math

import numpy as np
from hypothesis import strategies as st

from heurbench.problems.routing.problem import RoutingProblem

seeds = st.integers(0, 2**32)


def city_blocks(n, seed, side=30, capacity=20, slack=math.inf):
    """Manhattan distances: whole numbers, with many ties, that obey the triangle inequality."""
    rng = np.random.default_rng(seed)
    places = rng.integers(0, side, (n + 1, 2))
    matrix = np.abs(places[:, None] - places).sum(axis=2).astype(float)
    demands, service = rng.integers(0, 10, n + 1), rng.integers(0, 5, n + 1).astype(float)
    demands[0] = service[0] = 0
    return RoutingProblem(
        "blocks",
        "cvrp",
        demands,
        service,
        matrix=matrix,
        distance="EXPLICIT",
        capacity=capacity,
        max_duration=(2 * matrix[0] + service).max() + slack,
    )


problems = st.builds(
    city_blocks,
    n=st.integers(1, 3) | st.integers(10, 18),
    seed=seeds,
    side=st.sampled_from([30, 3]),
    capacity=st.sampled_from([20, 40, 9, math.inf]),
    slack=st.sampled_from([20, math.inf, 0]),
)


def random_routes(plain, seed):
    routes = [[]]
    for i in np.random.default_rng(seed).permutation(plain.customers).tolist():
        if plain.fits([*routes[-1], i]):
            routes[-1].append(i)
        else:
            routes.append([i])
    return routes


def tour_of(routes):
    return np.array([0, *(node for route in routes for node in (*route, 0))], np.uint32)


def state_of(seed):
    return np.array([seed], np.uint64)
