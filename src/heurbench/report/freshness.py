"""Decides whether a study's tables, figures and page are fresh, so that only the others are made.

An output is fresh if the digest of all that it is made from has not changed. That is the runs,
the study's outline, our report code, the libraries that it uses, and some files of the user's.

Snakemake knows only the three steps that make all outputs: `tables`, `figures` and `page`. So:

- A step keeps a copy of each table or figure, named after its digest, and makes only those that
  have no copy. The copies are in `.state/`, because Snakemake deletes a step's outputs before it
  runs the step.
- When it has finished, a step leaves a `Receipt`. `stale_steps` checks the receipts. The plan asks
  it which steps to run, and the ending whether the answer on the page may be printed.

An idle `snakemake` runs this module, so it loads neither pandas nor Matplotlib, and `stale_steps`
reads no run.
"""

import hashlib
import json
import os
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Literal, NamedTuple, get_args

from heurbench.common.files import cache_root, replacing, write
from heurbench.report.files import STATE, keep_only

if TYPE_CHECKING:
    from heurbench.study.outline import Outline

Step = Literal["tables", "figures", "page"]
STEPS: tuple[Step, ...] = get_args(Step)
Stamps = dict[str, list[int] | None]
"""The size and date of some files of the user's, by path. None stands for a missing file."""

CODE = ("analysis", "common", "problems", "report", "study")
"""Our packages that outputs rest on. Kinds of problem draw and write their solutions."""
LIBRARIES = {
    *("numpy", "scipy", "pandas", "pyarrow", "moocore", "pydantic", "pylatexenc", "jinja2"),
    *("matplotlib", "seaborn", "pillow", "fonttools"),
}
"""Not all that is installed counts, as Snakemake's process sees more folders than its jobs do."""
_PACKAGE = Path(__file__).parents[1]
_RUNS = "runs.parquet"
_NOTES = "notes.json"


class Receipt(NamedTuple):
    """What a finished step was made from, and what it wrote. Names are from the study's folder."""

    digest: str
    """Of the software, and of the footers of `runs`."""
    runs: list[str]
    """The Parquet files that it read."""
    users_files: Stamps
    outputs: list[str]


def stale_steps(folder: Path) -> set[Step]:
    """The steps whose outputs in a study's folder are missing, or rest on something that changed.

    They are judged against the `runs.parquet` that is there. Whether that file still shows the
    study is the plan's question.
    """
    software = _digest_of_software()
    return {step for step in STEPS if not _is_fresh(folder, step, software)}


def withdraw_page(folder: Path) -> None:
    """Count a study's page as stale from now on, because what it shows is about to be replaced."""
    _receipt_file(folder, "page").unlink(missing_ok=True)


def _is_fresh(folder: Path, step: Step, software: bytes) -> bool:
    try:
        receipt = Receipt(**json.loads(_receipt_file(folder, step).read_bytes()))
        return (
            receipt.digest == _digest_of_step(software, folder, receipt.runs)
            and receipt.users_files == stamps(receipt.users_files)
            and all((folder / name).is_file() for name in receipt.outputs)
        )
    except (OSError, ValueError, TypeError):  # a file is missing or damaged
        return False


def _receipt_file(folder: Path, step: Step) -> Path:
    return folder / STATE / f"receipt-of-{step}.json"


class RunningStep:
    """A step that makes a study's outputs. It and the page are stale until `finish` is called.

    With the study's `outline`, the step also rests on the runs of its tunings.
    """

    def __init__(self, folder: Path, step: Step, outline: "Outline | None" = None) -> None:
        self._folder, self._step = folder, step
        tunings = outline.tunings if outline else []
        self._runs = [_RUNS, *(n for one in tunings for n in (one.file, one.test_file) if n)]
        self._software = _digest_of_software()
        self._digest = _digest_of_step(self._software, folder, self._runs)
        self._shared = b""
        self._copies: list[Path] = []
        withdraw_page(folder)
        _receipt_file(folder, step).unlink(missing_ok=True)

    def copy_of(self, *own_inputs: object) -> "Copy":
        """The copy of one output, which rests on `own_inputs` besides what all outputs share."""
        if not self._shared:
            runs = (_digest_of_runs(self._folder / name) for name in self._runs)
            self._shared = b"".join([self._software, *runs])
        digest = hashlib.sha256(self._shared + repr(own_inputs).encode()).hexdigest()
        self._copies.append(path := self._folder / STATE / self._step / f"{digest[:32]}.zip")
        return Copy(path)

    def finish(self, outputs: Iterable[Path], users_files: Stamps) -> None:
        """Delete the copies that were not asked for, and leave the receipt."""
        if (copies := self._folder / STATE / self._step).is_dir():
            keep_only(copies, self._copies, [".zip"])
        names = [path.relative_to(self._folder).as_posix() for path in outputs]
        receipt = Receipt(self._digest, self._runs, users_files, names)
        write(_receipt_file(self._folder, self._step), json.dumps(receipt._asdict()))


class Output(NamedTuple):
    """What one entry of a study's `tables` or `figures` gives."""

    for_page: Any
    """What the page needs to know of it, as data for JSON."""
    files: Mapping[str, bytes]


