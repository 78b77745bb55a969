"""A build, and the record in the store of what it has read and made.

A record adds up over the build's runs, because a step such as unpacking reads its input only once.
It names files as an attempt's inputs do: those in the study's folder are relative to it.
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from shlex import quote

from platformdirs import user_cache_path

from heurbench.common.files import write
from heurbench.execution.observing.method import KERNEL, best_observer
from heurbench.fingerprints import variables
from heurbench.fingerprints.file_types import is_build_tree, is_intermediate
from heurbench.fingerprints.inputs import (
    IGNORED,
    Digests,
    EntryPoint,
    our_folders,
    parse_inputs,
    stamp_now,
)
from heurbench.fingerprints.origins import Owner, origin_of
from heurbench.fingerprints.syntax import digest_of
from heurbench.store import migration
from heurbench.study.cells import SolverCode, canonical

_FORMAT = 2


@dataclass(frozen=True)
class BuildRecord:
    """All that is known of one build."""

    inputs: str
    """As an attempt's column of that name, but it also has the files that the build made."""
    read: list[str] = field(default_factory=list)
    """The names of the files that it has opened, and not just asked the times of."""
    made: list[str] = field(default_factory=list)
    """The names of the files that it wrote without having read what they held."""
    succeeded: bool = False
    ended: float = 0
    """In seconds since 1970."""
    intermediates: dict[str, str] = field(default_factory=dict)
    """The digests of the made files that no run uses. A change to one makes no build due."""
    fetched: list[str] = field(default_factory=list)
    """Those of `made` that it may make only once, as a download."""
    of_git: list[str] = field(default_factory=list)
    """The files that only git has read, because the build told it to."""
    listings: dict[str, list[str]] = field(default_factory=dict)
    """What might be a source, in each folder that it listed."""
    made_folders: list[str] = field(default_factory=list)
    given_folders: list[str] = field(default_factory=list)
    """The folders into which it compiles, and that it does not make."""
    variables: dict[str, str] = field(default_factory=dict)
    """The digest of each inherited variable that counts."""
    compilers: dict[str, list[str]] = field(default_factory=dict)
    """Each compiler that made its programs, with its version, and each set of flags that it had."""
    doubt: str = ""
    """Why its last run may not have been a clean one, if there is a reason. Its variables are then
    not known. The next run settles this, so it is never stored."""
    unsorted: list[str] = field(default_factory=list)
    """The files of such a run. Each may be a download, or one that only git looked at."""

    @property
    def is_clean(self) -> bool:
        """Whether its last run gave what a build from nothing gives."""
        return self.succeeded and not self.doubt


