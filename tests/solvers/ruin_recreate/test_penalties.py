import numpy as np
import pytest

from heurbench.solvers.ruin_recreate.kernels.annealing import AnnealingSettings, anneal
from heurbench.solvers.ruin_recreate.kernels.routes import OVERLOADED
from tests.naive import ruin as naive
from tests.routed import SHAPES, listed, search_of


@pytest.mark.parametrize("wanted", [0.3, 2.0])
def test_penalties_steer_to_the_overloaded_routes_that_are_wanted(wanted):
    problem = SHAPES["exact"](80, 2)
    search, seen = search_of(problem), []
    seeds = search.current().customers
    for _ in range(200):
        _, _, cost = anneal(
            search.state, seeds, AnnealingSettings(3.0, wanted, 0.05, 0.2), 1000, 10**9
        )
        seen.append(sum(naive.overload(problem, r) > 0 for r in listed(search.current())))
        assert seen[-1] == search.state.routes.counts[OVERLOADED]
        assert cost >= naive.cost(problem, listed(search.current()), (0, 0)) - 1e-6
    assert wanted / 2 < np.mean(seen[80:]) < wanted * 2
