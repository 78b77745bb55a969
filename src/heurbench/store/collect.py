"""Gathers a study's runs from the store into `runs.parquet`, under the study's labels.

heurbench, and not Snakemake, decides whether that file is up to date. It carries one digest of all
that it was made from: the study's record, and the attempts that it shows. The plan computes that
digest again, and asks for the step `collect` if it differs. So nothing rests on the dates of files
or on the folder `.snakemake/`, and a dry run writes nothing.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.common.errors import InputError
from heurbench.common.files import replacing, write
from heurbench.common.terminal import first_few, runs
from heurbench.fingerprints.ledger import LEDGER
from heurbench.fingerprints.sources import AFTER_A_CHANGE, Changed
from heurbench.store import migration
from heurbench.store.layout import Layout
from heurbench.store.parts import RowsMissing, Store
from heurbench.store.record import RecordedCell, RecordedFile, ShownRun, StudyRecord
from heurbench.store.runs_file import RUNS_FILE, RunsMetadata, read_metadata
from heurbench.store.schema import LABELS, RESULTS, RUNS, TUNING_LABELS
from heurbench.store.selection import ChosenAttempt, Selection, caveats
from heurbench.store.streaming import PLACE, in_order
from heurbench.store.versions import Versions

TUNING_FOLDER = "tuning"
_STORED = ["seed", *(name for name, _ in RESULTS)]


def collect(record_file: Path, store_folder: Path, path: Path) -> None:
    """Write a study's `runs.parquet` to `path`, and the files of its tunings beside it.

    `record_file` holds `StudyRecord.to_collect`. The attempts are chosen by the same code as in the
    plan, so a table never shows a run that was stale when the table was made.
    """
    text, selection = record_file.read_text(), Selection(Store(store_folder))
    record, folder = StudyRecord.from_json(json.loads(text)), path.parent
    layout = Layout(store_folder.parent)
    latest = max(Versions(layout, os.path.relpath(folder, layout.results)).names(), default="")
    chosen = {name: _choose(file, selection) for name, file in record.files.items()}
    digest = _digest(text, (one for _, choices in chosen.values() for one in choices))
    write_winners(folder, record.winners)
    for name, file in reversed(record.files.items()):  # `runs.parquet` comes last
        shown, choices = chosen[name]
        units = (file.solvers[run.cell.code].units for run in shown)
        file.outline.notices += caveats(zip(choices, units, strict=True))
        metadata = RunsMetadata(file.outline, latest, digest)
        write_runs(path if name == RUNS_FILE else folder / name, metadata, shown, selection.store)


def is_made_from(folder: Path, record: StudyRecord, choices: Iterable[ChosenAttempt]) -> bool:
    """Whether the files in a folder were collected from this record, and from these attempts.

    `choices` has one for each run, in the order of the record's files and cells.
    """
    digest = _digest(record.to_collect(), choices)
    found = (read_metadata(folder / name) for name in record.files)
    has_winners = all((folder / name).is_file() for name in record.winners)
    return has_winners and all(one and one.digest == digest for one in found)


def write_winners(folder: Path, winners: dict[str, str]) -> None:
    """Write the files with the tunings' winners, and remove all files of earlier tunings."""
    for winner in (folder / TUNING_FOLDER).glob("*.yaml"):
        for suffix in (".parquet", ".test.parquet", ".yaml"):
            winner.with_suffix(suffix).unlink(missing_ok=True)
    for name, content in winners.items():
        write(folder / name, content)


def write_runs(path: Path, metadata: RunsMetadata, shown: Sequence[ShownRun], store: Store) -> None:
    """Write a Parquet file with a row for each run. It is an error if one of them is not done.

    A cell's runs are scattered over the store's parts, and need not all fit in memory. So they are
    sorted into this order through a temporary file.
    """
    numbers: dict[RecordedCell, int] = {}
    cell_of_run = np.array([numbers.setdefault(run.cell, len(numbers)) for run in shown], int)
    cells = list(numbers)
    extras = TUNING_LABELS if cells and cells[0].is_of_a_tuning else []
    labels = {
        name: pa.array([getattr(cell, name) for cell in cells], kind)
        for name, kind in LABELS + extras
        if name not in _STORED
    }
    schema = pa.schema([*RUNS, *extras], metadata.encoded())
    found = store.find((run.key for run in shown), _STORED)
    try:
        with replacing(path) as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
            for rows in in_order(found, len(shown), path.parent):
                own = cell_of_run[rows[PLACE].to_numpy()]
                columns: dict[str, Any] = {name: one.take(own) for name, one in labels.items()}
                columns |= {name: rows[name] for name in _STORED}
                their_cells = [cells[number] for number in own]
                columns["late"] = migration.lateness(rows, their_cells)
                columns["bound"] = migration.bounds(rows, their_cells)
                writer.write_table(pa.table(columns, schema))
    except RowsMissing as missing:
        store.set_damaged_aside()
        cause = "".join(f"{part} is damaged. " for part in store.damaged)
        cause += f"The store lacks {missing.count} runs: give the same command again"
        raise InputError(cause) from None


def runs_so_far(folder: Path) -> tuple[pa.Table, str] | None:
    """The finished runs of a study's present version, and `how_far` it is.

    Returns None if the store has no record of this folder of results, or if its `runs.parquet`
    names the latest record. That file then has all runs, and the store need not be read.
    """
    folder = folder.absolute()
    for layout in map(Layout, folder.parents[:2]):
        versions = Versions(layout, folder.relative_to(layout.results).as_posix())
        if not (names := versions.names()):
            continue
        collected = read_metadata(folder / RUNS_FILE)
        if (collected and collected.record >= names[0]) or not (record := versions.latest()):
            return None
        store = Store(layout.store)
        shown = record.files[RUNS_FILE].runs(store.attempts())
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, RUNS_FILE)
            write_runs(path, RunsMetadata(record.outline), [r for r in shown if r.attempt], store)
            return pq.read_table(path), how_far(shown)
    return None


def how_far(shown: Sequence[ShownRun]) -> str:
    """Such as `12 of 60 runs done`. It is empty if all are done."""
    done = sum(run.attempt is not None for run in shown)
    if done == len(shown):
        return ""
    waiting = dict.fromkeys(run.cell.algorithm for run in shown if not run.fingerprint)
    tuning = f", with {', '.join(waiting)} waiting for a tuning" if waiting else ""
    return f"{done} of {runs(len(shown))} done{tuning}"


def _choose(file: RecordedFile, selection: Selection) -> tuple[list[ShownRun], list[ChosenAttempt]]:
    """A file's runs with the attempts that count now, and the choice behind each."""
    shown, choices = [], []
    for cell in file.cells:
        entry = file.solvers[cell.code].entry
        for seed, name in zip(cell.seeds, cell.run_names(), strict=True):
            choices.append(choice := selection.choose(name, entry))
            shown.append(ShownRun(cell, seed, name, choice.result))
    if changed := sorted({name for choice in choices for name in choice.changed}):
        raise InputError(f"{Changed(first_few(changed))}. {AFTER_A_CHANGE}")
    return shown, choices


def _digest(record: str, choices: Iterable[ChosenAttempt]) -> str:
    """A digest of all that a study's Parquet files are made from."""
    digest = hashlib.sha256(repr((record, len(LEDGER.mended), _STORED)).encode())
    for one in choices:
        digest.update(repr((one.attempt and one.attempt.stored, one.unchecked)).encode())
    return digest.hexdigest()
