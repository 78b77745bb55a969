"""Finds the stored runs that no study uses, and rewrites the store without them."""

import itertools
import json
import shutil
from collections import Counter
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.fingerprints.inputs import parse_inputs
from heurbench.planning.staleness import History
from heurbench.store.layout import Layout
from heurbench.store.parts import REDO, Attempt, RowKey, key_of, keys_in
from heurbench.study.cells import fingerprint
from heurbench.study.outline import METADATA_KEY
from heurbench.study.read import read_study
from heurbench.study.request import Request, locate

STALE, REPLACED, IN_NO_STUDY = "stale", "replaced by a later attempt", "in no study"


def _in_use(
    layout: Layout, history: History, request: Request | None
) -> tuple[set[RowKey], set[str]]:
    """The rows that studies show, and the fingerprints of all versions of those studies' runs.

    The studies are the requested ones, and all that have a folder here. A study's file says what
    it needs. Its `runs.parquet` does where the file is gone, or the command line chose other runs.
    """
    named = [*layout.study_files().items(), *(locate(request.study).items() if request else ())]
    files = [(name, path) for name, path in dict.fromkeys(named) if path.is_file()]
    attempts = history.selection.attempts
    shown: set[RowKey] = set()
    versions: set[str] = set()
    for (name, path), quick in itertools.product(files, (False, True)):
        study = read_study(name, path, Request(quick=quick))
        seeds = set(study.seeds)
        for cell in study.cells:
            versions.update(
                run for run in history.in_place_of(cell) if attempts[run][0].seed in seeds
            )
            for run in (fingerprint(cell.key, seed) for seed in seeds):
                versions.add(run)
                if attempt := history.selection.choose(run, cell.program.entry).attempt:
                    shown.add(key_of(run, attempt))
    for path in layout.in_studies("runs.parquet"):
        outline = json.loads(pq.read_schema(path).metadata[METADATA_KEY])
        runs = pq.read_table(path, columns=["fingerprint"])[0].to_pylist()
        versions.update(runs)
        if outline["narrowed"] or outline["name"] not in dict(files):
            shown.update(key_of(run, a) for run in runs for a in _standing(attempts.get(run, [])))
    return shown, versions


def _standing(attempts: list[Attempt]) -> Iterator[Attempt]:
    """Those of a run's attempts that would count if their inputs were as they were then."""
    seen: set[str | None] = set()
    withdrawn = set()
    for attempt in attempts:
        entry = attempt.inputs and parse_inputs(attempt.inputs).entry
        if attempt.inputs not in seen and entry not in withdrawn:
            yield attempt
        seen |= {attempt.inputs, None}
        if attempt.status == REDO:
            withdrawn.add(entry)


class Pruning:
    """Make and carry it out while holding the layout's lock."""

    def __init__(self, layout: Layout, request: Request | None, stale_too: bool) -> None:
        history = History(layout)
        self._store = history.selection.store
        self.kept, versions = _in_use(layout, history, request)
        self.spared = 0
        self.unused: Counter[str] = Counter()
        for run, attempts in history.selection.attempts.items():
            standing = [attempt for attempt in _standing(attempts) if attempt.status != REDO]
            for attempt in attempts:
                why = STALE if attempt in standing else REPLACED
                why = why if run in versions else IN_NO_STUDY
                if (key := key_of(run, attempt)) in self.kept:
                    continue
                if why == STALE and not stale_too:
                    self.kept.add(key)
                    self.spared += 1
                else:
                    labels = json.loads(attempt.recipe)
                    algorithm = labels["algorithm"].partition("[")[0]
                    self.unused[f"{labels['study']}, {algorithm}, {why}"] += 1
        parts = layout.store / "parts"
        self.litter = [*parts.glob("*.damaged"), *parts.glob(".*.tmp")]
        self.litter += [path for path in layout.work.iterdir() if path.is_dir()]

    def carry_out(self) -> None:
        """A file goes only once what it keeps is in a new part, so a kill loses nothing."""
        for path, rows in self._store.read():
            wanted = [key in self.kept for key in keys_in(rows)]
            if not wanted or not all(wanted):
                if any(wanted):
                    self._store.add(rows.filter(pa.array(wanted)))
                path.unlink()
        for path in self.litter:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
