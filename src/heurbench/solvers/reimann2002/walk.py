"""The standard ant system's construction: a randomised nearest neighbour heuristic.

An ant fills one route at a time. It returns to the depot when no candidate fits, or, if it is blind
to the limits, when the candidate that it has drawn does not fit.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare
from heurbench.kernels.network import TOLERANCE, Floats, Network
from heurbench.kernels.random import State
from heurbench.solvers.reimann2002.roulette import roulette_wheel
from heurbench.solvers.reimann2002.tours import Nodes, nearest_customers


class WalkWorkspace(NamedTuple):
    """The settings and the scratch arrays of `walk`."""

    nearest: Nodes
    candidates: int
    """How many of a customer's nearest an ant chooses from. At the depot it considers all."""
    widen: bool
    """Whether an ant tries all other customers when no candidate fits, before it ends the route."""
    blind: bool
    """Whether an ant draws among the unvisited candidates, and only then tests whether one fits."""
    demand: Floats
    """Each customer's demand. It is NaN once visited, so that every capacity test then fails."""
    finish: Floats
    """The time to serve a customer and drive on to the depot."""
    choices: Nodes
    cumulative: Floats
    """The running sums of the weights of `choices`, the customers that may come next."""


def visibility(distances: Floats, f: float, g: float) -> Floats:
    """The parametrised saving d(i, 0) + d(0, j) - g d(i, j) + f |d(i, 0) - d(0, j)|."""
    home, out = distances[:, :1], distances[:1, :]
    return home + out - g * distances + f * np.abs(home - out)


def new_walk_workspace(
    network: Network, candidates: int, widen: bool, blind: bool
) -> WalkWorkspace:
    """A workspace for one problem."""
    size = len(network.demands)
    return WalkWorkspace(
        nearest=nearest_customers(network.distances),
        candidates=min(candidates, size - 1),
        widen=widen,
        blind=blind,
        demand=np.zeros(size),
        finish=network.service + network.distances[:, 0],
        choices=np.zeros(size, np.uint32),
        cumulative=np.zeros(size),
    )


@bare
def walk(
    network: Network, weights: Floats, work: WalkWorkspace, state: State, start: int, tour: Nodes
) -> int:
    """Build a solution in `tour` that begins with customer `start`. Return the entries used.

    The step from i to j is drawn in proportion to `weights[i, j]`. Each customer must fit a route
    of its own.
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
                eligible = fits | (work.blind & (work.demand[j] == work.demand[j]))
                total += weights[node, j] * eligible
                work.choices[np.uint32(size)], work.cumulative[np.uint32(size)] = j, total
                size += eligible
            begin, end = end, n if work.widen else end
        j = work.choices[roulette_wheel(state, work.cumulative, size)] if size else np.uint32(0)
        arrival = duration + distances[node, j]
        fits = (load + work.demand[j] <= capacity) & (arrival + work.finish[j] <= limit)
        node = j if fits else np.uint32(0)
    return used
