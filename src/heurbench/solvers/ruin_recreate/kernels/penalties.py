"""Adaptive penalties for overload and overtime, steered by how many routes have either."""

import math
from typing import NamedTuple

from heurbench.kernels.pointers import always_inline
from heurbench.solvers.ruin_recreate.kernels.instance import Doubles
from heurbench.solvers.ruin_recreate.kernels.routes import OVERLOADED, RouteRows

PERIOD = 500
"""The iterations between two adjustments of the penalties."""
OWN_GAIN, OWN_DECAY = 0.03, 0.125
"""How fast an overloaded route's own factor grows, and how strongly it is drawn back to 1."""
HIGHEST = 25.0
"""The upper limit on the logarithm of the shared factor."""

STEPS, SEEN = range(2)


class OverloadPenalties(NamedTuple):
    """A route's penalty is `unit`, times a factor of its own, times one that all routes share."""

    unit: float
    logs: Doubles
    """The logarithm of each route's own factor, and last that of the shared one."""
    period_counts: Doubles
    """The iterations of this period (STEPS), and the sum of their overloaded routes (SEEN)."""


@always_inline
def set_penalties(routes: RouteRows, penalties: OverloadPenalties) -> None:
    """Compute each route's penalty from the factors."""
    for route in range(routes.slots):
        log = penalties.logs[route] + penalties.logs[routes.slots]
        routes.penalty[route] = penalties.unit * math.exp(log)


@always_inline
def adapt_penalties(
    routes: RouteRows, penalties: OverloadPenalties, wanted: float, gain: float
) -> None:
    """Count an iteration, and at a period's end steer towards `wanted` overloaded routes.

    The penalty of a route that stays overloaded grows above that of the others.
    """
    logs, period_counts = penalties.logs, penalties.period_counts
    period_counts[STEPS] += 1
    period_counts[SEEN] += routes.counts[OVERLOADED]
    if period_counts[STEPS] < PERIOD:
        return
    shared = logs[routes.slots] + gain * min(2.0, period_counts[SEEN] / PERIOD / wanted - 1)
    logs[routes.slots] = min(max(shared, 0.0), HIGHEST)
    for route in range(routes.slots):
        logs[route] += OWN_GAIN * (routes.overloaded[route] - OWN_DECAY * logs[route])
    period_counts[STEPS] = period_counts[SEEN] = 0
    set_penalties(routes, penalties)
