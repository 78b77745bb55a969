"""The cheapest way to cut a giant tour into routes (Beasley, 1983; Prins, 2004)."""

import numpy as np

from heurbench.kernels.jit import kernel
from heurbench.kernels.network import TOLERANCE, Ints, Network


@kernel
def optimal_split(network: Network, tour: Ints) -> Ints:
    """Return `tour` with the depot, 0, at both ends and at each cut. The fleet is unlimited.

    The cuts are a shortest path in a graph whose arcs are the routes within the limits on load and
    duration. A customer may always have a route of its own.
    """
    d, n = network.distances, len(tour)
    cheapest, route_start = np.full(n + 1, np.inf), np.zeros(n + 1, np.int64)
    cheapest[0] = 0.0
    for start in range(n):
        load, service, outward, last = 0.0, 0.0, 0.0, 0
        for end in range(start, n):
            u = tour[end]
            load, service = load + network.demands[u], service + network.service[u]
            outward, last = outward + d[last, u], u
            if end > start and load > network.capacity + TOLERANCE:
                break
            length = outward + d[u, 0]
            in_time = end == start or length + service <= network.max_duration + TOLERANCE
            if in_time and cheapest[start] + length < cheapest[end + 1]:
                cheapest[end + 1], route_start[end + 1] = cheapest[start] + length, start

    walk, at, stop = np.zeros(2 * n + 1, np.int64), 2 * n, n
    while stop:
        for k in range(stop - 1, route_start[stop] - 1, -1):
            at -= 1
            walk[at] = tour[k]
        at, stop = at - 1, route_start[stop]
    return walk[at:]
