"""Solomon's insertion heuristic I1, with random weights and a random rule for a route's seed."""

from typing import NamedTuple

import numpy as np

from heurbench.kernels.jit import bare, bare_inlined
from heurbench.kernels.random import State, below, uniform
from heurbench.kernels.windows.linked_routes import ROUTES, Node, Plan, arc, open_route
from heurbench.kernels.windows.moves import harmless, insert, joined_by, leaving, visit

FARTHEST, MOST_URGENT, ANY = range(3)


class Weights(NamedTuple):
    """Solomon's mu, lambda and alpha 1. His alpha 2 is the rest of alpha 1."""

    replaced_arc: float
    remoteness: float
    space: float


def random_weights(rng: np.random.Generator) -> Weights:
    """Weights from the paper's ranges."""
    return Weights(rng.uniform(0.1, 0.9), rng.uniform(0, 1), rng.uniform(0.1, 0.9))


@bare
def build(plan: Plan, weights: Weights, state: State) -> None:
    """Fill one route after another, until every customer is served."""
    plan.tally[ROUTES] = 0
    for customer in range(1, plan.n + 1):
        plan.nodes[customer].head = 0
    unrouted = plan.n
    while unrouted:
        seed = plan.nodes[_seed(plan, state)]
        open_route(plan, seed, seed)
        unrouted -= 1
        while insert_best(plan, plan.nodes[seed.head], weights):
            unrouted -= 1


@bare_inlined
def _seed(plan: Plan, state: State) -> int:
    rule = below(state, 3)
    chosen, highest = 0, -np.inf
    for customer in range(1, plan.n + 1):
        node = plan.nodes[customer]
        if node.head:
            continue
        if rule == ANY:
            merit = uniform(state)
        else:
            merit = plan.distances[0, customer] if rule == FARTHEST else -node.due
        if merit > highest or chosen == 0:
            chosen, highest = customer, merit
    return chosen


@bare
def insert_best(plan: Plan, head: Node, weights: Weights) -> bool:
    """Insert the customer that gains most by joining this route, if any fits."""
    chosen = place = head
    highest = -np.inf
    for customer in range(1, plan.n + 1):
        u = plan.nodes[customer]
        if u.head:
            continue
        i = head
        while i.id != head.id + 1 and i.leave <= u.due:
            j = plan.nodes[i.next]
            if harmless(joined_by(plan, i, u, j)):
                added = arc(plan, i, u) + arc(plan, u, j) - weights.replaced_arc * arc(plan, i, j)
                delay = visit(plan, visit(plan, leaving(i), u), j)[1] - j.leave
                cost = weights.space * added + (1 - weights.space) * delay
                gain = weights.remoteness * arc(plan, head, u) - cost
                if gain > highest:
                    chosen, place, highest = u, i, gain
            i = j
    if chosen.site:
        insert(plan, chosen, place)
    return chosen.site != 0
