"""A study as the store has recorded it, beside its files as they are now.

`heurbench report`, `diff` and `export` work from this. It reads the study's file and its instances
again, so that tables follow an edit to a title or a best-known value, but it imports no solver.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from heurbench.common.document import Document
from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake
from heurbench.fingerprints.importing import Importer
from heurbench.problems.best_known import BestKnownTable, read_best_known
from heurbench.problems.features import features_of
from heurbench.store.layout import Layout, beside
from heurbench.store.owners import owners, require_own_folder
from heurbench.store.recipe import parse_recipe
from heurbench.store.record import ShownRun, StudyRecord
from heurbench.store.runs_file import RUNS_FILE
from heurbench.store.selection import Selection
from heurbench.store.versions import Versions
from heurbench.study.forms import quick_data, training_instances
from heurbench.study.functions import users_module
from heurbench.study.instances import LoadedInstance, LocatedInstance, load, locate_instances
from heurbench.study.keys import validated
from heurbench.study.model import StudyFile
from heurbench.study.outline import InstanceOutline, Outline
from heurbench.study.presentation.fronts import reference_fronts
from heurbench.study.read import presentation_of
from heurbench.study.request import Request, locate


class InstanceNow(NamedTuple):
    """An instance as its file reads now."""

    outline: InstanceOutline
    digest: str


@dataclass
class StoredStudy:
    folder: str
    """The name of its folder of results."""
    path: Path
    """Its file, which may be gone."""
    record: StudyRecord
    layout: Layout
    selection: Selection

    @cached_property
    def runs(self) -> dict[str, list[ShownRun]]:
        """The runs of each of its Parquet files."""
        attempts = self.selection.attempts
        return {name: file.runs(attempts) for name, file in self.record.files.items()}

    @cached_property
    def forms(self) -> list[StudyFile]:
        """The keys of its file, followed by those of the quick form if that was run."""
        if not self.path.is_file():
            return []
        document = Document(self.path)
        try:
            forms = [validated(StudyFile, document.data)]
            if self.record.outline.quick:
                forms.append(validated(StudyFile, quick_data(document.data, forms[0])))
        except Mistake as mistake:
            raise document.error(mistake) from None
        return forms

    def outline(self, file: str = RUNS_FILE) -> Outline:
        """The recorded outline, with the present title, presentation and best-known values."""
        outline = self.record.files[file].outline.model_copy(deep=True)
        for instance in outline.instances:
            now = self.instance_now(file, instance.name)
            if not now or self.has_other_data(file, instance.name):
                instance.path, instance.problem = "", None  # so that nothing is drawn on it
                instance.checker = None
                continue
            instance.path, instance.problem = now.outline.path, now.outline.problem
            instance.checker = now.outline.checker
            instance.options = now.outline.options  # which say where in a .npz file it is
            instance.features = now.outline.features
            if self.record.packed is None and not self._lacks_values:
                instance.best_known = now.outline.best_known
                instance.bound = self._best_known.bound_of(instance) if self._best_known else None
        if self.forms and file == RUNS_FILE:
            outline.title = self.forms[-1].title or outline.name
            outline.presentation = self._presentation(outline)
        elif self.forms:
            outline.presentation = {"tests": {"level": self.forms[-1].tests.level}}
        return outline

    def name_of(self, label: str) -> str:
        """The key in the study of the algorithm that has this label."""
        return self._names.get(label, label.partition("[")[0])

    def has_other_data(self, file: str, name: str) -> bool:
        """Whether an instance now reads otherwise than it did for the runs."""
        now = self.instance_now(file, name)
        return bool(now and self._recorded_data[file].get(name, now.digest) != now.digest)

    def located(self, file: str) -> dict[str, LocatedInstance]:
        """Where the instances of one of its files are. It is empty if any of them is missing."""
        tunings = self.record.outline.tunings
        label = next((one.label for one in tunings if one.file == file), None)
        return self._located.get(self._names.get(label) if label else None, {})

    def load(self, file: str, name: str) -> LoadedInstance:
        """Read an instance again. Raises InputError if that cannot be done."""
        if not (wanted := self.located(file).get(name)):
            raise InputError(self._trouble or f"{self.path} has no instance {name}")
        return load(wanted, self._problem, self._best_known)

    def instance_now(self, file: str, name: str) -> InstanceNow | None:
        """None if the instance cannot be read any more."""
        if not (wanted := self.located(file).get(name)):
            return None
        if wanted not in self._instances:
            self._instances[wanted] = None
            try:
                loaded = self.load(file, name)
            except InputError:
                return None
            loaded.outline.features = features_of(loaded.instance)
            self._instances[wanted] = InstanceNow(loaded.outline, loaded.file.digest)
        return self._instances[wanted]

    def __post_init__(self) -> None:
        self._instances: dict[LocatedInstance, InstanceNow | None] = {}
        self._trouble = ""

    @cached_property
    def _recorded_data(self) -> dict[str, dict[str, str]]:
        found = {}
        for file, runs in self.runs.items():
            recipes = {run.cell.instance: run.attempt.recipe for run in runs if run.attempt}
            found[file] = {name: parse_recipe(recipe).data for name, recipe in recipes.items()}
        return found

    @cached_property
    def _names(self) -> dict[str, str]:
        """The name in the study of each label. A subset's outline has only some of the names."""
        outline = self.record.outline
        labels = outline.presentation.get("algorithms", ())
        names = {label: label.partition("[")[0] for label in labels}
        return names | {one.label: one.name for one in outline.algorithms}

    @cached_property
    def _located(self) -> dict[str | None, dict[str, LocatedInstance]]:
        """The study's instances under None, and each tuned algorithm's under its name."""
        found: dict[str | None, list[LocatedInstance]] = {}
        try:
            for form in self.forms[-1:]:
                found[None] = locate_instances(form, self.path.parent)
                found.update(training_instances(form, self.path.parent).items())
        except Mistake as mistake:
            self._trouble = mistake.cause
        return {key: {one.name: one for one in some} for key, some in found.items()}

    @cached_property
    def _problem(self) -> ModuleType | None:
        if not (name := self.forms[-1].problem):
            return None
        try:
            with Importer().active() as importer:
                return users_module((self.path.parent / name).resolve(), self.path.parent, importer)
        except Mistake as mistake:
            raise InputError(mistake.cause) from None

    @property
    def _lacks_values(self) -> bool:
        name = self.forms[-1].best_known
        return bool(name) and not (self.path.parent / str(name)).is_file()

    @cached_property
    def _best_known(self) -> BestKnownTable | None:
        name = self.forms[-1].best_known
        return read_best_known(self.path.parent / name) if name and not self._lacks_values else None

    def _presentation(self, outline: Outline) -> dict[str, Any]:
        """It may name an algorithm or a budget that was added to the study since the runs."""
        names, file = self._names, self.forms[-1]
        added = (name for form in self.forms for name in form.algorithms)
        names = names | {name: name for name in added if name not in names.values()}
        budgets = [*(name for form in self.forms for name in form.budgets), *outline.budgets]
        named = (*(one.file for one in file.quoted), file.published)
        files = (self.path.parent / name for name in named if name)
        if self.record.packed is not None and not all(path.is_file() for path in files):
            # The package left a file out, but the record has its values.
            return outline.presentation | {"folder": str(self.path.parent.absolute())}
        labels, instances = list(names.items()), [one.name for one in outline.instances]
        shown = presentation_of(file, self.path, labels, list(dict.fromkeys(budgets)), instances)
        return shown | self._reference_fronts(outline)

    def _reference_fronts(self, outline: Outline) -> dict[str, Any]:
        """If a package left a file out, the record has its points."""
        keys, folder = self.forms[-1].fronts, self.path.parent
        recorded = outline.presentation.get("reference_fronts", {})
        named = {keys.file_of(one.name) for one in outline.instances} & recorded.keys()
        if self.record.packed is not None and not all((folder / name).is_file() for name in named):
            return {"reference_fronts": recorded}
        try:
            return reference_fronts(keys, folder, outline.instances)
        except Mistake as mistake:
            raise Document(self.path).error(mistake) from None


