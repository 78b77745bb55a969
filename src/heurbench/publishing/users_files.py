"""Finds the user's files that a study needs, and decides which a replication package takes.

`Needs` adds up what the study names, and what its runs and builds were seen to use. `packing_list`
then leaves out what is private, compiled or made again, and notes why.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cache, partial
from pathlib import Path

from heurbench.common.document import Document
from heurbench.common.errors import InputError
from heurbench.execution.building.record import Build, builds_of
from heurbench.fingerprints.file_types import CMAKE_CACHE, is_cmakes, is_compiled
from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.inputs import ABSENT, IGNORED, NOT_ITS_OWN, OF_ITS_PYTHON, parse_inputs
from heurbench.fingerprints.revisions import Revision, revision_of
from heurbench.fingerprints.sources import PACKAGE
from heurbench.planning.plan import Plan
from heurbench.problems.catalog import CatalogEntry
from heurbench.problems.formats.npz import split_address
from heurbench.problems.load import bare_name
from heurbench.publishing.private import hidden_part, holds_a_secret, ignored_by_git, is_secret
from heurbench.report.files import own_functions
from heurbench.report.own_functions import imported_by
from heurbench.store.layout import Layout
from heurbench.store.selection import Selection
from heurbench.study.cells import Interpreter, SolverCode
from heurbench.study.forms import StudyForm, quick_data
from heurbench.study.paths import expand
from heurbench.study.presentation.needs import own_functions_of
from heurbench.study.read import with_printed
from heurbench.study.request import Request
from heurbench.study.revisions.lending import was_lent
from heurbench.study.solvers import function_solver

_SOLUTIONS = (".sol", ".opt.tour", ".tour")
"""A file with such an ending beside a user's instance gives its best-known value."""


