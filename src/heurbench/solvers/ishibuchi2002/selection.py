"""The choice of parents: MOGLS's roulette wheel, and SPEA's tournament on strength."""

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, uniform
from heurbench.solvers.ishibuchi2002.dominance import Points, covers
from heurbench.solvers.ishibuchi2002.state import weighted

Wheel = NDArray[np.float64]
Fitness = NDArray[np.int64]


@bare_inlined
def fill_wheel(population: Points, direction: float, wheel: Wheel) -> None:
    """Running totals of each member's share: the worst weighted sum less its own."""
    worst = 0.0
    for i in range(len(wheel)):
        wheel[i] = weighted(population[i], direction)
        worst = max(worst, wheel[i])
    total = 0.0
    for i in range(len(wheel)):
        total += worst - wheel[i]
        wheel[i] = total


@bare_inlined
def spin(random: State, wheel: Wheel) -> int:
    """A member, in proportion to its share; any member if all are equal."""
    if wheel[-1] == 0.0:
        return below(random, len(wheel))
    ball = uniform(random) * wheel[-1]
    passed = 0
    for i in range(len(wheel) - 1):
        passed += wheel[i] <= ball
    return passed


@bare
def strength_fitness(population: Points, archive: Points, fitness: Fitness) -> None:
    """SPEA's fitness of the population, then of the archive. Less is better.

    An archived solution has its strength: the members that it covers, over their number plus one.
    A member has one plus the strengths of those that cover it. All are scaled to whole numbers.
    """
    size = len(population)
    for j in range(size):
        fitness[j] = size + 1
    for i in range(len(archive)):
        strength = 0
        for j in range(size):
            strength += covers(archive[i], population[j])
        for j in range(size):
            fitness[j] += strength * covers(archive[i], population[j])
        fitness[size + i] = strength


@bare_inlined
def binary_tournament(random: State, fitness: Fitness) -> int:
    """The fitter of two entries, drawn with replacement."""
    one, other = below(random, len(fitness)), below(random, len(fitness))
    return other if fitness[other] < fitness[one] else one
