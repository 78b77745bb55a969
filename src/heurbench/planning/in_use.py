"""Finds the stored runs that studies use, so that `heurbench prune` can spare them."""

import itertools
import json

import pyarrow.parquet as pq

from heurbench.planning.staleness import History
from heurbench.store.layout import Layout
from heurbench.store.parts import RowKey, key_of
from heurbench.store.pruning import standing_attempts
from heurbench.study.outline import METADATA_KEY
from heurbench.study.read import read_study
from heurbench.study.request import Request, locate


def in_use(
    layout: Layout, history: History, request: Request | None
) -> tuple[set[RowKey], set[str]]:
    """The rows that studies show, and the fingerprints of all versions of those studies' runs.

    The studies are the requested ones and all that have a results folder. A study's file says which
    runs it needs. If that file is gone, or the command line chose other runs, the runs in its
    `runs.parquet` are kept.
    """
    named = [*layout.study_files().items(), *(locate(request.study).items() if request else ())]
    files = [(name, path) for name, path in dict.fromkeys(named) if path.is_file()]
    attempts = history.selection.attempts
    shown: set[RowKey] = set()
    versions: set[str] = set()
    for (name, path), quick in itertools.product(files, (False, True)):
        study = read_study(name, path, Request(quick=quick))
        for cell, seeds in study.cells.items():
            wanted = set(seeds)
            versions.update(r for r in history.in_place_of(cell) if attempts[r][0].seed in wanted)
        for run in study.runs:
            versions.add(fingerprint := run.fingerprint)
            if attempt := history.selection.choose(fingerprint, run.cell.code.entry).attempt:
                shown.add(key_of(fingerprint, attempt))
    for path in layout.in_studies("runs.parquet"):
        outline = json.loads(pq.read_schema(path).metadata[METADATA_KEY])
        runs = pq.read_table(path, columns=["fingerprint"])[0].to_pylist()
        versions.update(runs)
        if outline["narrowed"] or outline["name"] not in dict(files):
            shown.update(
                key_of(run, a) for run in runs for a in standing_attempts(attempts.get(run, []))
            )
    return shown, versions