@dataclass
class Needs:
    """What some studies need. A path is as the study or a run reached it, links and all."""

    data: set[Path] = field(default_factory=set)
    """The studies, their instances, and the files of values that they name."""
    code: set[Path] = field(default_factory=set)
    """What their solvers and builds read."""
    made: set[Path] = field(default_factory=set)
    """What their builds and runs wrote."""
    named: set[Path] = field(default_factory=set)
    """Those of `code` that a study names itself."""
    of_git: set[Path] = field(default_factory=set)
    """What a build has git read, such as a patch."""
    unread: set[Path] = field(default_factory=set)
    """What runs only asked about, or found in a folder that they listed."""
    folders: set[Path] = field(default_factory=set)
    """The folders in which builds write, and which they do not make."""
    variables: set[str] = field(default_factory=set)
    """The inherited variables that count for a build."""
    catalog: dict[str, CatalogEntry] = field(default_factory=dict)
    packages: dict[str, str] = field(default_factory=dict)
    """The version of each package that a run read."""
    pythons: dict[Interpreter, dict[str, str]] = field(default_factory=dict)
    """For each algorithm's `python`, the versions of those of its own packages that runs read."""
    builds: dict[str, bool] = field(default_factory=dict)
    """Each build's command, and whether its sources are known."""
    revisions: list[Revision] = field(default_factory=list)
    """The commits from which some of the solvers' files come."""

    def add(self, plan: Plan, selection: Selection) -> None:
        """Reading a study checks both its forms, so the files of both are needed."""
        path, forms = plan.study.file, _forms(plan.study.file, selection.store.folder.parent)
        self.data.add(path)
        self.named.update(_tidy(path.parent, word) for word in _words_in(Document(path).data))
        for form in forms:
            self._add_data(form, path)
        run = [cell.code for one in plan.with_tunings for cell in one.study.cells]
        codes = dict.fromkeys([*run, *(a.solver.code for form in forms for a in form.algorithms)])
        for code in codes:
            self._add_code(code)
        for build in builds_of(codes, selection.store.folder):
            self._add_build(build)
        chosen = {
            (selection.choose(run.fingerprint, entry).attempt, entry, run.cell.code.python)
            for one in plan.with_tunings
            for run in one.study.runs
            if (entry := run.cell.code.entry)
        }
        for text, entry, python in {(a.inputs, e, p) for a, e, p in chosen if a and a.inputs}:
            inputs = parse_inputs(text)
            packages = inputs.packages.items()
            self.packages |= {n: one for n, one in packages if not n.endswith(OF_ITS_PYTHON)}
            if python:
                own = inputs.packages_of_its_python.items()
                self.pythons.setdefault(python, {}).update(p for p in own if p[1] != NOT_ITS_OWN)
            self.made.update(_tidy(entry.folder, name) for name in inputs.generated)
            names = (n for n, digest in inputs.files.items() if digest not in (ABSENT, IGNORED))
            self.code.update(_tidy(entry.folder, n) for n in names if not entry.ignores(n))
            listed = [f"{at}/{n}" for at, one in inputs.listings.items() for n in one.names]
            self.unread.update(_tidy(entry.folder, n) for n in (*inputs.looks, *listed))

        self._add_own_functions(
            forms, path, Layout(selection.store.folder.parent).study(plan.study.name)
        )

    def _add_own_functions(self, forms: list[StudyForm], path: Path, results: Path) -> None:
        """The code of the user's tables and figures counts as data, as no run rests on it."""
        named = {
            _tidy(path.parent, one.file) for form in forms for one in own_functions_of(form.file)
        }
        modules = named.union(*(imported_by(file, path.parent) for file in named))
        self.data.update(modules - self.code)
        read = map(Path, own_functions(results)["files"])
        self.code.update(one for one in read if one.is_relative_to(path.parent.resolve()))

    def _add_build(self, build: Build) -> None:
        sources = build.sources()
        self.code.update(sources)
        self.builds[build.command] = bool(sources)
        if record := build.record():
            self.made.update(_tidy(build.folder, name) for name in record.made)
            self.of_git.update(_tidy(build.folder, name) for name in record.of_git)
            self.folders.update(_tidy(build.folder, name) for name in record.given_folders)
            self.variables.update(record.variables)

    def _add_data(self, form: StudyForm, path: Path) -> None:
        file = with_printed(form.file, path)
        fronts = (file.fronts.file_of(one.name) for one in form.instances)
        named = (file.best_known, *(one.file for one in file.quoted), file.published, *fronts)
        self.data.update(_tidy(path.parent, name) for name in named if name)
        self.code.update([_tidy(path.parent, file.problem)] if file.problem else [])
        for origin in (one.origin for one in form.all_instances):
            if isinstance(origin, CatalogEntry):
                self.catalog[f"{origin.set}/{origin.name}"] = origin
        training = (one.tune.instances for one in form.algorithms if one.tune)
        written = [entry.path for some in (file.instances, *training) for entry in some]
        own = {one.origin for one in form.all_instances if isinstance(one.origin, Path)}
        for instance in _as_written(own, written, path.parent):
            solutions = (instance.with_name(bare_name(instance) + end) for end in _SOLUTIONS)
            self.data.update([instance, *(one for one in solutions if one.is_file())])

    def _add_code(self, code: SolverCode) -> None:
        self.revisions += [code.revision] if code.revision else []
        self.data.update(Path(source.path) for source in code.logs)
        names = [source.path for source in code.sources]
        if code.entry:
            names += [*code.entry.paths, *dict(code.entry.linked)]
        paths = (_tidy(code.folder, name) for name in names)
        self.code.update(p for p in paths if p.is_file() and not p.is_relative_to(PACKAGE))
        named = [source.path for source in code.sources if source.role.startswith("depends ")]
        if code.entry:
            named += [*code.entry.paths, *dict(code.entry.linked)]
        self.named.update(_tidy(code.folder, name) for name in named)


class LeftOut(Enum):
    """Why a file is not packed, as the package's README says it."""

    BUILT = "a build or a run makes it again"
    HIDDEN = "hidden"
    SECRET = "a key or a licence"
    OF_GIT = "only git read it"
    IGNORED = "ignored by git"
    UNREAD = "a run saw that it is there, but did not read it"
    COMPILED = "compiled"
    CONFIGURED = "CMake's settings, made by hand"
    OUTSIDE = "outside the study's folder"


@dataclass
class PackingList:
    """The files that a package takes, and those that it leaves out."""

    taken: set[Path] = field(default_factory=set)
    left_out: dict[Path, LeftOut] = field(default_factory=dict)
    """The needed files. A hidden folder stands for all files in it."""
    unasked: dict[Path, LeftOut] = field(default_factory=dict)
    """The private files in the folders that the user included."""


