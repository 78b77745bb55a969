"""A running program, whose output is read and timed at once, and which is stopped in time."""

import os
import select
import signal
import subprocess
import sys
import threading
import time
import tty
from contextlib import suppress

from heurbench.common.linux.process_tree import descendants, die_with_parent, send
from heurbench.common.text import without_terminal_codes
from heurbench.execution.observing.probe import Probe
from heurbench.execution.processes import end_descendants
from heurbench.execution.programs.call import ProgramCall
from heurbench.execution.programs.counters import CounterReader
from heurbench.execution.programs.output import OutputParser
from heurbench.runs.clock import Clock, SharedClock, Times
from heurbench.runs.run import Run
from heurbench.study.cells import FAREWELL_SECONDS, Cell

_POLL_SECONDS = 0.005
_SILENCE_SECONDS = 0.05
_FIRST_SOLUTION_SECONDS = 1.0
_LOGGED_BYTES, _LOGGING_SECONDS = 16_000, 0.1


class ProgramClock(Clock):
    """A clock that counts only the CPU time of this process's descendants.

    It never pauses, because a program goes on working while its solutions are checked.
    """

    def __init__(self, shared_clock: SharedClock) -> None:
        super().__init__(shared_clock, cpu_source=lambda: 0.0)

    def now(self, relist: bool) -> Times:
        """`relist` also finds the processes that have started in the last moments."""
        wall = self.wall()
        self._descendants.seconds(read=True, relist=relist)
        return Times(self.cpu(), wall)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        pass


class Program:
    """The process of a user's program.

    It writes to a terminal, although a pipe would be cheaper. C's `printf` holds lines back from a
    pipe, and a kill would lose them.
    """

    def __init__(self, call: ProgramCall, cell: Cell, probe: Probe, parser: OutputParser) -> None:
        def prepare() -> None:
            die_with_parent(will_exec=True)
            probe.observe_descendants()

        self._call, self._cell, self._parser = call, cell, parser
        self.signalling = threading.Lock()
        """Held while all descendants are signalled, among which a user's checker may have some."""
        self.is_unwanted = False
        """Set this to have it killed at once."""
        self.ended_at = Times(0, 0)
        self._output, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(self._output, False)
        self.counters = CounterReader(cell.code.counters, cell.code.series)
        self._process = subprocess.Popen(
            call.words,
            stdin=subprocess.DEVNULL,
            stdout=theirs,
            stderr=subprocess.PIPE if cell.code.counters or cell.code.series else None,
            env=os.environ | dict(call.env),
            preexec_fn=prepare,
        )
        os.close(theirs)
        self._errors = [self._process.stderr.fileno()] if self._process.stderr else []
        """Its standard error while that is open, if counters are looked for in it."""
        self._unlogged = b""
        self._heard_at = self._logged_at = 0.0

    def follow(self, run: Run, clock: ProgramClock) -> int | None:
        """Read until it ends or is stopped. Returns its exit code if it ended by itself."""
        while (code := self._process.poll()) is None and not self._must_stop(run):
            self._read(clock, _POLL_SECONDS)
        self._read(clock, 0)
        if code is None and not self.is_unwanted:
            self._say_farewell(run, clock)
        self.ended_at = clock.now(relist=True)
        clock.stop()
        with self.signalling:
            end_descendants()
        self._parser.finish(self.ended_at, has_exited_well=code == 0)
        self.counters.finish(has_exited_well=code == 0)
        self._log()
        return code

    def _must_stop(self, run: Run) -> bool:
        """A program that was told its time limit may use its grace to print its answer."""
        if self.is_unwanted or not run.interrupted():
            return self.is_unwanted
        if not self._was_told(key := run.stop_reason or ""):
            return True
        end: float = max(run.budget[key], run.deadlines[key] - self._cell.farewell(key))
        used = run.clock.cpu() if key == "cpu_seconds" else run.clock.wall()
        return used >= end and (self._has_a_solution() or used >= end + _FIRST_SOLUTION_SECONDS)

    def _has_a_solution(self) -> bool:
        with suppress(OSError):  # the program may be replacing the file
            return self._parser.has_routes or bool(
                self._call.output and self._call.solution_files()
            )
        return False

    def _was_told(self, key: str) -> bool:
        return key.endswith("_seconds") and key in self._cell.code.placeholders

    def _say_farewell(self, run: Run, clock: ProgramClock) -> None:
        """Send SIGTERM, and wait until the program has ended or printed one last solution."""
        with self.signalling:
            send(descendants(), signal.SIGTERM)
        has_had_grace = self._was_told(key := run.stop_reason or "") or key == "target"
        seconds = max(FAREWELL_SECONDS, 0 if has_had_grace else self._cell.grace or 0)
        before, end = self._parser.solutions, time.monotonic() + seconds
        while time.monotonic() < end:
            has_ended = self._process.poll() is not None
            if not self._read(clock, _POLL_SECONDS) and has_ended:
                return
            if self._parser.solutions > before:  # it may have been printing that one already
                end = min(end, time.monotonic() + _SILENCE_SECONDS)

    def _read(self, clock: ProgramClock, timeout: float) -> bool:
        """Parse what the program has printed. Returns whether there was anything."""
        ready = select.select([self._output, *self._errors], [], [], timeout)[0]
        is_ready = self._output in ready
        chunks: list[bytes] = []
        with suppress(OSError):  # there is no more for now, or all have closed the terminal
            while is_ready and len(chunks) < 256 and (chunk := os.read(self._output, 65536)):
                chunks.append(chunk)
        was_silent = time.monotonic() - self._heard_at > _SILENCE_SECONDS
        if data := b"".join(chunks):
            self._parser.feed(data, clock.now(relist=was_silent))
            self._keep(self._output, data)
            self._heard_at = time.monotonic()
        elif was_silent:
            self._parser.on_silence()
        for stream in set(self._errors).intersection(ready):
            self._keep(stream, errors := os.read(stream, 2**20))
            if not errors:
                self._errors.clear()
        if time.monotonic() - self._logged_at > _LOGGING_SECONDS:
            self._log()
        if is_ready and len(chunks) < 8:  # a terminal would wake us for every line
            time.sleep(min(timeout, 0.001))
        return bool(data)

    def _keep(self, stream: int, data: bytes) -> None:
        """Keep what the counters and the log need of one stream's output."""
        self.counters.feed(stream, data)
        self._unlogged = (self._unlogged + data)[-_LOGGED_BYTES:]

    def _log(self) -> None:
        """Pass on the end of the output, which is stored if the run is faulty."""
        sys.stdout.write(without_terminal_codes(self._unlogged.decode(errors="replace")))
        sys.stdout.flush()
        self._unlogged, self._logged_at = b"", time.monotonic()
