"""The job of one batch: it appends each run to a journal, and turns that into a part of the store.

Short runs share a job, because a job costs about a second, and Snakemake is slow to build a large
graph. The store is no output of the job, because Snakemake deletes the outputs of a job that fails.
Its only output is an empty marker file, beside which lie the batch and its events.

Snakemake may repeat a job that failed. The retry learns from the batch's events which runs are
finished. It cannot ask the store, since PyArrow must not be loaded before the worker has forked.
"""

import os
import re
import signal
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.execution.batch import Batch
from heurbench.execution.log_worker import LogWorker
from heurbench.execution.worker import Worker
from heurbench.fingerprints.sources import AFTER_A_CHANGE, Changed
from heurbench.pipeline.progress.events import JobEventWriter, RunEnded, RunPostponed, batch_events
from heurbench.pipeline.steps import do_without_pandas
from heurbench.store.journal import Journal, Row

_OUT_OF_MEMORY = re.compile(
    r"^\w*MemoryError\b|(was killed by signal 9|exited with code 137)\b|needs \S+ GB of memory"
)
_OUT_OF_MEMORY_IN_LOG = re.compile(r"MemoryError|std::bad_alloc|oom.kill|Out Of Memory")


def lacked_memory(row: Row) -> bool:
    """Whether more memory might save a run. The system ends a run that has too much by SIGKILL.

    A run that heurbench killed has another message, such as that it exceeded `memory_mb`.
    """
    if row["status"] != "failed":
        return False
    has_crashed = re.search("was killed by signal|exited with code", row["message"])
    in_log = has_crashed and _OUT_OF_MEMORY_IN_LOG.search(row.get("log", ""))
    return bool(in_log or _OUT_OF_MEMORY.search(row["message"]))


def finished_runs(marker: Path) -> set[int]:
    """The places in the batch of the runs that need no further attempt."""
    return {one.place for one in batch_events(marker).read() if isinstance(one, RunEnded)}


def _last_postponed(marker: Path) -> int:
    """When an earlier attempt of the job last stored a run that it left to a retry, or 0.

    The retry dates its runs later, so that they count even if its node's clock is behind.
    """
    events = batch_events(marker).read()
    return max((one.stored for one in events if isinstance(one, RunPostponed)), default=0)


def run_batch(marker: Path) -> None:
    """Do the unfinished runs of the batch whose file lies beside `marker`.

    Every attempt is stored. While the job has retries left, a run that lacked memory stays
    unfinished, and the job fails at its end, so that Snakemake repeats it with more.
    """
    batch = Batch.read(marker.with_suffix(".batch"))
    attempt = int(os.environ.get("HEURBENCH_ATTEMPT", 1))
    batch = replace(batch, idle_mb=batch.idle_mb and batch.idle_mb * attempt)
    finished, after = finished_runs(marker), _last_postponed(marker)
    postponed = 0
    journal = Journal(Path(batch.site.store))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # raises KeyboardInterrupt
    changes: dict[str, None] = {}
    events = JobEventWriter(marker)
    owner = int(os.environ.get("HEURBENCH_OWNER", 0))
    is_logged = any(task.cell.logged for task in batch.tasks)
    worker = LogWorker(batch) if is_logged else Worker(batch, marker.parent, owner, events.look_at)
    with closing(events), closing(journal), closing(worker):
        for place, task in enumerate(batch.tasks):
            if place in finished:
                continue
            if not marker.with_suffix(".batch").exists():  # Snakemake ended, but cancelled no job
                raise KeyboardInterrupt
            events.began(place)
            try:
                row = worker.perform(task)
            except Changed as change:
                changes[str(change)] = None
                continue
            if row["status"] == "failed" and not is_logged:
                time.sleep(0.1)  # it may be the first to feel a signal meant for all
            row["stored"] = max(row["stored"], after + 1)
            journal.append(row, is_cheap=is_logged)
            if attempt <= batch.site.retries and lacked_memory(row):
                postponed += 1
                events.postponed(row)
            else:  # a log's time must not enter the estimate of the time that is left
                events.ended(place, row | {"wall_seconds": 0.0} if is_logged else row)
    do_without_pandas()
    from heurbench.store.parts import Store  # late: PyArrow's threads must not meet a fork

    Store(Path(batch.site.store)).seal(journal.path)
    if changes:
        raise InputError(f"{'; '.join(changes)}. {AFTER_A_CHANGE}")
    if postponed:
        raise InputError(f"{postponed} of this job's runs lacked memory, and will be tried again")
