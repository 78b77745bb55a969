"""The local search part, which takes a generation's offspring and leaves the next population."""

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import below
from heurbench.kernels.schedules import ORDER, copy, evaluate
from heurbench.solvers.ishibuchi2002.state import Search, random_direction, weighted
from heurbench.solvers.ishibuchi2002.variation import shift


@bare
def draw_pool(search: Search) -> None:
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
def take_offspring(search: Search) -> None:
    """Make the offspring the population, as they are."""
    for member in range(len(search.offspring)):
        copy(search.offspring[member], search.population[member])


@bare
def improve(search: Search) -> bool:
    """Search from each of the first `n_ls` members until `k` neighbours in a row are no better.

    The first better neighbour replaces the member. Returns False if it had to pause.
    """
    shop, at, trial = search.shop, search.at, search.trial
    order = trial[ORDER : ORDER + shop.n]
    while at.searched < search.settings.n_ls:
        member, direction = search.population[at.searched], search.directions[at.searched]
        while at.failures < search.settings.k:
            if at.allowance == 0:
                return False
            at.allowance -= 1
            copy(member[ORDER : ORDER + shop.n], order)
            evaluate(shop, trial, member, shift(order, _draw_move(search)))
            at.failures += 1
            if weighted(trial, direction) < weighted(member, direction):
                copy(trial, member)
                at.failures = 0
        at.searched += 1
        at.failures = 0
    return True


@bare_inlined
def _draw_move(search: Search) -> int:
    """A shift. Those that have failed on this solution stand first in `moves`, out of the draw."""
    if not search.settings.distinct_neighbours:
        return below(search.random, (search.shop.n - 1) ** 2)
    moves, tried = search.moves, search.at.failures
    drawn = tried + below(search.random, len(moves) - tried)
    moves[tried], moves[drawn] = moves[drawn], moves[tried]
    return int(moves[tried])
