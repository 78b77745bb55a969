"""`heurbench export`: writes one archive from which others can check a study and run it again.

The archive is a project of its own, with the user's files, a store that has just the runs shown,
and a README. Its tables are made from the package itself, by the code that its reader will run.
"""

import csv
import io
import json
import os
import platform
import shlex
import shutil
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
from jinja2 import Template
from ruamel.yaml import YAML

from heurbench.common.errors import InputError
from heurbench.common.files import replacing, write
from heurbench.common.secrets import may_hold_a_secret
from heurbench.execution.provenance import LIBRARIES, commit
from heurbench.fingerprints.distributions import needed_by_heurbench, version_of
from heurbench.fingerprints.sources import file_digest
from heurbench.fingerprints.variables import is_of_compilers
from heurbench.planning.plan import FAILED, Plan, describe
from heurbench.planning.study_record import record_of
from heurbench.problems.resources import ROOT
from heurbench.publishing.checking import refuted, with_lines
from heurbench.publishing.credits import Credits
from heurbench.publishing.package_paths import TUNED_VALUES, PackagePaths
from heurbench.publishing.remake import contents_of, remake, write_contents
from heurbench.publishing.stored_study import stored_studies
from heurbench.publishing.users_files import LeftOut, Needs, packing_list
from heurbench.report.files import STATE, own_functions
from heurbench.report.formats.markdown import escape
from heurbench.report.wording import counted
from heurbench.store.layout import Layout
from heurbench.store.owners import note_owner
from heurbench.store.parts import SCHEMA, RowKey, RowsMissing, Store, key_of
from heurbench.store.record import StudyRecord
from heurbench.store.selection import Selection
from heurbench.store.versions import Versions
from heurbench.study.problem_code import NOTES
from heurbench.study.request import Request, locate
from heurbench.study.revisions.snapshots import pin
from heurbench.study.tuning.space import Configuration

_MAY_HOLD_PATHS = ("message", "log", "command", "code", "provenance")
_PROFILES = [f"profiles/{name}/config.yaml" for name in ("default", "slurm", "cluster-generic")]
_FOR_MPI = ("mpi4py", "mpich")
_BY_NAME = "--include packs one that it names"
_ADVICE = {
    LeftOut.BUILT: "as a build or a run makes them again",
    LeftOut.HIDDEN: f"as they are hidden. {_BY_NAME}",
    LeftOut.SECRET: f"as they look like keys or licences. {_BY_NAME}",
    LeftOut.OF_GIT: f"as only git read them. {_BY_NAME}",
    LeftOut.IGNORED: f"as git ignores them. {_BY_NAME}",
    LeftOut.UNREAD: f"as runs saw that they are there, but did not read them. {_BY_NAME}",
    LeftOut.COMPILED: "as they are compiled. Give the algorithm a `build`, so that their sources"
    " are packed, or name the sources with --include",
    LeftOut.CONFIGURED: "as CMake's settings hold only on this machine. Begin the `build` with the"
    " `cmake` command that made them",
    LeftOut.OUTSIDE: "as they are outside the study's folder, or links lead out of it. --outside"
    " packs them",
}


