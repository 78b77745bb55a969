"""`heurbench prune`: finds the stored runs that studies use, and deletes the others.

`in_use` and `in_the_store_alone` say what to spare, and `Pruning` rewrites the store. In doubt a
run is spared, as it may have taken hours.
"""

import itertools
import os
import shutil
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.fingerprints.inputs import parse_inputs
from heurbench.fingerprints.revisions import REVISIONS, snapshot_of
from heurbench.planning.staleness import History
from heurbench.planning.tunings import plan_studies
from heurbench.store.layout import Layout, beside, provisional
from heurbench.store.owners import owners, stored_owner
from heurbench.store.parts import (
    KEY_COLUMNS,
    REDO,
    Attempt,
    Attempts,
    RowKey,
    Unreadable,
    key_of,
    keys_in,
)
from heurbench.store.recipe import parse_recipe
from heurbench.store.runs_file import RUNS_FILE, open_runs, outline_of
from heurbench.store.selection import Selection
from heurbench.store.versions import Versions
from heurbench.study.cells import Cell, fingerprint
from heurbench.study.read import read_study
from heurbench.study.request import STUDIES, Request, locate

STALE, REPLACED, IN_NO_STUDY = "stale", "replaced by a later attempt", "in no study"


def standing_attempts(attempts: list[Attempt]) -> Iterator[Attempt]:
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


def in_use(
    layout: Layout, history: History, request: Request | None
) -> tuple[set[RowKey], set[str]]:
    """The rows that studies show, and the fingerprints of all versions of those studies' runs.

    The studies are the requested ones and all that have a results folder. A study's file says which
    runs it needs. If that file is gone, or the command line chose other runs, the runs in its
    `runs.parquet` are kept. A subset beside a study's folder keeps only those that are not stale,
    since no run of the whole study ever replaces it.
    """
    named = [*owners(layout).items(), *(locate(request.study).items() if request else ())]
    files = [(name, path) for name, path in dict.fromkeys(named) if path.is_file()]
    attempts = history.selection.attempts
    shown: set[RowKey] = set()
    known: set[str] = set()
    cells: dict[str, list[Cell]] = {name: [] for name, _ in files}

    def show(run: str, cell: Cell) -> None:
        known.add(run)
        if attempt := history.selection.choose(run, cell.code.entry).attempt:
            shown.add(key_of(run, attempt))

    for (name, path), quick in itertools.product(files, (False, True)):
        whole = Request(quick=quick, results=str(layout.results))
        [plan] = plan_studies([read_study(name, path, whole)], history, None)
        training = [cell for tuning in plan.study.tunings for cell in tuning.untuned_cells()]
        known.update(run for cell in training for run in history.in_place_of(cell))
        for study in (one.study for one in plan.with_comparisons):
            cells[name] += study.cells
            for cell, seeds in study.cells.items():
                wanted, stored = set(seeds), history.in_place_of(cell)
                known.update(run for run in stored if attempts[run][0].seed in wanted)
        for cell in (cell for cell in (*cells[name], *training) if cell.code in plan.builds):
            for its_run in history.in_place_of(cell):  # the build may bring back any version
                shown.update(key_of(its_run, a) for a in standing_attempts(attempts[its_run]))
        for run in (run for one in plan.with_tunings for run in one.study.runs):
            show(run.fingerprint, run.cell)
    recorded = Versions.all_in(layout)
    partial_reports = {layout.study(provisional(one.folder)) for one in recorded}
    partial_reports -= {layout.study(name) for name, _ in named}
    for path in layout.in_studies(RUNS_FILE):
        if path.parent in partial_reports:
            continue
        with open_runs(path) as file:
            outline = outline_of(file)
        paths = [path, *(path.parent / name for name in outline.tuning_files)]
        tables = (pq.read_table(one, columns=["fingerprint"]) for one in paths if one.is_file())
        runs = {run for table in tables for run in table[0].to_pylist()}
        known.update(runs)
        name = outline.name
        if name in cells and path.parent == layout.study(beside(name)):
            seeds_shown = outline.all_seeds
            for cell in cells[name]:
                for seed in cell.seeds_among(seeds_shown):
                    if (its_run := fingerprint(cell.key, seed)) in runs:
                        show(its_run, cell)
        elif outline.narrowed or name not in cells:
            shown.update(
                key_of(run, a) for run in runs for a in standing_attempts(attempts.get(run, []))
            )
    return shown, known


