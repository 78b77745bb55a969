"""The memetic algorithm's operators on whole solutions: crossover, local search, perturbation."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.windows.linked_routes import (
    ABSENT,
    MOVES_TESTED,
    Successors,
    load,
    measure,
    store,
)
from heurbench.solvers.blocho2013.descent import ActiveCustomers, descend, new_active_customers
from heurbench.solvers.blocho2013.eax import (
    ABCycles,
    assemble,
    find_cycles,
    load_child,
    new_cycles,
)
from heurbench.solvers.blocho2013.neighbourhood import MOVES_PER_CALL, NeighbourSearch, perturb
from heurbench.solvers.blocho2013.repair import repair
from heurbench.solvers.blocho2013.solution import VrptwSolution, solution_of


class EaxMating(NamedTuple):
    """Two parents, and how their children are made. Each child starts from another AB-cycle."""

    a: Successors
    b: Successors
    children: int
    blocks: bool
    """Whether a child takes a block of AB-cycles, and not a single one."""
    shorten: bool
    """Whether local search follows the repair of a child."""
    best: Successors
    """The best feasible child so far."""


MatingProgress = tuple[int, int, float]
"""The number of children made so far, and the vehicles and the distance of the best one."""


@bare
def make_children(
    search: NeighbourSearch,
    cycles: ABCycles,
    active: ActiveCustomers,
    mating: EaxMating,
    progress: MatingProgress,
) -> MatingProgress:
    """Make, repair and shorten further children, for about a millisecond."""
    routes, (made, fewest, shortest) = search.routes, progress
    pause = routes.counts[MOVES_TESTED] + MOVES_PER_CALL
    while made < mating.children and routes.counts[MOVES_TESTED] < pause:
        assemble(mating.a, mating.b, cycles, cycles.order[made], mating.blocks)
        made += 1
        load_child(routes, cycles.child, search.state)
        if not repair(search, 1.0, 1.0):
            continue
        if mating.shorten:
            descend(search, active, mating.a)
        vehicles, distance = measure(routes)
        better = vehicles < fewest or (vehicles == fewest and distance < shortest)
        if better and distance < np.inf:
            fewest, shortest = vehicles, distance
            store(routes, mating.best)
    return made, fewest, shortest


class EaxOperators:
    """The operators and their workspace. Their only source of randomness is `search.state`."""

    def __init__(
        self, search: NeighbourSearch, perturbation: int, interrupted: Callable[[], bool]
    ) -> None:
        n = search.routes.n
        self.search, self._perturbation, self._interrupted = search, perturbation, interrupted
        self._cycles, self._active = new_cycles(n), new_active_customers(n)
        self._no_arcs = np.full(n + 1, ABSENT, np.int32)

    def mate(
        self, a: VrptwSolution, b: VrptwSolution, children: int, blocks: bool
    ) -> VrptwSolution:
        """Return the best of `a` and its children with `b`, each repaired and shortened."""
        child = self._best_child(a, b, children, blocks=blocks, shorten=True)
        return child if child and child.beats(a) else a

    def cross(self, a: VrptwSolution, b: VrptwSolution) -> VrptwSolution | None:
        """Make one child with no more routes than `a`. Return None if no feasible one results."""
        return self._best_child(a, b, 1, blocks=False, shorten=False)

    def shortened(self, solution: VrptwSolution) -> VrptwSolution:
        """The solution after local search at all its customers."""
        load(self.search.routes, solution.successors)
        descend(self.search, self._active, self._no_arcs)
        return self._routes_if_feasible(solution)

    def perturbed(self, solution: VrptwSolution) -> VrptwSolution:
        """The solution after random moves."""
        load(self.search.routes, solution.successors)
        perturb(self.search, self._perturbation)
        return self._routes_if_feasible(solution)

    def _best_child(
        self, a: VrptwSolution, b: VrptwSolution, children: int, *, blocks: bool, shorten: bool
    ) -> VrptwSolution | None:
        count = find_cycles(a.successors, b.successors, self._cycles, self.search.state)
        best = np.zeros_like(a.successors)
        mating = EaxMating(a.successors, b.successors, min(children, count), blocks, shorten, best)
        progress = (0, a.vehicles, math.inf)
        while True:
            progress = make_children(self.search, self._cycles, self._active, mating, progress)
            made, vehicles, distance = progress
            if made == mating.children or self._interrupted():
                return VrptwSolution(vehicles, distance, best) if distance < math.inf else None

    def _routes_if_feasible(self, solution: VrptwSolution) -> VrptwSolution:
        """Return the current routes as a solution, or `solution` if they are infeasible.

        With very large times, rounding can let a move pass that makes a route slightly late.
        """
        found = solution_of(self.search.routes)
        return found if found.distance < math.inf else solution
