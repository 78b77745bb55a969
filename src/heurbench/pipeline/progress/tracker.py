"""Adds an invocation's events up: the runs done and running, the means, and the time left."""

import os
import time
from collections import Counter, defaultdict
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from heurbench.common.statuses import SOUND
from heurbench.pipeline.progress.events import (
    SUFFIX,
    ClockChanged,
    JobEnded,
    JobEvent,
    RunBegan,
    RunEnded,
    batch_events,
)
from heurbench.pipeline.progress.means import Means, RankingSoFar, RunCount
from heurbench.pipeline.progress.planned import (
    InvocationStarted,
    JobFailed,
    MainEvent,
    QueuedCell,
    QueuedRun,
    RunsPlanned,
    main_events,
)
from heurbench.planning.packing import RUN_OVERHEAD_SECONDS


@dataclass(frozen=True)
class ProgressSoFar:
    """How far an invocation has come. The live display and `heurbench status` both show this."""

    runs: RunCount
    """The studies' own runs, with those that were stored before."""
    others: list[RunCount] = field(default_factory=list)
    """The runs of tunings, and of tuned algorithms' defaults."""
    rankings: list[RankingSoFar] = field(default_factory=list)
    running: int = 0
    compiling: list[str] = field(default_factory=list)
    loading: list[str] = field(default_factory=list)
    """The algorithms without Numba whose run is long off the clock, as for a large instance."""
    seconds: float = 0
    """How long the invocation has gone on."""
    seconds_left: float | None = None
    is_lower_bound: bool = False
    has_runs_left: bool = True


class _OpenBatch:
    """A batch that has runs left."""

    def __init__(self, marker: Path, runs: list[QueuedRun], cells: list[QueuedCell]) -> None:
        self.events, self.runs = batch_events(marker), runs
        self.left = Counter(cells[run.cell] for run in runs)
        self.processes = cells[runs[0].cell].processes
        self.ended: set[int] = set()
        self.running: QueuedCell | None = None
        self.is_off_clock = False
        self.since = 0.0
        """When the current run began, or last went off or on the clock."""


