"""Does runs in separate processes, called hosts, so that a crash or a hang loses only one run.

The supervisor runs no solver's code itself. It watches a run's time and memory from outside,
through memory that it shares with the run's clock, and keeps the end of the run's output. All
processes stay in Snakemake's process group. On Linux, each dies with its parent.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple, cast

import psutil

from heurbench.common.statuses import SOUND
from heurbench.execution import salvage
from heurbench.execution.batch import MOST_HOSTS, Batch, Task, host_key
from heurbench.execution.conditions import Conditions
from heurbench.execution.host import Host, HostTools, MakeHost
from heurbench.execution.host_start import become_host, load_for_hosts
from heurbench.execution.observing.host_observer import HostObserver
from heurbench.execution.outcome import Outcome, fault
from heurbench.execution.processes import Child, how_it_ended, usage
from heurbench.execution.programs.run_folder import RunFolder
from heurbench.execution.watchdog import NO_FIRST_SOLUTION, Watchdog
from heurbench.runs.clock import SharedClock
from heurbench.study.cells import Cell, SolverCode


class Log:
    """A pipe for what processes print. Only the end is kept, so a flood fills no disk."""

    KEPT_BYTES = 16_000

    def __init__(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        self.reading, self.writing = os.pipe()
        os.set_blocking(self.reading, False)
        self._tail = b""

    def drain(self) -> None:
        with suppress(BlockingIOError):
            data = os.read(self.reading, 2**20)
            self._tail = (self._tail + data)[-self.KEPT_BYTES :]
            if self._is_shown:
                sys.stdout.buffer.write(data)
                sys.stdout.flush()

    def take(self) -> str:
        self.drain()
        text, self._tail = self._tail.decode(errors="replace"), b""
        return text


class _Host(NamedTuple):
    process: Child
    observer: HostObserver
    code: SolverCode


class Supervisor:
    """Keeps a host for each solver's code, and replaces the host after a fault.

    `pulse` is called regularly while a run is under way. The file with a run's shared clock and its
    salvage is temporary, unless a `run_file` is given. A run's ranks have theirs in one folder.
    `make_host` is called in each host's process, and may load a solver in another way.
    """

    def __init__(
        self,
        batch: Batch,
        pulse: Callable[[], None] = lambda: None,
        run_file: Path | None = None,
        make_host: MakeHost = Host,
    ) -> None:
        self._site, self._pulse, self._make_host = batch.site, pulse, make_host
        self._hosts: dict[Hashable, _Host] = {}
        self._idle_mb = batch.idle_mb
        self._run_file = run_file.open("w+b") if run_file else tempfile.TemporaryFile()  # noqa: SIM115
        self.shared_clock = SharedClock.in_file(self._run_file.fileno())
        self.shared_clock.supervisor_pid = os.getpid()
        self._conditions = Conditions(self.shared_clock)
        self._team = run_file.parent.name if run_file else None
        self._folder: RunFolder | None = None
        self._foreground = batch.site.foreground
        self.log = Log(is_shown=bool(self._foreground))

    def perform(self, task: Task, scale: float) -> Outcome:
        """Do a run, with its time limits multiplied by `scale`."""
        cell = task.cell
        self._make_room(host_key(cell.code))
        watchdog = Watchdog(cell, scale, self.shared_clock)
        os.ftruncate(descriptor := self._run_file.fileno(), salvage.START)
        host = self._host(cell)
        folder = self._foreground if cell.code.command else None
        if not folder and not cell.code.module:
            self._folder = self._folder or RunFolder()
            folder = self._folder.path
        host.observer.begin(cell.instance.address, folder, self._team)
        self._conditions.begin(cell, host.process.pid)
        sent = task.with_code(None) if cell.code is host.code else task
        outcome = self._await(host, watchdog, (sent, scale, folder))
        is_broken = outcome.get("status") in ("failed", "timeout")
        if is_last := outcome.pop("ends_its_host", False) or is_broken:
            host.process.end()
        command = None
        if self._folder and not self._folder.is_untouched():
            command = self._folder.command_line()
            self._remove_folder()
        seen = host.observer.end(host.process.pid)
        if meeting := seen.pop("meeting", None):
            outcome = _spoilt(outcome, meeting)
        outcome |= seen
        if outcome.get("finalised"):  # a rank's host now ends by itself
            end = time.monotonic() + 30
            while time.monotonic() < end and not self._has_news(host, 1):
                pass
        outcome |= self._conditions.end()
        if is_last or meeting or "changed" in outcome:
            self.dismiss(host_key(cell.code))
        log = self.log.take()
        if outcome.get("status", "ok") in SOUND:
            return outcome
        outcome |= salvage.salvaged([os.pread(descriptor, os.fstat(descriptor).st_size, 0)])
        if outcome["status"] == "timeout" and cell.seconds and "solution" not in outcome:
            outcome["message"] += NO_FIRST_SOLUTION
        return outcome | {"log": log, "command": command}

    def dismiss(self, key: Hashable) -> None:
        """End the host with this key, if there is one."""
        if host := self._hosts.pop(key, None):
            host.process.end()
            host.observer.close()

    def abandon(self) -> None:
        """End all hosts, and with them any run that is under way."""
        for key in list(self._hosts):
            self.dismiss(key)
        self._remove_folder()
        self.log.take()

    def close(self) -> None:
        self.abandon()
        self._conditions.close()
        self._run_file.close()

    def _remove_folder(self) -> None:
        if folder := self._folder:
            self._folder = None
            folder.remove()

    def _await(self, host: _Host, watchdog: Watchdog, request: Any) -> Outcome:
        """Send a request to the host, and wait for its outcome or the watchdog's verdict."""
        try:
            host.process.connection.send(request)
            while not self._has_news(host, min(watchdog.interval, self._conditions.interval)):
                self._conditions.look()
                self._pulse()
                if verdict := watchdog.verdict():
                    return verdict
                if host.process.exit_code() is not None and not host.process.connection.poll():
                    raise EOFError
            return cast(Outcome, host.process.connection.recv())
        except (EOFError, ConnectionError):
            return fault("failed", f"the solver {how_it_ended(host.process.exit_code(wait=True))}")

    def _has_news(self, host: _Host, seconds: float) -> bool:
        """Wait up to `seconds`, and return whether the host has answered or ended.

        If it has not, its output is read and its observer is attended to.
        """
        connection, observer = host.process.connection, host.observer
        sources: list[Any] = [connection, self.log.reading, *observer.descriptors]
        if connection in wait(sources, min(seconds, observer.interval)):
            return True
        self.log.drain()
        observer.attend()
        return False

    def _host(self, cell: Cell) -> _Host:
        if (key := host_key(code := cell.code)) not in self._hosts:
            if len(self._hosts) == MOST_HOSTS:
                self.dismiss(next(iter(self._hosts)))
            load_for_hosts(code, cell.processes)
            observer = HostObserver(code, self._site, self.shared_clock)
            tools = HostTools(self._run_file.fileno(), observer.probe)
            given = cell, tools, self._site, self.log.writing, self._make_host
            self._hosts[key] = _Host(Child(partial(become_host, *given)), observer, code)
        return self._hosts[key]

    def _make_room(self, needed: Hashable) -> None:
        """End the largest of the other hosts, until they fit the job's memory for them."""
        if self._idle_mb is None:
            return
        sizes = {
            key: usage([psutil.Process(host.process.pid)]).memory_mb
            for key, host in self._hosts.items()
            if key != needed and host.process.exit_code() is None
        }
        while sum(sizes.values()) > self._idle_mb:
            self.dismiss(largest := max(sizes, key=sizes.__getitem__))
            del sizes[largest]


def _spoilt(outcome: Outcome, meeting: str) -> Outcome:
    """The outcome of a run that met another through a file, which may also be why it crashed."""
    if "message" in outcome:
        meeting += f". The run itself ended with: {outcome['message']}"
    spoilt = fault("failed", meeting)
    if outcome.get("finalised"):
        spoilt["finalised"] = True
    return spoilt
