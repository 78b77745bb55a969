"""Keeps a run's trace and best solution in a file, so that a crash does not lose them.

The file starts with the run's shared clock. Then come the points of the trace, and last the best
solution, which the next improvement overwrites.
"""

import ctypes
import io
import os
import pickle
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from heurbench.execution.outcome import Outcome, solution_columns
from heurbench.runs.clock import SharedClock
from heurbench.runs.run import Improvement, Run

START = ctypes.sizeof(SharedClock)
SMALL_FRONT, SHARE_OF_TIME = 50, 0.05
"""Writing a larger front takes at most this share of the time, so its last points may be lost."""


class SalvageWriter:
    """Make one for each run, and call it after each improvement."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._end_of_trace = descriptor, START
        self._next_front = 0.0

    def __call__(self, run: Run) -> None:
        point, rank, began = b"", (0.0, 0.0), time.monotonic()
        if len(run.front) > SMALL_FRONT and began < self._next_front:
            return
        solution = solution_columns(run)
        if run.best:
            point = pickle.dumps(tuple(run.trace[-1]))
            rank = run.order.key(run.best.cost, run.best.vehicles)
        with suppress(OSError):  # a full disk must not fail the run
            os.pwrite(self._descriptor, point + pickle.dumps([rank, solution]), self._end_of_trace)
        self._end_of_trace += len(point)
        self._next_front = began + (time.monotonic() - began) / SHARE_OF_TIME


def salvaged(files: Iterable[bytes], processes: int = 1) -> Outcome:
    """The solution and trace in the best of these files, of which each MPI rank has one."""
    found = [one for one in map(_parsed, files) if one]
    if not found:
        return {}
    _, solution, trace = min(found, key=lambda one: one[0])
    points = [
        one._replace(
            cpu_seconds=one.cpu_seconds * processes, evaluations=one.evaluations * processes
        )
        for one in trace
    ]
    return solution | {"trace": [point._asdict() for point in points]}


def _parsed(data: bytes) -> tuple[Any, Outcome, list[Improvement]] | None:
    """None if there is no solution, or if a kill cut its writing short."""
    records, trace = io.BytesIO(data[START:]), []
    with suppress(Exception):
        while isinstance(record := pickle.load(records), tuple):
            trace.append(Improvement(*record))
        return record[0], record[1], trace
    return None
