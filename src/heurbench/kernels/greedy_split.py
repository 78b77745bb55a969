"""Decodes a giant tour by giving each vehicle in turn as many customers as it can take."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.jit import bare
from heurbench.kernels.network import TOLERANCE, Ints, Network
from heurbench.problems.routing.problem import RoutingProblem

Tour = NDArray[np.uint32]
"""A giant tour: all customers in one sequence, without visits to the depot.

It is unsigned, so that Numba need not test for a negative index when it indexes by a node.
"""


@bare
def greedy_split(network: Network, tour: Tour, cuts: Ints) -> tuple[float, int]:
    """Cut `tour` into routes, and return their total distance and their number.

    The cut points are written to `cuts`: route `r` is `tour[cuts[r]:cuts[r + 1]]`.
    """
    distances = network.distances
    capacity, max_duration = network.capacity + TOLERANCE, network.max_duration + TOLERANCE
    cost = load = duration = 0.0
    last, routes = np.uint32(0), 0
    for i in range(len(tour)):
        customer = tour[i]
        leg, service = distances[last, customer], network.service[customer]
        load += network.demands[customer]
        duration += leg + service
        if i == 0 or load > capacity or duration + distances[customer, 0] > max_duration:
            cost += distances[last, 0] if i else 0.0
            leg = distances[0, customer]
            load, duration = network.demands[customer], leg + service
            cuts[routes] = i
            routes += 1
        cost += leg
        last = customer
    cuts[routes] = len(tour)
    return cost + distances[last, 0], routes


def greedy_routes(network: Network, tour: Tour) -> list[list[int]]:
    """The routes of the greedy split, as lists."""
    cuts = np.empty(len(tour) + 1, np.int64)
    _, routes = greedy_split(network, tour, cuts)
    return [tour[start:stop].tolist() for start, stop in pairwise(cuts[: routes + 1])]


def cannot_split(problem: RoutingProblem) -> str | None:
    """Say why a greedy split could be infeasible for `problem`, or return None if it never is.

    The split must be able to open a new route for any customer.
    """
    too_much = problem.demands > problem.capacity + TOLERANCE
    if math.isfinite(problem.max_duration):
        alone = problem.distances[0] + problem.service_times + problem.distances[:, 0]
        too_much |= alone > problem.max_duration + TOLERANCE
    if too_much[1:].any():
        return f"customer {1 + too_much[1:].argmax()} does not fit a route of its own"
    return None
