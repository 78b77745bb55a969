"""Runs a build's shell command under the observer, and sorts the files that its processes use.

Unlike a run, a build also counts as using the files whose times it asks for. That is all that
`make` does with the sources of a program that has already been compiled by hand.

What a call means often depends on who makes it, so programs are told apart by their executables.
Git matters most: `git describe --dirty` looks at every tracked file, and none of those must become
a source for that reason, or be packed with the study.
"""

import os
import signal
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import source_from_cache
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

from heurbench.common.linux import VIRTUAL_FOLDERS
from heurbench.common.linux.process_tree import adopt_orphans
from heurbench.common.linux.seccomp import folder_of, program_of, words_of
from heurbench.execution.building.compilers import COMPILER, CompilerCall
from heurbench.execution.observing.access import OPENING_TO_WRITE, Access, Use
from heurbench.execution.observing.method import KERNEL
from heurbench.execution.observing.observer import Observer
from heurbench.execution.processes import Child, end_descendants
from heurbench.fingerprints.file_types import is_compiled
from heurbench.fingerprints.inputs import stamp_now
from heurbench.fingerprints.sources import Stamp

_TIDYING_SECONDS = 2.0
"""What a build is given after Ctrl-C, in which `make` deletes the file that is half made."""
_POLL_SECONDS = 0.02
_FETCHING = ("git", "curl", "wget", "tar", "unzip", "cmake")
"""What these programs write may be written only once, as a download is."""
_DECIDING = ("make", "gmake", "ninja", "cmake", "sh", "dash", "bash", "busybox")
"""These ask about a file to decide what to do. `javac` and `find` ask about all that they list."""


@dataclass
class FilesUsed:
    """The files that one run of a build used, by absolute path. The observer calls `note`."""

    first_seen: dict[str, Stamp | None] = field(default_factory=dict)
    """Each file as it was when the build first read it or asked for its times. None is no file."""
    read: set[str] = field(default_factory=set)
    """Those that it opened or executed, or tried to."""
    written: set[str] = field(default_factory=set)
    """Those that it wrote in any way."""
    made: set[str] = field(default_factory=set)
    """Those that it wrote without having read what they held."""
    fetched: set[str] = field(default_factory=set)
    """Those of `made` that it downloaded or unpacked."""
    near: set[str] = field(default_factory=set)
    """Those that a process reached from its working directory, unlike a compiler's own files."""
    listed: dict[str, set[str]] = field(default_factory=dict)
    """The folders whose files it listed, with the programs that did so."""
    made_folders: set[str] = field(default_factory=set)
    seen_by_git: set[str] = field(default_factory=set)
    """What git looked at. That counts as no use."""
    given_to_git: set[str] = field(default_factory=set)
    """Those of them that it opened and that its command line names, such as a patch."""
    compiler_calls: dict[int, CompilerCall] = field(default_factory=dict)
    """By process. A wrapper that becomes the real compiler is replaced by that."""

    def note(self, access: Access) -> None:
        if access.use == Use.READ and "/__pycache__/" in access.path:  # it stands for its source
            with suppress(ValueError):
                source = source_from_cache(access.path)
                access = access._replace(path=source, stamp=stamp_now(source))
        use, named = access.use, access.renamed_from or access.path
        if use == Use.REMOVE or named.startswith(VIRTUAL_FOLDERS):
            return
        path, program = _tidied(named), program_of(access.thread)
        if COMPILER.fullmatch(program):
            self._note_compiler(access.thread)
        if named.startswith(f"{folder_of(access.thread)}/"):
            self.near.add(path)
        if use == Use.MAKE_FOLDER:
            self.made_folders.add(path)
        elif program == "git":
            self._note_gits(access, path)
        elif use == Use.LIST:
            self.listed.setdefault(path, set()).add(program)
        elif use == Use.RENAME:
            self._note_rename(path, _tidied(access.path))
        elif use in (Use.CREATE, Use.LINK):
            self._create(path, program in _FETCHING)
        elif use == Use.LOOK:
            is_in_passing = program in self.listed.get(path.rpartition("/")[0], ())
            if program in _DECIDING or not is_in_passing or is_compiled(path):
                self.first_seen.setdefault(path, stamp_now(path))
        elif use not in (Use.HOLD, Use.MISS_FOLDER):
            self.first_seen.setdefault(path, access.stamp)
            if use != Use.APPEND:
                self.read.add(path)
            if use in OPENING_TO_WRITE:
                self.written.add(path)

    def _note_compiler(self, thread: int) -> None:
        with suppress(psutil.Error):
            executable = psutil.Process(thread).exe()
            self.compiler_calls[thread] = CompilerCall(
                executable, folder_of(thread), words_of(thread)
            )

    def _create(self, path: str, is_fetched: bool) -> None:
        self.written.add(path)
        if not (path in self.read and self.first_seen.get(path)):
            self.made.add(path)
            if is_fetched:
                self.fetched.add(path)

    def _note_rename(self, old: str, new: str) -> None:
        """A file of the user's stays the user's under another name."""
        moved = [old]
        if Path(old).is_dir():
            moved = [path for path in self.made if path.startswith(f"{old}/")]
            if old in self.made_folders:
                self.made_folders.add(new)
        for path in moved:
            target = new + path.removeprefix(old)
            if path in self.made:
                self._create(target, path in self.fetched)
            else:
                self.written.add(target)
                self.made.discard(target)

    def _note_gits(self, access: Access, path: str) -> None:
        """Git makes the files of a clone. Elsewhere, it only changes the user's."""
        if access.use in OPENING_TO_WRITE and "/.git/" not in path:
            self.written.add(path)
            if any(f"{folder}/.git" in self.made_folders for folder in Path(path).parents):
                self._create(path, is_fetched=True)
            return
        self.seen_by_git.add(path)
        if access.use in (Use.READ, Use.HOLD, Use.MISS_FOLDER) and stamp_now(path):
            names = (word.rpartition("/")[2] for word in words_of(access.thread)[2:])
            if path.rpartition("/")[2] in names and "/.git/" not in path:
                self.given_to_git.add(path)


