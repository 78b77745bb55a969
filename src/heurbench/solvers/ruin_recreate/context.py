"""What all phases of a run share, and its best solution so far."""

import math

from heurbench.kernels.random import new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.team import Team
from heurbench.solvers.ruin_recreate.kernels.instance import exact_instance
from heurbench.solvers.ruin_recreate.parameters import RuinRecreateParameters
from heurbench.solvers.ruin_recreate.prepared import PreparedInstance
from heurbench.solvers.ruin_recreate.search import Rank, RuinRecreateSearch
from heurbench.solvers.ruin_recreate.solution import FlatSolution


class SearchContext:
    """The instance, parameters and random state of one run, and its best solution.

    `best` always serves all customers, but may need more vehicles than there are: see `fits`.
    """

    def __init__(self, problem: RoutingProblem, run: Run, params: RuinRecreateParameters) -> None:
        self.run, self.random = run, new_state(run.rng)
        self.team = Team(run.comm)
        self.prepared = PreparedInstance(exact_instance(problem))
        self.vehicles = min(problem.vehicles or problem.n, problem.n)
        self.vehicles_first = problem.objective == "vehicles-then-distance"
        self.best = self.savings = self.prepared.savings()
        tight = self.vehicles_first and problem.time_windows is not None
        self.params = params.suited(problem.n / len(self.savings.sizes), tight)
        self._rank: Rank = (math.inf, math.inf)
        self.offer(self.best)

    @property
    def fits(self) -> bool:
        """Whether there are vehicles enough for the best solution."""
        return len(self.best.sizes) <= self.vehicles

    def fleet(self, solution: FlatSolution) -> int:
        """The most routes that a search from this solution may use."""
        return len(solution.sizes) if self.vehicles_first else self.vehicles

    def rank(self, solution: FlatSolution) -> Rank:
        """How good a solution is. Its routes count if they come first, or are too many."""
        used = len(solution.sizes)
        counted = used if self.vehicles_first or used > self.vehicles else 0
        return counted, self.prepared.length(solution)

    def agree(self) -> None:
        """Give all processes the same best solution."""
        best = min(self.team.gather(self.best), key=self.rank)
        self.offer(best)
        self.best = best

    def offer(self, solution: FlatSolution) -> None:
        """Keep and report a solution, if it is the best."""
        rank = self.rank(solution)
        if rank < self._rank:
            self.best, self._rank = solution, rank
            if self.fits:
                self.run.report([route.tolist() for route in solution.routes()])

    def offer_best(self, search: RuinRecreateSearch) -> None:
        """Offer what a search of the whole instance has found."""
        vehicles, length = search.rank
        if (vehicles, length * (1 + 1e-12)) < self._rank:
            self.offer(search.best())
