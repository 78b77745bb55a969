"""A first solution: Clarke and Wright's savings, between neighbours only."""

import numpy as np

from heurbench.kernels.jit import kernel
from heurbench.kernels.network import TOLERANCE
from heurbench.kernels.pointers import always_inline
from heurbench.solvers.ruin_recreate.kernels.instance import (
    Doubles,
    ExactInstance,
    Indices,
    exact_distance,
)


@kernel
def round_trips(exact: ExactInstance) -> Doubles:
    """The length of each customer's own route, or infinity if that breaks a limit."""
    lengths, following = np.full(exact.nodes, np.inf), np.zeros(exact.nodes, np.int32)
    for customer in range(1, exact.nodes):
        if _feasible(exact, following, customer):
            lengths[customer] = exact_distance(exact, 0, customer) + exact_distance(
                exact, customer, 0
            )
    return lengths


@kernel
def distances_to(exact: ExactInstance, heads: Indices) -> Doubles:
    """The distance from each node to each node in its row of `heads`."""
    gaps = np.empty(heads.shape)
    for tail in range(exact.nodes):
        for k in range(heads.shape[1]):
            gaps[tail, k] = exact_distance(exact, tail, heads[tail, k])
    return gaps


@kernel
def merge(
    exact: ExactInstance, tails: Indices, heads: Indices, reversible: bool
) -> tuple[Indices, Indices]:
    """Join routes end to end at each pair in turn, where that is feasible.

    Returns the routes' customers, one route after another, and their sizes.
    """
    following, previous = np.zeros(exact.nodes, np.int32), np.zeros(exact.nodes, np.int32)
    other_end, load = np.arange(exact.nodes), exact.demand.copy()
    for k in range(len(tails)):
        tail, head = tails[k], heads[k]
        if (following[tail] and previous[tail]) or (following[head] and previous[head]):
            continue
        if (
            tail == head
            or other_end[tail] == head
            or load[tail] + load[head] > exact.capacity + TOLERANCE
        ):
            continue
        if reversible and following[tail]:
            _reverse(following, previous, tail)
        if reversible and previous[head]:
            _reverse(following, previous, other_end[head])
        if following[tail] or previous[head]:
            continue
        first, last = other_end[tail], other_end[head]
        following[tail] = head
        if _feasible(exact, following, first):
            previous[head], other_end[first], other_end[last] = tail, last, first
            load[first] = load[last] = load[tail] + load[head]
        else:
            following[tail] = 0
    customers, sizes = np.zeros(exact.nodes - 1, np.int32), np.zeros(exact.nodes, np.int32)
    done = used = 0
    for first in range(1, exact.nodes):
        customer = 0 if previous[first] else first
        used += customer > 0
        while customer:
            customers[done], customer, done = customer, following[customer], done + 1
            sizes[used - 1] += 1
    return customers, sizes[:used]


@always_inline
def _reverse(following: Indices, previous: Indices, customer: int) -> None:
    """Reverse the route that starts at a customer."""
    while customer:
        following[customer], previous[customer] = previous[customer], following[customer]
        customer = previous[customer]


@always_inline
def _feasible(exact: ExactInstance, following: Indices, head: int) -> bool:
    """Whether the route that starts at `head` keeps all limits."""
    time, tail, load, duration = exact.ready[0], 0, 0.0, 0.0
    while True:
        leg = exact_distance(exact, tail, head)
        time, load = time + leg, load + exact.demand[head]
        duration += leg + exact.service[head]
        if time > exact.due[head] + TOLERANCE:
            return False
        if head == 0:
            return load <= exact.capacity + TOLERANCE and duration <= exact.max_duration + TOLERANCE
        time = max(time, exact.ready[head]) + exact.service[head]
        tail, head = head, following[head]


@kernel
def length_of(exact: ExactInstance, customers: Indices, sizes: Indices) -> float:
    """The total length of routes, given as their customers, route after route, and their sizes."""
    length, done = 0.0, 0
    for size in sizes:
        tail = 0
        for at in range(done, done + size):
            length, tail = length + exact_distance(exact, tail, customers[at]), customers[at]
        length, done = length + exact_distance(exact, tail, 0), done + size
    return length
