"""Random solutions, from which descents start."""

import numpy as np

from heurbench.kernels.jit import kernel
from heurbench.kernels.network import TOLERANCE, Ints, Network
from heurbench.kernels.random import State, shuffle, uniform


@kernel
def random_solution(network: Network, state: State, cut_rate: float) -> Ints:
    """Shuffle the customers into routes, and return those with the depot, 0, around each.

    A route ends where the next customer does not fit, and otherwise with the chance `cut_rate`.
    """
    customers = np.arange(1, len(network.demands))
    shuffle(state, customers)
    walk, used, load = np.zeros(2 * len(customers) + 1, np.int64), 1, 0.0
    for u in customers:
        full = load + network.demands[u] > network.capacity + TOLERANCE
        if used > 1 and (full or uniform(state) < cut_rate):
            used, load = used + 1, 0.0
        walk[used] = u
        used, load = used + 1, load + network.demands[u]
    return walk[: used + 1]
