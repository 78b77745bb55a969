"""The kernels of recombination: put a child together by route exchange, ready for annealing.

The pool is the population. A child is a copy of one member, the host, with some routes from
another, the donor. Solutions are compared by their score: the length plus `route_cost` for each
route. That cost is 0 unless fewer vehicles count for more than distance.
"""

import numpy as np

from heurbench.kernels.jit import kernel
from heurbench.kernels.random import below, shuffle
from heurbench.solvers.ruin_recreate.kernels.exchange import exchange
from heurbench.solvers.ruin_recreate.kernels.instance import Indices
from heurbench.solvers.ruin_recreate.kernels.pool import (
    TRIED_SIZE,
    BreedingPool,
    links_of,
    member,
    score_to_beat,
    signature,
)
from heurbench.solvers.ruin_recreate.kernels.routes import USED
from heurbench.solvers.ruin_recreate.kernels.state import (
    SearchState,
    cost_of,
    load_solution,
    read_rows,
    update_all_estimates,
)

CANDIDATES = 6
"""This many children are put together, and only the most promising one is annealed."""
MOST_ROUTES, MOST_SHARE = 30, 0.6
"""The most routes of its host that a child may give up, as a number and as a share."""
SEED_NEIGHBOURS = 8
"""This many neighbours of a moved customer, itself included, become seed customers."""


@kernel
def make_child(
    state: SearchState, pool: BreedingPool, niche_radius: float, host: int
) -> tuple[Indices, float]:
    """Load the most promising untried child into the state, or the host if there is none.

    The most promising child exceeds its score to beat by the least. `pool.tried` holds the hashes
    of children that were annealed before.

    Returns the seed customers, and the score that the child must beat.
    """
    random, routes, members = state.random, state.routes, len(pool.score)
    parent, nobody = member(pool, host), np.zeros(0, np.int32)
    chosen, moved, key, lowest, goal = parent, nobody, 0, np.inf, pool.score[host]
    most = max(1, min(MOST_ROUTES, int(MOST_SHARE * pool.used[host])))
    for _ in range(CANDIDATES):
        donor = member(pool, (host + 1 + below(random, members - 1)) % members)
        count = 1 + below(random, most)
        # The child lacks the `missing` customers, which loading inserts. The `unshared` ones are
        # in the routes given up or in those taken, but not in both.
        customers, sizes, missing, unshared = exchange(parent, donor, count, random)
        shuffle(random, missing)
        if not load_solution(state, customers, sizes, missing):
            continue
        child = read_rows(routes.stops.node, routes.size[: routes.slots], routes.width)
        links = links_of(child)
        mark, score = signature(links), score_to_beat(pool, host, links, niche_radius)
        excess = cost_of(state) + pool.route_cost * routes.counts[USED] - score
        new = pool.tried[mark % TRIED_SIZE] != mark and (len(unshared) > 0 or excess < -state.noise)
        if new and excess < lowest:
            chosen, moved, key, lowest, goal = child, unshared, mark, excess, score
    pool.tried[key % TRIED_SIZE] = key
    load_solution(state, chosen[0], chosen[1], nobody)
    update_all_estimates(state)
    return _seeds(state, moved), goal


@kernel
def _seeds(state: SearchState, moved: Indices) -> Indices:
    """The customers around those that have moved, or around any one if none has."""
    near, list_length, nodes = state.removal.near, state.removal.list_length, state.approx.nodes
    if len(moved) == 0:
        first = list_length * (1 + below(state.random, nodes - 1))
        return near[first : first + min(list_length, 2 * SEED_NEIGHBOURS)].copy()
    marked, seeds, count = np.zeros(nodes, np.bool_), np.empty(nodes, np.int32), 0
    for customer in moved:
        for neighbour in near[
            customer * list_length : customer * list_length + min(SEED_NEIGHBOURS, list_length)
        ]:
            if not marked[neighbour]:
                marked[neighbour], seeds[count], count = True, neighbour, count + 1
    shuffle(state.random, seeds[:count])
    return seeds[:count]