class Copy(NamedTuple):
    """The place where an output is kept under its digest, as a ZIP file."""

    path: Path

    def load(self) -> Output | None:
        """None if it is missing or damaged. Damage raises errors of many kinds."""
        with suppress(Exception), zipfile.ZipFile(self.path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
            return Output(json.loads(files.pop(_NOTES)), files)
        return None

    def save(self, output: Output) -> Output:
        files = {**output.files, _NOTES: json.dumps(output.for_page).encode()}
        with replacing(self.path) as file, zipfile.ZipFile(file, "w") as archive:
            for name, content in files.items():
                archive.writestr(zipfile.ZipInfo(name), content)
        return output

    def load_or_make(self, make: Callable[[], Output]) -> Output:
        return self.load() or self.save(make())

    def put_out(self, path: Path, content: bytes) -> Path:
        """Write one of its files unless it is there already, with the date at which it was made."""
        if not path.is_file() or path.read_bytes() != content:
            write(path, content)
            made = self.path.stat().st_mtime_ns
            with suppress(OSError):  # not every file system lets a date be set
                os.utime(path, ns=(made, made))
        return path


def report_code() -> list[Path]:
    """The files of the packages in `CODE`, with their templates."""
    files = []
    for package in CODE:
        for folder, inner, names in os.walk(_PACKAGE / package):
            inner[:] = sorted(set(inner) - {"__pycache__"})
            files += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return files


def _digest_of_software() -> bytes:
    """A digest of our report code, and of the versions of Python and of the `LIBRARIES`."""
    installed = {path.name for entry in sys.path for path in Path(entry).glob("*.*-info")}
    versions = sorted(name for name in installed if name.partition("-")[0].lower() in LIBRARIES)
    digest = hashlib.sha256(repr((sys.version, versions)).encode())
    for path in report_code():
        with suppress(FileNotFoundError):  # such as an editor's temporary file
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


def _digest_of_step(software: bytes, folder: Path, runs: Iterable[str]) -> str:
    """A Parquet file's footer stands for the whole file, which may be large.

    The footer holds the outline, and the digest of the attempts that `collect` wrote into the file.
    """
    digest = hashlib.sha256(software)
    for name in runs:
        with (folder / name).open("rb") as file:
            file.seek(_start_of_footer(file))
            digest.update(file.read())
    return digest.hexdigest()


def _digest_of_runs(path: Path) -> bytes:
    """A digest of a Parquet file's rows, and of the part of its outline that all outputs rest on.

    That leaves out the study's title, and its lists of tables and figures. So an edit to one entry
    of those lists changes the digest of that entry alone.
    """
    from heurbench.store.runs_file import open_runs, outline_of  # the page does without PyArrow

    with open_runs(path) as file:
        outline, schema = outline_of(file), file.schema_arrow.remove_metadata()
    apart: Any = {"title": True, "presentation": {"tables", "figures", "folder"}}
    digest = hashlib.sha256(f"{schema}{outline.model_dump(exclude=apart)}".encode())
    with path.open("rb") as rows:
        left = _start_of_footer(rows)
        rows.seek(0)
        while block := rows.read(min(left, 2**20)):
            digest.update(block)
            left -= len(block)
    return digest.digest()


def _start_of_footer(file: IO[bytes]) -> int:
    """A Parquet file ends with its footer, that footer's length in four bytes, and four letters."""
    end = file.seek(-8, os.SEEK_END)
    return end - int.from_bytes(file.read(4), "little")


def stamps(paths: Iterable[str | Path]) -> Stamps:
    """The user's files are known by size and date, as hashing all instances would take too long."""
    found: Stamps = {}
    for path in paths:
        try:
            status = Path(path).stat()
            found[str(path)] = [status.st_size, status.st_mtime_ns]
        except (OSError, ValueError):
            found[str(path)] = None
    return found


def matplotlib_settings() -> Stamps:
    """The files in which Matplotlib looks for the user's settings, whether they exist or not."""
    configs = Path(os.getenv("XDG_CONFIG_HOME") or Path.home() / ".config")
    named = [Path(os.environ[v]) for v in ("MATPLOTLIBRC", "MPLCONFIGDIR") if os.getenv(v)]
    places = [Path(), *named, configs / "matplotlib", Path.home() / ".matplotlib"]
    files = (place if place.is_file() else place / "matplotlibrc" for place in places)
    return stamps(file.absolute() for file in files)


@contextmanager
def files_of_own_problem(outline: "Outline", folder: Path) -> Iterator[Stamps]:
    """Find the files that a user's own problem needs to draw or write its solutions.

    Those are its modules, and what Python opens for reading inside the `with` block. The yielded
    dictionary is complete once that block has ended.
    """
    from heurbench.fingerprints.importing import is_users

    found = stamps({one.problem for one in outline.instances if one.problem})
    if not found:
        yield found
        return
    with files_read(folder, found):
        yield found
    modules = (vars(one).get("__file__") for one in list(sys.modules.values()) if is_users(one))
    found |= _of_the_user(stamps(filter(None, modules)), folder) | found


@contextmanager
def files_read(folder: Path, found: Stamps) -> Iterator[None]:
    """Add to `found` the user's files that Python opens for reading, even if the block raises."""
    from heurbench.execution.observing.access import Access, Use
    from heurbench.execution.observing.audit import listening_to_opens

    opened: Stamps = {}

    def note(access: Access) -> None:
        if access.use == Use.READ and (path := os.path.normpath(access.path)) not in opened:
            opened.update(stamps([path]))

    try:
        with listening_to_opens(note):
            yield
    finally:
        found |= _of_the_user(opened, folder) | found


def _of_the_user(files: Stamps, folder: Path) -> Stamps:
    """Leave out what belongs to a library, to the system, to us or to the study's results."""
    from heurbench.fingerprints.sources import is_library

    found: Stamps = {}
    ours = folder.resolve(), _PACKAGE.resolve(), cache_root().resolve()
    for name, stamp in files.items():
        path = Path(name).resolve()
        is_empty = stamp and not stamp[0]  # as are the kernel's files, which keep changing
        is_ours = is_library(path) or any(map(path.is_relative_to, ours))
        if not (is_empty or is_ours or path.is_dir() or "__pycache__" in path.parts):
            found[name] = stamp
    return found
