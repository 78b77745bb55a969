"""The rank-based pheromone update of Bullnheimer, Hartl and Strauss, used by both ant systems."""

from bisect import insort
from typing import NamedTuple

import numpy as np

from heurbench.kernels.network import Floats
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.solvers.reimann2002.tours import IMPROVEMENT_FACTOR, Nodes

# Lower bounds on the two factors of an ant's weights, the trail and the heuristic value, as shares
# of the largest. Their product is still a normal double, so an ant always has a choice of positive
# weight, however long the trails have evaporated.
MIN_TRAIL = 1e-200
MIN_HEURISTIC = 1e-100


class Ant(NamedTuple):
    """An ant's solution. Ants are ranked by `extra_routes`, and then by `cost`."""

    extra_routes: int
    """The number of routes beyond the fleet, or of all routes if vehicles come first."""
    cost: float
    tour: Nodes


def scaled_power(values: Floats, exponent: float, floor: float) -> Floats:
    """Return `(values / values.max()) ** exponent`, but at least `floor`.

    Negative values get the floor too. If the exponent is 0 or no value is positive, all get 1.
    """
    largest = values.max(initial=0.0)
    if exponent == 0 or largest == 0:
        return np.ones_like(values)
    lowest = floor ** (1 / exponent)  # clipping before the power avoids slow underflows
    return np.maximum(np.maximum(values / largest, lowest) ** exponent, floor)


class Colony:
    """The trails, the best ant so far, and the best ants of the iteration under way.

    Trails are counted in units of 1 / L, where L is the best cost of the first iteration. So the
    search does not depend on the unit of distance.
    """

    def __init__(
        self, problem: RoutingProblem, elitists: int, rho: float, initial_trail: float
    ) -> None:
        self.trails = np.full((problem.n + 1, problem.n + 1), float(initial_trail))
        self.best: Ant | None = None
        self.ranked: list[Ant] = []
        self.costs: list[float] = []
        self._elitists, self._rho, self._unit = elitists, rho, 0.0
        self._n = problem.n
        self._fleet = problem.vehicles or problem.n
        self._free_routes = 0 if problem.objective == "vehicles-then-distance" else self._fleet

    def admit(self, tour: Nodes, cost: float) -> bool:
        """Rank an ant's solution, and say whether it is a new best that fits the fleet."""
        self.costs.append(cost)
        routes = len(tour) - self._n - 1
        extra_routes = max(0, routes - self._free_routes)
        if len(self.ranked) == self._elitists and (extra_routes, cost) >= self.ranked[-1][:2]:
            return False
        ant = Ant(extra_routes, cost, tour.copy())
        insort(self.ranked, ant, key=lambda one: one[:2])
        del self.ranked[self._elitists :]
        if self.best and (extra_routes, cost) >= (
            self.best.extra_routes,
            self.best.cost * IMPROVEMENT_FACTOR,
        ):
            return False
        self.best = ant
        return routes <= self._fleet

    def lay_trails(self) -> None:
        """End the iteration: evaporate the trails, and reinforce the edges of the best ants.

            tau = rho * tau + sigma / L* + the sum of (sigma - rank) / L(rank)

        Here sigma is `elitists`, L* is the best cost so far, and L(rank) is the cost of this
        iteration's ant of that rank, from 1 to sigma - 1. Each ant adds only to its own edges.
        """
        assert self.best, "no ant has been admitted"
        self._unit = self._unit or self.best.cost
        self.trails *= self._rho
        for rank, ant in enumerate([self.best, *self.ranked[: self._elitists - 1]]):
            amount = (self._elitists - rank) * (self._unit / ant.cost if ant.cost else 1.0)
            self.trails[ant.tour[:-1], ant.tour[1:]] += amount
            self.trails[ant.tour[1:], ant.tour[:-1]] += amount
        np.maximum(self.trails, 1e-280, out=self.trails)  # subnormal numbers are slow
        self.ranked, self.costs = [], []
