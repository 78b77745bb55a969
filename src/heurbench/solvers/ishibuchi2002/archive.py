"""The secondary population, of solutions that none found so far dominates."""

from heurbench.kernels.jit import bare
from heurbench.kernels.schedules import Schedules
from heurbench.solvers.ishibuchi2002.clustering import prune
from heurbench.solvers.ishibuchi2002.dominance import admit, is_covered
from heurbench.solvers.ishibuchi2002.state import Search


@bare
def remember(search: Search, schedules: Schedules) -> None:
    """Offer evaluated schedules to the archive, and prune it if it has a limit."""
    at, archive, limit = search.at, search.archive, search.settings.archive_limit
    for i in range(len(schedules)):
        if not is_covered(archive, at.archived, schedules[i]):
            at.archived = admit(archive, at.archived, schedules[i])
    if 0 < limit < at.archived:
        prune(search.random, archive[: at.archived], limit, search.cluster_starts)
        at.archived = limit
