"""`heurbench diff`: sets each algorithm of a study against its previous stored version.

That version may also be the one in another results folder, such as a replication package's.

The two versions' runs are paired by instance, budget, processes and seed, and written to temporary
Parquet files. From there, the analysis compares them just as it compares two algorithms.
"""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from heurbench.analysis import differences as measures
from heurbench.analysis.comparison import Comparison, standings
from heurbench.analysis.intervals import Estimate
from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.common.errors import InputError
from heurbench.planning.changes import Aspect, Change, between_runs, edited, in_detail
from heurbench.publishing.edits import edits_since
from heurbench.publishing.stored_study import StoredStudy, history, stored_studies
from heurbench.report import notes
from heurbench.report.answer import verdict_sentences
from heurbench.report.formats.markdown import plain
from heurbench.report.table import lay_out
from heurbench.report.tables.comparisons import difference_marks
from heurbench.report.tables.summary import pivot
from heurbench.report.wording import counted, decimals, fixed, listed
from heurbench.store.collect import how_far, write_runs
from heurbench.store.layout import Layout, beside
from heurbench.store.parts import Attempt, Store
from heurbench.store.recipe import parse_code, parse_recipe
from heurbench.store.record import RecordedCell, ShownRun, StudyRecord, digests_read
from heurbench.store.runs_file import RUNS_FILE, RunsMetadata
from heurbench.store.selection import Selection
from heurbench.store.streaming import PLACE
from heurbench.store.versions import Versions
from heurbench.study.outline import Outline
from heurbench.study.presentation.choices import TableChoice, scoring_keys
from heurbench.study.request import NothingSelected, Request, selected

SIDES = ("before", "now")
SHOWN = {
    "cost": {"cost": "mean", "RPD": "rpd_mean"},
    "vehicles": {"vehicles/distance": "mean"},
    "target": {"reached": "reached", "seconds": "seconds"},
}
MOST_CAUSES = 20


class VersionPair(NamedTuple):
    """Two versions' runs on one instance, with one budget, number of processes and seed."""

    before: ShownRun
    now: ShownRun

    @property
    def attempts(self) -> tuple[Attempt, Attempt]:
        assert self.before.attempt and self.now.attempt
        return self.before.attempt, self.now.attempt

    @property
    def has_other_data(self) -> bool:
        """Costs on two readings of an instance cannot be compared."""
        return len({parse_recipe(attempt.recipe).data for attempt in self.attempts}) > 1

    @property
    def changes(self) -> list[Change]:
        """What differs between the two. A run that `heurbench keep` accepted keeps its time."""
        old, new = self.attempts
        is_timed_here = old.wall_seconds is not None and not parse_recipe(old.recipe).logged
        if is_timed_here and old.wall_seconds == new.wall_seconds:
            return []
        changes = _changed_inputs(old.inputs, new.inputs)
        if self.before.fingerprint == self.now.fingerprint:
            return changes
        before, now = (
            (old.recipe, old.code, self.before.cell),
            (new.recipe, new.code, self.now.cell),
        )
        return changes + _changed_fingerprint(before, now)


class EarlierVersion(NamedTuple):
    """What an algorithm's present runs are set against."""

    record: StudyRecord
    pairs: list[VersionPair]
    store: Store


class VersionChange(NamedTuple):
    """An algorithm's present version against its previous one, under one budget."""

    study: str
    algorithm: str
    budget: str
    processes: int
    comparison: Comparison
    runs: int
    """Of both versions together."""
    changes: list[str]
    subset: str
    """Which part of the study was run, and whether that is unfinished or has been edited since."""

    def to_json(self) -> dict[str, Any]:
        found, on_these = self.comparison, self.comparison.on_these
        sizes = {one.measure: _size(one.worse_by) for one in found.differences if one.instances}
        main = found.main.measure if found.main else None
        return {
            "algorithm": self.algorithm,
            "budget": self.budget,
            "verdict": found.verdict,
            **sizes.get(main or "", _size(Estimate(math.nan))),
            "runs": self.runs,
            "p": _finite(found.test.p_adjusted),
            "changes": self.changes,
            "measure": main,
            "measures": sizes,
            "verdict_on_these": found.verdict_on_these,
            "p_on_these": _finite(on_these.p_adjusted) if on_these else None,
            "study": self.study,
            "processes": self.processes,
            "instances": found.instances,
            "subset": self.subset,
        }


