"""The files that decide a run's result: finding them, and noticing that they have changed."""

import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import NamedTuple

from heurbench.common.errors import InputError
from heurbench.fingerprints.syntax import (
    Import,
    Wording,
    digest_of,
    imports_in,
    syntax_digest,
    wording_of,
)

PACKAGE = Path(__file__).resolve().parents[1]
_API = PACKAGE / "__init__.py"


class Stamp(NamedTuple):
    """Numbers of which at least one changes whenever a file does. Times are in nanoseconds."""

    size: int
    modified: int
    inode: int
    changed: int


class Source(NamedTuple):
    """A file as it was when the study was read."""

    role: str
    """How the run reaches it: a module's name, say. Unlike `path`, it is fingerprinted."""
    path: str
    digest: str
    raw: str
    """A hash of its bytes, which spares parsing a file that nobody has touched."""


AFTER_A_CHANGE = (
    "Give the same command again to run the new version. A file that cannot change a result, such"
    " as a log, belongs under the algorithm's `ignore`"
)


class Changed(Exception):
    """A file is no longer the one that the runs' fingerprints were made from."""

    def __init__(self, path: Path | str) -> None:
        super().__init__(f"{path} changed while the study was running")
        self.path = str(path)


def read_source(path: Path, role: str) -> Source:
    """Digest a file: a Python file by its syntax, and any other by its bytes."""
    try:
        if path.suffix == ".py":
            data = path.read_bytes()
            return Source(role, str(path), syntax_digest(data), digest_of(data))
        raw = file_digest(path)
        return Source(role, str(path), raw, raw)
    except SyntaxError as error:
        raise InputError(error.msg, path, error.lineno) from None
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error), path) from None


def file_digest(path: Path) -> str:
    """As in `read_source`, but a Python file that cannot be parsed counts by its bytes."""
    if path.suffix == ".py":
        with suppress(SyntaxError, ValueError):
            return syntax_digest(path.read_bytes())
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def wording_in(path: str) -> Wording | None:
    """The wording of a Python file, or None for any other file."""
    with suppress(OSError, SyntaxError, ValueError):
        return wording_of(Path(path).read_bytes()) if path.endswith(".py") else None
    return None


def is_library(path: Path) -> bool:
    """Whether a file belongs to Python or to an installed package other than heurbench."""
    return not path.is_relative_to(PACKAGE) and any(map(path.is_relative_to, library_folders()))


def users_roots() -> list[Path]:
    """The folders on the import path that hold no libraries."""
    folders = [Path(entry).resolve() for entry in sys.path if entry]
    return [f for f in dict.fromkeys(folders) if f.is_dir() and not is_library(f)]


class Imported(NamedTuple):
    files: dict[Path, str]
    """The name of the module in each file."""
    stopped_at: list[str]


def scan(
    entry: Path,
    roots: Sequence[Path] = (),
    stop_at: Container[str] = (),
    imports: Sequence[Import] | None = None,
) -> Imported:
    """Our and the user's modules that `entry` imports, however indirectly, apart from itself.

    Modules in `stop_at` are only named, and not looked into. `imports` replace the entry's own.
    """
    found, stopped_at, pending = {entry: ""}, set(), [entry]
    while pending:
        importer = pending.pop()
        is_ours = importer.is_relative_to(PACKAGE)
        for wanted in _imports_of(importer) if imports is None or importer != entry else imports:
            files = list(_locate_ours(wanted) if is_ours else _locate(wanted, importer, roots))
            if module := _module_among(stop_at, wanted, files):
                stopped_at.add(module)
                continue
            for name, path in files:
                if path == _API:  # its imports are lazy, and no import runs more than it names
                    stopped_at.update([name] if name in stop_at else [])
                elif path not in found:
                    found[path] = name
                    pending.append(path)
    del found[entry]
    return Imported(found, sorted(stopped_at))


