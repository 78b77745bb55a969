"""The state of a hybrid evolutionary multi-objective (EMO) search, after Ishibuchi et al. (2002).

A generation breeds `offspring`, turns them into the next `population`, improves that by local
search, and offers it to the archive. It can pause before any evaluation and go on later.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare_inlined
from heurbench.kernels.random import State, new_state, uniform
from heurbench.kernels.schedules import Schedule, Schedules, Shop, new_schedules, new_shop
from heurbench.problems.flowshop.problem import FlowShop

MAX_JOBS = 5000
"""The largest instance accepted. Its list of all shift moves takes 200 MB."""

Archived = Literal["population", "offspring", "examined"]

_PROGRESS = np.dtype(
    [
        ("generation", np.int64),  # generations begun; the first is the random population
        ("last_generation", np.int64),  # pause before beginning a later one
        ("allowance", np.int64),  # evaluations left before a pause
        ("under_way", np.int64),  # 1 if the generation has not ended
        ("bred", np.int64),  # offspring made so far in this generation
        ("searched", np.int64),  # members whose local search has ended
        ("failures", np.int64),  # neighbours in a row that were no better
        ("archived", np.int64),  # the archive's size
    ],
    align=True,
)


class EmoSettings(NamedTuple):
    """The settings that MOGLS and SPEA share. Their `solve` functions describe the parameters."""

    k: int
    n_ls: int
    tournament: int
    crossover_rate: float
    mutation_rate: float
    normalised_weights: bool
    distinct_neighbours: bool
    archive_offspring: bool
    archive_neighbours: bool
    archive_limit: int
    """The size to which the archive is pruned, or 0 for no limit."""


class EmoState(NamedTuple):
    """The populations, the archive and the progress of one run of MOGLS or SPEA."""

    shop: Shop
    settings: EmoSettings
    random: State
    progress: Any
    """A record with the fields of `_PROGRESS`, which kernels change in place."""
    population: Schedules
    offspring: Schedules
    archive: Schedules
    """The non-dominated solutions, by rising makespan. A generation may add two populations."""
    trial: Schedule
    """The neighbour that local search is evaluating."""
    directions: NDArray[np.float64]
    """For each member, the weight of makespan in its local search."""
    moves: NDArray[np.int64]
    """The codes of all shift moves, in the order that sampling has left them."""
    marks: NDArray[np.uint8]
    cluster_starts: NDArray[np.int64]
    """Scratch space for pruning, as `marks` is for crossover."""


def refusal(problem: FlowShop, params: dict[str, Any], counts: tuple[str, ...]) -> str | None:
    """Say why a search cannot run, or return None.

    `counts` names the parameters that may not exceed the size of the population.
    """
    if problem.n > MAX_JOBS:
        return f"it takes at most {MAX_JOBS:,} jobs, not {problem.n:,}"
    for name in counts:
        if params[name] > params["population"]:
            return f"{name} ({params[name]}) exceeds population ({params['population']})"
    return None


def new_search(
    problem: FlowShop,
    rng: np.random.Generator,
    population: int,
    k: int,
    n_ls: int,
    tournament: int,
    crossover_rate: float,
    mutation_rate: float,
    weights: str,
    neighbours: str,
    *,
    archived: Archived,
    archive_limit: int,
) -> EmoState:
    """Turn a solver's parameters into the state of a search before its first generation."""
    assert problem.due_dates is not None
    shop = new_shop(problem.times, problem.due_dates)
    shifts, distinct = (shop.n - 1) ** 2, neighbours == "distinct"
    settings = EmoSettings(
        min(k, shifts) if distinct or not shifts else k,
        n_ls,
        tournament,
        float(crossover_rate),
        float(mutation_rate),
        normalised_weights=weights == "normalised",
        distinct_neighbours=distinct,
        archive_offspring=archived != "population",
        archive_neighbours=archived == "examined",
        archive_limit=archive_limit,
    )
    room = 2 * population + (settings.archive_limit or population)
    schedules = new_schedules(shop, 2 * population + room + 1)
    return EmoState(
        shop,
        settings,
        new_state(rng),
        np.zeros(1, _PROGRESS)[0],
        population=schedules[:population],
        offspring=schedules[population : 2 * population],
        archive=schedules[2 * population : -1],
        trial=schedules[-1],
        directions=np.zeros(population),
        moves=np.arange(shifts if settings.distinct_neighbours else 0, dtype=np.int64),
        marks=np.zeros(shop.n, np.uint8),
        cluster_starts=np.zeros(room + 1, np.int64),
    )


def with_archive_room(search: EmoState) -> EmoState:
    """The same search, with a larger archive if it lacks room for two more populations."""
    if search.progress["archived"] + 2 * len(search.population) <= len(search.archive):
        return search
    return search._replace(archive=np.concatenate([search.archive, search.archive]))


@bare_inlined
def archive_is_full(search: EmoState) -> bool:
    """Whether the search must pause for `with_archive_room`."""
    return bool(search.progress.archived + 2 * len(search.population) > len(search.archive))


@bare_inlined
def next_generation(search: EmoState) -> bool:
    """Begin a generation unless one is under way. Returns False if the search must pause."""
    progress = search.progress
    if progress.under_way:
        return True
    if progress.generation == progress.last_generation or progress.allowance == 0:
        return False
    if archive_is_full(search):
        return False
    progress.generation += 1
    progress.under_way = 1
    progress.bred = progress.searched = progress.failures = 0
    return True


@bare_inlined
def random_direction(random: State, settings: EmoSettings) -> float:
    """Draw a search direction: the weight `w` of makespan. Tardiness has the weight `1 - w`."""
    if not settings.normalised_weights:
        return uniform(random)
    one = 1.0 - uniform(random)
    return one / (one + (1.0 - uniform(random)))


@bare_inlined
def weighted(schedule: Schedule, direction: float) -> float:
    """The weighted sum of a schedule's two objectives, which is to be minimised."""
    return float(direction * schedule[0] + (1.0 - direction) * schedule[1])
