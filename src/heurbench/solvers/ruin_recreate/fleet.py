"""Fleet minimisation: empty one route after another, and find room for its customers elsewhere."""

from functools import partial

import numpy as np

from heurbench.runs.phase import Phase
from heurbench.runs.team import Team
from heurbench.solvers.ruin_recreate.context import SearchContext
from heurbench.solvers.ruin_recreate.kernels.absences import serve_absent
from heurbench.solvers.ruin_recreate.search import RuinRecreateSearch
from heurbench.solvers.ruin_recreate.solution import FlatSolution


def reduce_fleet(
    context: SearchContext, phase: Phase, solution: FlatSolution, goal: int, team: Team
) -> FlatSolution:
    """Remove routes until `goal` are left or the phase ends, and return the last full solution.

    The route to empty is the one whose customers have been left out least often. Each solution with
    fewer routes is offered to the context. The ranks of the team race to remove each route.
    """
    prepared = context.prepared
    absences, absent = np.zeros(prepared.n + 1, np.int64), np.zeros(prepared.n, np.int32)
    while len(solution.sizes) > goal and team.all(phase.has_budget()):
        routes = solution.routes()
        ease = [(absences[route].sum(), len(route)) for route in routes]
        emptied = routes.pop(ease.index(min(ease)))
        count, absent[: len(emptied)] = len(emptied), emptied
        start, fleet = FlatSolution.of(routes), len(routes)
        search = RuinRecreateSearch(
            prepared, context.params, context.random, start, fleet, True, estimating=False
        )
        served: list[FlatSolution] = []
        while not served and team.all(phase.has_budget()):
            count = int(phase.call(partial(serve_absent, search.state, absent, count, absences)))
            served = [found for found in team.gather(None if count else search.current()) if found]
        if served:
            solution = served[0]
            context.offer(solution)
    return solution
