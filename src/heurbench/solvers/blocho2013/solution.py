"""A complete, feasible solution as the processes hold and send it, and the best one so far."""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.windows.linked_routes import Plan, Successors, measure, routes_of, store
from heurbench.runs.run import Run


class Solution(NamedTuple):
    """Its array is never written to, so members and messages may share one."""

    vehicles: int
    distance: float
    successors: Successors

    def beats(self, other: "Solution | None") -> bool:
        """Fewer vehicles, or as many and a distance that is shorter by more than rounding."""
        if other is None:
            return True
        return (self.vehicles, self.distance) < (other.vehicles, other.distance * (1 - 1e-12))

    def equals(self, other: "Solution") -> bool:
        return np.array_equal(self.successors, other.successors)


def solution_of(plan: Plan) -> Solution:
    """A copy of a plan's routes. Its distance is infinite if they are infeasible."""
    successors = np.zeros(plan.n + 1, np.int32)
    store(plan, successors)
    return Solution(*measure(plan), successors)


def standing(solution: Solution) -> tuple[int, float]:
    """The key that sorts solutions, best first."""
    return solution.vehicles, solution.distance


class Incumbent:
    """The best solution that this process has seen. Those that fit the fleet are reported."""

    def __init__(self, run: Run, fleet: int, first: Solution) -> None:
        self._run, self._fleet = run, fleet
        self.best = first
        self._report()

    def offer(self, solution: Solution) -> None:
        if solution.beats(self.best):
            self.best = solution
            self._report()

    def _report(self) -> None:
        if self.best.vehicles <= self._fleet and self.best.distance < math.inf:
            self._run.report(routes_of(self.best.successors))