@cache
def shown(path: Path | str, folder: Path | str) -> str:
    """A short name for a file: `runs/clock.py`, or its path from the study's folder."""
    for base in (PACKAGE, Path(folder)):
        if Path(path).is_relative_to(base):
            return Path(path).relative_to(base).as_posix()
    return str(path)


def matches(source: Source, data: bytes) -> bool:
    """Whether `data` has the source's bytes or, for a Python file, at least its syntax."""
    if digest_of(data) == source.raw:
        return True
    try:
        return source.path.endswith(".py") and syntax_digest(data) == source.digest
    except (SyntaxError, ValueError):
        return False


def stamp_of(status: os.stat_result) -> Stamp:
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ino, status.st_ctime_ns)


class SourceGuard:
    """Tells cheaply, and as often as asked, whether sources are still as planned."""

    def __init__(self) -> None:
        self._confirmed: dict[Source, Stamp] = {}

    def confirm(self, sources: Iterable[Source]) -> None:
        """Raise Changed for the first of the sources that is no longer as planned."""
        for source in sources:
            try:
                stamp = stamp_of(os.stat(source.path))  # noqa: PTH116  (this runs around every run)
                is_touched = self._confirmed.get(source) != stamp
                if is_touched and not matches(source, Path(source.path).read_bytes()):
                    raise Changed(source.path)
            except FileNotFoundError:
                raise Changed(source.path) from None
            self._confirmed[source] = stamp


@cache
def library_folders() -> tuple[Path, ...]:
    folders = [sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    folders += [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    return tuple({Path(folder).resolve() for folder in folders})


def _module_among(
    modules: Container[str], wanted: Import, files: list[tuple[str, Path]]
) -> str | None:
    """The one of `modules` that an import asks for, or takes a name from."""
    owner = wanted.name.rpartition(".")[0]
    is_a_module = bool(files) and files[-1][0] == wanted.name
    names = [] if wanted.level else [wanted.name] if is_a_module else [wanted.name, owner]
    return next((name for name in names if name in modules), None)


def _imports_of(file: Path) -> tuple[Import, ...]:
    """A file's imports. An unreadable file has none; `read_source` reports its error."""
    with suppress(OSError, SyntaxError, ValueError):
        return imports_in(file.read_bytes()) if file.suffix == ".py" else ()
    return ()


def _locate_ours(wanted: Import) -> Iterator[tuple[str, Path]]:
    """As `_locate`, for an import in our own code, which imports none of a user's."""
    parts = wanted.name.split(".") if wanted.name.startswith("heurbench") else []
    names = (".".join(parts[:depth]) for depth in range(1, len(parts) + 1))
    return ((name, file) for name in names if (file := _our_file(name)))


@cache
def _our_file(module: str) -> Path | None:
    """The file of one of our modules. They keep their places while a process runs."""
    stem = PACKAGE.parent / module.replace(".", "/")
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


def _locate(wanted: Import, importer: Path, roots: Sequence[Path]) -> Iterator[tuple[str, Path]]:
    """The files that an import runs: each package on the way, and the module."""
    parts = wanted.name.split(".")
    if wanted.level:
        bases = list(importer.parents)[wanted.level - 1 : wanted.level]
    elif parts[0] == "heurbench":
        bases = [PACKAGE.parent]
    else:
        bases = [*roots, *_installed_in_place(parts[0])]
    for base in bases:
        files = []
        for depth in range(1, len(parts) + 1):
            stem = base.joinpath(*parts[:depth])
            options = [f"{stem}/__init__.py", *(f"{stem}{s}" for s in (*EXTENSION_SUFFIXES, ".py"))]
            if file := next((Path(option) for option in options if Path(option).is_file()), None):
                files.append((".".join(parts[:depth]), file.resolve()))
        if files:
            yield from files
            return


def _installed_in_place(name: str) -> list[Path]:
    """The folder that holds a user's package, if an editable install points to it."""
    if name in sys.stdlib_module_names:
        return []
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return []
    if not spec or not spec.has_location or is_library(origin := Path(str(spec.origin)).resolve()):
        return []
    return [origin.parents[1 if spec.submodule_search_locations else 0]]
