"""The worker does a batch's runs, appends each to a journal, and turns that into a store part."""

import os
import signal
import time
from contextlib import closing
from pathlib import Path

import psutil

from heurbench.common.errors import InputError
from heurbench.execution.batch import Batch, Task
from heurbench.execution.launch import launch
from heurbench.execution.observing.probe import best_observer
from heurbench.execution.outcome import Outcome, rescaled
from heurbench.execution.processes import adopt_orphans, end_descendants, is_alive
from heurbench.execution.provenance import machine
from heurbench.execution.supervisor import Supervisor
from heurbench.fingerprints.sources import AFTER_A_CHANGE, Changed, SourceGuard
from heurbench.store.journal import Journal, Row
from heurbench.study.cells import canonical


class Worker:
    """Does the runs of one batch, one at a time. It ends all children of this process.

    It gives up when the process `owner` has gone, so that killing Snakemake leaves nothing behind.
    """

    def __init__(self, batch: Batch, work: Path, owner: int | None = None) -> None:
        self._batch, self._work = batch, work
        self._supervisor = Supervisor(batch, self._leave_if_orphaned)
        self._guard = SourceGuard()
        self._owner = psutil.Process(owner) if owner else None
        self._looked = time.monotonic()
        adopt_orphans()

    def perform(self, place: int) -> Row:
        """Do the task at index `place`, and return its row for the store.

        Raises Changed if its code or data is not as planned.
        """
        task, site = self._batch.tasks[place], self._batch.site
        cell = task.cell
        scale = 1.0
        if cell.reference_rating and site.cpu_rating:
            scale = cell.reference_rating / site.cpu_rating
        self._leave_if_orphaned()
        self._guard.confirm(cell.code.watched)
        started = time.time_ns() // 1000
        if cell.uses_mpi:
            log = self._supervisor.log
            outcome = launch(task, site, scale, self._work, log, self._leave_if_orphaned)
        else:
            outcome = self._supervisor.perform(place, scale)
        if "changed" in outcome:
            raise Changed(outcome["changed"])
        self._guard.confirm(cell.code.watched)
        return self._row(task, rescaled(outcome, 1 / scale), started)

    def close(self) -> None:
        self._supervisor.close()
        end_descendants()

    def _row(self, task: Task, outcome: Outcome, started: int) -> Row:
        site = self._batch.site
        rating = {"cpu_rating": site.cpu_rating} if task.cell.reference_rating else {}
        versions = outcome.pop("environment", None)
        environment = {"environment": versions} if versions else {}
        if (entry := task.cell.code.entry) and "inputs" not in outcome:  # no rank has started
            outcome["inputs"] = entry.without_inputs(best_observer() if entry.observe else None)
        return {
            **outcome,
            **task.cell.recipe,
            "fingerprint": task.fingerprint,
            "seed": task.seed,
            "started": started,
            "stored": max(time.time_ns(), task.after + 1),
            "timeout": task.cell.time_limit(),
            "provenance": canonical({**machine(), "commit": site.commit, **rating, **environment}),
        }

    def _leave_if_orphaned(self) -> None:
        if self._owner and time.monotonic() - self._looked > 0.5:
            self._looked = time.monotonic()
            if not is_alive(self._owner):
                raise KeyboardInterrupt


def run_batch(marker: Path) -> None:
    """Do the unfinished runs of the batch whose file lies beside `marker`."""
    batch = Batch.read(marker.with_suffix(".batch"))
    progress = marker.with_suffix(".finished")
    finished = set(progress.read_text().split()) if progress.exists() else set()
    journal = Journal(Path(batch.site.store))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # raises KeyboardInterrupt
    changes: dict[str, None] = {}
    worker = Worker(batch, marker.parent, int(os.environ.get("HEURBENCH_OWNER", 0)))
    with closing(journal), closing(worker), progress.open("a", buffering=1) as tally:
        for place in range(len(batch.tasks)):
            if str(place) in finished:
                continue
            try:
                row = worker.perform(place)
            except Changed as change:
                changes[str(change)] = None
                continue
            if row["status"] == "failed":  # it may be the first to feel a signal meant for all
                time.sleep(0.1)
            journal.append(row)
            tally.write(f"{place}\n")
    from heurbench.store.parts import Store  # late: PyArrow's threads must not meet a fork

    Store(Path(batch.site.store)).seal(journal.path)
    if changes:
        raise InputError(f"{'; '.join(changes)}. {AFTER_A_CHANGE}")
