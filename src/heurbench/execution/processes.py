"""Child processes that die with their parent, and trees of processes to measure and to end."""

import ctypes
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import NamedTuple

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_libc = ctypes.CDLL(None)
_prctl = getattr(_libc, "prctl", None)  # Linux only


def die_with_parent(how: signal.Signals = signal.SIGKILL) -> None:
    """Have the kernel signal this process when its parent ends."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, int(how), 0, 0, 0)


def adopt_orphans() -> None:
    """Keep all descendants in this process's tree, even those whose parents end."""
    if _prctl:
        _prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def exit_through_c() -> None:
    """End this process after C's exit handlers, but without Python's, which a fork inherits."""
    _libc.exit(0)


def descendants(pid: int | None = None) -> list[psutil.Process]:
    """All descendants of a process (by default this one), parents before their children."""
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def end_descendants() -> None:
    """Kill all descendants of this process, and wait for them to end."""
    with suppress(ChildProcessError):
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                send(descendants(), signal.SIGKILL)
                time.sleep(0.002)


def send(processes: list[psutil.Process], how: signal.Signals) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(how)


class Usage(NamedTuple):
    cpu_seconds: float
    memory_mb: float
    busy: bool
    """Whether any process is running, or waiting for a core."""


def usage(processes: list[psutil.Process]) -> Usage:
    """What processes use together, with the CPU time of the children that they have reaped."""
    cpu, memory, busy = 0.0, 0.0, False
    for process in processes:
        with suppress(psutil.Error), process.oneshot():
            cpu += sum(process.cpu_times()[:4])
            memory += process.memory_info().rss / 2**20
            busy |= process.status() == psutil.STATUS_RUNNING
    return Usage(cpu, memory, busy)


def how_it_ended(code: int | None) -> str:
    """Describe an exit code in words. As in `subprocess`, a negative code is a signal."""
    if code is None or code >= 0:
        return f"exited with code {code}"
    return f"was killed by signal {-code} ({signal.strsignal(-code)})"


class Child:
    """A fork of this process that runs `work`, with a connection to it."""

    def __init__(self, work: Callable[[Connection], None]) -> None:
        self.connection, theirs = Pipe()
        self._code: int | None = None
        flush_output()
        parent = os.getpid()
        self.pid = os.fork()
        if self.pid:
            theirs.close()
            return
        code = 1
        try:
            die_with_parent()
            if os.getppid() == parent:
                self.connection.close()
                work(theirs)
                code = 0
        except BaseException:
            traceback.print_exc()
        finally:
            flush_output()
            os._exit(code)

    def exit_code(self, wait: bool = False) -> int | None:
        """The child's exit code, or None if it is still running."""
        if self._code is None:
            pid, status = os.waitpid(self.pid, 0 if wait else os.WNOHANG)
            self._code = os.waitstatus_to_exitcode(status) if pid else None
        return self._code

    def end(self) -> int:
        """Kill it and its descendants, and return its exit code."""
        if self.exit_code() is None:
            os.kill(self.pid, signal.SIGSTOP)  # so that it starts no more of them
            while living := [p for p in descendants(self.pid) if is_alive(p)]:
                send(living, signal.SIGKILL)
                time.sleep(0.002)
            os.kill(self.pid, signal.SIGKILL)
        self.connection.close()
        return self.exit_code(wait=True) or 0


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    _libc.fflush(None)
