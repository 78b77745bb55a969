"""Follows the accesses of a host's processes, and makes the inputs of each run from them.

The solver waits while an access is noted, so only the path and the file's stamp are kept then.
Digests are computed after the run, and the run is discarded if a file has changed in between.

A file counts by who owns it (`fingerprints/origins.py`): the user's by its content, a package's by
its version, and the platform's not at all. A file that the run wrote itself is no input. One that
another run wrote brings that run's inputs with it.
"""

import importlib.util
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from heurbench.common.files import cache_root
from heurbench.execution.batch import Site
from heurbench.execution.observing.access import Access, Use
from heurbench.execution.observing.looks import Looks
from heurbench.execution.observing.method import PYTHON
from heurbench.execution.observing.sharing import Sharing
from heurbench.execution.observing.unread import UnreadInputs
from heurbench.execution.outcome import Outcome
from heurbench.fingerprints import distributions
from heurbench.fingerprints.inputs import (
    ABSENT,
    IGNORED,
    LARGEST_QUICK_DIGEST,
    OF_ITS_PYTHON,
    Digests,
    Inputs,
    our_folders,
    package_name,
    stamp_now,
    this_machine,
    version_in_its_python,
)
from heurbench.fingerprints.origins import Origin, Owner, origin_of
from heurbench.fingerprints.sources import Changed, Stamp
from heurbench.fingerprints.syntax import digest_of
from heurbench.fingerprints.units import unit
from heurbench.fingerprints.written import UnderWay, WorkOfRuns, WrittenFiles
from heurbench.problems.formats.npz import split_address
from heurbench.study.cells import SolverCode

_TIMESTAMP_SLACK = 20_000_000
"""Nanoseconds by which a file's times may lag behind the clock."""
_READING = (Use.READ, Use.EXECUTE, Use.UPDATE, Use.EXTEND, Use.GUESS)
_LIBRARY = re.compile(r"\.(so[.\d]*|dylib)$")
_NAMING = (Use.RENAME, Use.LINK, Use.MAKE_FOLDER, Use.REMOVE)
"""These act on a name, and not on the file to which a link of that name leads."""
_LOADERS_GUESS = re.compile(r"/(glibc-hwcaps|tls|x86_64|haswell|avx512_1|atomics|site-packages)/")
"""The loader looks for every library in folders such as these, where no user puts one."""


class _Read(NamedTuple):
    """A file of the user's as a process reached it. It has no stamp if it was not there."""

    path: str
    real_path: str
    stamp: Stamp | None


@dataclass
class _Seen:
    """The files used in one stage: loading the solver, reading the instance, or the run itself.

    Written files are listed by their real paths.
    """

    reads: dict[_Read, Use] = field(default_factory=dict)
    """The user's files that were read."""
    others: dict[Origin, str] = field(default_factory=dict)
    """All else that was read, with one path of each origin."""
    created: dict[str, None] = field(default_factory=dict)
    """The files that it wrote anew, so that reading them afterwards is no input."""
    touched: dict[str, Stamp | None] = field(default_factory=dict)
    """The files that it may have altered, each as it was before."""

    def __or__(self, other: "_Seen") -> "_Seen":
        """Both stages together. Where both have a file, the earlier one, on the left, is kept."""
        return _Seen(*(getattr(other, f.name) | getattr(self, f.name) for f in fields(self)))


