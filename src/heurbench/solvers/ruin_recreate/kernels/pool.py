"""The population of feasible solutions to breed from, and the distance that keeps it diverse."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import kernel
from heurbench.solvers.ruin_recreate.kernels.exchange import SolutionArrays
from heurbench.solvers.ruin_recreate.kernels.instance import Doubles, Indices

TRIED_SIZE = 2**14
"""The size of `BreedingPool.tried`."""


class BreedingPool(NamedTuple):
    """The population. Each array but `tried` has one row or entry for each member."""

    customers: Indices
    sizes: Indices
    used: Indices
    """The number of routes."""
    score: Doubles
    """The length, plus `route_cost` for each route."""
    route_cost: float
    """0, or if vehicles come first, so large that fewer routes always give a lower score."""
    links: Indices
    """For each customer, a number that names the two stops next to it."""
    tried: NDArray[np.int64]
    """A hash table of the children that have been annealed."""


def new_pool(members: int, n: int, route_cost: float) -> BreedingPool:
    """Allocate a pool with room for solutions of `n` customers."""
    customers, sizes = np.zeros((2, members, n), np.int32)
    used, links = np.zeros(members, np.int32), np.zeros((members, n + 1), np.int32)
    tried = np.zeros(TRIED_SIZE, np.int64)
    return BreedingPool(customers, sizes, used, np.zeros(members), route_cost, links, tried)


@kernel
def member(pool: BreedingPool, row: int) -> SolutionArrays:
    """The solution in a row of the pool, as views of its arrays."""
    return pool.customers[row], pool.sizes[row, : pool.used[row]]


@kernel
def admit(pool: BreedingPool, row: int, solution: SolutionArrays, length: float) -> None:
    """Put a solution in a member's place."""
    customers, sizes = solution
    for i in range(len(customers)):
        pool.customers[row, i] = customers[i]
    for route in range(len(sizes)):
        pool.sizes[row, route] = sizes[route]
    pool.used[row], pool.score[row] = len(sizes), length + pool.route_cost * len(sizes)
    links = links_of(solution)
    for node in range(len(links)):
        pool.links[row, node] = links[node]


@kernel
def links_of(solution: SolutionArrays) -> Indices:
    """Encode each customer's two neighbours as one number, whatever its route's direction."""
    customers, sizes = solution
    links, done = np.zeros(len(customers) + 1, np.int32), 0
    for size in sizes:
        for at in range(done, done + size):
            before = customers[at - 1] if at > done else 0
            after = customers[at + 1] if at < done + size - 1 else 0
            links[customers[at]] = min(before, after) << 15 | max(before, after)
        done += size
    return links


@kernel
def solution_distance(links: Indices, others: Indices) -> int:
    """Count the customers whose neighbours differ between two solutions."""
    count = 0
    for node in range(len(links)):
        count += links[node] != others[node]
    return count


@kernel
def score_to_beat(pool: BreedingPool, host: int, links: Indices, niche_radius: float) -> float:
    """The score that a child must beat: its host's, and any member's within `niche_radius`."""
    score = float(pool.score[host])
    for row in range(len(pool.score)):
        if pool.score[row] < score and solution_distance(links, pool.links[row]) <= niche_radius:
            score = pool.score[row]
    return score


@kernel
def signature(links: Indices) -> int:
    """A hash of a solution."""
    value = 0
    for link in links:
        value = (value * 1_000_003 + link) & (2**40 - 1)
    return value
