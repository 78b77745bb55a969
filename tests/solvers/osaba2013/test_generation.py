from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels import random
from heurbench.problems import generate
from heurbench.solvers.osaba2013.context import HRX, HX, MOX, OBX, OX, OperatorChoices, context_of
from heurbench.solvers.osaba2013.generation import Variation, generation, populate, sort_best
from heurbench.solvers.osaba2013.pool import new_pool, solution_in
from tests.awkward import problems
from tests.naive.osaba2013 import Twin

CHOICES = st.builds(OperatorChoices, *[st.booleans()] * 4, st.sampled_from([0.0, 0.4, 1.0]))
RATES = st.sampled_from([1.0, 0.5, 0.0])


class Replay:
    """The draws that a kernel is about to make."""

    def __init__(self, state):
        self.state = state.copy()

    def below(self, bound):
        return random.below(self.state, bound)

    def uniform(self):
        return random.uniform(self.state)

    def bit(self):
        return random.bits(self.state) & 1


def members_of(context, pool):
    slots = pool.slots[: pool.size]
    if context.tsp:
        return pool.nodes[slots].tolist()
    return [solution_in(context, pool, slot) for slot in slots]


def started(problem, choices, size):
    context, state = context_of(problem, choices), random.new_state(np.random.default_rng(size))
    pool, twin = new_pool(context, size), Twin(problem, choices, Replay(state))
    populate(context, pool, state, size)
    expected = sorted((twin.random_solution() for _ in range(size)), key=twin.fitness)
    assert members_of(context, pool) == expected
    return context, pool, state, twin


@pytest.mark.parametrize("kind", ["tsp", "cvrp", "vrpb"])
@given(data=st.data(), choices=CHOICES, size=st.integers(2, 9), rates=st.tuples(RATES, RATES))
def test_generations_equal_their_twins(kind, data, choices, size, rates):
    problem = data.draw(problems(kind))
    if kind != "tsp":
        problem = replace(problem, vehicles=data.draw(st.sampled_from([None, 1, 3])))
    context, pool, state, twin = started(problem, choices, size)
    for crossover in 6 * ([OX, MOX, OBX] if kind == "tsp" else [HX, HRX]):
        before, twin.draws = members_of(context, pool), Replay(state)
        newcomers = twin.newcomers(before, *rates, crossover)
        ranked = sorted(before + list(filter(None, newcomers)), key=twin.fitness)

        improved, spent = generation(context, pool, state, Variation(*rates, crossover), 10**6)

        after, half = members_of(context, pool), (size + 1) // 2
        assert after[:half] == ranked[:half]
        assert Counter(map(str, after[half:])) <= Counter(map(str, ranked[half:]))
        assert pool.fitness[pool.slots[:size]].tolist() == list(map(twin.fitness, after))
        assert spent == len(newcomers)
        assert improved == (twin.fitness(after[0]) < twin.fitness(before[0]))


def test_each_of_the_rest_is_as_likely_to_survive():
    """Four members and their four mutants: two survive as the best, and two of the other six."""
    context, pool, state, _ = started(generate.tsp(30), OperatorChoices(), 4)
    ranks = Counter()
    for _ in range(1500):
        pool = new_pool(context, 4)
        populate(context, pool, state, 4)
        generation(context, pool, state, Variation(1.0, 0.0, OX), 10**6)
        rank = pool.fitness[:8].argsort().argsort()
        ranks.update(rank[pool.slots[2:4]].tolist())
    assert ranks == pytest.approx(dict.fromkeys(range(2, 8), 500), rel=0.15)


@given(st.lists(st.integers(0, 9), min_size=1), st.data())
def test_sort_best_is_the_head_of_a_stable_sort(values, data):
    count, slots = data.draw(st.integers(1, len(values))), np.arange(len(values))
    sort_best(slots, np.array(values, float), count)
    assert slots[:count].tolist() == sorted(range(len(values)), key=values.__getitem__)[:count]
    assert sorted(slots) == list(range(len(values)))


def test_a_two_opt_move_changes_two_edges_and_any_two():
    def edges(tour):
        return {frozenset(edge) for edge in zip(tour, tour[1:] + tour[:1], strict=True)}

    *_, twin = started(generate.tsp(7), OperatorChoices(), 2)
    tour = list(range(7))
    removed = {frozenset(edges(tour) - edges(twin.two_opt(tour))) for _ in range(300)}
    assert [len(pair) for pair in removed] == [2] * (7 * 4 // 2)
