import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.solvers.ishibuchi2002.clustering import prune
from heurbench.solvers.ishibuchi2002.selection import fill_wheel, spin, strength_fitness
from heurbench.solvers.ishibuchi2002.variation import reorder, shift
from tests.naive import ishibuchi2002 as naive
from tests.naive.splitmix import SplitMix

points = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=12)


@pytest.mark.parametrize("n", [2, 3, 8])
def test_the_moves_give_each_shift_once(n):
    jobs, reached = list(range(n)), []
    for move in range((n - 1) ** 2):
        order = np.arange(n)
        first = shift(order, move)
        assert first == np.flatnonzero(order != jobs)[0]
        reached.append(tuple(order))
    rests = {job: [other for other in jobs if other != job] for job in jobs}
    shifts = {(*rest[:p], job, *rest[p:]) for job, rest in rests.items() for p in jobs}
    assert sorted(reached) == sorted(shifts - {tuple(jobs)})


@given(st.permutations(range(9)), st.permutations(range(9)), st.integers(0, 8), st.integers(1, 9))
def test_crossover_orders_the_middle_as_the_father(mother, father, start, length):
    child, marks, stop = np.array(mother), np.zeros(9, np.uint8), min(9, start + length)
    reorder(child, start, stop, np.array(father), marks)
    assert child.tolist() == naive.crossed(mother, father, start, stop)
    assert not marks.any()


@given(points, points)
def test_strength_fitness_equals_its_definition(population, archive):
    fitness = np.zeros(len(population) + len(archive), np.int64)
    strength_fitness(np.array(population), np.array(archive), fitness)
    assert fitness.tolist() == naive.strength_fitness(population, archive)


def test_the_wheel_favours_by_distance_from_the_worst():
    wheel, random = np.zeros(3), np.array([1], np.uint64)
    fill_wheel(np.array([[10, 30], [40, 40], [50, 10]]), 0.5, False, wheel)  # 20, 40 and 30
    shares = np.bincount([spin(random, wheel) for _ in range(3000)]) / 3000
    assert shares[1] == 0
    assert shares[0] == pytest.approx(2 / 3, abs=0.03)


def test_the_inverse_wheel_gives_even_the_worst_a_share():
    wheel = np.zeros(3)
    fill_wheel(np.array([[10, 30], [40, 40], [50, 10]]), 0.5, True, wheel)
    assert np.diff(wheel, prepend=0) == pytest.approx([1 / 20, 1 / 40, 1 / 30])


@given(
    st.lists(st.tuples(st.integers(1, 6), st.integers(1, 6)), min_size=2, max_size=16), st.data()
)
def test_merging_only_neighbours_equals_full_average_linkage(steps, data):
    front = np.cumsum(steps, axis=0) * [1, -1]
    limit, random = data.draw(st.integers(1, len(front) - 1)), np.array([len(steps)], np.uint64)
    expected = naive.pruned(SplitMix(random), [(point,) for point in front.tolist()], limit)
    prune(random, front, limit, np.zeros(len(front) + 1, np.int64))
    assert front[:limit].tolist() == [point for (point,) in expected]