class Recording:
    """Collects one host's accesses, and works out the inputs of each of its runs.

    A run inherits what the host read on importing the solver and on reading the instance.
    `observer` is the method of observing. If it is None, no access comes.
    """

    def __init__(self, code: SolverCode, site: Site, observer: str | None) -> None:
        assert code.entry
        self._entry, self._observer, store = code.entry, observer, Path(site.store)
        self._named = {os.path.realpath(source.path) for source in code.sources}
        """The files that are in the fingerprint, and so need not be among the inputs."""
        self._trimmed = [one for one in code.sources if code.counted and one not in code.counted]
        """Those of which the fingerprint lacks what only draws or writes a problem's solutions."""
        self._written, self._digests = WrittenFiles(store, code.folder), Digests()
        self._code = code
        ours = (store, store.with_name("_work"), cache_root() / "numba", cache_root() / "syntax")
        self._ours = self._unrecorded = tuple(f"{folder.resolve()}/" for folder in ours)
        self._origin = cache(self._origin_of)
        self._sites = list(map(self._entry.path, self._entry.sites))
        self._is_hosted_there = bool(self._sites) and not code.command
        self._version_there = cache(partial(version_in_its_python, entry=self._entry))
        self._host, self._of_instance, self._run = _Seen(), _Seen(), _Seen()
        self._sharing = Sharing(self._entry, self._written, self._digests, self._read_so_far)
        unheeded = (*self._ours, *our_folders(store, self._entry.folder))
        self._looks = Looks(self._entry, (*unheeded, *self._sites), self._digests)
        self._unread = UnreadInputs(code, self._named, site.variables, self._looks)
        self._instance, self._began = "", 0
        self._is_one_of_many = self._has_opened_it = False
        if observer:  # fill these caches now, while no solver waits for them
            distributions.needed_by_heurbench()
            distributions.package_of("/")

    def begin(self, instance: str, run_folder: Path | None, team: str | None) -> None:
        """Start on a run, whose instance has this address. Nothing in its folder is an input."""
        self._unrecorded = (*self._ours, f"{run_folder}/") if run_folder else self._ours
        file, member = split_address(instance)
        self._is_one_of_many = bool(member) and os.path.isfile(file)  # noqa: PTH113
        if (path := os.path.realpath(file if self._is_one_of_many else instance)) != self._instance:
            self._instance, self._of_instance, self._has_opened_it = path, _Seen(), False
        self._run, self._began = _Seen(), time.time_ns() - _TIMESTAMP_SLACK
        self._sharing.begin(team)
        self._looks.begin(self._began, is_a_rank=team is not None)

    def note(self, access: Access, is_solving: bool) -> None:
        """Record an access. `is_solving` is false until the solver has started."""
        if not self._looks.follow(access, is_solving):
            return
        if _is_bytecode(access.path) and access.use == Use.READ:  # it stands for its source
            with suppress(ValueError):
                source = importlib.util.source_from_cache(access.path)
                access = access._replace(path=source, stamp=stamp_now(source))
        use, path = access.use, access.path
        is_missing_library = use == Use.READ and not access.stamp and _LIBRARY.search(path)
        if is_missing_library and _LOADERS_GUESS.search(self._entry.name(path)):
            return  # it is no input, and each run of the host would look at dozens of them again
        real_path = _real_name(path) if use in _NAMING else os.path.realpath(path)
        if use in (Use.READ, Use.EXECUTE):
            self._note_link(access, real_path, is_solving)
        is_ours = f"{real_path}/".startswith(self._unrecorded)
        if is_ours or _is_bytecode(path):
            return
        if real_path == self._instance and not self._reads_others(use, is_solving):
            return
        seen = self._run if is_solving else self._stage_of(real_path)
        origin = self._origin(f"{real_path}/" if use == Use.LIST else real_path)
        if origin.owner == Owner.USERS:
            self._note_users(access, real_path, seen, is_solving)
        elif access.stamp and origin not in seen.others and use in _READING:
            seen.others[origin] = real_path
            self._written.log_read(self._entry.name(real_path))

    def _reads_others(self, use: Use, is_solving: bool) -> bool:
        """Whether a use of the instance's file shows the user's code other instances in it.

        Those are in no fingerprint. The host itself opens such a file once, before the solver runs.
        """
        if not self._is_one_of_many or use not in _READING:
            return False
        was_open, self._has_opened_it = self._has_opened_it, True
        return was_open or is_solving

    def carry_libraries_over(self) -> None:
        """The host itself has done the last run. The next finds its libraries already imported."""
        self._host.others |= self._run.others

    def close(self) -> None:
        self._written.close_log(is_recorded=False)

    def _origin_of(self, real_path: str) -> Origin:
        """In an algorithm's own Python every package counts, even one that heurbench needs too.

        So does the absence of one that we lend it, as installing that would replace ours.
        """
        origin = origin_of(real_path, self._entry.folder)
        if not (package := origin.package):
            return origin
        is_lent = self._is_hosted_there and package.site in distributions.own_sites()
        if package.site in self._sites or (is_lent and origin.owner == Owner.PLATFORM):
            name, version = package.name + OF_ITS_PYTHON, self._version_there(package.name)
            return Origin(Owner.PACKAGE, name, version or "")
        return origin

    def _note_link(self, access: Access, real_path: str, is_solving: bool) -> None:
        """To read through a link that the run has made is to read that link back."""
        if access.path != real_path and self._sharing.has_written(link := _real_name(access.path)):
            self._sharing.note(access, link, is_solving)

    def _note_users(self, access: Access, real_path: str, seen: _Seen, is_solving: bool) -> None:
        """Record an access to a file of the user's in the stage `seen`."""
        use, path, stamp = access.use, _tidied(access.path, real_path), access.stamp
        if use == Use.GUESS and stamp and stamp.modified > self._began:  # presumably its output
            use = Use.CREATE
        self._looks.note(access, path, real_path, is_solving)
        if use != Use.GUESS:
            self._sharing.note(access, real_path, is_solving)
        if use == Use.RENAME:  # of a folder, it also renames the files that were created in it
            old = _real_name(access.renamed_from)
            for inner in [one for one in self._seen().created if one.startswith(f"{old}/")]:
                moved = Access(Use.RENAME, real_path + inner.removeprefix(old), renamed_from=inner)
                self._note_users(moved, moved.path, seen, is_solving)
        if use in (Use.CREATE, Use.RENAME, Use.LINK):
            seen.created[real_path] = None
        elif real_path not in seen.created:
            if use in (Use.APPEND, Use.EXTEND, Use.UPDATE, Use.GUESS):
                seen.touched.setdefault(real_path, stamp)
            if use in _READING and (read := _Read(path, real_path, stamp)) not in seen.reads:
                seen.reads[read] = use
                self._written.log_read(self._entry.name(path))
                if use == Use.EXECUTE and stamp and (interpreter := _interpreter_of(path)):
                    self.note(Access(Use.READ, interpreter, stamp_now(interpreter)), is_solving)

    def digest_early(self) -> None:
        """Digest the small files that were read, without waiting for the end of the run.

        A long run then survives a harmless change to one of them, such as a new comment.
        """
        for _, path, stamp in self._seen().reads:
            is_small = stamp and stamp.size < LARGEST_QUICK_DIGEST
            if is_small and (path, stamp) not in self._digests.known:
                self._digests.now(path)
                self._unread.wording(path, stamp)

    def digest_so_far(self) -> str:
        """A digest of the inputs up to now, which is part of the key of a user's Numba cache."""
        seen = self._seen()
        paths = {read.real_path for read in seen.reads} - self._named - seen.created.keys()
        files = [(self._entry.name(path), self._digests.now(path)) for path in paths]
        counted = [origin for origin in seen.others if origin.owner != Owner.PLATFORM]
        files += [(origin.name, _version(origin)) for origin in counted]
        reads = [read for read in seen.reads if read.real_path not in seen.created]
        try:
            unread = self._with_unread(Inputs(()), reads).unread("")
        except Changed:  # the run will not be stored, and nor may what it compiles be used again
            unread = {"changed": str(time.time_ns())}
        return digest_of(repr(sorted([*files, *unread.items()])))

    def end(self) -> Outcome:
        """The run's `inputs`, the versions of its `environment`, and any `meeting` with another.

        If a file that it read has changed under it, the answer has only that file, as `changed`.
        """
        seen = self._seen()
        listed = self._looks.folders(self._unread.text_of(read.real_path for read in seen.reads))
        no_inputs, meeting = self._sharing.judge(listed)
        no_inputs |= seen.created.keys()
        no_inputs |= {path for path, stamp in seen.touched.items() if stamp_now(path) != stamp}
        generated = self._inherit()
        seen = self._seen()  # now with the inherited files
        reads = {read: use for read, use in seen.reads.items() if read.real_path not in no_inputs}
        sources = [*(read.path for read in reads), *seen.others.values()]
        self._sharing.record(list(map(self._entry.name, sources)))
        try:
            inputs = self._inputs(reads, generated, list(seen.others))
            if self._observer:
                inputs = self._with_unread(inputs, list(reads))
        except Changed as change:
            return {"changed": change.path}
        platform = (origin for origin in seen.others if origin.owner == Owner.PLATFORM)
        versions = {origin.name: origin.version for origin in platform if origin.version}
        outcome: Outcome = {"inputs": inputs.to_text(), "environment": versions}
        if meeting := meeting or self._left_its_revision(list(reads)):
            outcome["meeting"] = meeting
        return outcome

    def _left_its_revision(self, reads: list[_Read]) -> str | None:
        """Why the run fails, if its solver is of a `revision` and took a file as it is today.

        A user's problem is today's, and shares its process. Only code can then be told from its.
        """
        if not (revision := self._code.revision):
            return None
        for read in reads:
            path = read.real_path
            if not read.stamp or path in self._named or not revision.is_todays(path):
                continue
            is_instances = Path(path).with_suffix("") == Path(self._instance).with_suffix("")
            is_problems = self._code.problem and not path.endswith((".py", ".sh"))
            if not (is_instances or is_problems or self._entry.ignores(path)):
                return (
                    f"it read {path} from the working tree, and not from the revision {revision}."
                    " Reach the file, or its folder in PYTHONPATH under `env`, by a relative path"
                )
        return None

    def _with_unread(self, inputs: Inputs, reads: list[_Read]) -> Inputs:
        """Add the paths that the run asked about, its listings, docstrings and variables."""
        entry, work_of_runs = self._entry, WorkOfRuns(self._written, self._digests.now)

        def is_written(path: str) -> bool:
            return self._sharing.has_touched(path) or work_of_runs.includes(entry.name(path), path)

        heeded = {r.real_path: r.stamp for r in reads if not entry.ignores(entry.name(r.path))}
        all_read = {read.real_path for read in self._seen().reads}
        return self._unread.add_to(inputs, heeded, all_read, is_written)

    def _inputs(
        self, reads: dict[_Read, Use], generated: dict[str, bool], others: list[Origin]
    ) -> Inputs:
        """The files, packages and built-in solvers that the run read. Raises Changed.

        `generated` is the answer of `_inherit`.
        """
        entry, files, bound = self._entry, {}, not self._observer
        for name, planned in entry.linked:
            if self._digests.now(entry.path(name)) != planned:
                raise Changed(entry.path(name))
        for read, use in reads.items():
            still_leads_there = os.path.realpath(read.path) == read.real_path
            name = entry.name(read.path if still_leads_there else read.real_path)
            if read.real_path in self._named:
                continue
            if entry.ignores(name):
                files[name] = IGNORED
            elif digest := self._digest_as_read(read, read.real_path in generated):
                # A search along PATH or the loader's path is alike for each copy of a solver.
                is_search = digest == ABSENT and (use == Use.EXECUTE or _LIBRARY.search(name))
                if not (is_search and _LOADERS_GUESS.search(name)):
                    files[name] = digest
                bound |= not is_search
        if self._may_use_the_drawing(files):
            files |= {entry.name(source.path): source.digest for source in self._trimmed}
            bound = True
        packages = {
            package_name(origin.package, entry) if origin.package else origin.name: origin.version
            for origin in others
            if origin.owner == Owner.PACKAGE
        }
        if self._is_hosted_there:  # a host loads NumPy before the fallback observer can see it
            packages[f"numpy{OF_ITS_PYTHON}"] = self._version_there("numpy") or ""
        fresh = {entry.name(read.path) for read in reads if generated.get(read.real_path)}
        return Inputs(
            entry=entry.key,
            observer=self._observer,
            bound=bound or bool(packages) or any(origin.is_chosen for origin in others),
            files=files,
            generated=sorted(fresh & files.keys()),
            linked=dict(entry.linked),
            packages=packages,
            solvers={o.name: _version(o) for o in others if o.owner == Owner.SOLVER},
            machine=this_machine(),
        )

    def _may_use_the_drawing(self, files: dict[str, str]) -> bool:
        """Whether code that the plan has not seen may have reached the trimmed files' rest.

        That is so if the solver opened one itself, as a program does that imports the problem, or
        if the run's `files` hold further Python, or if we may have missed either.
        """
        if not self._code.counted:
            return False
        is_seen = self._observer != PYTHON if self._code.command else True
        opened = {read.real_path for read in self._run.reads}
        return (
            not (self._observer and is_seen)
            or any(os.path.realpath(source.path) in opened for source in self._trimmed)
            or any(name.endswith(".py") and one != ABSENT for name, one in files.items())
        )

    def _digest_as_read(self, read: _Read, is_generated: bool) -> str | None:
        """The digest of a file as the run read it. Raises Changed if it has changed since.

        Returns None for a folder, a pipe, or a temporary file that came and went during the run.
        """
        now = self._digests.now(read.real_path)
        if not read.stamp:
            if now == ABSENT:
                return None if os.path.exists(read.real_path) else ABSENT  # noqa: PTH110
        elif now == ABSENT and read.stamp.changed > self._began:
            return None
        elif stamp_now(read.real_path) == read.stamp:
            return now
        as_read = self._digests.known.get((read.real_path, read.stamp)) if read.stamp else None
        if is_generated or as_read == now:
            return now
        raise Changed(read.path)

    def _inherit(self) -> dict[str, bool]:
        """Count the sources of each file that another run wrote as read by this one.

        Returns the real paths of those files, and whether each is newer than all its sources. One
        that is not may be out of date, so that deleting it could change a result.
        """
        generated: dict[str, bool] = {}
        looked_up = set(self._named)
        under_way = None
        while paths := {read.real_path for read in self._seen().reads} - looked_up:
            looked_up |= paths
            under_way = self._written.under_way() if under_way is None else under_way
            for path in paths:
                record = self._written.find(name := self._entry.name(path))
                if not record and name not in under_way:
                    continue
                names = {
                    *under_way.get(name, UnderWay()).sources,
                    *(record.sources if record else ()),
                } - {name}
                stamps = {source: stamp_now(source) for source in map(self._entry.path, names)}
                newest = max((stamp.modified for stamp in stamps.values() if stamp), default=0)
                generated[path] = not (stamp := stamp_now(path)) or stamp.modified >= newest
                for source, stamp in stamps.items():
                    self.note(Access(Use.READ, source, stamp), is_solving=True)
        return generated

    def _seen(self) -> _Seen:
        """All that counts for the present run."""
        return self._host | self._of_instance | self._run

    def _stage_of(self, path: str) -> _Seen:
        """The stage to which a file belongs that is read before the solver starts.

        A companion file, such as `a.demands` beside `a.txt`, belongs to that instance alone.
        """
        is_companion = Path(path).with_suffix("") == Path(self._instance).with_suffix("")
        is_companion &= path != self._instance and not path.endswith(".py")
        return self._of_instance if is_companion else self._host

    def _read_so_far(self) -> Iterator[str]:
        seen = self._seen()
        yield from map(self._entry.name, [*(r.path for r in seen.reads), *seen.others.values()])


def _version(origin: Origin) -> str:
    return unit(origin.name).identity if origin.owner == Owner.SOLVER else origin.version


def _is_bytecode(path: str) -> bool:
    is_cached = "/__pycache__/" in path or path.startswith(f"{sys.pycache_prefix}/")
    return is_cached and ".pyc" in path


def _real_name(path: str) -> str:
    """The real path of a name, which may itself be a link."""
    folder, _, name = path.rstrip("/").rpartition("/")
    return os.path.normpath(f"{os.path.realpath(folder or '/').rstrip('/')}/{name}")


def _tidied(path: str, real_path: str) -> str:
    """The path without `.` and `..`. Links stay, so that redirecting one counts as a change."""
    tidy = os.path.normpath(path)
    return tidy if tidy == path or os.path.realpath(tidy) == real_path else real_path


def _interpreter_of(script: str) -> str | None:
    """The interpreter in a script's `#!` line, which the kernel opens without a visible call."""
    with suppress(OSError), Path(script).open("rb") as file:
        match = re.match(rb"#!\s*(/\S+)", file.read(256))
        return os.fsdecode(match[1]) if match else None
    return None
