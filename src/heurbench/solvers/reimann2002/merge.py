"""Clarke and Wright's savings construction, made random as by Reimann, Stummer and Doerner."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.network import TOLERANCE, Floats, Network
from heurbench.kernels.random import State
from heurbench.solvers.reimann2002.roulette import roulette_wheel
from heurbench.solvers.reimann2002.tours import Nodes


class Savings(NamedTuple):
    """Pairs of customers by falling saving, d(i, 0) + d(0, j) - d(i, j)."""

    first: Nodes
    second: Nodes
    saving: Floats


class MergeWorkspace(NamedTuple):
    """The scratch arrays of `merge_routes`.

    A route's load and duration are stored at the customers at both of its ends.
    """

    load: Floats
    """It is NaN for a customer inside a route, so that every capacity test then fails."""
    duration: Floats
    far_end: Nodes
    """For a customer at one end of a route, the customer at the other end."""
    neighbour_sum: Nodes
    """The sum of a customer's two neighbours in its route: subtracting one gives the other."""
    window: Nodes
    """The feasible merges with the largest savings, as indices into the savings list."""
    cumulative: Floats
    """The running sums of the weights of the merges in `window`."""


def savings_list(distances: Floats, gainless: bool) -> Savings:
    """Sort the pairs of customers by saving. Those that save nothing stay only with `gainless`."""
    first, second = (nodes + 1 for nodes in np.triu_indices(len(distances) - 1, 1))
    saving = distances[first, 0] + distances[0, second] - distances[first, second]
    order = np.argsort(-saving, kind="stable")
    if not gainless:
        order = order[saving[order] > TOLERANCE]
    return Savings(first[order].astype(np.uint32), second[order].astype(np.uint32), saving[order])


def new_merge_workspace(n: int, candidates: int) -> MergeWorkspace:
    """A workspace for choosing among `candidates` merges at each step."""
    width = min(candidates, n * n)
    return MergeWorkspace(
        load=np.zeros(n + 1),
        duration=np.zeros(n + 1),
        far_end=np.zeros(n + 1, np.uint32),
        neighbour_sum=np.zeros(n + 1, np.uint32),
        window=np.zeros(width, np.uint32),
        cumulative=np.zeros(width),
    )


@bare
def merge_routes(
    network: Network,
    savings: Savings,
    weights: Floats,
    work: MergeWorkspace,
    state: State,
    tour: Nodes,
) -> int:
    """Merge routes until none can be, write them to `tour`, and return how much of it is used.

    Each merge is drawn by `weights` from the first feasible ones of the list. Routes only grow,
    so a merge that fails once is dropped for good, and an ant reads the list only once.
    """
    distances, window = network.distances, work.window
    for i in range(1, len(distances)):
        work.load[i] = network.demands[i]
        work.duration[i] = distances[0, i] + network.service[i] + distances[i, 0]
        work.far_end[i] = i
        work.neighbour_sum[i] = 0
    capacity, limit = network.capacity + TOLERANCE, network.max_duration + TOLERANCE
    size = unread = 0
    while True:
        held, size, total = size, 0, 0.0
        for place in range(held):  # without branches, since which merges stay is hard to predict
            pair = window[place]
            stays = _feasible(savings, work, pair, capacity, limit)
            total += weights[pair] * stays
            window[np.uint32(size)], work.cumulative[np.uint32(size)] = pair, total
            size += stays
        while size < len(window) and unread < len(weights):
            pair = np.uint32(unread)
            unread += 1
            load_fits = work.load[savings.first[pair]] + work.load[savings.second[pair]] <= capacity
            if load_fits and _feasible(savings, work, pair, capacity, limit):
                total += weights[pair]
                window[size], work.cumulative[size] = pair, total
                size += 1
        if size == 0:
            return _write(work, tour)
        _merge(savings, work, window[roulette_wheel(state, work.cumulative, size)])


@bare_inlined
def _feasible(
    savings: Savings, work: MergeWorkspace, pair: np.uint32, capacity: float, limit: float
) -> bool:
    i, j = savings.first[pair], savings.second[pair]
    return (
        (work.load[i] + work.load[j] <= capacity)
        & (work.duration[i] + work.duration[j] - savings.saving[pair] <= limit)
        & (work.far_end[i] != j)
    )


@bare_inlined
def _merge(savings: Savings, work: MergeWorkspace, pair: np.uint32) -> None:
    i, j = savings.first[pair], savings.second[pair]
    head, tail = work.far_end[i], work.far_end[j]
    load = work.load[i] + work.load[j]
    duration = work.duration[i] + work.duration[j] - savings.saving[pair]
    work.load[i] = work.load[j] = np.nan  # undone below for a customer that was alone
    work.load[head] = work.load[tail] = load
    work.duration[head] = work.duration[tail] = duration
    work.far_end[head], work.far_end[tail] = tail, head
    work.neighbour_sum[i] += j
    work.neighbour_sum[j] += i


@bare_inlined
def _write(work: MergeWorkspace, tour: Nodes) -> int:
    """Write each route to `tour`, from its lower-numbered end on. Return the entries used."""
    size = 1
    for head in range(1, len(work.load)):
        if np.isnan(work.load[head]) or work.far_end[head] < head:
            continue
        before, node = 0, head
        while node != 0:
            tour[size] = node
            size += 1
            before, node = node, work.neighbour_sum[node] - before
        tour[size] = 0
        size += 1
    return size
