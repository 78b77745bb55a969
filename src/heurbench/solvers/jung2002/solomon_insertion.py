"""Builds the initial members by Solomon's insertion heuristic I1.

The weights are random, and so is the rule that picks the first customer of each route, its seed.
"""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, uniform
from heurbench.kernels.windows.linked_routes import (
    ROUTES_OPENED,
    LinkedRoutes,
    Node,
    arc,
    open_route,
)
from heurbench.kernels.windows.moves import (
    insert,
    is_feasible,
    leaving,
    violation_if_joined_via,
    visit,
)

FARTHEST, MOST_URGENT, ANY = range(3)


class InsertionWeights(NamedTuple):
    """The weights of Solomon's criteria, under his names."""

    mu: float
    """The weight of the arc that an insertion replaces."""
    lambda_: float
    """The weight of the customer's distance from the depot."""
    alpha1: float
    """The weight of the added distance. The delay of the next stop has the weight 1 - alpha1."""


def random_weights(rng: np.random.Generator) -> InsertionWeights:
    """Draw weights from the ranges that Jung and Moon give."""
    return InsertionWeights(rng.uniform(0.1, 0.9), rng.uniform(0, 1), rng.uniform(0.1, 0.9))


@bare
def build_routes(routes: LinkedRoutes, weights: InsertionWeights, state: State) -> None:
    """Fill one route after another, until every customer is served."""
    routes.counts[ROUTES_OPENED] = 0
    for customer in range(1, routes.n + 1):
        routes.nodes[customer].head = 0
    unrouted = routes.n
    while unrouted:
        seed = routes.nodes[_seed(routes, state)]
        open_route(routes, seed, seed)
        unrouted -= 1
        while insert_best(routes, routes.nodes[seed.head], weights):
            unrouted -= 1


@bare_inlined
def _seed(routes: LinkedRoutes, state: State) -> int:
    """Pick an unrouted customer by a random rule: the farthest, the earliest due, or any."""
    rule = below(state, 3)
    chosen, highest = 0, -np.inf
    for customer in range(1, routes.n + 1):
        node = routes.nodes[customer]
        if node.head:
            continue
        if rule == ANY:
            merit = uniform(state)
        else:
            merit = routes.distances[0, customer] if rule == FARTHEST else -node.due
        if merit > highest or chosen == 0:
            chosen, highest = customer, merit
    return chosen


@bare
def insert_best(routes: LinkedRoutes, head: Node, weights: InsertionWeights) -> bool:
    """Insert the unrouted customer that gains most by joining this route.

    Return False if none fits.
    """
    chosen = place = head
    highest = -np.inf
    for customer in range(1, routes.n + 1):
        u = routes.nodes[customer]
        if u.head:
            continue
        i = head
        while i.id != head.id + 1 and i.leave <= u.due:
            j = routes.nodes[i.next]
            if is_feasible(violation_if_joined_via(routes, i, u, j)):
                added = arc(routes, i, u) + arc(routes, u, j) - weights.mu * arc(routes, i, j)
                delay = visit(routes, visit(routes, leaving(i), u), j)[1] - j.leave
                cost = weights.alpha1 * added + (1 - weights.alpha1) * delay
                gain = weights.lambda_ * arc(routes, head, u) - cost
                if gain > highest:
                    chosen, place, highest = u, i, gain
            i = j
    if chosen.site:
        insert(routes, chosen, place)
    return chosen.site != 0
