"""Croes's 2-opt on each route of an ant's solution, for symmetric distances."""

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import Floats
from heurbench.solvers.reimann2002.tours import IMPROVEMENT_FACTOR, Nodes


@bare
def two_opt(distances: Floats, tour: Nodes) -> float:
    """Reverse segments within routes until none shortens `tour`, and return its total distance."""
    start = 0
    for end in range(1, len(tour)):
        if tour[end] == 0:
            while _sweep(distances, tour[start : end + 1]):
                pass
            start = end
    length = 0.0
    for place in range(1, len(tour)):
        length += distances[tour[place - 1], tour[place]]
    return length


@bare_inlined
def _sweep(d: Floats, route: Nodes) -> bool:
    """Try all pairs of edges, making each improvement as it is found. Say if there was one."""
    improved = False
    for first in range(1, len(route) - 2):
        before, head = route[first - 1], route[first]
        for last in range(first + 1, len(route) - 1):
            tail, after = route[last], route[last + 1]
            if (
                d[before, tail] + d[head, after]
                < (d[before, head] + d[tail, after]) * IMPROVEMENT_FACTOR
            ):
                low, high = first, last
                while low < high:
                    route[low], route[high] = route[high], route[low]
                    low, high = low + 1, high - 1
                head, improved = tail, True
    return improved