class ReplicationPackage:
    """The replication package of some finished studies, which lie in one folder."""

    def __init__(
        self,
        request: Request,
        plans: list[Plan],
        selection: Selection,
        outside: bool,
        include: list[Path],
    ) -> None:
        self._request, self._plans, self._selection = request, plans, selection
        self._needs = needs = Needs()
        for plan in plans:
            _require_finished(plan)
            _require_checked(plan, selection)
            needs.add(plan, selection)
        folder, files = plans[0].study.file.parent, [plan.study.file for plan in plans]
        results = request.folder.absolute()
        self._packing = packing_list(needs, files[0], results, outside, [*include, *files])
        self._is_folder = len(plans) > 1 or "/" in plans[0].study.name
        self._paths = PackagePaths(folder, self._packing.taken, self._is_folder, needs.revisions)
        self._paths.hide(needs.data | needs.code, {results: "/results"})
        self._credits = Credits(files[0], include, self._packing.left_out)

    def write(self, archive: Path, snakefile: Path) -> list[str]:
        """Write the archive, and return the lines that list what it holds and lacks."""
        with tempfile.TemporaryDirectory() as scratch:
            root = Path(scratch).resolve() / archive.stem
            for path in self._packing.taken:
                _copy(path, root / self._paths.of(path))
            for name in _PROFILES:
                _copy(ROOT / name, root / name)
            _copy(snakefile, root / "Snakefile")
            pin(self._needs.revisions, root / self._paths.of(self._paths.folder))
            study = self._write_settings(root)
            self._write_tuned_values(root)
            self._credits.write(root, self._plans[0].study.outline.title)
            runs = self._write_store(Layout(root / "results"))
            self._write_results(root, study)
            write(root / "requirements.txt", _requirements(self._needs.packages, self._plans))
            write(root / "instances.csv", self._catalog())
            write(root / "README.md", self._readme(root, runs))
            files = sorted(
                p for p in root.rglob("*") if p.is_file() and "__pycache__" not in p.parts
            )
            with (
                replacing(archive) as file,
                zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed,
            ):
                for path in (*self._build_folders(root), *files):
                    packed.write(path, path.relative_to(root.parent))
            listing = list(_listing([path.relative_to(root) for path in files]))
        size = f"{archive.stat().st_size / 1e6:.1f} MB"
        head = f"Packed {counted(runs, 'run')} and these files into {archive} ({size}):"
        return [head, *(f"  {line}" for line in listing), *self._advice()]

    def _write_settings(self, root: Path) -> Path:
        """Write config/config.yaml, and return the path by which it names the studies."""
        first, request = self._plans[0].study.file, self._request
        study = self._paths.of(first.parent if self._is_folder else first)
        if list(locate(str(root / study))) != [plan.study.name for plan in self._plans]:
            cause = "the package would take other YAML files of this folder for studies"
            raise InputError(f"{cause}: move them to a subfolder", first.parent)
        chosen = request.model_dump(include={"quick", "instances", "algorithms"})
        chosen["seeds"] = list(request.seeds or ())
        settings = {"study": study.as_posix(), "results": "results"}
        text = io.StringIO()
        YAML().dump(settings | {key: value for key, value in chosen.items() if value}, text)
        write(root / "config/config.yaml", text.getvalue())
        return root / study

    def _write_tuned_values(self, root: Path) -> None:
        """Write the file with which a reader runs the studies without their tunings."""
        winners: dict[str, dict[str, Configuration]] = {}
        for plan in self._plans:
            for progress in (one.progress for one in plan.tunings):
                assert progress.decision
                of_study = winners.setdefault(plan.study.name, {})
                of_study[progress.tuning.label] = progress.decision.winner
        if winners:
            text = io.StringIO()
            text.write("# The winner of each tuning, by study and algorithm.\n")
            YAML().dump(winners, text)
            write(root / TUNED_VALUES, text.getvalue())

    def _write_store(self, layout: Layout) -> int:
        """Write a store with just the runs that the studies show, and return their number."""
        paths, rows = self._paths, set[RowKey]()
        code = (path for path in self._packing.taken & self._needs.code - self._needs.data)
        packed = {
            os.path.relpath(paths.of(path), paths.of(paths.folder)): file_digest(path)
            for path in sorted(code)
        }
        for plan in self._plans:
            record = record_of(plan, self._selection)
            rows |= record.rows(self._selection.attempts)
            hidden = StudyRecord.from_json(json.loads(paths.hidden(record.to_text())))
            hidden.keys, hidden.packed = record.keys, packed  # the study's file is packed as it is
            Versions(layout, plan.study.name).write(hidden)
            for step in (file for one in plan.tunings for file in one.progress.files):
                _copy(step, layout.store / "tunings" / step.name)
        for note in (self._selection.store.folder / NOTES).glob("*.json"):
            _copy(note, layout.store / NOTES / note.name)
        try:
            Store(layout.store).add(map(self._hidden, self._selection.store.find(rows)), "exported")
        except RowsMissing as missing:
            cause = f"{missing.count} of the runs can no longer be read: run the study again"
            raise InputError(cause, self._selection.store.folder) from None
        return len(rows)

    def _hidden(self, rows: pa.Table) -> pa.Table:
        columns = {name: rows[name] for name in SCHEMA.names}
        hiders = dict.fromkeys((*_MAY_HOLD_PATHS, "recipe"), self._paths.hidden)
        for name, hide in (hiders | {"inputs": self._paths.hidden_inputs}).items():
            texts = rows[name].to_pylist()
            hidden = {text: text and hide(text) for text in set(texts)}
            columns[name] = [hidden[text] for text in texts]
        return pa.table(columns, SCHEMA)

    def _write_results(self, root: Path, study: Path) -> None:
        """Make the tables from the package itself, just as its reader will."""
        layout = Layout(root / "results")
        request = Request(study=str(study), results=str(layout.results))
        remake(request, check=False, say=lambda _: None)
        for stored in stored_studies(request, Selection(Store(layout.store)), any_form=False):
            contents, folder = contents_of(stored), layout.study(stored.folder)
            for outline, _ in contents.values():
                if outline.marks:
                    raise InputError(f"the package would be {outline.marks[0]}", stored.path.name)
                outline.presentation.pop("folder", None)
                for instance in outline.instances:
                    instance.path, instance.problem, instance.checker = "", None, None
            if errors := own_functions(folder)["errors"]:
                cause = (
                    "the package could not make all its tables and figures, so nothing was packed."
                )
                raise InputError(
                    with_lines(f"{cause} --include packs a file that it lacks.", errors)
                )
            write_contents(stored, contents, folder)
            shutil.rmtree(folder / STATE)
            note_owner(layout, stored.folder, stored.path)
        shutil.rmtree(layout.work)

    def _readme(self, root: Path, runs: int) -> str:
        plans, needs = self._plans, self._needs
        text = Path(__file__).with_name("README.md.in").read_text("utf-8")
        packed = Store(Layout(root / "results").store).read(["cpu_seconds"])
        total = sum(one or 0 for _, rows in packed for one in rows["cpu_seconds"].to_pylist())
        flags = {
            name: shlex.quote(self._paths.hidden(value))
            for name in sorted(filter(is_of_compilers, needs.variables))
            if (value := os.environ.get(name)) is not None and not may_hold_a_secret(value)
        }
        return Template(text, trim_blocks=True, keep_trailing_newline=True).render(
            studies={plan.study.name: escape(plan.study.outline.title) for plan in plans},
            runs=f"{runs:,}",
            time=f"{total / 3600:.1f} CPU hours" if total > 3600 else f"{total:.0f} CPU seconds",
            version=version_of("heurbench"),
            commit=commit(),
            python=platform.python_version(),
            tuned_values=TUNED_VALUES if (root / TUNED_VALUES).exists() else "",
            licences=[path.name for path in self._credits.licences],
            has_outside=(root / "outside").is_dir(),
            builds=list(map(escape, needs.builds)),
            pythons=sorted(
                (self._paths.hidden(python.name), python.version, sorted(packages.items()))
                for python, packages in needs.pythons.items()
            ),
            flags=flags,
            variables=list(map(escape, sorted(needs.variables - flags.keys()))),
            lacking=list(map(escape, self._lacking())),
        )

    def _catalog(self) -> str:
        text = io.StringIO()
        rows = ((name, one.sha256, one.url) for name, one in self._needs.catalog.items())
        csv.writer(text, lineterminator="\n").writerows([("instance", "sha256", "url"), *rows])
        return text.getvalue()

    def _build_folders(self, root: Path) -> Iterator[Path]:
        """Make the folders that a build expects, such as an empty one for its object files."""
        for folder in sorted(self._needs.folders):
            if folder.is_relative_to(self._paths.base):
                (copy := root / self._paths.of(folder)).mkdir(parents=True, exist_ok=True)
                yield copy

    def _lacking(self) -> list[str]:
        """The needed files that no build of the package makes, each with the cause."""
        return [
            self._paths.hidden(f"{self._shown(path)} ({why.value})")
            for path, why in self._packing.left_out.items()
            if why != LeftOut.BUILT
        ]

    def _shown(self, path: Path) -> str:
        relative = os.path.relpath(path, self._paths.folder)
        is_far = os.path.commonpath([path, self._paths.folder]) == "/"
        return str(path) if is_far or Path.home().name in Path(relative).parts else relative

    def _advice(self) -> Iterator[str]:
        packing = self._packing
        left_out = packing.unasked | packing.left_out
        for cause, advice in _ADVICE.items():
            if some := [path for path, why in left_out.items() if why == cause]:
                yield f"Left out, {advice}:"
                yield from (f"  {self._shown(path)}" for path in some)
        if names := sorted(self._needs.variables):
            yield (
                f"The builds inherit {', '.join(names)}. The README gives the values of those that"
                " compilers read, and names the others. Better set them all in `build`."
            )
        yield from dict.fromkeys(line for plan in self._plans for line in plan.outdated)
        for path in sorted(packing.taken):
            with path.open(errors="replace") as lines:
                if any(self._paths.hidden(line) != line for line in lines):
                    yield f"{self._shown(path)} names a folder of this machine."
        for command in (command for command, known in self._needs.builds.items() if not known):
            yield f"The sources of `{command}` were not observed: name them with --include."
        yield from self._credits.advice()


