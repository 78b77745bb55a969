"""What both stages need of one process: its settings, its operators and its best solution."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from heurbench.kernels.windows.linked_routes import TESTS, load, new_plan
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.solvers.blocho2013.mating import Breeder
from heurbench.solvers.blocho2013.neighbourhood import Search, nearest
from heurbench.solvers.blocho2013.ring import gather
from heurbench.solvers.blocho2013.solution import Incumbent, Solution, solution_of


class Settings(NamedTuple):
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


class Process:
    """One rank of a run."""

    def __init__(self, problem: RoutingProblem, run: Run, settings: Settings) -> None:
        self.problem, self.run, self.settings = problem, run, settings
        self.comm: Any = run.comm
        self.sharing = settings.share_work and run.comm is not None
        self._tests = 0

        # Ranks that share work draw alike, and as one process would.
        seed = int(run.rng.integers(2**63))
        self.rng = np.random.default_rng(gather(self.comm, seed)[0] if self.sharing else seed)
        self._state = np.array([run.rng.integers(2**63)], np.uint64)

        # Crossing a received solution must not disturb the routes under removal: two plans.
        plan = new_plan(problem)
        near = nearest(plan, max(settings.route_neighbours, settings.neighbours))
        self.removing = Search(plan, near[:, : settings.route_neighbours].copy(), self._state)
        second = plan._replace(nodes=plan.nodes.copy(), tally=plan.tally.copy())
        breeding = Search(second, near[:, : settings.neighbours].copy(), self._state)
        self.breeder = Breeder(breeding, settings.perturbation, run.interrupted)

        load(plan, np.zeros(problem.n + 1, np.int32))
        self.singletons = solution_of(plan)
        self.incumbent = Incumbent(run, problem.vehicles or problem.n, self.singletons)

    def tasks(self, count: int) -> Iterator[int]:
        """This process's share of `count` tasks.

        The kernels are seeded anew for each, so its result does not depend on who does it.
        """
        seeds = self.rng.integers(2**63, size=count)
        first, step = (self.comm.rank, self.comm.size) if self.sharing else (0, 1)
        for task in range(first, count, step):
            self._state[0] = seeds[task]
            yield task

    def reseed(self) -> None:
        """Seed the kernels alike on all ranks that share work."""
        self._state[0] = self.rng.integers(2**63)

    def pooled(self, done: dict[int, Solution]) -> dict[int, Solution]:
        """The results of all the ranks that share work, by task."""
        parts = gather(self.comm, done) if self.sharing else [done]
        return {task: solution for part in parts for task, solution in part.items()}

    def offer(self, solution: Solution) -> None:
        """Count the moves tested so far as evaluations, and keep the solution if it is the best."""
        tests = int(self.removing.plan.tally[TESTS] + self.breeder.search.plan.tally[TESTS])
        self.run.count(evaluations=tests - self._tests)
        self._tests = tests
        self.incumbent.offer(solution)
