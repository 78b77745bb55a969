"""What all phases of a run share, and its best solution so far."""

import math

from heurbench.kernels.random import new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.solvers.ruin_recreate.kernels.instance import exact_of
from heurbench.solvers.ruin_recreate.parameters import Settings
from heurbench.solvers.ruin_recreate.prepared import Terrain
from heurbench.solvers.ruin_recreate.search import Rank, Search
from heurbench.solvers.ruin_recreate.solution import Tours


class Task:
    """`best` serves all customers, but has too many routes until it `fits`."""

    def __init__(self, problem: RoutingProblem, run: Run, settings: Settings) -> None:
        self.run, self.settings, self.random = run, settings, new_state(run.rng)
        self.terrain = Terrain(exact_of(problem))
        self.vehicles = min(problem.vehicles or problem.n, problem.n)
        self.vehicles_first = problem.objective == "vehicles-then-distance"
        self.best = self.savings = self.terrain.savings()
        self._rank: Rank = (math.inf, math.inf)
        self.offer(self.best)

    @property
    def fits(self) -> bool:
        """Whether there are vehicles enough for the best solution."""
        return len(self.best.sizes) <= self.vehicles

    def fleet(self, tours: Tours) -> int:
        """The most routes that a search from this solution may use."""
        return len(tours.sizes) if self.vehicles_first else self.vehicles

    def offer(self, tours: Tours) -> None:
        """Keep and report a solution, if it is the best."""
        used = len(tours.sizes)
        counted = used if self.vehicles_first or used > self.vehicles else 0
        rank = counted, self.terrain.length(tours)
        if rank < self._rank:
            self.best, self._rank = tours, rank
            if self.fits:
                self.run.report([route.tolist() for route in tours.routes()])

    def offer_best(self, search: Search) -> None:
        """Offer what a search of the whole instance has found."""
        vehicles, length = search.rank
        if (vehicles, length * (1 + 1e-12)) < self._rank:
            self.offer(search.best())
