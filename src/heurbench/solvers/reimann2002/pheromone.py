"""The rank-based pheromone of Bullnheimer, Hartl and Strauss, which both ant systems lay."""

from bisect import insort
from typing import Any, NamedTuple

import numpy as np

from heurbench.kernels.network import Floats
from heurbench.solvers.reimann2002.tours import SHORTER, Nodes

# Floors, as shares of the largest value. Their product is still a normal double, so an ant
# always has a choice of positive weight, however long the trails have evaporated.
FAINTEST_TRAIL = 1e-200
FAINTEST_APPEAL = 1e-100


class Ant(NamedTuple):
    """A solution. Ants rank by their first two fields."""

    surplus: int
    """Routes beyond those that are free of charge."""
    cost: float
    tour: Nodes


def powered(values: Floats, exponent: float, floor: float) -> Floats:
    """`values ** exponent` as shares of the largest, none below `floor`, negatives included."""
    largest = values.max(initial=0.0)
    if exponent == 0 or largest == 0:
        return np.ones_like(values)
    lowest = floor ** (1 / exponent)  # raising it first spares the power slow underflows
    return np.maximum(np.maximum(values / largest, lowest) ** exponent, floor)


class Colony:
    """The trails, the best ant so far, and the best ants of the iteration under way.

    Trails are counted in units of 1 / L, where L is the best cost of the first iteration. So the
    search does not depend on the unit of distance.
    """

    def __init__(self, problem: Any, elitists: int, rho: float, initial_trail: float) -> None:
        self.trails = np.full((problem.n + 1, problem.n + 1), float(initial_trail))
        self.best: Ant | None = None
        self.ranked: list[Ant] = []
        self.costs: list[float] = []
        self._elitists, self._rho, self._unit = elitists, rho, 0.0
        self._n = problem.n
        self._fleet = problem.vehicles or problem.n
        self._free = 0 if problem.objective == "vehicles-then-distance" else self._fleet

    def admit(self, tour: Nodes, cost: float) -> bool:
        """Rank an ant's solution, and say whether it is a new best that fits the fleet."""
        self.costs.append(cost)
        routes = len(tour) - self._n - 1
        surplus = max(0, routes - self._free)
        if len(self.ranked) == self._elitists and (surplus, cost) >= self.ranked[-1][:2]:
            return False
        ant = Ant(surplus, cost, tour.copy())
        insort(self.ranked, ant, key=lambda one: one[:2])
        del self.ranked[self._elitists :]
        if self.best and (surplus, cost) >= (self.best.surplus, self.best.cost * SHORTER):
            return False
        self.best = ant
        return bool(routes <= self._fleet)

    def lay_trails(self) -> None:
        """End the iteration: tau = rho tau + sigma / L* + the sum of (sigma - rank) / L(rank)."""
        assert self.best, "no ant has been admitted"
        self._unit = self._unit or self.best.cost
        self.trails *= self._rho
        for rank, ant in enumerate([self.best, *self.ranked[: self._elitists - 1]]):
            amount = (self._elitists - rank) * (self._unit / ant.cost if ant.cost else 1.0)
            self.trails[ant.tour[:-1], ant.tour[1:]] += amount
            self.trails[ant.tour[1:], ant.tour[:-1]] += amount
        np.maximum(self.trails, 1e-280, out=self.trails)  # subnormal numbers are slow
        self.ranked, self.costs = [], []