class Build:
    """One `build` command in one folder and for one `python`, with the solvers that name it."""

    def __init__(self, codes: Sequence[SolverCode], store: Path) -> None:
        self.command, self.folder = codes[0].build, codes[0].folder
        self.codes, self.store = codes, store.resolve()
        self.entries = list(dict.fromkeys(code.entry for code in codes if code.entry))
        self.names = EntryPoint(self.folder)
        self.name, self.path = self.names.name, self.names.path
        """These turn an absolute path into the name that a record has for it, and back."""
        self._ours = our_folders(store, self.folder)
        place = os.path.relpath(self.folder, self.store)
        self.python = codes[0].python
        key = [place, self.command, *([self.python.name] if self.python else [])]
        self._file = self.store / "builds" / f"{digest_of(canonical(key))}.json"
        self.aside = self._file.with_name(f"aside-{digest_of(place)}")
        """Where leftovers are put while it runs. All builds in one folder share the place."""

    @property
    def is_observed(self) -> bool:
        """If it is not, every invocation runs it, and the build tool decides what to do."""
        return all(entry.observe for entry in self.entries) and best_observer() == KERNEL

    @property
    def script(self) -> str:
        """What the shell runs. In it, `python` is the interpreter of the algorithms' functions.

        The build may make that interpreter, and until then gets ours. A shell remembers where it
        has found a program, so the PATH alone would have the rest of the build install into ours.
        """
        if not self.python and all(code.command for code in self.codes):
            return self.command
        own, ours = Path(self.python.path if self.python else sys.executable), sys.executable
        call = f'if [ -x {quote(str(own))} ]; then {quote(str(own))} "$@"; '
        call += f'else {quote(ours)} "$@"; fi'
        path = f'export PATH={quote(str(own.parent))}:"$PATH"'
        return f"{path}; python() {{ {call}; }}; python3() {{ {call}; }}; {self.command}"

    def record(self) -> BuildRecord | None:
        return _read(self._file)

    def save(self, record: BuildRecord) -> None:
        data = asdict(record)
        del data["doubt"], data["unsorted"]
        write(self._file, json.dumps(data | {"format": _FORMAT}))

    def records_of_other_commands(self) -> Iterator[BuildRecord]:
        """Those of the other builds in this folder. One may be this one, before it was edited."""
        for record in map(_read, set(self._file.parent.glob("*.json")) - {self._file}):
            if record and parse_inputs(record.inputs).folder == self.folder:
                yield record

    def programs(self) -> set[str]:
        """The names of the files that the solvers' commands name."""
        entries = (code.entry for code in self.codes if code.command and code.entry)
        return {name for entry in entries for name in entry.paths}

    def sources(self) -> list[Path]:
        """The user's files from which the programs are built, in the study's folder or elsewhere.

        What the build makes and what the algorithms `ignore` is left out. The list is empty until
        the build has been observed.
        """
        if not (record := self.record()):
            return []
        files = parse_inputs(record.inputs).files
        not_sources = {*record.made, *self.programs().difference(record.read)}
        names = (name for name in files.keys() - not_sources if not self.ignores(name))
        return sorted(Path(path) for path in map(self.path, names) if stamp_now(path))

    def intact(self, record: BuildRecord | None = None) -> set[str]:
        """The names of the files that are as the build made them. An edited one is the user's.

        With `record`, the question is about the build of that record instead.
        """
        if not (record := record or self.record()):
            return set()
        then, digests = parse_inputs(record.inputs).files | record.intermediates, Digests()
        return {n for n in record.made if then.get(n) in (IGNORED, digests.now(self.path(n)))}

    def variables_now(self, read: Iterable[str], made: Iterable[str]) -> dict[str, str]:
        """The digests of the variables that count, if it reads and makes files of these names."""
        names = (name for name in set(read).difference(made) if not self.ignores(name))
        paths = (self.path(name) for name in names if not is_intermediate(name))
        return variables.of_a_build(self.command, paths)

    def ignores(self, name: str) -> bool:
        """Whether the `ignore` of each of its algorithms covers this file."""
        return all(entry.ignores(name) for entry in self.entries)

    def is_ours(self, real_path: str) -> bool:
        """Whether each invocation writes this file. A build may come across it in a search."""
        return "/.snakemake/" in real_path or real_path.startswith(self._ours)

    def is_users(self, real_path: str) -> bool:
        """Whether a file is not ours, the system's, an installed package's or an installer's."""
        if self.is_ours(real_path) or real_path.startswith(_installers_caches()):
            return False
        return origin_of(real_path, self.folder).owner == Owner.USERS

    def owns_folder(self, name: str, record: BuildRecord) -> bool:
        """Whether the build made this folder or one around it, or CMake works in it."""
        around = {str(one) for one in (Path(name), *Path(name).parents) if one.name}
        is_cmakes_tree = any(is_build_tree(Path(self.path(one))) for one in around)
        made = around.intersection(record.made_folders)
        return is_cmakes_tree or any(not Path(self.folder).is_relative_to(one) for one in made)


def builds_of(codes: Iterable[SolverCode], store: Path) -> list[Build]:
    """The distinct builds of these solvers, in the order in which they first appear."""
    groups: dict[tuple[str, str, str], list[SolverCode]] = {}
    for code in dict.fromkeys(codes):
        if code.build:
            python = code.python.name if code.python else ""
            groups.setdefault((code.folder, code.build, python), []).append(code)
    return [Build(group, store) for group in groups.values()]


def compilers_by_solver(
    codes: Iterable[SolverCode], store: Path
) -> dict[SolverCode, dict[str, list[str]]]:
    """The `compilers` of each solver's build, where they were seen."""
    return {
        code: record.compilers
        for build in builds_of(codes, store)
        if build.is_observed and (record := build.record()) and record.compilers
        for code in build.codes
    }


@cache
def _installers_caches() -> tuple[str, ...]:
    """Where pip and uv keep their downloads. Any use of them, in any project, changes these."""
    folders = (
        os.environ.get(f"{tool.upper()}_CACHE_DIR") or user_cache_path(tool)
        for tool in ("pip", "uv")
    )
    return tuple(f"{os.path.realpath(folder)}/" for folder in folders)


def _read(file: Path) -> BuildRecord | None:
    """A record that cannot be understood counts as none, which only makes the build due."""
    with suppress(FileNotFoundError, ValueError, TypeError, KeyError):
        return BuildRecord(**migration.build_record(json.loads(file.read_bytes())))
    return None