def packing_list(
    needs: Needs, study: Path, results: Path, outside: bool, include: list[Path]
) -> PackingList:
    """`study` is a study's file. A file is outside its folder also if a link leads out of that."""
    packing, folder = PackingList(), study.parent
    for path in (_tidy(Path.cwd(), str(path)) for path in include):
        if path.is_file():
            packing.taken.add(path)
        elif path.is_dir():
            _include_folder(packing, path, results, outside)
        else:
            raise InputError("there is no such file or folder to include", path)
    made = {path.resolve() for path in needs.made}
    needed = sorted(p for p in (needs.data | needs.code) - packing.taken if p.is_file())
    ignored = _ignored(set(needed) - needs.data - needs.named - needs.made, needs, study)
    for path in needed:
        revision = revision_of(path, needs.revisions)
        home = Path(revision.tree) if revision else folder
        places = (path, path.resolve())
        if path.resolve() in made:
            packing.left_out[path] = LeftOut.BUILT
        elif hidden := hidden_part(path, home):
            packing.left_out[hidden] = LeftOut.HIDDEN
        elif path in needs.code and is_compiled(path):
            packing.left_out[path] = LeftOut.COMPILED
        elif holds_a_secret(path) if path in needs.data else is_secret(path):
            packing.left_out[path] = LeftOut.SECRET
        elif path in needs.of_git:
            packing.left_out[path] = LeftOut.OF_GIT
        elif path.name == CMAKE_CACHE:
            packing.left_out[path] = LeftOut.CONFIGURED
        elif path in ignored:
            packing.left_out[path] = LeftOut.IGNORED
        elif outside or all(p.is_relative_to(home) or p.is_relative_to(folder) for p in places):
            packing.taken.add(path)
        else:
            packing.left_out[path] = LeftOut.OUTSIDE
    for path in sorted(needs.unread - packing.taken - packing.left_out.keys() - needs.made):
        if path.is_file() and path.is_relative_to(folder):
            packing.left_out[path] = LeftOut.UNREAD
    packing.unasked = {p: why for p, why in packing.unasked.items() if p not in packing.taken}
    return packing


def _ignored(paths: set[Path], needs: Needs, study: Path) -> set[Path]:
    """Those that git ignores. A file of a snapshot is judged as its like in the working tree."""
    asked = {path: path for path in paths}
    for path in paths:
        if revision := revision_of(path, needs.revisions):
            asked[path] = Path(revision.repository, path.relative_to(revision.tree))
            if not revision.repository or not was_lent(path, Path(revision.tree)):
                del asked[path]
    ignored = ignored_by_git(set(asked.values()), study)
    return {path for path, place in asked.items() if place in ignored}


def _include_folder(packing: PackingList, folder: Path, results: Path, follows_links: bool) -> None:
    """Take a folder's files, but for the results, and what is compiled or private."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.relative_to(folder).parts
        if folder.is_relative_to(results) or not path.is_relative_to(results)
        if follows_links or path.resolve().is_relative_to(folder.resolve())
        if not hidden_part(path, folder) and not is_compiled(path) and not is_cmakes(path)
    ]
    ignored = ignored_by_git(files, folder)
    if ignored == set(files):  # as with `data/*`, so it is these that the user means
        ignored = set()
    for path in files:
        if is_secret(path):
            packing.unasked[path] = LeftOut.SECRET
        elif path in ignored:
            packing.unasked[path] = LeftOut.IGNORED
        else:
            packing.taken.add(path)


def _words_in(data: object) -> Iterator[str]:
    """All that may be a file's name among the values in a study."""
    if isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            yield from _words_in(value)
    elif isinstance(data, str):
        yield from (data, *re.split(r"""[\s=;&|<>()'"]+""", data))


def _forms(path: Path, results: Path) -> list[StudyForm]:
    data, request = Document(path).data, Request(results=str(results))
    with Importer().active():
        find = cache(partial(function_solver, folder=path.parent))
        full = StudyForm(data, path.parent, find, request)
        quick = [quick_data(data, full.file)] if full.file.quick else []
        return [full, *(StudyForm(one, path.parent, find, request) for one in quick)]


def _as_written(instances: set[Path], patterns: list[str], folder: Path) -> set[Path]:
    """The instances' paths as the study reaches them, as locating resolves links to folders."""
    found = set()
    files = [*patterns, *(split_address(pattern)[0] for pattern in patterns)]
    for match in (path for pattern in files for path in expand(pattern, folder)):
        for path in match.iterdir() if match.is_dir() else [match]:
            if path.parent.resolve() / path.name in instances:
                found.add(_tidy(folder, str(path)))
    return found


def _tidy(folder: Path | str, name: str) -> Path:
    return Path(os.path.normpath(Path(folder, os.path.expanduser(name))))  # noqa: PTH111  (`~x` stays)
