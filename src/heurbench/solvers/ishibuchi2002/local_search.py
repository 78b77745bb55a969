"""The local search of MOGLS and SPEA, which turns the offspring into the next population."""

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.schedules import ORDER, copy, evaluate
from heurbench.solvers.ishibuchi2002.archive import offer_neighbour
from heurbench.solvers.ishibuchi2002.state import (
    EmoState,
    archive_is_full,
    random_direction,
    weighted,
)
from heurbench.solvers.ishibuchi2002.variation import shift


@bare
def draw_pool(search: EmoState) -> None:
    """Fill the population with winners of tournaments among the offspring.

    Each tournament has its own weights, which its winner keeps as its direction. The draws are
    independent, so the first `n_ls` members are a random sample of the pool.
    """
    offspring, random = search.offspring, search.random
    for member in range(len(offspring)):
        direction = random_direction(random, search.settings)
        winner = below(random, len(offspring))
        least = weighted(offspring[winner], direction)
        for _ in range(search.settings.tournament - 1):
            rival = below(random, len(offspring))
            value = weighted(offspring[rival], direction)
            winner = rival if value < least else winner
            least = min(least, value)
        copy(offspring[winner], search.population[member])
        search.directions[member] = direction


@bare
def take_offspring(search: EmoState) -> None:
    """Make the offspring the population, as they are."""
    for member in range(len(search.offspring)):
        copy(search.offspring[member], search.population[member])


@bare
def improve(search: EmoState) -> bool:
    """Search from each of the first `n_ls` members until `k` neighbours in a row are no better.

    The first better neighbour replaces the member. Returns False if it had to pause.
    """
    shop, progress, trial = search.shop, search.progress, search.trial
    order, archiving = trial[ORDER : ORDER + shop.n], search.settings.archive_neighbours
    while progress.searched < search.settings.n_ls:
        member, direction = (
            search.population[progress.searched],
            search.directions[progress.searched],
        )
        while progress.failures < search.settings.k:
            if progress.allowance == 0 or (archiving and archive_is_full(search)):
                return False
            progress.allowance -= 1
            copy(member[ORDER : ORDER + shop.n], order)
            evaluate(shop, trial, member, shift(order, _draw_move(search)))
            if archiving:
                offer_neighbour(search)
            progress.failures += 1
            if weighted(trial, direction) < weighted(member, direction):
                copy(trial, member)
                progress.failures = 0
        progress.searched += 1
        progress.failures = 0
    return True


@bare_inlined
def _draw_move(search: EmoState) -> int:
    """Draw the code of a shift move.

    For distinct neighbours, the moves that have failed on this solution are kept at the front of
    `search.moves`, and are not drawn again.
    """
    if not search.settings.distinct_neighbours:
        return below(search.random, (search.shop.n - 1) ** 2)
    moves, tried = search.moves, search.progress.failures
    drawn = tried + below(search.random, len(moves) - tried)
    moves[tried], moves[drawn] = moves[drawn], moves[tried]
    return int(moves[tried])