def _size(worse_by: Estimate) -> dict[str, float | None]:
    return dict(zip(("difference", "low", "high"), map(_finite, worse_by), strict=True))


def _finite(value: float) -> float | None:
    """JSON has neither NaN nor infinity."""
    return float(value) if math.isfinite(value) else None


def diff(
    request: Request, patterns: list[str], against: str | None = None
) -> Iterator[str | VersionChange]:
    """The lines to print for the algorithms that match `patterns`, or for all if there are none.

    After the lines on each comparison comes its summary. `against` is another results folder.
    """
    layout, unmatched = Layout(request.folder), []
    other = Layout(Path(against).expanduser()) if against else None
    if other and other.results.resolve() == layout.results.resolve():
        raise InputError("--against must name another results folder than --results", other.results)
    studies = stored_studies(request, Selection(Store(layout.store)), any_form=True)
    for study in studies:
        labels = [one.label for one in study.record.outline.algorithms]
        try:
            labels = selected(patterns, labels, "algorithm")
        except NothingSelected as error:
            unmatched.append(error)
            continue
        yield from _of_study(study, labels, other)
    if len(unmatched) == len(studies):
        raise InputError(unmatched[0].cause.removeprefix("setting algorithms: "))


def _of_study(
    study: StoredStudy, labels: list[str], other: Layout | None
) -> Iterator[str | VersionChange]:
    outline, runs = study.outline(), study.runs[RUNS_FILE]
    outline.partial = how_far(runs)
    yield f"{outline.name} ({outline.subset}):" if outline.subset else f"{outline.name}:"
    if cause := edits_since(study).cause:
        yield f"  {cause}. Run the study to compare that version."
    subset = outline.model_copy(update={"stale": cause}).subset
    done = _by_label(runs)
    present = {label: done[label] for label in labels if label in done}
    previous = _elsewhere(study, present, other) if other else _previous(study, present)
    for label in labels:
        if earlier := previous.get(label):
            if other:
                yield f"\n{label}, against its runs in {other.results} (before):"
            else:
                yield f"\n{label}, against its version of {earlier.record.recorded:%Y-%m-%d %H:%M}:"
            for one in _of_label(study, outline, earlier, done[label], subset):
                yield f"  {one}".rstrip() if isinstance(one, str) else one
    if waiting := [label for label in labels if label not in done]:
        yield f"\nNo run is done yet of {listed(waiting)}."
    if same := [label for label in labels if label in done and label not in previous]:
        lacking = f"{listed(same)} on these instances, budgets and seeds"
        if other:
            yield f"\n{other.results} has no runs of {lacking}."
        else:
            yield (
                f"\nThe store has no other version of {lacking}. There was none, or it was pruned."
            )


def _by_label(runs: list[ShownRun]) -> dict[str, list[ShownRun]]:
    found: dict[str, list[ShownRun]] = {}
    for run in (run for run in runs if run.attempt):
        found.setdefault(run.cell.algorithm, []).append(run)
    return found


def _previous(study: StoredStudy, present: dict[str, list[ShownRun]]) -> dict[str, EarlierVersion]:
    """For each label, the latest version that has runs in its places which differ from its own."""
    outline, found = study.record.outline, dict[str, EarlierVersion]()
    for _, record in history(study.layout, study.selection, [outline.name, beside(outline.name)]):
        if len(found) == len(present):
            break
        if record.name >= study.record.name or record.outline.quick != outline.quick:
            continue
        earlier = _by_label(record.files[RUNS_FILE].runs(study.selection.attempts, False))
        for label in present.keys() - found.keys():
            pairs = _paired(earlier.get(label, []), present[label])
            if any(pair.changes for pair in pairs):
                found[label] = EarlierVersion(record, pairs, study.selection.store)
    return found


