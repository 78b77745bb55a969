"""A crossover and a mutation that change the giant tour, and then split it optimally.

Both take and return walks: all routes in one array, with the depot, 0, around each.
"""

import numpy as np

from heurbench.kernels.crossovers import order_crossover, random_cuts
from heurbench.kernels.jit import kernel
from heurbench.kernels.network import Ints, Network
from heurbench.kernels.random import State, below
from heurbench.solvers.kubiak2007.optimal_split import optimal_split


@kernel
def spx(network: Network, state: State, first: Ints, second: Ints) -> Ints:
    """Prins's crossover: order crossover of the giant tours, then the optimal split."""
    n = len(network.demands) - 1
    child, marks = np.empty(n, np.int64), np.zeros(n + 1, np.uint8)
    start, stop = random_cuts(state, n)
    order_crossover(_giant_tour(first, n), _giant_tour(second, n), start, stop, child, marks)
    return optimal_split(network, child)


@kernel
def mutant(network: Network, state: State, walk: Ints) -> Ints:
    """Exchange two random customers of the giant tour, and split it anew."""
    n = len(network.demands) - 1
    tour, i, j = _giant_tour(walk, n), below(state, n), below(state, n)
    tour[i], tour[j] = tour[j], tour[i]
    return optimal_split(network, tour)


@kernel
def _giant_tour(walk: Ints, n: int) -> Ints:
    tour, used = np.empty(n, np.int64), 0
    for u in walk:
        if u:
            tour[used] = u
            used += 1
    return tour
