"""The operators of the second stage, on whole solutions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.windows.linked_routes import ABSENT, TESTS, Successors, load, measure, store
from heurbench.solvers.blocho2013.descent import Agenda, descend, new_agenda
from heurbench.solvers.blocho2013.eax import (
    Cycles,
    assemble,
    find_cycles,
    load_child,
    new_cycles,
)
from heurbench.solvers.blocho2013.neighbourhood import TESTS_A_CALL, Search, perturb
from heurbench.solvers.blocho2013.repair import repair
from heurbench.solvers.blocho2013.solution import Solution, solution_of


class Brood(NamedTuple):
    """Two parents, and how their children are made: each from a cycle of its own."""

    a: Successors
    b: Successors
    children: int
    blocks: bool
    shorten: bool
    best: Successors
    """The best feasible child so far."""


Progress = tuple[int, int, float]
"""The children made, and the vehicles and distance of the best."""


@bare
def make_children(
    search: Search, cycles: Cycles, agenda: Agenda, brood: Brood, progress: Progress
) -> Progress:
    """Make, repair and shorten further children, for about a millisecond."""
    plan, (made, fewest, shortest) = search.plan, progress
    pause = plan.tally[TESTS] + TESTS_A_CALL
    while made < brood.children and plan.tally[TESTS] < pause:
        assemble(brood.a, brood.b, cycles, cycles.order[made], brood.blocks)
        made += 1
        load_child(plan, cycles.child, search.state)
        if not repair(search, 1.0, 1.0):
            continue
        if brood.shorten:
            descend(search, agenda, brood.a)
        vehicles, distance = measure(plan)
        better = vehicles < fewest or (vehicles == fewest and distance < shortest)
        if better and distance < np.inf:
            fewest, shortest = vehicles, distance
            store(plan, brood.best)
    return made, fewest, shortest


class Breeder:
    """Holds the room that the kernels work in. Its results depend only on `search.state`."""

    def __init__(self, search: Search, perturbation: int, interrupted: Callable[[], bool]) -> None:
        n = search.plan.n
        self.search, self._perturbation, self._interrupted = search, perturbation, interrupted
        self._cycles, self._agenda = new_cycles(n), new_agenda(n)
        self._nothing = np.full(n + 1, ABSENT, np.int32)

    def mate(self, a: Solution, b: Solution, children: int, blocks: bool) -> Solution:
        """The best of `a` and its children by `b`, each repaired and shortened."""
        child = self._best_child(a, b, children, blocks=blocks, shorten=True)
        return child if child and child.beats(a) else a

    def cross(self, a: Solution, b: Solution) -> Solution | None:
        """One child, with no more routes than `a`, if it can be repaired."""
        return self._best_child(a, b, 1, blocks=False, shorten=False)

    def shortened(self, solution: Solution) -> Solution:
        """The solution after local search at all its customers."""
        load(self.search.plan, solution.successors)
        descend(self.search, self._agenda, self._nothing)
        return self._plan_or(solution)

    def perturbed(self, solution: Solution) -> Solution:
        """The solution after random moves."""
        load(self.search.plan, solution.successors)
        perturb(self.search, self._perturbation)
        return self._plan_or(solution)

    def _best_child(
        self, a: Solution, b: Solution, children: int, *, blocks: bool, shorten: bool
    ) -> Solution | None:
        count = find_cycles(a.successors, b.successors, self._cycles, self.search.state)
        best = np.zeros_like(a.successors)
        brood = Brood(a.successors, b.successors, min(children, count), blocks, shorten, best)
        progress = (0, a.vehicles, math.inf)
        while True:
            progress = make_children(self.search, self._cycles, self._agenda, brood, progress)
            made, vehicles, distance = progress
            if made == brood.children or self._interrupted():
                return Solution(vehicles, distance, best) if distance < math.inf else None

    def _plan_or(self, solution: Solution) -> Solution:
        """With very large times, rounding can pass a move whose routes are then a trifle late."""
        found = solution_of(self.search.plan)
        return found if found.distance < math.inf else solution
