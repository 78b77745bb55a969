from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.network import network_of
from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.solvers.puljic2012.mutants import compute_sums, mutant_cost, new_sums
from heurbench.solvers.puljic2012.procedures import (
    BETTER,
    NO_WORSE,
    SML,
    TRY_ALL,
    ImprovementProgress,
    MutationSettings,
    ProcedurePass,
    improve,
    try_mutations,
)
from tests.awkward import problems
from tests.naive import puljic2012 as naive
from tests.naive.permutations import MUTATIONS, Plain

NO_LIMIT = 10**9


def measured(problem, tour):
    network, sums, array = network_of(problem), new_sums(problem.n), np.array(tour, np.uint32)
    compute_sums(network, sums, array)
    return network, sums, new_state(np.random.default_rng(1)), array


def improved(*given, limit):
    progress, evaluations = ImprovementProgress(), 0
    while progress.step < 6:
        cost, routes, progress, spent = improve(*given, progress, limit)
        assert spent <= limit
        evaluations += spent
    return cost, routes, evaluations


@given(problems(max_size=14), st.data())
def test_every_mutant_costs_what_its_split_does(problem, data):
    tour, plain = data.draw(st.permutations(problem.customers)), Plain(problem)
    network, sums, _, array = measured(problem, tour)
    for mutation, twin in enumerate(MUTATIONS):
        for i, j in permutations(range(problem.n), 2):
            expected = plain.cost(plain.split(twin(tour, i, j)))
            assert mutant_cost(network, sums, array, mutation, i, j) == expected
    assert array.tolist() == tour


@given(problems(max_size=9), st.permutations(range(6)), st.booleans(), st.data())
def test_trying_all_mutations_is_local_search(problem, procedures, ties, data):
    tour, plain = data.draw(st.permutations(problem.customers)), Plain(problem)
    *given, array = measured(problem, tour)
    settings = MutationSettings(np.array(procedures), TRY_ALL, NO_WORSE if ties else BETTER)
    result = improved(*given, array, settings, limit=data.draw(st.sampled_from([NO_LIMIT, 1, 7])))
    expected, evaluations = naive.improve(plain, tour, procedures, ties)
    routes = plain.split(expected)
    assert array.tolist() == expected
    assert result == (plain.cost(routes), len(routes), evaluations)


@given(problems(), st.integers(0, 5), st.integers(1, 20))
def test_a_pass_tries_its_share_of_its_own_mutations(problem, procedure, percent):
    tour = list(problem.customers)
    pairs = naive.pairs(Plain(problem), tour, procedure)
    task = procedure, percent
    (tried, _, (i, j), _), _ = try_mutations(
        *measured(problem, tour), task, ProcedurePass(), NO_LIMIT
    )
    assert tried == -(-len(pairs) * percent // 100)
    assert not pairs or (min(i, j), max(i, j)) in pairs


def test_every_pair_within_a_route_is_as_likely():
    demands = np.array([0, 4, 3, 3, 10, 5, 5])
    given = measured(replace(generate.cvrp(6, capacity=10), demands=demands), range(1, 7))
    passes = (try_mutations(*given, (SML, 1), ProcedurePass(), 1)[0] for _ in range(4000))
    counts = Counter(tuple(sorted(one.best_positions)) for one in passes)
    assert counts == pytest.approx(dict.fromkeys([(0, 1), (0, 2), (1, 2), (4, 5)], 1000), rel=0.1)
