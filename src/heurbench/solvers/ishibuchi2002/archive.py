"""The archive of non-dominated solutions, which the paper calls the secondary population."""

from heurbench.kernels.jit import bare
from heurbench.kernels.schedules import Schedules
from heurbench.solvers.ishibuchi2002.clustering import prune
from heurbench.solvers.ishibuchi2002.dominance import admit, is_covered
from heurbench.solvers.ishibuchi2002.state import EmoState


@bare
def update_archive(search: EmoState, schedules: Schedules) -> None:
    """Offer evaluated schedules to the archive, and prune it if it has a limit."""
    progress, archive, limit = search.progress, search.archive, search.settings.archive_limit
    for i in range(len(schedules)):
        if not is_covered(archive, progress.archived, schedules[i]):
            progress.archived = admit(archive, progress.archived, schedules[i])
    if 0 < limit < progress.archived:
        prune(search.random, archive[: progress.archived], limit, search.cluster_starts)
        progress.archived = limit
