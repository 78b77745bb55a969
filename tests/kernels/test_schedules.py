from hypothesis import given
from hypothesis import strategies as st

from heurbench.kernels.schedules import (
    ORDER,
    common_start,
    evaluate,
    new_schedules,
    new_shop,
    orders,
)
from tests.naive.flowshop import objectives
from tests.shops import shops


@given(shops(max_jobs=23), st.randoms())
def test_a_chain_of_partial_evaluations_equals_whole_ones(problem, random):
    shop, n = new_shop(problem.times, problem.due_dates), problem.n
    schedules = new_schedules(shop, 2)
    order = list(range(n))
    for step, kept in enumerate([0, *random.sample(range(n + 1), n + 1)]):
        schedule, relative = schedules[step % 2], schedules[1 - step % 2]
        order[kept:] = random.sample(order[kept:], n - kept)
        schedule[ORDER : ORDER + n] = order
        common = common_start(schedule[ORDER : ORDER + n], relative[ORDER : ORDER + n])
        assert common >= kept
        evaluate(shop, schedule, relative, common if step else 0)
        expected = objectives(problem.times.tolist(), problem.due_dates.tolist(), order)
        assert tuple(schedule[:2]) == expected
        assert orders(shop, schedules)[step % 2] == order
