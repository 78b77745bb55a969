from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.common.errors import Infeasible
from heurbench.kernels.network import network_of
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.kubiak2007.local_search import routes_of
from heurbench.solvers.kubiak2007.optimal_split import optimal_split
from tests.naive.kubiak2007 import splits


@given(
    st.integers(1, 8),
    st.integers(0, 10_000),
    st.sampled_from([30, 50, 200]),
    st.sampled_from([None, 200]),
    st.booleans(),
)
def test_no_feasible_split_is_cheaper(n, seed, capacity, max_duration, asymmetric):
    rng = np.random.default_rng(seed)
    problem = generate.cvrp(n, seed, capacity=capacity, max_duration=max_duration)
    if asymmetric:
        problem = replace(problem, matrix=rng.uniform(0, 90, (n + 1, n + 1)) * (1 - np.eye(n + 1)))
    check, tour, costs = as_instance(problem).check, rng.permutation(n) + 1, []
    for routes in splits(tour.tolist()):
        with suppress(Infeasible):
            costs.append(check(routes).cost)

    walk = optimal_split(network_of(problem), tour)

    assert walk[walk > 0].tolist() == tour.tolist()
    assert check(routes_of(walk)).cost == pytest.approx(min(costs), abs=1e-9)
