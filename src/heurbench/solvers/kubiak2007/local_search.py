"""The local search as the two solvers use it.

It runs the compiled descent within the run's budget, reports each new best solution, and writes the
run's counters. Solutions go in and out as walks: `[0, 3, 1, 0, 2, 0]` is two routes.
"""

from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from heurbench.kernels.network import Ints, Network, network_of
from heurbench.kernels.random import new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.solvers.kubiak2007.cache import new_cache
from heurbench.solvers.kubiak2007.descent import descend, start_from
from heurbench.solvers.kubiak2007.descent_state import EVENTS, DescentState
from heurbench.solvers.kubiak2007.moves import MERGE, OPERATORS, SWAP, TWO_OPT
from heurbench.solvers.kubiak2007.routes import new_routes, write_walk

Strategy = Literal["greedy", "steepest"]
Caching = Literal["none", "all", "swap"]
Neighbourhood = Literal["n-3", "n-1-2"]
Scan = Literal["random", "fixed"]

PHASES = {"n-3": ((MERGE, SWAP),), "n-1-2": ((MERGE, MERGE), (TWO_OPT, SWAP))}
"""For each neighbourhood, its descents in order, each as its first and last operator."""

EVALUATIONS_PER_CALL = 250_000
"""The evaluations between two readings of the clock. They take about a millisecond."""


class RankedSolution(NamedTuple):
    """A solution that a descent ended with. Of two, the one with the lower `rank` is better."""

    walk: Ints
    cost: float
    excess_routes: int
    """The routes beyond the fleet, or all routes if the objective minimises vehicles first."""

    @property
    def rank(self) -> tuple[int, float]:
        return self.excess_routes, self.cost


def unsupported(
    problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]
) -> str | None:
    """Why this search cannot solve `problem`, or None."""
    if np.isfinite(problem.max_duration):
        return "its moves check capacity only, and the instance limits a route's duration"
    if problem.matrix is not None and not np.array_equal(problem.matrix, problem.matrix.T):
        return "its moves reverse parts of routes, and the distances are not symmetric"
    return None


def routes_of(walk: Ints) -> list[list[int]]:
    """Cut a walk at the depot into a list of routes, as a run reports them."""
    return [walk[start + 1 : stop].tolist() for start, stop in pairwise(np.flatnonzero(walk == 0))]


class CachedLocalSearch:
    """One run's local search. Leaving its `with` block writes the run's counters."""

    def __init__(
        self,
        problem: RoutingProblem,
        run: Run,
        strategy: Strategy,
        cache: Caching,
        lexicographic: bool,
        neighbourhood: Neighbourhood,
        scan: Scan,
        skips_forbidden: bool = True,
    ) -> None:
        self.network, self.state = _with_zero_depot_loop(network_of(problem)), new_state(run.rng)
        self.search = DescentState(
            self.network,
            new_routes(problem.n),
            new_cache(problem.n, two_opt=cache == "all", swap=cache != "none"),
            greedy=strategy == "greedy",
            lexicographic=bool(lexicographic),
            shuffled=scan == "random",
            skips_forbidden=skips_forbidden,
            least_gain=1e-14 * float(self.network.distances.max()),
            counters=np.zeros((len(OPERATORS), len(EVENTS)), np.int64),
            order=np.zeros(len(OPERATORS), np.int64),
            state=self.state,
        )
        self._run, self._phases, self._n = run, PHASES[neighbourhood], problem.n
        self._fleet = problem.vehicles or problem.n
        self._free_routes = self._fleet if problem.objective == "distance" else 0
        self._best: RankedSolution | None = None

    def __enter__(self) -> "CachedLocalSearch":
        return self

    def __exit__(self, *_: object) -> None:
        for operator, row in zip(OPERATORS, self.search.counters.tolist(), strict=True):
            for event, value in zip(EVENTS, row, strict=True):
                if operator != "merge" or event in ("evaluations", "moves"):
                    self._run.counters[f"{operator}_{event}"] = value

    def improve(self, walk: Ints, kept: Ints | None = None) -> RankedSolution:
        """Descend to a local optimum, or as far as the budget allows, and report a new best.

        `kept` lists two neighbours of each customer, or -1, whose edges no move may cut.
        """
        self.search.routes.kept[:] = -1 if kept is None else kept
        start_from(self.search, walk)
        before = self._run.evaluations
        for first, last in self._phases:
            optimal = False
            while not optimal and not self._run.interrupted():
                quota = min(EVALUATIONS_PER_CALL, self._run.remaining("evaluations"))
                evaluations, optimal = descend(self.search, first, last, int(quota))
                self._run.count(evaluations=evaluations)
        if self._run.evaluations == before:  # or a budget of evaluations might never be spent
            self._run.count(evaluations=1)
        return self._report_if_best()

    def _report_if_best(self) -> RankedSolution:
        """Read the current solution, and report it if it fits the fleet and is the best so far."""
        walk = np.empty(2 * self._n + 1, np.int64)
        used, cost = write_walk(self.network, self.search.routes, walk)
        vehicles = used - self._n - 1
        found = RankedSolution(walk[:used], cost, max(0, vehicles - self._free_routes))
        if vehicles <= self._fleet and (self._best is None or found.rank < self._best.rank):
            self._best = found
            self._run.report(routes_of(found.walk))
        return found


def _with_zero_depot_loop(network: Network) -> Network:
    """Set the distance from the depot to itself to 0, whatever the instance's matrix lists.

    An emptied route must cost nothing.
    """
    if not network.distances[0, 0]:
        return network
    distances = network.distances.copy()
    distances[0, 0] = 0.0
    distances.flags.writeable = False
    return network._replace(distances=distances)