def _elsewhere(
    study: StoredStudy, present: dict[str, list[ShownRun]], other: Layout
) -> dict[str, EarlierVersion]:
    """Each label's runs in another results folder. In a package, those are the published ones."""
    name, quick = study.record.outline.name, study.record.outline.quick
    selection = Selection(Store(other.store))
    records = [
        record
        for folder in (name, beside(name))
        for record in Versions(other, folder).history(selection.attempts)
        if record.outline.quick == quick
    ]
    if not records:
        raise InputError(
            f"it has no runs of {'the quick form of ' if quick else ''}{name}", other.results
        )
    record = next((one for one in records if one.packed is not None), records[0])
    theirs = _by_label(record.files[RUNS_FILE].runs(selection.attempts, False))
    return {
        label: EarlierVersion(record, pairs, selection.store)
        for label, runs in present.items()
        if (pairs := _paired(theirs.get(label, []), runs))
    }


def _paired(before: list[ShownRun], now: list[ShownRun]) -> list[VersionPair]:
    old = {run.place: run for run in before}
    return [VersionPair(old[run.place], run) for run in now if run.place in old]


def _of_label(
    study: StoredStudy,
    outline: Outline,
    earlier: EarlierVersion,
    runs: list[ShownRun],
    subset: str,
) -> Iterator[str | VersionChange]:
    pairs, is_elsewhere = earlier.pairs, earlier.store is not study.selection.store
    changed = [pair for pair in pairs if is_elsewhere or pair.changes]
    comparable = [pair for pair in changed if not pair.has_other_data]
    causes = list(dict.fromkeys(line for pair in comparable for line in in_detail(pair.changes)))
    yield from causes[:MOST_CAUSES]
    if len(causes) > MOST_CAUSES:
        yield f"and {len(causes) - MOST_CAUSES} more changes"
    if names := dict.fromkeys(p.now.cell.instance for p in changed if p.has_other_data):
        yield f"Left out, as their data or convention changed: {listed(list(names))}."
    if count := len(pairs) - len(changed):
        yield f"Left out, as both versions share them: {counted(count, 'run')}."
    if count := len(runs) - len(pairs):
        yield f"Left out, as the earlier version lacks them: {counted(count, 'run')}."
    if not comparable:
        return
    if is_elsewhere:
        same = _same_results(comparable, earlier.store, study.selection.store)
        yield f"The result is the same in {same:,} of {counted(len(comparable), 'run')}."
    with tempfile.TemporaryDirectory() as scratch:
        whole, (before, now) = _both_versions(
            study, outline, earlier._replace(pairs=comparable), Path(scratch)
        )
        for budget, view in whole.each("budget"):
            for processes, part in view.each("processes"):
                yield from (
                    "",
                    f"Budget {budget}" + (f", {processes} processes" if processes > 1 else ""),
                )
                for family in part.families():
                    indicator = whole.results.choices.tests.indicator
                    show = SHOWN.get(family.cells["question"].iloc[0], {indicator: indicator})
                    table = pivot(family, show, "", TableChoice(table="summary"))
                    table.columns = [replace(one, better="neither") for one in table.columns]
                    yield from plain(lay_out(whole.results, table))
                pair = (part.where("algorithm", [one]).contenders[0] for one in (now, before))
                found = standings(part).compare(*pair)
                yield from _sentences(part, found)
                own = [one for one in comparable if one.now.place[1:3] == (budget, processes)]
                changes = list(dict.fromkeys(c for one in own for c in in_detail(one.changes)))
                place = outline.name, runs[0].cell.algorithm, budget, int(processes)
                yield VersionChange(*place, found, 2 * len(own), changes, subset)


