"""Complete solutions, as the processes store and exchange them, and the best one so far."""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.windows.linked_routes import (
    LinkedRoutes,
    Successors,
    measure,
    routes_of,
    store,
)
from heurbench.runs.run import Run


class VrptwSolution(NamedTuple):
    """A solution that serves every customer.

    Its array is never written to, so population members and messages may share one.
    """

    vehicles: int
    distance: float
    successors: Successors

    def beats(self, other: "VrptwSolution | None") -> bool:
        """Whether this has fewer vehicles, or as many and is shorter by more than rounding."""
        if other is None:
            return True
        return (self.vehicles, self.distance) < (other.vehicles, other.distance * (1 - 1e-12))

    def equals(self, other: "VrptwSolution") -> bool:
        return np.array_equal(self.successors, other.successors)


def solution_of(routes: LinkedRoutes) -> VrptwSolution:
    """Copy the routes into a solution. Its distance is infinite if they are infeasible."""
    successors = np.zeros(routes.n + 1, np.int32)
    store(routes, successors)
    return VrptwSolution(*measure(routes), successors)


def sort_key(solution: VrptwSolution) -> tuple[int, float]:
    """The key that sorts solutions, best first."""
    return solution.vehicles, solution.distance


class Incumbent:
    """The best solution that this process has seen.

    Each new best is reported to the run, if it is feasible and fits the fleet.
    """

    def __init__(self, run: Run, fleet: int, first: VrptwSolution) -> None:
        self._run, self._fleet = run, fleet
        self.best = first
        self._report()

    def offer(self, solution: VrptwSolution) -> None:
        if solution.beats(self.best):
            self.best = solution
            self._report()

    def _report(self) -> None:
        if self.best.vehicles <= self._fleet and self.best.distance < math.inf:
            self._run.report(routes_of(self.best.successors))
