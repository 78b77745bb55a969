"""A route may pass its capacity, at a price that follows how many do."""

import math
from typing import NamedTuple

from heurbench.solvers.ruin_recreate.kernels.instance import Doubles
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted
from heurbench.solvers.ruin_recreate.kernels.routes import OVERLOADED, Routes

PERIOD = 500
"""Iterations between two changes of the prices."""
OWN_GAIN, OWN_DECAY = 0.03, 0.125
HIGHEST = 25.0
"""The limit of `Pricing.logs[slots]`."""

STEPS, SEEN = range(2)


class Pricing(NamedTuple):
    """A route's price is `unit` times a factor of its own and one that all share."""

    unit: float
    logs: Doubles
    """Of each route's factor, and then of the shared one."""
    watch: Doubles
    """The iterations of this period, and the sum of their overloaded routes."""


@pasted
def set_prices(routes: Routes, pricing: Pricing) -> None:
    """From the factors."""
    for route in range(routes.slots):
        log = pricing.logs[route] + pricing.logs[routes.slots]
        routes.price[route] = pricing.unit * math.exp(log)


@pasted
def observe(routes: Routes, pricing: Pricing, wanted: float, gain: float) -> None:
    """Count an iteration, and at a period's end steer towards `wanted` overloaded routes.

    A route that stays overloaded grows dearer than the others.
    """
    logs, watch = pricing.logs, pricing.watch
    watch[STEPS] += 1
    watch[SEEN] += routes.tally[OVERLOADED]
    if watch[STEPS] < PERIOD:
        return
    shared = logs[routes.slots] + gain * min(2.0, watch[SEEN] / PERIOD / wanted - 1)
    logs[routes.slots] = min(max(shared, 0.0), HIGHEST)
    for route in range(routes.slots):
        logs[route] += OWN_GAIN * (routes.overloaded[route] - OWN_DECAY * logs[route])
    watch[STEPS] = watch[SEEN] = 0
    set_prices(routes, pricing)
