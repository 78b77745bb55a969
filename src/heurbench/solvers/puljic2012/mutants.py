"""The cost of a mutant's greedy split, without building the mutant.

A mutant is its parent's head, up to three pieces of the parent, and the parent's tail. With sums
over the parent, a piece costs one step for each route that it spans, not one for each customer.
The sums cover the tour followed by its reverse, so that an inverted piece is read forwards too.
They know of loads only: under a limit on duration, the mutant is built and split.
"""

import math
from typing import NamedTuple

import numpy as np

from heurbench.kernels.greedy_split import Tour, greedy_split
from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.mutations import INVERT, SWAP, mutate
from heurbench.kernels.network import TOLERANCE, Floats, Ints, Network

Vehicle = tuple[float, float, np.uint32]
"""A split under way: its cost so far, the room in the current vehicle, and where that stands."""


class Sums(NamedTuple):
    """What is known of each position of one tour. `measure` fills it in."""

    nodes: Tour
    """The tour, then its reverse."""
    load: Floats
    """The demand of all earlier positions."""
    path: Floats
    """The distance from position 0, without any visit to the depot."""
    reach: Tour
    """The first position that a route which starts here cannot take."""
    route: Floats
    """The length of that route."""
    tail: Floats
    """The cost of the rest of the tour, if a route starts here."""
    head: Floats
    """The cost of the tour's own split up to the customer before."""
    room: Floats
    """The capacity left after that customer."""
    cuts: Ints
    """Where the tour's own routes start."""
    spare_cuts: Ints


def new_sums(n: int) -> Sums:
    """Room for the sums of a tour of `n` customers."""
    nodes, reach = np.zeros((2, 2 * n), np.uint32)
    load, path, route, tail, head, room = np.zeros((6, 2 * n + 1))
    cuts, spare_cuts = np.zeros((2, n + 1), np.int64)
    return Sums(nodes, load, path, reach, route, tail, head, room, cuts, spare_cuts)


@bare
def measure(network: Network, sums: Sums, tour: Tour) -> tuple[float, int]:
    """Take the sums of `tour`. Returns the cost of its split and the number of routes."""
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
def mutant_cost(network: Network, sums: Sums, tour: Tour, mutation: int, i: int, j: int) -> float:
    """The cost of the measured `tour` after a mutation at two different positions."""
    if network.max_duration < math.inf:
        mutate(tour, mutation, i, j)
        cost, _ = greedy_split(network, tour, sums.spare_cuts)
        mutate(tour, mutation, j, i)
        return cost
    low, high, n = min(i, j), max(i, j), len(tour)
    vehicle = sums.head[low], sums.room[low], tour[low - 1] if low else np.uint32(0)
    if mutation == INVERT:
        vehicle = _serve(network, sums, vehicle, 2 * n - 1 - high, 2 * n - low)
    else:
        high_moves, low_moves = mutation == SWAP or i > j, mutation == SWAP or i < j
        if high_moves:
            vehicle = _serve_one(network, vehicle, tour[high])
        start, stop = low + low_moves, high + 1 - high_moves
        if start < stop:
            vehicle = _serve(network, sums, vehicle, start, stop)
        if low_moves:
            vehicle = _serve_one(network, vehicle, tour[low])
    cost, stop = _fill_up(network, sums, vehicle, high + 1, n)
    return cost + float(sums.tail[np.uint32(stop)])


@bare_inlined
def _serve_one(network: Network, vehicle: Vehicle, customer: np.uint32) -> Vehicle:
    cost, room, last = vehicle
    if network.demands[customer] > room:
        cost += network.distances[last, 0]
        room, last = network.capacity + TOLERANCE, np.uint32(0)
    return cost + network.distances[last, customer], room - network.demands[customer], customer


@bare_inlined
def _serve(network: Network, sums: Sums, vehicle: Vehicle, start: int, stop: int) -> Vehicle:
    """Go on with the piece from `start` up to `stop`, which is not empty."""
    cost, room, last = vehicle
    first, final, end = np.uint32(start), np.uint32(stop - 1), np.uint32(stop)
    if sums.load[end] > sums.load[first] + room:
        cost, start = _fill_up(network, sums, vehicle, start, stop)
        first, room, last = np.uint32(start), network.capacity + TOLERANCE, np.uint32(0)
        while sums.reach[first] < end:
            cost += sums.route[first]
            first = sums.reach[first]
    cost += network.distances[last, sums.nodes[first]] + sums.path[final] - sums.path[first]
    return cost, room - (sums.load[end] - sums.load[first]), sums.nodes[final]


@bare_inlined
def _fill_up(
    network: Network, sums: Sums, vehicle: Vehicle, start: int, stop: int
) -> tuple[float, int]:
    """Take what fits of a piece and drive home. Returns the cost and the first position left."""
    cost, room, last = vehicle
    first, position = np.uint32(start), start
    limit = sums.load[first] + room
    while position < stop and sums.load[np.uint32(position + 1)] <= limit:
        position += 1
    if position > start:
        final = np.uint32(position - 1)
        cost += network.distances[last, sums.nodes[first]] + sums.path[final] - sums.path[first]
        last = sums.nodes[final]
    return cost + network.distances[last, 0], position