def in_the_store_alone(
    layout: Layout, attempts: Attempts, dropped: Collection[str]
) -> dict[str, set[RowKey]]:
    """The rows of each study whose file is there, but not its folder of results.

    That is how all studies are after the store alone was restored. Any version of such a study may
    be the one in its file, so the rows of all versions are given. `dropped` names the studies, or
    folders of studies, to pass over.
    """
    rows: dict[str, set[RowKey]] = defaultdict(set)
    folders = {layout.results.absolute().parent, Path.cwd(), STUDIES}
    study_of = cache(lambda recipe: parse_recipe(recipe).study)
    for run, stored in attempts.items():
        for attempt in standing_attempts(stored):
            rows[study_of(attempt.recipe)].add(key_of(run, attempt))
    for record in (record for one in Versions.all_in(layout) for record in one):
        rows[record.outline.name] |= record.rows(attempts)  # some may be another study's
        entries = (solver.entry for solver in record.files[RUNS_FILE].solvers)
        folders.update(Path(entry.folder) for entry in entries if entry)
    stems = cache(lambda: {stem for folder in folders for stem in _yaml_stems(folder)})

    def has_file(name: str) -> bool:
        """A file that is not where it was may have moved, so one of its name will do."""
        file = stored_owner(layout, name)
        return bool(file and file.is_file()) or name.rpartition("/")[2] in stems()

    with_folders = owners(layout)
    return {
        name: its_rows
        for name, its_rows in sorted(rows.items())
        if name not in with_folders and name not in dropped
        if name.partition("/")[0] not in dropped and has_file(name)
    }


def _yaml_stems(folder: Path) -> Iterator[str]:
    """The names of the YAML files under a folder, but for hidden folders and environments."""
    for _, inner, names in os.walk(folder):
        is_environment = "pyvenv.cfg" in names or "conda-meta" in inner
        inner[:] = [name for name in inner if not is_environment and not name.startswith(".")]
        yield from (Path(name).stem for name in names if name.endswith((".yaml", ".yml")))


def _unused_snapshots(layout: Layout) -> list[Path]:
    """The snapshots of commits that the latest version of no study has."""
    latest = (record for one in Versions.all_in(layout) for record in itertools.islice(one, 1))
    entries = (solver.entry for record in latest for solver in record.files[RUNS_FILE].solvers)
    used = {snapshot_of(entry.folder) for entry in entries if entry}
    return sorted(p for p in layout.results.glob(f"{REVISIONS}/[!.]*") if p.name not in used)


class Pruning:
    """Decides which rows and leftover files to delete.

    Hold the layout's lock from creating it until `carry_out` has returned.
    """

    def __init__(
        self,
        layout: Layout,
        selection: Selection,
        shown: set[RowKey],
        known: set[str],
        stale_too: bool,
    ) -> None:
        """`shown` are the rows that studies show, and `known` all fingerprints of their runs."""
        self._store, self.kept = selection.store, shown
        self.spared = 0
        self.unused: Counter[str] = Counter()
        for run, attempts in selection.attempts.items():
            standing = [
                attempt for attempt in standing_attempts(attempts) if attempt.status != REDO
            ]
            for attempt in attempts:
                why = STALE if attempt in standing else REPLACED
                why = why if run in known else IN_NO_STUDY
                if (key := key_of(run, attempt)) in self.kept:
                    continue
                if why == STALE and not stale_too:
                    self.kept.add(key)
                    self.spared += 1
                else:
                    recipe = parse_recipe(attempt.recipe)
                    self.unused[f"{recipe.study}, {recipe.algorithm_name}, {why}"] += 1
        parts = layout.store / "parts"
        self.litter = [*parts.glob("*.damaged"), *parts.glob(".*.tmp")]
        self.litter += [path for path in layout.work.iterdir() if path.is_dir()]
        self.litter += _unused_snapshots(layout)
        self._records = list(self._needless_records(layout, selection.attempts))

    def _needless_records(self, layout: Layout, attempts: Attempts) -> Iterator[Path]:
        """The records of versions that will have no runs left but those of later versions.

        The latest stays as long as its folder of results does.
        """
        for versions in Versions.all_in(layout):
            later: set[RowKey] = set()
            for place, record in enumerate(versions):
                rows = record.rows(attempts)
                is_present = place == 0 and layout.study(versions.folder).is_dir()
                if not is_present and rows & self.kept <= later:
                    yield versions.path(record.name)
                later |= rows

    def carry_out(self) -> None:
        """Delete what is unused.

        A file is deleted only after its kept rows are in a new part, so a kill loses nothing.
        """
        store = self._store
        for path in [path for path in store.files() if path not in store.damaged]:
            with suppress(Unreadable):
                wanted = [
                    one for rows in store.batches(path, KEY_COLUMNS) for one in self._is_kept(rows)
                ]
                if not wanted or not all(wanted):
                    if any(wanted):
                        store.add(rows.filter(self._is_kept(rows)) for rows in store.batches(path))
                    path.unlink()
        for path in (*self.litter, *self._records):
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    def _is_kept(self, rows: pa.Table) -> list[bool]:
        return [key in self.kept for key in keys_in(rows)]
