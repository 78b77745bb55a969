"""The standard ant system's construction: a random nearest neighbour, one route at a time."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.network import TOLERANCE, Floats, Network
from heurbench.kernels.random import State
from heurbench.solvers.reimann2002.roulette import spin
from heurbench.solvers.reimann2002.tours import Nodes, nearest_customers


class Walking(NamedTuple):
    """An ant's rules and workspace."""

    nearest: Nodes
    candidates: int
    """How many of a customer's nearest an ant chooses from. At the depot it considers all."""
    widen: bool
    """Whether it turns to the other customers, before the depot, when no candidate fits."""
    demand: Floats
    """NaN for a visited customer, which therefore passes no test of capacity."""
    finish: Floats
    """The time to serve a customer and drive on to the depot."""
    choices: Nodes
    cumulative: Floats


def visibility(distances: Floats, f: float, g: float) -> Floats:
    """The parametrised saving d(i, 0) + d(0, j) - g d(i, j) + f |d(i, 0) - d(0, j)|."""
    home, out = distances[:, :1], distances[:1, :]
    return home + out - g * distances + f * np.abs(home - out)


def new_walking(network: Network, candidates: int, widen: bool) -> Walking:
    """A workspace for one problem."""
    size = len(network.demands)
    return Walking(
        nearest=nearest_customers(network.distances),
        candidates=min(candidates, size - 1),
        widen=widen,
        demand=np.zeros(size),
        finish=network.service + network.distances[:, 0],
        choices=np.zeros(size, np.uint32),
        cumulative=np.zeros(size),
    )


@bare
def walk(
    network: Network, weights: Floats, work: Walking, state: State, start: int, tour: Nodes
) -> int:
    """Visit all customers from `start` on, drawing by `weights`. Return how much of `tour` is used.

    Each customer must fit a route of its own.
    """
    distances, n = network.distances, len(work.demand) - 1
    capacity, limit = network.capacity + TOLERANCE, network.max_duration + TOLERANCE
    for i in range(1, n + 1):
        work.demand[i] = network.demands[i]
    used, unvisited, node, load, duration = 1, n, np.uint32(start), 0.0, 0.0
    while used < len(tour):
        tour[used] = node
        used += 1
        if node != 0:
            load += work.demand[node]
            duration += distances[tour[used - 2], node] + network.service[node]
            work.demand[node] = np.nan
            unvisited -= 1
        elif unvisited == 0:
            break
        else:
            load = duration = 0.0
        size, total, begin, end = 0, 0.0, 0, work.candidates if node != 0 else n
        while size == 0 and begin < end:
            for rank in range(begin, end):  # without branches: which ones fit is hard to predict
                j = work.nearest[node, np.uint32(rank)]
                fits = (load + work.demand[j] <= capacity) & (
                    duration + distances[node, j] + work.finish[j] <= limit
                )
                total += weights[node, j] * fits
                work.choices[np.uint32(size)], work.cumulative[np.uint32(size)] = j, total
                size += fits
            begin, end = end, n if work.widen else end
        node = work.choices[spin(state, work.cumulative, size)] if size else np.uint32(0)
    return used