def _same_results(pairs: list[VersionPair], *stores: Store) -> int:
    """How many pairs agree in their status, and exactly in their objectives."""
    sides = []
    for store, runs in zip(stores, zip(*pairs, strict=True), strict=True):
        tables = store.find([run.key for run in runs], ["status", "cost", "vehicles", "front"])
        sides.append({row.pop(PLACE): row for table in tables for row in table.to_pylist()})
    return sum(row == sides[1][place] for place, row in sides[0].items())


def _both_versions(
    study: StoredStudy, outline: Outline, earlier: EarlierVersion, folder: Path
) -> tuple[View, list[str]]:
    """A view of the two versions, and their labels in it.

    They are set aside in the present study, whose other runs so count towards the references.
    """
    pairs, own = earlier.pairs, study.selection.store
    now = next(one for one in outline.algorithms if one.label == pairs[0].now.cell.algorithm)
    labels = [f"{now.label} ({side})" for side in SIDES]
    relabelled = cache(lambda cell, label: replace(cell, algorithm=label))
    shown = scoring_keys(outline.presentation) | {"names": dict(zip(labels, SIDES, strict=True))}
    present = outline.model_copy(update={"presentation": shown, "tunings": []})
    files = {RUNS_FILE: (present, study.runs[RUNS_FILE], own)}
    for side, label, runs, store in zip(
        SIDES, labels, zip(*pairs, strict=True), (earlier.store, own), strict=True
    ):
        files[f"{side}.parquet"] = (
            outline.model_copy(update={"algorithms": [now.model_copy(update={"label": label})]}),
            [run._replace(cell=relabelled(run.cell, label)) for run in runs],
            store,
        )
    for name in filter(None, (one.test_file for one in outline.tunings)):
        files[name] = study.outline(name), study.runs[name], own
    for name, (its_outline, some, store) in files.items():
        done = [run for run in some if run.attempt]
        write_runs(folder / name, RunsMetadata(its_outline), done, store)
    results = Results(folder, beside=list(files)[1:])
    return View(results, results.cells).where("algorithm", labels), labels


def _sentences(view: View, now: Comparison) -> Iterator[str]:
    """By how much the present version is better or worse in each measure, and the verdict."""
    for found in (one for one in now.differences if one.instances):
        value, low, high = found.worse_by
        places = decimals("cost" if found.measure == measures.OBJECTIVE else "percent", [value])
        size = Estimate(abs(value), *((low, high) if value > 0 else (-high, -low)))
        margin = f"{'worse' if value > 0 else 'better'} by {fixed(size.value, places)}"
        margin += difference_marks(now, found) + notes.interval(size, places)
        yield f"{found.measure}: the mean is now {margin if value else 'the same'}."
    yield from verdict_sentences(view.results, now)
    yield from notes.caveat_notes(view.results, now.caveats)


@cache
def _changed_inputs(old: str | None, new: str | None) -> list[Change]:
    return edited(Aspect.INPUT, digests_read(old), digests_read(new))


@cache
def _changed_fingerprint(*sides: tuple[str, str, RecordedCell]) -> list[Change]:
    """Each of the two sides is a run's stored `recipe` and `code`, and its cell."""
    # A stored recipe has the labels under which the run was first made, perhaps elsewhere.
    old, new = (
        parse_recipe(recipe)._replace(
            algorithm=cell.algorithm, solver=cell.solver, budget=cell.budget, instance=cell.instance
        )
        for recipe, _, cell in sides
    )
    old_code, new_code = (parse_code(code) for _, code, _ in sides)
    changes = between_runs(old, old_code, new, new_code)
    # A parameter that is None reads the same as one that the solver did not have.
    changes = [one for one in changes if one.aspect != Aspect.PARAMETER or one.before != one.now]
    return changes or [Change(Aspect.UNKNOWN)]
