from hypothesis import given
from hypothesis import strategies as st

from heurbench.solvers.flowshop.insertion import LENGTH, best_place, insert, new_schedule, remove
from tests.naive.flowshop import best_insertion
from tests.shops import shops


@given(shops(due_dates=False), st.randoms(use_true_random=True))
def test_best_places_stay_true_through_any_insertions_and_removals(problem, random):
    schedule, order = new_schedule(problem.times), []
    for _ in range(50):
        absent = [job for job in range(problem.n) if job not in order]
        if not absent or (order and random.random() < 0.3):
            place = random.randrange(len(order))
            assert remove(schedule, place) == order.pop(place)
            continue
        job = random.choice(absent)
        if random.random() < 0.7:
            expected = best_insertion(problem.times.tolist(), order, job)
            assert best_place(schedule, job) == expected[::-1]
        place = random.randint(0, len(order))
        insert(schedule, place, job)
        order.insert(place, job)
        assert schedule.order[: schedule.sizes[LENGTH]].tolist() == order
