import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.solvers.ruin_recreate.kernels.instance import exact_instance
from heurbench.solvers.ruin_recreate.kernels.savings import distances_to, merge
from heurbench.solvers.ruin_recreate.prepared import PreparedInstance
from heurbench.solvers.ruin_recreate.solution import FlatSolution
from tests.naive import ruin as naive
from tests.routed import SHAPES, listed

SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize("shape", SHAPES)
def test_exact_distances_are_the_problems_own(shape):
    problem = SHAPES[shape](30, 1)
    exact = exact_instance(problem)
    everyone = np.tile(np.arange(31, dtype=np.int32), (31, 1))
    assert (distances_to(exact, everyone) / exact.scale).tolist() == problem.distances.tolist()


@given(st.sampled_from(list(SHAPES)), st.integers(1, 14), SEEDS)
def test_merging_equals_its_twin(shape, n, seed):
    problem = SHAPES[shape](n, seed)
    prepared = PreparedInstance(exact_instance(problem))
    tails, heads = np.random.default_rng(seed).integers(1, n + 1, (2, 5 * n), np.int32)
    reversible = prepared.approx.reversible
    ours = listed(FlatSolution(*merge(prepared.exact, tails, heads, reversible)))
    theirs = naive.savings(problem, zip(tails, heads, strict=True), reversible)
    if reversible:
        ours, theirs = ([min(r, r[::-1]) for r in routes] for routes in (ours, theirs))
    assert sorted(ours) == sorted(theirs)
