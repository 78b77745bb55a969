"""Observes one host from its supervisor, and passes what the solver uses to a `Recording`.

It adds to the observer what only runs need: whether an access came before or after the solver
started, and the fallback for systems without seccomp. A build is not observed on those.
"""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from heurbench.common.linux.process_tree import descendants
from heurbench.common.linux.seccomp import program_of
from heurbench.execution.batch import Site
from heurbench.execution.observing.access import Access, Use, guessed, paths_in
from heurbench.execution.observing.method import PYTHON, best_observer
from heurbench.execution.observing.observer import Observer
from heurbench.execution.observing.probe import ACCESS, DIGEST
from heurbench.execution.observing.recording import Recording
from heurbench.execution.outcome import Outcome
from heurbench.fingerprints.sources import Stamp
from heurbench.runs.clock import SharedClock
from heurbench.study.cells import SolverCode

_ONLY_READING = (Use.READ, Use.LOOK, Use.LIST, Use.MISS_FOLDER)


class HostObserver(Observer):
    """The observer of one host. For a built-in solver it has no recording, and does nothing."""

    def __init__(self, code: SolverCode, site: Site, shared_clock: SharedClock) -> None:
        method = best_observer() if code.entry and code.entry.observe else None
        self._recording = Recording(code, site, method) if code.entry else None
        super().__init__(method, self._note_held_call)
        self._shared_clock, self._is_the_fallback = shared_clock, method == PYTHON
        self._began = self._inspected = 0.0

    @property
    def interval(self) -> float:
        """The longest wait between calls of `attend`. The fallback looks often early in a run."""
        if not self._is_the_fallback:
            return 1.0
        return min(1.0, max(0.02, (time.monotonic() - self._began) / 5))

    def begin(self, instance: str, run_folder: Path | None, team: str | None) -> None:
        """Start on a run. Under MPI, `team` is a name that all the run's ranks share."""
        self._began = self._inspected = time.monotonic()
        if self._recording:
            self._recording.begin(instance, run_folder, team)

    def attend(self, seconds: float = 0) -> None:
        """Now and then, this also digests small files, and the fallback inspects the processes."""
        super().attend(seconds)
        if self._recording and time.monotonic() - self._inspected > min(0.2, self.interval):
            if self._is_the_fallback and (solver := self._shared_clock.solver_pid):
                for access in _files_in_use(solver):
                    self._recording.note(access, is_solving=True)
            self._recording.digest_early()
            self._inspected = time.monotonic()

    def end(self, host: int) -> Outcome:
        """What the run that has just ended adds to its outcome. `host` is that process's id."""
        self._catch_up()
        if self._recording and self._shared_clock.solver_pid == host:
            self._recording.carry_libraries_over()
        return self._recording.end() if self._recording else {}

    def close(self) -> None:
        super().close()
        if self._recording:
            self._recording.close()

    def _note_held_call(self, access: Access) -> None:
        assert self._recording
        if access.use == Use.HOLD or _is_gits_look(access):
            return
        if access.use == Use.MISS_FOLDER:  # the solver has learnt that it is not there
            access = access._replace(use=Use.LOOK)
        self._recording.note(access, is_solving=bool(self._shared_clock.solver_pid))

    def _on_message(self, subject: str, details: list[Any]) -> None:
        assert self._recording
        if subject == ACCESS:
            is_solving, use, path, stamp, renamed_from, _ = details
            access = Access(Use(use), path, stamp and Stamp(*stamp), renamed_from)
            self._recording.note(access, is_solving)
        elif subject == DIGEST:
            descriptor = self._sent_descriptors.popleft()
            with suppress(BrokenPipeError), os.fdopen(descriptor, "w") as pipe:
                pipe.write(self._recording.digest_so_far())
        else:
            super()._on_message(subject, details)


def _is_gits_look(access: Access) -> bool:
    """Whether git reads a file of a work tree. `git describe --dirty` does so with all of them.

    Git is told by its executable, so that a file is no input merely because it is tracked.
    """
    is_of_a_work_tree = access.use in _ONLY_READING and "/.git/" not in access.path
    return is_of_a_work_tree and program_of(access.thread) == "git"


def _files_in_use(solver: int) -> Iterator[Access]:
    """The executables, arguments, libraries and open files of a solver's processes.

    The process `solver` itself is heurbench's own, so only its libraries are listed.
    """
    try:
        processes = [psutil.Process(solver), *descendants(solver)]
    except psutil.Error:
        return
    for process in processes:
        paths: list[str] = []
        with suppress(psutil.Error, OSError):
            if process.pid != solver:
                paths += paths_in([process.exe(), *process.cmdline()], process.cwd())
                paths += [file.path for file in process.open_files()]
            paths += [library.path for library in getattr(process, "memory_maps", list)()]
        yield from guessed(path for path in paths if path.startswith("/"))
