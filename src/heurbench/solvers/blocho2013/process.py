"""The state of one MPI process, which both stages of the parallel memetic algorithm use."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from heurbench.kernels.windows.linked_routes import MOVES_TESTED, load, new_linked_routes
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.solvers.blocho2013.mating import EaxOperators
from heurbench.solvers.blocho2013.neighbourhood import NeighbourSearch, nearest
from heurbench.solvers.blocho2013.ring import gather
from heurbench.solvers.blocho2013.solution import Incumbent, VrptwSolution, solution_of


class MemeticSettings(NamedTuple):
    """The solver's parameters, which `solve` explains."""

    population: int
    children: int
    max_ejected: int
    route_period: int
    distance_period: int
    share_work: bool
    route_share: float
    population_share: float
    patience: int | None
    members: str
    replaced: str
    block_after: int
    perturbation: int
    route_neighbours: int
    neighbours: int
    ejection_effort: int


class MemeticProcess:
    """One MPI rank of a run, with its settings, its operators and its best solution."""

    def __init__(self, problem: RoutingProblem, run: Run, settings: MemeticSettings) -> None:
        self.problem, self.run, self.settings = problem, run, settings
        self.comm: Any = run.comm
        self.sharing = settings.share_work and run.comm is not None
        self._moves_counted = 0

        # Ranks that share work all draw the numbers that a single process would draw.
        seed = int(run.rng.integers(2**63))
        self.rng = np.random.default_rng(gather(self.comm, seed)[0] if self.sharing else seed)
        self._state = np.array([run.rng.integers(2**63)], np.uint64)

        # The crossover has routes of its own, so that crossing a received solution does not
        # disturb a route removal that is under way.
        routes = new_linked_routes(problem)
        near = nearest(routes, max(settings.route_neighbours, settings.neighbours))
        self.removal_search = NeighbourSearch(
            routes, near[:, : settings.route_neighbours].copy(), self._state
        )
        second = routes._replace(nodes=routes.nodes.copy(), counts=routes.counts.copy())
        mating_search = NeighbourSearch(second, near[:, : settings.neighbours].copy(), self._state)
        self.operators = EaxOperators(mating_search, settings.perturbation, run.interrupted)

        load(routes, np.zeros(problem.n + 1, np.int32))
        self.one_route_each = solution_of(routes)
        self.incumbent = Incumbent(run, problem.vehicles or problem.n, self.one_route_each)

    def tasks(self, count: int) -> Iterator[int]:
        """Yield the numbers of this rank's tasks out of `count`: all, unless ranks share work.

        The kernels are seeded anew for each task, so its result does not depend on the rank.
        """
        seeds = self.rng.integers(2**63, size=count)
        first, step = (self.comm.rank, self.comm.size) if self.sharing else (0, 1)
        for task in range(first, count, step):
            self._state[0] = seeds[task]
            yield task

    def reseed(self) -> None:
        """Seed the kernels alike on all ranks that share work."""
        self._state[0] = self.rng.integers(2**63)

    def gather_results(self, done: dict[int, VrptwSolution]) -> dict[int, VrptwSolution]:
        """Merge this rank's results, keyed by task, with those of all ranks that share work."""
        parts = gather(self.comm, done) if self.sharing else [done]
        return {task: solution for part in parts for task, solution in part.items()}

    def offer(self, solution: VrptwSolution) -> None:
        """Count the moves tested so far as evaluations, and keep the solution if it is the best."""
        tests = int(
            self.removal_search.routes.counts[MOVES_TESTED]
            + self.operators.search.routes.counts[MOVES_TESTED]
        )
        self.run.count(evaluations=tests - self._moves_counted)
        self._moves_counted = tests
        self.incumbent.offer(solution)
