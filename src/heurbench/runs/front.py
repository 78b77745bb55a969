"""A front: the solutions that no other dominates. It is kept with NumPy, as it may be large."""

from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from heurbench.problems.checking import Checked
from heurbench.runs.best import Order

Points = NDArray[np.float64]
"""A row for each point, with the signs that make every objective one to minimise."""
_BLOCK = 256
"""So many points are compared with all others at once."""


class Front(NamedTuple):
    """One solution for each point, sorted with the best first objective first. It never changes."""

    order: Order
    members: tuple[Checked, ...] = ()
    points: Points = np.empty((0, 0))

    @classmethod
    def of(cls, order: Order, solutions: Sequence[Checked]) -> Self:
        """The front of some solutions. Of several with the same objectives, the first is kept."""
        if not solutions:
            return cls(order)
        points = np.array([found.objectives for found in solutions], float) * order.signs
        kept = non_dominated(points)
        return cls(order, tuple(solutions[place] for place in kept.tolist()), points[kept])

    def joined_by(self, found: Checked) -> Self:
        """The front with one more solution, or this very front if that adds nothing."""
        if not self.members:
            return self.of(self.order, [found])
        point = np.array([found.objectives], float) * self.order.signs
        if _covers(self.points, point).any():
            return self
        beaten, members = np.flatnonzero(_covers(point, self.points)), list(self.members)
        for place in reversed(beaten.tolist()):
            del members[place]
        points = np.delete(self.points, beaten, axis=0)
        place = bisect(points, point[0].tolist(), key=np.ndarray.tolist)
        members.insert(place, found)
        points = np.concatenate([points[:place], point, points[place:]])
        return type(self)(self.order, tuple(members), points)

    def advances_on(self, earlier: "Front") -> bool:
        """Whether it has a point that no point of an earlier front is as good as."""
        if not self.members or not earlier.members:
            return bool(self.members)
        blocks = (self.points[at : at + _BLOCK] for at in range(0, len(self.points), _BLOCK))
        return any(not _covers(earlier.points, block).any(axis=0).all() for block in blocks)


def non_dominated(points: Points) -> NDArray[np.intp]:
    """The indices of the points that nothing dominates, without repeats, in sorted order."""
    order = np.lexsort(points.T[::-1])
    rest = points[order, 1:]  # only an earlier point can cover one, and does in the first objective
    is_kept = np.ones(len(order), bool)
    if rest.shape[1] == 1:
        is_kept[1:] = rest[1:, 0] < np.minimum.accumulate(rest[:-1, 0])
        return order[is_kept]
    for start in range(0, len(rest), _BLOCK):
        block, earlier = rest[start : start + _BLOCK], rest[:start][is_kept[:start]]
        within = np.triu(_covers(block, block), 1).any(axis=0)
        is_kept[start : start + _BLOCK] = ~(within | _covers(earlier, block).any(axis=0))
    return order[is_kept]


def _covers(these: Points, those: Points) -> NDArray[np.bool_]:
    """Whether each of `these` (down) is as good as each of `those` (across) in every objective."""
    covers = np.ones((len(these), len(those)), bool)
    for ours, theirs in zip(these.T, those.T, strict=True):
        covers &= ours[:, None] <= np.ascontiguousarray(theirs)
    return covers
