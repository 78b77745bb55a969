"""Reads a study: validates it whole, and expands it into cells."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.common.document import Document
from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, under, unknown
from heurbench.common.patterns import matches
from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.sources import users_roots
from heurbench.fingerprints.units import users_code
from heurbench.problems.best_known import read_best_known
from heurbench.problems.catalog import CatalogEntry
from heurbench.problems.features import features_of
from heurbench.study.algorithms import CheckedAlgorithm
from heurbench.study.budgets import as_written
from heurbench.study.cells import Cell, PlannedRun
from heurbench.study.forms import (
    StudyForm,
    check_names,
    cut_to,
    deciding_keys,
    own_seeds_of,
    quick_data,
    training_instances,
)
from heurbench.study.functions import users_module
from heurbench.study.imported import ImportedAlgorithm
from heurbench.study.instances import LocatedInstance, load, locate_instances
from heurbench.study.keys import validated
from heurbench.study.model import StudyFile
from heurbench.study.outline import AlgorithmOutline, DecidingKeys, Outline
from heurbench.study.presentation.fronts import reference_fronts
from heurbench.study.presentation.needs import require_features, require_functions
from heurbench.study.problem_code import UsersProblem
from heurbench.study.request import NothingSelected, Request, locate, selected
from heurbench.study.solvers import function_solver
from heurbench.study.tuned_values import with_tuned_values
from heurbench.study.tuning.space import Configuration
from heurbench.study.tuning.tuning import Matched, Tuning


@dataclass(frozen=True)
class Study:
    """A study that has been read, with the runs that it asks for."""

    name: str
    file: Path
    outline: Outline
    runs: list[PlannedRun]
    """In the order of its tables."""
    tunings: tuple[Tuning, ...] = ()
    waiting: frozenset[str] = frozenset()
    """The labels whose parameters a tuning has yet to decide. Their cells are stand-ins."""
    faults_are_final: bool = False
    """True of the runs of a tuning or a race, in which a faulty run is merely a bad result."""
    keys: DecidingKeys | None = None
    """The keys of its file that decide its runs, as they were when it was read."""

    @cached_property
    def cells(self) -> dict[Cell, list[int]]:
        """Each cell that has runs, with their seeds."""
        seeds: dict[Cell, list[int]] = {}
        for cell, seed in self.runs:
            seeds.setdefault(cell, []).append(seed)
        return seeds

    def beside(self, runs: list[PlannedRun], changes: Mapping[str, object]) -> "Study":
        """A study of other runs, with these `changes` to its outline, and no tables of its own."""
        outline = self.outline.model_copy(update={"notices": [], "presentation": {}, **changes})
        return replace(self, outline=outline, runs=runs, tunings=(), faults_are_final=True)

    def with_winner(self, tuning: Tuning, winner: Configuration) -> "Study":
        """The study in which the tuned algorithm, and each that rests on it, has these values."""
        runs: dict[str, list[PlannedRun]] = {one.label: [] for one in self.outline.algorithms}
        for run in self.runs:
            runs[run.cell.algorithm].append(run)
        decided = [v for v in self.outline.algorithms if v.tuning_label == tuning.label]
        for variant in decided:
            try:
                cells = tuning.testing_cells(variant, winner)
            except Mistake as mistake:
                raise InputError(f"with the tuned values, {mistake.cause}", self.file) from None
            seeds = variant.seeds or self.outline.seeds
            runs[variant.label] = [PlannedRun(cell, seed) for cell in cells for seed in seeds]
        waiting = self.waiting - {variant.label for variant in decided}
        return replace(self, runs=[run for some in runs.values() for run in some], waiting=waiting)


def read_studies(request: Request) -> list[Study]:
    """Read the studies that a request names.

    Of a folder's studies, those in which the request selects nothing are left out.
    """
    studies, unmatched = [], []
    for name, path in locate(request.study).items():
        try:
            studies.append(read_study(name, path, request))
        except NothingSelected as error:
            unmatched.append(error)
    if not studies:
        raise unmatched[0]
    return studies


def read_study(name: str, path: Path, request: Request) -> Study:
    document = Document(path)
    try:
        return with_tuned_values(
            study_from(document.data, name, path, request), request.tuned_values
        )
    except Mistake as mistake:
        raise document.error(mistake) from None


def catalog_entries(path: Path) -> list[CatalogEntry]:
    """The catalog's instances in a study's full or quick form. No solver is imported."""
    document = Document(path)
    try:
        full = validated(StudyFile, document.data)
        forms = [full, validated(StudyFile, quick_data(document.data, full))]
        wanted = [one for form in forms for one in locate_instances(form, path.parent)]
        training = (training_instances(form, path.parent).values() for form in forms)
        wanted += [one for lists in training for some in lists for one in some]
    except Mistake as mistake:
        raise document.error(mistake) from None
    return [one.origin for one in wanted if isinstance(one.origin, CatalogEntry)]


def study_from(data: Any, name: str, path: Path, request: Request) -> Study:
    """Make a study of parsed YAML. Raises Mistake, or InputError for a fault in another file."""
    if not isinstance(data, dict):
        raise Mistake("a study has the keys instances, budgets and algorithms")
    with Importer().active() as importer:
        find = cache(partial(function_solver, folder=path.parent))
        full = StudyForm(data, path.parent, find, request)
        forms = [full]
        if overrides := {key.lower() for key in full.file.quick}:
            with under("quick"):
                quick = quick_data(data, full.file)
                forms.append(StudyForm(quick, path.parent, find, request))
        check_names(forms)
        form = forms[-1] if request.quick else full
        try:
            return _expand(name, path, form, forms, request, importer)
        except Mistake as mistake:
            if request.quick and mistake.key and mistake.key[0] in overrides:
                raise Mistake(mistake.cause, "quick", *mistake.key) from None
            raise


def _expand(
    name: str,
    path: Path,
    form: StudyForm,
    forms: list[StudyForm],
    request: Request,
    importer: Importer,
) -> Study:
    """Read the instances of one form of the study, and list the runs that the request selects."""
    file, folder = form.file, path.parent
    form.check_size(seeds := request.seeds or file.seeds)
    names = [wanted.name for one in forms for wanted in one.all_instances]
    notices: list[str] = []
    presentation = _presentation(form, forms, path, notices)
    require_functions(file, folder)
    for pattern in file.fronts.reference_point:
        if not any(matches(pattern, one, any_case=True) for one in names):
            raise Mistake(unknown("instance", pattern, names), "fronts", "reference_point", pattern)
    whole_seeds = own_seeds_of(form, forms[0])
    own_seeds = cut_to(whole_seeds, request.seeds) if request.seeds else whole_seeds
    points: dict[str, tuple[CheckedAlgorithm, AlgorithmOutline]] = {}
    for algorithm in form.algorithms:
        for point in algorithm.variants:
            point.seeds = own_seeds.get(algorithm.name)
            point.tuned_as = form.tuning_behind(point)
            if points.setdefault(point.label, (algorithm, point))[1] is not point:
                raise Mistake(f"two algorithms are labelled {point.label}", "algorithms")
    labels, instances = _narrowed(list(points), form.instances, request)
    module, problem = _users_problem(file, folder, importer, request.folder)
    quoted = read_best_known(folder / file.best_known, names) if file.best_known else None

    cells: dict[str, list[Cell]] = {label: [] for label in labels}
    outlines = []
    tuned = [label for label in labels if points[label][0].tune and points[label][0].budgets]
    for algorithm, point in map(points.__getitem__, labels):
        if isinstance(algorithm, ImportedAlgorithm):
            notices += algorithm.read(point, names, is_quick=form is not forms[0])
    testing = []
    for wanted in instances:  # one at a time, as their matrices may be large
        loaded = load(wanted, module, quoted)
        outlines.append(loaded.outline)
        loaded.outline.bound = quoted.bound_of(loaded.outline) if quoted else None
        notices += [notice for notice in loaded.notices if notice not in notices]
        matched = Matched(loaded, form.matching(wanted))
        if tuned:  # a winner's cells are made later
            testing.append(matched)
        with _on(wanted):
            for label in labels:
                algorithm, point = points[label]
                cells[label] += algorithm.cells(name, point, *matched, problem)
        loaded.outline.features = features_of(loaded.instance)
    if form is forms[0] and not request.instances:
        require_features(file, outlines)

    @cache
    def training_of(algorithm: str) -> list[Matched]:
        wanted = form.training[algorithm]
        return [Matched(load(one, module, quoted), form.matching(one)) for one in wanted]

    tunings, checked = [], {one.name: one for one in form.algorithms}
    for label in dict.fromkeys(points[label][1].tuning_label for label in tuned):
        algorithm, point = points[label]
        assert algorithm.tune
        training = training_of(algorithm.name)
        tunings.append(
            Tuning(name, algorithm, point, algorithm.tune, training, testing, problem, checked)
        )
        notices += _checked_tuning(tunings[-1], form.training[algorithm.name])
    if not any(cells.values()):
        raise Mistake("no algorithm has a budget", "algorithms")
    taken = {outline.objective for outline in outlines}
    if file.objective and not (file.problem or request.instances or file.objective in taken):
        raise Mistake(f"no instance of the study can have {file.objective}", "objective")
    if rating := file.reference_rating:
        notices.append(f"All times are scaled to a CPU with a rating of {rating:g}.")
    outline = Outline(
        name=name,
        title=file.title or name,
        quick=request.quick and len(forms) > 1,
        narrowed=request.narrowed,
        whole=form.whole(whole_seeds),
        algorithms=[points[label][1] for label in labels if cells[label]],
        instances=outlines,
        budgets={key: as_written(budget) for key, budget in file.budgets.items()},
        seeds=list(seeds),
        notices=list(dict.fromkeys(notices)),
        presentation=presentation | reference_fronts(file.fronts, path.parent, outlines),
    )
    runs = [
        PlannedRun(cell, seed)
        for label in labels
        for cell in cells[label]
        for seed in cell.seeds_among(points[label][1].seeds or seeds)
    ]
    return Study(
        name, path, outline, runs, tuple(tunings), frozenset(tuned), keys=deciding_keys(file)
    )


@contextmanager
def _on(instance: LocatedInstance) -> Iterator[None]:
    """Name the instance in any Mistake."""
    try:
        yield
    except Mistake as mistake:
        raise Mistake(f"{mistake.cause} (on {instance.name})", *mistake.key) from None


def _checked_tuning(tuning: Tuning, training: list[LocatedInstance]) -> list[str]:
    """Check that the solver can run on each training instance, and return any notices."""
    for place, wanted in enumerate(training):
        with _on(wanted):
            tuning.training_cell({}, place)
    notices = [notice for one in tuning.training for notice in one.loaded.notices]
    if both := tuning.overlap():
        names = ", ".join(both[:5])
        if len(both) > 5:
            names += f" and {len(both) - 5} more"
        notices.append(
            f"{tuning.label} is tuned on instances that the study also tests on ({names}), so its"
            " results there are too favourable."
        )
    return notices


def _narrowed(
    labels: list[str], instances: list[LocatedInstance], request: Request
) -> tuple[list[str], list[LocatedInstance]]:
    labels = selected(request.algorithms, labels, "algorithm")
    names = set(selected(request.instances, [one.name for one in instances], "instance"))
    if not labels or not names:
        raise NothingSelected("the settings `instances` and `algorithms` leave no runs")
    return labels, [one for one in instances if one.name in names]


def _presentation(
    form: StudyForm, forms: list[StudyForm], path: Path, notices: list[str]
) -> dict[str, Any]:
    instances = [wanted.name for one in forms for wanted in one.instances]
    seen = dict.fromkeys([forms[0], form])
    labels = {(p.label, p.name): None for f in seen for c in f.algorithms for p in c.variants}
    budgets = {name: None for f in seen for name in f.file.budgets}
    return presentation_of(form.file, path, list(labels), list(budgets), instances, notices)


def with_printed(file: StudyFile, path: Path) -> StudyFile:
    """The study at `path`, with NAME.printed.yaml as its `published` if that lies beside it."""
    printed = path.with_name(f"{path.stem}.printed.yaml")
    is_beside = not file.published and printed.is_file()
    return file.model_copy(update={"published": printed.name}) if is_beside else file


def presentation_of(
    file: StudyFile,
    path: Path,
    labels: list[tuple[str, str]],
    budgets: list[str],
    instances: list[str],
    notices: list[str] | None = None,
) -> dict[str, Any]:
    """The outline's `presentation`. `labels` pairs each label with its algorithm's name."""
    try:
        return with_printed(file, path).resolve(path.parent, labels, budgets, instances, notices)
    except InputError as error:
        raise error if error.file else InputError(error.cause, path) from None


def _users_problem(
    file: StudyFile, folder: Path, importer: Importer, results: Path
) -> tuple[ModuleType | None, UsersProblem | None]:
    if not file.problem:
        return None, None
    path = (folder / file.problem).resolve()
    with under("problem"):
        module, roots = users_module(path, folder, importer), users_roots()
    return module, UsersProblem(path, *users_code(path, "problem", roots), roots, results)