def history(
    layout: Layout, selection: Selection, folders: list[str]
) -> Iterator[tuple[str, StudyRecord]]:
    """The versions that these folders of results have shown, the latest first."""

    def of(folder: str) -> Iterator[tuple[str, StudyRecord]]:
        return ((folder, one) for one in Versions(layout, folder).history(selection.attempts))

    return heapq.merge(*map(of, folders), key=lambda pair: pair[1].name, reverse=True)


def stored_studies(request: Request, selection: Selection, any_form: bool) -> list[StoredStudy]:
    """The present version of each study that a request names and that has been run.

    That is the one in the study's own folder. If the request is for a subset, or `any_form` will
    do, it may be the one beside it.
    """
    layout, found = Layout(request.folder), []
    for name, path in study_files(request.study, layout).items():
        if path.is_file():
            require_own_folder(layout, name, path)
        is_subset = request.quick or request.narrowed
        folders = [name, beside(name)] if is_subset or any_form else [name]
        versions = history(layout, selection, folders)
        if request.quick:
            versions = _quick_first(versions)
        if latest := next(versions, None):
            found.append(StoredStudy(latest[0], path, latest[1], layout, selection))
    if not found:
        raise InputError(f"{request.study} has no runs in {layout.results}: run it first")
    return found


def _quick_first(versions: Iterator[tuple[str, StudyRecord]]) -> Iterator[tuple[str, StudyRecord]]:
    """A study that has no quick form of its own is recorded as the whole."""
    others: list[tuple[str, StudyRecord]] = []
    for pair in versions:
        if pair[1].outline.quick:
            yield pair
        if not others:
            others.append(pair)
    yield from others


def study_files(study: str, layout: Layout) -> dict[str, Path]:
    """A study may also go by its folder of results, as `paper.subset` and a deleted one must."""
    try:
        return locate(study)
    except InputError:
        top = study.removesuffix(".yaml").removesuffix(".yml")
        known = owners(layout)
        known |= {beside(name): path for name, path in known.items()}
        if files := {n: path for n, path in known.items() if top in (n, n.partition("/")[0])}:
            return files
        raise
