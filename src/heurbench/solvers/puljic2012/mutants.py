"""The cost of a mutant's greedy split, without building the mutant.

A mutant is its parent's head, up to three pieces of the parent, and the parent's tail. With prefix
sums over the parent, a piece takes one step for each route that it spans, not for each customer.
The sums cover the tour followed by its reverse, so that an inverted piece is read forwards too.
They ignore durations, so under a limit on duration the mutant is built and split.
"""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.greedy_split import Tour, greedy_split
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.mutations import INVERT, SWAP, mutate
from heurbench.kernels.network import TOLERANCE, Floats, Ints, Network

PartialSplit = tuple[float, float, np.uint32]
"""A split under way: its cost so far, and the current vehicle's free capacity and last stop."""


class TourSums(NamedTuple):
    """Sums over one giant tour, indexed by position. `compute_sums` fills them in."""

    nodes: Tour
    """The tour, then its reverse."""
    load: Floats
    """The demand of all earlier positions."""
    path: Floats
    """The distance from position 0, without any visit to the depot."""
    reach: Tour
    """The first position that a route which starts here cannot take."""
    route: Floats
    """The length of the route that starts here."""
    tail: Floats
    """The cost of the rest of the tour, if a route starts here."""
    head: Floats
    """The cost of the tour's own split up to the previous customer."""
    room: Floats
    """The free capacity of the vehicle after the previous customer."""
    cuts: Ints
    """Where the tour's own routes start."""
    spare_cuts: Ints
    """Scratch space for splitting a mutant that had to be built."""


def new_sums(n: int) -> TourSums:
    """Allocate the sums for a tour of `n` customers."""
    nodes, reach = np.zeros((2, 2 * n), np.uint32)
    load, path, route, tail, head, room = np.zeros((6, 2 * n + 1))
    cuts, spare_cuts = np.zeros((2, n + 1), np.int64)
    return TourSums(nodes, load, path, reach, route, tail, head, room, cuts, spare_cuts)


@bare
def compute_sums(network: Network, sums: TourSums, tour: Tour) -> tuple[float, int]:
    """Fill in the sums of `tour`. Returns the cost of its split and the number of routes."""
    distances, capacity, n = network.distances, network.capacity + TOLERANCE, len(tour)
    nodes, load, path = sums.nodes, sums.load, sums.path
    for i in range(n):
        nodes[i] = nodes[2 * n - 1 - i] = tour[i]
    for i in range(2 * n):
        load[i + 1] = load[i] + network.demands[nodes[i]]
        path[i] = path[i - 1] + distances[nodes[i - 1], nodes[i]] if i % n else 0.0
    stop = 0
    for i in range(2 * n):
        stop, end = max(stop, i + 1), n if i < n else 2 * n
        while stop < end and load[stop + 1] <= load[i] + capacity:
            stop += 1
        sums.reach[i] = stop
        legs = distances[0, nodes[i]] + distances[nodes[stop - 1], 0]
        sums.route[i] = legs + path[stop - 1] - path[i]
    for i in range(n - 1, -1, -1):
        sums.tail[i] = sums.route[i] + sums.tail[sums.reach[i]]
    start, done = 0, 0.0
    sums.room[0] = capacity
    for i in range(n):
        if i == sums.reach[start]:
            start, done = i, done + sums.route[start]
        sums.head[i + 1] = done + distances[0, nodes[start]] + path[i] - path[start]
        sums.room[i + 1] = capacity - (load[i + 1] - load[start])
    return greedy_split(network, tour, sums.cuts)


@bare_inlined
def mutant_cost(
    network: Network, sums: TourSums, tour: Tour, mutation: int, i: int, j: int
) -> float:
    """Compute what `tour` would cost after a mutation at the different positions `i` and `j`.

    `sums` must be those of `tour`.
    """
    if network.max_duration < math.inf:
        mutate(tour, mutation, i, j)
        cost, _ = greedy_split(network, tour, sums.spare_cuts)
        mutate(tour, mutation, j, i)
        return cost
    low, high, n = min(i, j), max(i, j), len(tour)
    split = sums.head[low], sums.room[low], tour[low - 1] if low else np.uint32(0)
    if mutation == INVERT:
        split = _serve(network, sums, split, 2 * n - 1 - high, 2 * n - low)
    else:
        high_moves, low_moves = mutation == SWAP or i > j, mutation == SWAP or i < j
        if high_moves:
            split = _serve_one(network, split, tour[high])
        start, stop = low + low_moves, high + 1 - high_moves
        if start < stop:
            split = _serve(network, sums, split, start, stop)
        if low_moves:
            split = _serve_one(network, split, tour[low])
    cost, stop = _fill_up(network, sums, split, high + 1, n)
    return cost + float(sums.tail[np.uint32(stop)])


@bare_inlined
def _serve_one(network: Network, split: PartialSplit, customer: np.uint32) -> PartialSplit:
    """Extend the split by one customer, in a new route if it does not fit."""
    cost, room, last = split
    if network.demands[customer] > room:
        cost += network.distances[last, 0]
        room, last = network.capacity + TOLERANCE, np.uint32(0)
    return cost + network.distances[last, customer], room - network.demands[customer], customer


@bare_inlined
def _serve(
    network: Network, sums: TourSums, split: PartialSplit, start: int, stop: int
) -> PartialSplit:
    """Extend the split by the positions from `start` up to `stop`, a range that is not empty."""
    cost, room, last = split
    first, final, end = np.uint32(start), np.uint32(stop - 1), np.uint32(stop)
    if sums.load[end] > sums.load[first] + room:
        cost, start = _fill_up(network, sums, split, start, stop)
        first, room, last = np.uint32(start), network.capacity + TOLERANCE, np.uint32(0)
        while sums.reach[first] < end:
            cost += sums.route[first]
            first = sums.reach[first]
    cost += network.distances[last, sums.nodes[first]] + sums.path[final] - sums.path[first]
    return cost, room - (sums.load[end] - sums.load[first]), sums.nodes[final]


@bare_inlined
def _fill_up(
    network: Network, sums: TourSums, split: PartialSplit, start: int, stop: int
) -> tuple[float, int]:
    """Serve as much of a piece as fits the current vehicle, and return to the depot.

    Returns the cost and the first position that is not served.
    """
    cost, room, last = split
    first, position = np.uint32(start), start
    limit = sums.load[first] + room
    while position < stop and sums.load[np.uint32(position + 1)] <= limit:
        position += 1
    if position > start:
        final = np.uint32(position - 1)
        cost += network.distances[last, sums.nodes[first]] + sums.path[final] - sums.path[first]
        last = sums.nodes[final]
    return cost + network.distances[last, 0], position
