"""The last phase: recombine the results of several annealings, as a memetic algorithm does."""

from functools import partial

import numpy as np

from heurbench.solvers.ruin_recreate.context import SearchContext
from heurbench.solvers.ruin_recreate.cooling import WARM
from heurbench.solvers.ruin_recreate.kernels.breeding import BreedingRules, breed
from heurbench.solvers.ruin_recreate.kernels.pool import admit, member, new_pool, solution_distance
from heurbench.solvers.ruin_recreate.phase import Phase
from heurbench.solvers.ruin_recreate.search import RuinRecreateSearch
from heurbench.solvers.ruin_recreate.solution import FlatSolution

NICHE_SHARE, NICHE_END = 0.3, 0.9
"""The niche radius starts at this share of the distance between the first members, and shrinks to 0
by this progress of the phase. See `BreedingRules.niche_radius`.
"""
MARGIN = 0.3
"""`BreedingRules.margin`, in `PreparedInstance.unit`."""


def recombine(
    context: SearchContext,
    phase: Phase,
    search: RuinRecreateSearch,
    members: list[FlatSolution],
    effort: float,
) -> None:
    """Breed children from `members` until the phase ends, and offer each new best solution.

    The members must come from `search`, whose rows are then known to have room for them.
    """
    prepared = context.prepared
    lengths = [prepared.length(solution) for solution in members]
    route_cost = 10 * max(lengths) + 1 if context.vehicles_first else 0.0
    pool = new_pool(len(members), prepared.n, route_cost)
    for row, solution in enumerate(members):
        admit(pool, row, (solution.customers, solution.sizes), lengths[row])
    spread = np.mean(
        [solution_distance(pool.links[i - 1], pool.links[i]) for i in range(len(members))]
    )
    cool, record = prepared.unit * context.params.end_temperature, pool.score.min()
    while phase.has_budget():
        niche_radius = float(spread * NICHE_SHARE * max(0.0, 1 - phase.progress / NICHE_END))
        rules = BreedingRules(niche_radius, effort, WARM * cool, cool, MARGIN * prepared.unit)
        score = phase.call(partial(breed, search.state, pool, rules), 4)
        if score < record:
            record = score
            context.offer(
                FlatSolution(*(part.copy() for part in member(pool, int(pool.score.argmin()))))
            )
