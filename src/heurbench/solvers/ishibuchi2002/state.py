"""The state of a hybrid evolutionary multi-objective (EMO) search, after Ishibuchi et al. (2002).

A generation breeds `offspring`, turns them into the next `population`, improves that by local
search, and offers it to the archive. It can pause before any evaluation and go on later.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare_inlined
from heurbench.kernels.random import State, new_state, uniform
from heurbench.kernels.schedules import Schedule, Schedules, Shop, new_schedules

MAX_JOBS = 5000
"""The list of all shift moves then takes 200 MB."""

_CURSOR = np.dtype(
    [
        ("generation", np.int64),  # generations begun; the first is the random population
        ("last_generation", np.int64),  # pause before beginning a later one
        ("allowance", np.int64),  # evaluations left before a pause
        ("under_way", np.int64),  # 1 if the generation has not ended
        ("born", np.int64),  # offspring of this generation
        ("searched", np.int64),  # members whose local search has ended
        ("failures", np.int64),  # neighbours in a row that were no better
        ("archived", np.int64),  # the archive's size
    ],
    align=True,
)


class Settings(NamedTuple):
    """The parameters that MOGLS and SPEA share."""

    k: int
    n_ls: int
    tournament: int
    crossover_rate: float
    mutation_rate: float
    normalised_weights: bool
    distinct_neighbours: bool
    remember_offspring: bool
    archive_limit: int
    """0 for none."""


class Search(NamedTuple):
    shop: Shop
    settings: Settings
    random: State
    at: Any
    """A record of `_CURSOR`'s fields."""
    population: Schedules
    offspring: Schedules
    archive: Schedules
    """A front. A generation may add two populations to it."""
    trial: Schedule
    directions: NDArray[np.float64]
    """For each member, the weight of makespan in its local search."""
    moves: NDArray[np.int64]
    """The codes of all shift moves, in the order that sampling has left them."""
    marks: NDArray[np.uint8]
    cluster_starts: NDArray[np.int64]


def new_search(shop: Shop, settings: Settings, population: int, rng: np.random.Generator) -> Search:
    """A search before its first generation."""
    shifts = (shop.n - 1) ** 2
    if settings.distinct_neighbours or not shifts:
        settings = settings._replace(k=min(settings.k, shifts))
    room = 2 * population + (settings.archive_limit or population)
    schedules = new_schedules(shop, 2 * population + room + 1)
    return Search(
        shop,
        settings,
        new_state(rng),
        np.zeros(1, _CURSOR)[0],
        population=schedules[:population],
        offspring=schedules[population : 2 * population],
        archive=schedules[2 * population : -1],
        trial=schedules[-1],
        directions=np.zeros(population),
        moves=np.arange(shifts if settings.distinct_neighbours else 0, dtype=np.int64),
        marks=np.zeros(shop.n, np.uint8),
        cluster_starts=np.zeros(room + 1, np.int64),
    )


def with_room(search: Search) -> Search:
    """The same search, with a larger archive if the next generation might overfill it."""
    if search.at["archived"] + 2 * len(search.population) <= len(search.archive):
        return search
    return search._replace(archive=np.concatenate([search.archive, search.archive]))


@bare_inlined
def next_generation(search: Search) -> bool:
    """Begin a generation unless one is under way. False if the search must pause instead."""
    at = search.at
    if at.under_way:
        return True
    if at.generation == at.last_generation or at.allowance == 0:
        return False
    if at.archived + 2 * len(search.population) > len(search.archive):
        return False
    at.generation += 1
    at.under_way = 1
    at.born = at.searched = at.failures = 0
    return True


@bare_inlined
def random_direction(random: State, settings: Settings) -> float:
    """A weight of makespan, from 0 to 1; tardiness has the rest."""
    if not settings.normalised_weights:
        return uniform(random)
    one = 1.0 - uniform(random)
    return one / (one + (1.0 - uniform(random)))


@bare_inlined
def weighted(schedule: Schedule, direction: float) -> float:
    """The scalar fitness, of which less is better."""
    return float(direction * schedule[0] + (1.0 - direction) * schedule[1])
