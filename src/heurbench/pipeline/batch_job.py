"""The job of one batch: it appends each run to a journal, and turns that into a store part."""

import os
import signal
import time
from contextlib import closing
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.execution.batch import Batch
from heurbench.execution.worker import Worker
from heurbench.fingerprints.sources import AFTER_A_CHANGE, Changed
from heurbench.store.journal import Journal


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