def run_build(command: str, folder: str, log: Path, observe: bool) -> tuple[int, FilesUsed]:
    """Run a shell command in `folder`, with its output in `log`, and return its exit code.

    A fork of this process starts and observes the shell. It adopts the build's orphans and ends
    them, so that no process is left behind. Without `observe`, no files are noted.
    """

    def answer(connection: Connection) -> None:
        adopt_orphans()
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as in a script's background job
            signal.signal(signal.SIGINT, lambda *_: None)  # the build's calls still need answers
        try:
            result = _follow(command, folder, log, observe)
        finally:
            end_descendants()
        connection.send(result)

    child = Child(answer)
    try:
        code, files = child.connection.recv()
    except EOFError:
        code, files = child.exit_code(wait=True) or 1, FilesUsed()
    except KeyboardInterrupt:
        child.connection.poll(_TIDYING_SECONDS)
        raise
    finally:
        child.end()
    return code, files


def _follow(command: str, folder: str, log: Path, observe: bool) -> tuple[int, FilesUsed]:
    """Start the shell, and attend to its observer until it ends."""
    files = FilesUsed()

    def note(access: Access) -> None:
        with suppress(OSError):  # such as a folder that we may not enter
            files.note(access)

    observer = Observer(KERNEL if observe else None, note)

    def become_the_shell(_: Connection) -> None:
        # `subprocess` would wait for the shell to start, while the kernel holds that start for us.
        for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(ignored_by_python, signal.SIG_DFL)
        os.chdir(folder)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 1)
        os.dup2(1, 2)
        observer.probe.observe_descendants()
        os.execv("/bin/sh", ["sh", "-c", command])

    shell = Child(become_the_shell)
    while (code := shell.exit_code()) is None:
        observer.attend(_POLL_SECONDS)
    return code, files


def _tidied(path: str) -> str:
    """The path without `.` and `..`. Links stay, so that redirecting one counts as a change."""
    return os.path.realpath(path) if "/../" in path else os.path.normpath(path)