class Tracker:
    """Follows the events in an invocation's work folder, from the first. It writes nothing."""

    def __init__(self, work: Path) -> None:
        self._work, self._events = work, main_events(work)
        self._started: InvocationStarted | None = None
        self._means = Means()
        self._rankings: list[RankingSoFar] | None = None
        """Kept until a run changes the means."""
        self._others: list[RunCount] = []
        self._cells: list[QueuedCell] = []
        self._batches: dict[str, _OpenBatch] = {}
        self._is_tuning, self._later_cpu_seconds = False, 0.0
        self._run_times = _RunTimes()
        self._faults: dict[str, str] = {}
        """The first fault of each sort, by the words that introduce it."""

    def catch_up(self) -> list[str]:
        """Read the new events, and return lines on the faults that the user should see at once."""
        known = len(self._faults)
        for event in self._events.read():
            self._read_batches()  # the main process wrote its event after theirs
            self.apply(event)
        self._read_batches()
        return [f"{start}: {fault}" for start, fault in list(self._faults.items())[known:]]

    def apply(self, event: MainEvent) -> None:
        match event:
            case InvocationStarted():
                self._started = event
            case RunsPlanned():
                if event.means:
                    self._means, self._rankings = event.means, None
                self._others, self._cells = event.others, event.cells
                self._is_tuning, self._later_cpu_seconds = event.is_tuning, event.later_cpu_seconds
                self._batches = {
                    name: _OpenBatch(self._work / name, runs, event.cells)
                    for name, runs in event.batches.items()
                }
            case JobFailed():
                batch = self._batches.get(event.batch)
                if batch and batch.events.position <= event.written:
                    batch.running = None

    def progress(self) -> ProgressSoFar:
        if self._rankings is None:
            self._rankings = self._means.rankings()
        algorithms = [one for ranking in self._rankings for one in ranking.algorithms]
        running = [(one.running, one.is_off_clock) for one in self._batches.values() if one.running]
        # The ranks of an MPI run have clocks of their own, which the job does not see.
        paused = [cell for cell, is_off_clock in running if is_off_clock and not cell.uses_mpi]
        seconds_left, is_partial = self._time_left()
        return ProgressSoFar(
            runs=RunCount(
                total=sum(one.total for one in algorithms),
                done=sum(one.done for one in algorithms),
                faulty=sum(one.faulty for one in algorithms),
            ),
            others=[replace(one) for one in self._others],
            rankings=self._rankings,
            running=len(running),
            compiling=sorted({cell.algorithm for cell in paused if cell.uses_numba}),
            loading=sorted({cell.algorithm for cell in paused if not cell.uses_numba}),
            seconds=_seconds_since(self._started.time) if self._started else 0,
            seconds_left=seconds_left,
            is_lower_bound=is_partial or self._is_tuning or bool(paused),
            has_runs_left=bool(self._batches) or self._is_tuning,
        )

    def _read_batches(self) -> None:
        """One listing of the folder spares a look for the file of each batch that still waits."""
        if not self._batches:
            return
        with suppress(OSError):
            files = {entry.name for entry in os.scandir(self._work)}
            for name in [name for name in self._batches if name + SUFFIX in files]:
                batch = self._batches[name]
                for event in batch.events.read():
                    self._apply_to_batch(batch, event)
                if len(batch.ended) == len(batch.runs):
                    del self._batches[name]

    def _apply_to_batch(self, batch: _OpenBatch, event: JobEvent) -> None:
        match event:
            case RunBegan():
                batch.running = self._cells[batch.runs[event.place].cell]
                batch.since, batch.is_off_clock = event.time, False
            case ClockChanged():
                batch.since, batch.is_off_clock = event.time, event.is_off
            case RunEnded() if event.place not in batch.ended:
                run = batch.runs[event.place]
                batch.running = None
                batch.ended.add(event.place)
                batch.left[self._cells[run.cell]] -= 1
                self._count(run, event)
            case JobEnded():
                batch.running = None

    def _count(self, run: QueuedRun, end: RunEnded) -> None:
        for index in run.sums:
            self._means.add_run(index, end.status, end.cost, end.vehicles)
            self._rankings = None
        for index in run.others:
            self._others[index].count(end.status)
        cell = self._cells[run.cell]
        if end.status in SOUND:
            self._run_times.add(cell, end.wall_seconds or 0)
            return
        if any(self._means.cells[index].total for index in run.sums):
            start = "First fault"
        elif self._is_tuning:
            start = f"Note: the tuning of {cell.algorithm} met a faulty run, and goes on"
        else:
            start = f"Note: a run of {cell.algorithm} is faulty, which does not fail the study"
        name = f"{cell.algorithm} on {cell.instance}, budget {cell.budget}, seed {run.seed}"
        self._faults.setdefault(start, ": ".join(filter(None, [name, end.status, end.message])))

    def _time_left(self) -> tuple[float | None, bool]:
        """The seconds left, and whether the time of some runs is unknown and so not in them.

        That is the longest batch, or all the work shared among the cores if that takes longer. On a
        cluster, as many cores are assumed as are in use now.
        """
        batches = self._batches.values()
        work, longest, is_partial = self._later_cpu_seconds, 0.0, False
        for batch in batches:
            each = {cell: self._run_times.expected(cell) for cell, n in batch.left.items() if n}
            is_partial |= None in each.values()
            seconds = sum((one or 0) * batch.left[cell] for cell, one in each.items())
            if batch.running:
                seconds -= min(_seconds_since(batch.since), each.get(batch.running) or 0)
            work += seconds * batch.processes
            longest = max(longest, seconds)
        cores = self._started.cores if self._started else None
        cores = cores or sum(batch.processes for batch in batches if batch.running)
        return max(longest, work / cores) if cores and work else None, is_partial


class _RunTimes:
    """The wall times of this invocation's runs, by cell and by algorithm and budget."""

    def __init__(self) -> None:
        self._seconds: dict[Hashable, float] = defaultdict(float)
        self._runs: Counter[Hashable] = Counter()

    def add(self, cell: QueuedCell, seconds: float) -> None:
        for key in (cell, (cell.algorithm, cell.budget)):
            self._seconds[key] += seconds
            self._runs[key] += 1

    def expected(self, cell: QueuedCell) -> float | None:
        """The cell's mean so far, or the plan's estimate, or the mean on other instances."""
        if cell not in self._runs and cell.seconds is not None:
            return cell.seconds + RUN_OVERHEAD_SECONDS
        for key in (cell, (cell.algorithm, cell.budget)):
            if key in self._runs:
                return self._seconds[key] / self._runs[key] + RUN_OVERHEAD_SECONDS
        return None


def _seconds_since(moment: float) -> float:
    """Never negative, although the moment may be by the clock of another machine."""
    return max(0.0, time.time() - moment)
