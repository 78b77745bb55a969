"""Keeps some of the fronts that a run has had, in bounded space however long the run is.

A snapshot is a front with the moment at which it arrived, so the last one before a checkpoint never
flatters a run. The last before each of `MARKS` is always kept, which makes those checkpoints exact.
The others are spread evenly, on a linear and on a logarithmic axis. Under a budget of counts no
clock has a say in that, so the same fronts are kept on any machine.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from heurbench.runs.front import Points, non_dominated

MOST_SNAPSHOTS, MOST_POINTS = 64, 1000
MARKS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.04, *(step / 20 for step in range(1, 21)))
"""Shares of the budget."""
_NEAR = 1.005
"""Two positions on an axis whose ratio is below this are one to the eye."""


class Moment(NamedTuple):
    """How far a run had come, by each of its clocks and counts."""

    cpu_seconds: float
    wall_seconds: float
    evaluations: int
    iterations: int


class PastFront(NamedTuple):
    parts: tuple[Points, ...]
    """The front, or that of each rank."""
    moment: Moment
    progress: float
    """The share of the budget that was spent, or the iterations if the budget has no fixed end."""
    number: int
    """Its place among all the fronts that the run has had, from 1."""


class Snapshots:
    """The snapshots of one run, in order of time. The last is the front that it has now."""

    def __init__(self, budget: Mapping[str, Any]) -> None:
        self._limits = {key: budget[key] for key in Moment._fields if budget.get(key)}
        self.kept: list[PastFront] = []

    def add(self, points: Points, moment: Moment) -> None:
        shares = (getattr(moment, key) / limit for key, limit in self._limits.items())
        self._add((_thinned(points),), moment, max(shares, default=moment.iterations))

    def merge(self, ranks: Sequence[Sequence[PastFront]], size: int, final: Points) -> None:
        """Replace the snapshots by those of all ranks together, whose last front is `final`.

        Each joins the fronts that the ranks had at the same share of their budgets. Its moment is
        that of the rank that was furthest, with CPU time and evaluations multiplied by `size`.
        """
        events = [(rank, one) for rank, kept in enumerate(ranks) for one in kept]
        events.sort(key=lambda event: (event[1].progress, event[1].moment.wall_seconds))
        self.kept, latest, moment = [], dict[int, Points](), Moment(0, 0, 0, 0)
        for rank, one in events:
            latest[rank] = one.parts[0]
            cpu, wall, evaluations, iterations = one.moment
            moment = Moment._make(
                map(max, moment, (cpu * size, wall, evaluations * size, iterations))
            )
            self._add(tuple(latest.values()), moment, one.progress)
        if self.kept:
            self.kept[-1] = self.kept[-1]._replace(parts=(_thinned(final),))

    def rows(self, signs: Sequence[float]) -> list[dict[str, Any]]:
        """The column `snapshots`. `signs` give the objectives their true signs back."""
        return [
            {"front": (_joined(one.parts) * signs).tolist(), **one.moment._asdict()}
            for one in self.kept
        ]

    def _add(self, parts: tuple[Points, ...], moment: Moment, progress: float) -> None:
        kept = self.kept
        kept.append(new := PastFront(parts, moment, progress, kept[-1].number + 1 if kept else 1))
        if len(kept) <= MOST_SNAPSHOTS:
            return
        is_near = (
            new.progress <= _NEAR * kept[-3].progress and new.number <= _NEAR * kept[-3].number
        )
        if is_near and self._next_mark(kept[-2]) == self._next_mark(new):
            del kept[-2]
        else:
            del kept[self._least_missed()]

    def _least_missed(self) -> int:
        """The index of the snapshot that would leave the smallest gap. The first and last stay."""
        gaps = np.zeros(len(self.kept) - 2)
        for axis in np.array([(one.progress, one.number) for one in self.kept], float).T:
            if (positive := axis[axis > 0]).size and _NEAR * axis[0] < axis[-1]:
                for scale in (axis, np.log(np.maximum(axis, positive[0] / 2))):
                    gaps += (scale[2:] - scale[:-2]) / (scale[-1] - scale[0])
        marks = np.array([self._next_mark(one) for one in self.kept])
        gaps[marks[1:-1] != marks[2:]] = np.inf
        return 1 + int(gaps.argmin())

    def _next_mark(self, snapshot: PastFront) -> int:
        return bisect_left(MARKS, snapshot.progress / (1 + 1e-12)) if self._limits else 0


def _joined(parts: tuple[Points, ...]) -> Points:
    if len(filled := [part for part in parts if part.size]) < 2:
        return filled[0] if filled else np.empty((0, 1))
    points = np.concatenate(filled)
    return _thinned(points[non_dominated(points)])


def _thinned(points: Points) -> Points:
    """At most `MOST_POINTS` of a sorted front: the best in each objective, and others evenly."""
    if len(points) <= MOST_POINTS:
        return points
    evenly = np.linspace(0, len(points) - 1, max(0, MOST_POINTS - points.shape[1])).astype(int)
    return points[np.union1d(evenly, points.argmin(axis=0))]
