"""What an attempt of a user's solver read, and whether all of that is still as it was."""

import glob
import json
import os
import platform
import stat
from dataclasses import asdict, dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from heurbench.fingerprints.distributions import Package, own_sites, version
from heurbench.fingerprints.sources import Stamp, file_digest, stamp_of
from heurbench.fingerprints.syntax import digest_of
from heurbench.fingerprints.units import built_in_modules, unit
from heurbench.fingerprints.written import WrittenFiles

ABSENT, IGNORED = "absent", "ignored"
"""These stand in place of a file's digest."""


@dataclass(frozen=True)
class EntryPoint:
    """How a study reaches a user's solver. Unlike the solver's content, this is not fingerprinted.

    Two copies of a script have the same content, and may yet read different files.
    """

    folder: str
    """The study's folder."""
    paths: tuple[str, ...] = ()
    """The files that the study names for it."""
    interpreter: str = ""
    observe: bool = True
    ignore: tuple[str, ...] = ()
    linked: tuple[tuple[str, str], ...] = ()
    """The name and digest of each file that `depends` reaches through a link to a folder."""

    @cached_property
    def key(self) -> tuple[str, ...]:
        return self.interpreter, *self.paths

    def name(self, path: Path | str) -> str:
        """The stored name of a path. Inside the study's folder it is relative, so that can move."""
        return str(path).removeprefix(f"{self.folder}/")

    def names_of(self, written: str) -> tuple[str, ...]:
        """A file as the study writes it and, if a link leads elsewhere, as it really is."""
        path = Path(self.folder, Path(written).expanduser())
        names = [os.path.normpath(path), os.path.realpath(path)]
        if not Path(written).expanduser().is_absolute():
            names = [os.path.relpath(name, self.folder) for name in names]
        return tuple(dict.fromkeys(map(self.name, names)))

    def path(self, name: str) -> str:
        return name if name.startswith("/") else f"{self.folder}/{name}"

    def ignores(self, name: str) -> bool:
        """Whether `ignore` covers this file. A pattern for a folder covers all that is in it."""
        return any(fnmatchcase(self.path(name), pattern) for pattern in self._ignored)

    def without_inputs(self, observer: str | None = None) -> str:
        """The `inputs` column of a row that is this entry's alone, and lists nothing."""
        return Inputs(self.key, observer, linked=dict(self.linked)).to_text()

    @cached_property
    def _ignored(self) -> list[str]:
        folder = Path(glob.escape(self.folder))
        patterns = [os.path.normpath(folder / Path(text).expanduser()) for text in self.ignore]
        return [*patterns, *(f"{pattern}/*" for pattern in patterns)]

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        tuples = {key: tuple(data[key]) for key in ("paths", "ignore")}
        return cls(**{**data, **tuples, "linked": tuple(map(tuple, data["linked"]))})


@dataclass(frozen=True)
class Inputs:
    """An attempt's `inputs` column. The files that are in its fingerprint are not repeated here."""

    entry: tuple[str, ...]
    """The key of the entry through which it was made."""
    observer: str | None = None
    """"kernel" or "python"; None if the attempt was not observed."""
    bound: bool = True
    """Whether it read more than its entry names, and so counts for that entry alone."""
    files: dict[str, str] = field(default_factory=dict)
    """The digest of each of the user's files that it read, or looked for in vain."""
    generated: list[str] = field(default_factory=list)
    """Those of `files` that another run had written. Their sources are among `files` too."""
    linked: dict[str, str] = field(default_factory=dict)
    packages: dict[str, str] = field(default_factory=dict)
    """The version of each package read. One outside our environment is named with its folder."""
    solvers: dict[str, str] = field(default_factory=dict)
    """The identity of each built-in solver that it loaded."""
    machine: str = ""
    folder: str = ""
    """Where the study's folder was, if it read a file outside it."""

    def to_text(self) -> str:
        data = {key: value for key, value in asdict(self).items() if value or value is False}
        return json.dumps(data, sort_keys=True)

    def __or__(self, other: Self) -> Self:
        """What two ranks read between them. A file of which they saw two versions never matches."""
        merged: dict[str, Any] = {}
        for key in ("files", "packages", "solvers"):
            ours, theirs = getattr(self, key), getattr(other, key)
            merged[key] = ours | {
                n: v if ours.get(n, v) == v else "mixed" for n, v in theirs.items()
            }
        merged |= {"bound": self.bound or other.bound, "folder": self.folder or other.folder}
        return replace(self, generated=sorted({*self.generated, *other.generated}), **merged)


@lru_cache(maxsize=4096)
def parse_inputs(text: str) -> Inputs:
    data = json.loads(text)
    return Inputs(**{**data, "entry": tuple(data["entry"])})


