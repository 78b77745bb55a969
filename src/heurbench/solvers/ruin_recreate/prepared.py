"""What is worked out once for an instance, or for a part of one: neighbours, scales, a start."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from heurbench.kernels.network import TOLERANCE
from heurbench.solvers.ruin_recreate.kernels.instance import HUGE, Exact, Indices, places_of
from heurbench.solvers.ruin_recreate.kernels.savings import gaps_to, length_of, merge, round_trips
from heurbench.solvers.ruin_recreate.solution import Tours

REACH = 48
"""The neighbours known of each customer, itself included."""
CLOSEST = 5
"""The neighbours whose mean distance is the unit of temperature."""
TIMED_HEAT = 2.0
"""By which the unit is larger with time windows, where edges are longer."""
WAITING = 0.2
"""What a unit of unavoidable waiting adds to the distance between two customers."""


class Terrain:
    """`near[c]` are the customers closest to c, and `unit` is that of temperature."""

    def __init__(self, exact: Exact) -> None:
        self.exact, self.n = exact, exact.nodes - 1
        self.places = places_of(exact, round_trips(exact))
        self.near = _nearest(exact, min(REACH, self.n))
        gaps = np.sort(gaps_to(exact, self.near)[1:, 1:], axis=1)[:, :CLOSEST]
        mean_trip = float(self.places.alone[1:].mean())
        self.unit = max(float(gaps.mean()) if gaps.size else 0.0, 1e-4 * mean_trip) or 1.0
        if self.places.timed:
            self.unit *= TIMED_HEAT
            self.near = _timely_first(exact, self.near)

    def length(self, tours: Tours) -> float:
        """In the units of `exact`."""
        return length_of(self.exact, *tours)

    def savings(self) -> Tours:
        """Clarke and Wright's routes, however many they are."""
        exact, reach = self.exact, self.near.shape[1]
        home = gaps_to(exact, np.zeros((exact.nodes, 1), np.int32))
        away = self.places.alone - home[:, 0]
        saved = (home + away[self.near] - gaps_to(exact, self.near))[1:].ravel()
        order = np.argsort(-saved, kind="stable")[: np.count_nonzero(saved >= 0)]
        tails, heads = (1 + order // reach).astype(np.int32), self.near[1:].ravel()[order]
        return Tours(*merge(exact, tails, heads, self.places.reversible))

    @cached_property
    def most_stops(self) -> int:
        """How many customers the capacity lets a route have."""
        loads = np.sort(self.exact.demand[1:]).cumsum()
        return int(np.searchsorted(loads, self.exact.capacity + TOLERANCE, side="right"))

    @cached_property
    def orders(self) -> list[tuple[Any, int]]:
        """The orders of reinsertion, as ranks of the nodes, each with its weight."""
        exact, trip = self.exact, self.places.alone
        keys: list[tuple[Any, int]] = [(np.zeros(exact.nodes), 4), (-exact.demand, 4)]
        keys += [(-trip, 2), (trip, 1)]
        if self.places.timed:
            keys += [(exact.due - exact.ready, 2), (exact.ready, 2), (-exact.due, 2)]
        return [(np.unique(key, return_inverse=True)[1], weight) for key, weight in keys]

    def part(self, customers: Indices) -> "Terrain":
        """Of these customers only, who are numbered from 1 in this order."""
        exact, nodes = self.exact, np.r_[0, customers]
        names = "x", "y", "demand", "service", "ready", "due"
        fields = {name: getattr(exact, name)[nodes] for name in names}
        if not exact.planar:
            fields["matrix"] = exact.matrix.reshape(exact.nodes, -1)[np.ix_(nodes, nodes)].ravel()
        return Terrain(exact._replace(nodes=len(nodes), **fields))


def fewest_routes(exact: Exact) -> int:
    """What the capacity alone demands."""
    return max(1, math.ceil(exact.demand.sum() / (exact.capacity + TOLERANCE) - 1e-9))


def _timely_first(exact: Exact, near: Indices) -> Indices:
    """Neighbours in the order of Vidal et al. (2013): waiting and lateness count as distance."""
    gaps, own = gaps_to(exact, near), np.arange(exact.nodes)[:, None]
    ready, due = exact.ready, np.minimum(exact.due, HUGE)

    def clash(tail: Any, head: Any) -> Any:
        step = exact.service[tail] + gaps
        waiting, lateness = ready[head] - step - due[tail], ready[tail] + step - due[head]
        return WAITING * waiting.clip(0) + lateness.clip(0)

    keys = gaps + np.minimum(clash(own, near), clash(near, own))
    keys[:, 0] = -np.inf
    return np.take_along_axis(near, np.argsort(keys, axis=1, kind="stable"), axis=1)


def _nearest(exact: Exact, reach: int) -> Indices:
    """Each customer comes first among its own neighbours, even if others share its place."""
    near, own = np.zeros((exact.nodes, reach), np.int32), np.arange(1, exact.nodes)
    if exact.planar:
        points = np.c_[exact.x, exact.y][1:]
        near[1:] = 1 + KDTree(points).query(points, reach)[1].reshape(-1, reach)
    else:
        matrix = exact.matrix.reshape(exact.nodes, -1)
        for customer in own:
            both_ways = matrix[customer, 1:] + matrix[1:, customer]
            closest = np.flatnonzero(both_ways <= np.partition(both_ways, reach - 1)[reach - 1])
            near[customer] = 1 + closest[np.argsort(both_ways[closest], kind="stable")[:reach]]
    near[own, (near[1:] == own[:, None]).argmax(axis=1)] = near[1:, 0]
    near[1:, 0] = own
    return near