def _require_finished(plan: Plan) -> None:
    """A run that crashed is a result too, although the next invocation would try it again."""
    is_open = any(one.builds or one.reasons.keys() - {FAILED} for one in plan.with_tunings)
    if is_open or not all(one.progress.decision for one in plan.tunings):
        cause = "only a study that is finished and up to date can be exported, so run it first"
        raise InputError("\n".join([f"{cause}.", *describe(plan)]))


def _require_checked(plan: Plan, selection: Selection) -> None:
    """The package's reader will check each solution, with the checker as it is now."""
    rows = (
        (key_of(task.fingerprint, choice.attempt), task.cell)
        for one in plan.with_tunings
        for task, choice in one.done.items()
        if choice.attempt
    )
    if faults := refuted(rows, selection.store):
        cause = f"the checker refutes these runs of {plan.study.name}, so nothing was packed."
        raise InputError(with_lines(f"{cause} `heurbench redo` has them done again.", faults))


def _requirements(read: dict[str, str], plans: list[Plan]) -> str:
    """The versions of what heurbench and the solvers need, as pip reads them.

    `read` has the packages that runs were seen to read. One outside our environment is named with
    its folder, and one that was built from a folder has a digest after its version.
    """
    cells = [cell for plan in plans for cell in plan.study.cells]
    names = needed_by_heurbench() - {"heurbench"}
    if not any(cell.uses_mpi for cell in cells):
        names -= set(_FOR_MPI)
    identities = (cell.code.identity for cell in cells if not cell.code.python)
    names |= {word for identity in identities for word in identity.split() if word in LIBRARIES}
    pins = {name: version for name in names if (version := version_of(name))}
    others = []
    for name, version in sorted(read.items()):
        if "/" not in name and version == version_of(name):
            pins[name] = version
        else:
            others.append(f"# Not from an index of pip's: {name.rpartition('/')[2]} {version}")
    head = f"# For heurbench {version_of('heurbench')} on Python {platform.python_version()}."
    return "\n".join([head, *(f"{name}=={pins[name]}" for name in sorted(pins)), *others, ""])


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def _listing(files: list[Path]) -> Iterator[str]:
    """Each of the user's files by name, and the folders of results with the number of theirs."""
    folders = Counter(path.parent for path in files if path.parts[0] == "results")
    yield from (str(path) for path in files if path.parts[0] != "results")
    for folder, count in folders.items():
        yield f"{folder}/ ({counted(count, 'file')})"