@cache
def this_machine() -> str:
    return digest_of(platform.node())[:12]


def package_name(package: Package, entry: EntryPoint) -> str:
    """A package's key in `Inputs.packages`. Outside our environment, it includes the folder."""
    site, name = package
    return name if site in own_sites() else entry.name(f"{site}/{name}")


class Digests:
    """The digests of files, each of which is read once for each of its versions."""

    def __init__(self) -> None:
        self.known: dict[tuple[str, Stamp], str] = {}

    def now(self, path: str) -> str:
        if (stamp := stamp_now(path)) is None:
            return ABSENT
        if (path, stamp) not in self.known:
            try:
                digest = file_digest(Path(path))
            except OSError:  # a solver could not read it either
                return ABSENT
            if stamp_now(path) != stamp:
                return "changing"
            self.known[path, stamp] = digest
        return self.known[path, stamp]


def stamp_now(path: str) -> Stamp | None:
    """The present stamp of a regular file, or None if there is none at this path."""
    try:
        status = os.stat(path)  # noqa: PTH116  (a solver waits for this)
    except (OSError, ValueError):
        return None
    return stamp_of(status) if stat.S_ISREG(status.st_mode) else None


class Comparison(NamedTuple):
    changed: tuple[str, ...] = ()
    """The files, packages and solvers that differ now. The attempt counts if there are none."""
    unchecked: tuple[str, ...] = ()
    """What another machine read outside the study's folder, and this machine lacks."""


class PresentState:
    """Compares attempts' inputs with what there is now. It looks at each file once."""

    def __init__(self, store: Path) -> None:
        self._written = WrittenFiles(store)
        self._digest = cache(Digests().now)
        self._version = cache(version)
        self.compare = cache(self._compare)

    def refreshed(self, text: str | None, entry: EntryPoint) -> str:
        """The inputs of an attempt, as if it had been made now and through this entry."""
        if not text:
            return entry.without_inputs()
        inputs = parse_inputs(text)
        changed = set(self.compare(text, entry).changed)
        files = {name: self._digest(entry.path(name)) for name in inputs.files if name in changed}
        versions = {name: self._installed(name, entry) for name in inputs.packages}
        return replace(
            inputs,
            entry=entry.key,
            files=inputs.files | files,
            linked=dict(entry.linked),
            packages={name: found for name, found in versions.items() if found},
            solvers={name: self._identity(name) for name in inputs.solvers},
            folder=inputs.folder and entry.folder,
        ).to_text()

    def _compare(self, text: str, entry: EntryPoint) -> Comparison:
        inputs, linked = parse_inputs(text), dict(entry.linked)
        changed = [
            n for n in sorted(inputs.linked | linked) if inputs.linked.get(n) != linked.get(n)
        ]
        changed += [name for name, was in inputs.solvers.items() if self._identity(name) != was]
        missing: list[str] = []
        is_foreign = inputs.machine != this_machine()
        for name, was in inputs.files.items():
            if entry.ignores(name) or (was == ABSENT and is_foreign and name.startswith("/")):
                continue
            found = self._found(name, inputs, entry)
            if found == {was} or (name in inputs.generated and self._is_runs_work(name, found)):
                continue
            is_elsewhere = found == {ABSENT} and name.startswith("/")
            (missing if is_elsewhere else changed).append(name)
        for name, was in inputs.packages.items():
            if (installed := self._installed(name, entry)) != was:
                is_elsewhere = not installed and (name.startswith("/") or "/" not in name)
                (missing if is_elsewhere else changed).append(name)
        if not is_foreign:
            return Comparison((*changed, *missing))
        return Comparison(tuple(changed), tuple(missing))

    def _found(self, name: str, inputs: Inputs, entry: EntryPoint) -> set[str]:
        """The digests of the files that `name` may now mean, or only ABSENT if there are none.

        If the study's folder has moved, a file such as `../data` may have moved with it.
        """
        paths = [entry.path(name)]
        if name.startswith("/") and inputs.folder != entry.folder:
            paths.append(os.path.normpath(entry.path(os.path.relpath(name, inputs.folder))))
        return {self._digest(path) for path in paths} - {ABSENT} or {ABSENT}

    def _is_runs_work(self, name: str, found: set[str]) -> bool:
        """Whether a generated file is deleted or as runs left it, and so was not edited."""
        record = self._written.find(name)
        return found == {ABSENT} or bool(record and (not record.digest or record.digest in found))

    def _installed(self, name: str, entry: EntryPoint) -> str | None:
        site, _, package = name.rpartition("/")
        sites = [entry.path(site)] if site else own_sites()
        return next(filter(None, (self._version(Package(one, package)) for one in sites)), None)

    def _identity(self, solver: str) -> str:
        return unit(solver).identity if solver in built_in_modules() else ABSENT
