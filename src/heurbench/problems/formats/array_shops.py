"""Makes a flow shop or a job shop of arrays."""

import numpy as np

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_OPERATIONS
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.formats.array_fields import Arrays
from heurbench.problems.formats.shops import MAX_TIME
from heurbench.problems.jobshop.problem import JobShop


def shop_of(name: str, given: Arrays) -> FlowShop | JobShop:
    """Machines may count from 1, as in a file, unless these are the fields of a `JobShop`."""
    if others := given.keys() - {"times", "machines" if "machines" in given else "due_dates"}:
        shop = "job shop" if "machines" in given else "flow shop"
        raise InputError(f"a {shop} has no {given.called(min(others))}")
    times = given.whole("times", (None, None))
    if not 0 < times.size <= MAX_OPERATIONS:
        raise InputError(f"a shop has 1 to {MAX_OPERATIONS:,} operations, not {times.size:,}")
    given.refuse("times", times, (times < 0) | (times > MAX_TIME), f"in 0 to {MAX_TIME:,}")
    if "machines" not in given:
        due_dates = given.whole("due_dates", (len(times),)) if "due_dates" in given else None
        return FlowShop(name, times, due_dates)
    machines = given.whole("machines", times.shape)
    first = int(not given.kind and machines.min() == 1)
    each = np.arange(first, first + times.shape[1])
    for job in np.flatnonzero((np.sort(machines) != each).any(axis=1)):
        raise InputError(f"job {job} must visit each of the machines {first} to {each[-1]} once")
    return JobShop(name, machines - first, times)
