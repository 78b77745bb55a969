"""Runs a user's program: checks its solutions as they arrive, and stops it when its budget ends."""

import os
import re
import resource
import select
import signal
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from heurbench.common.errors import Infeasible, InputError
from heurbench.execution.observing.probe import Probe
from heurbench.execution.outcome import Outcome, fault, outcome_of
from heurbench.execution.processes import (
    descendants,
    die_with_parent,
    end_descendants,
    how_it_ended,
    send,
    usage,
)
from heurbench.problems.instance import Instance
from heurbench.problems.solutions import parse_solution, read_solution
from heurbench.runs.clock import Clock, SharedClock
from heurbench.runs.run import Run
from heurbench.study.cells import PLACEHOLDER, Cell

FAREWELL_SECONDS = 0.5
_POLL_SECONDS = 0.005
_ROUTE = re.compile(r"\s*route\s*#?\s*\d+\s*:", re.IGNORECASE)
_COST = re.compile(r"\s*cost\b", re.IGNORECASE)


def run_command(
    cell: Cell,
    instance: Instance,
    seed: int,
    limits: dict[str, Any],
    shared_clock: SharedClock,
    probe: Probe,
) -> Outcome:
    """Do one run of a user's program.

    The calling process must adopt orphans and have no other children, since all of its descendants
    are timed and killed as part of the program.
    """
    told = cell.code.placeholders
    with tempfile.TemporaryDirectory(prefix="heurbench-") as scratch:
        file = Path(scratch) / "solution.sol"
        values = {**cell.params, **limits, "seed": seed, "processes": cell.processes}
        values |= {"instance": cell.instance.path, "solution": file, "distance": instance.distance}
        words = [_filled(word, values) for word in cell.code.command]
        run = Run(instance, seed, limits, _ProgramClock(shared_clock))
        program = _Program(words, dict(cell.code.env), probe, run, instance)
        with suppress(Infeasible):
            try:
                code = program.follow(told)
            finally:
                run.clock.stop()
            if code:
                return fault("failed", f"the program {how_it_ended(code)}")
            if file.exists() and file.stat().st_size:
                _report(run, partial(read_solution, file, instance))
    run.spent()
    return outcome_of(run) | {"evaluations": None, "iterations": None}


class _ProgramClock(Clock):
    """A clock that counts the CPU time of this process's descendants.

    It never pauses, because a program goes on working while its solutions are checked.
    """

    def __init__(self, shared_clock: SharedClock) -> None:
        self._tree: list[psutil.Process] = []
        self._listed = self._most = 0.0
        super().__init__(shared_clock, self._descendants_cpu)

    def _descendants_cpu(self) -> float:
        if time.monotonic() - self._listed > 0.04:
            self._tree, self._listed = descendants(), time.monotonic()
        reaped = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = reaped.ru_utime + reaped.ru_stime + usage(self._tree).cpu_seconds
        self._most = max(self._most, seconds)
        return self._most

    def stop(self) -> None:
        end_descendants()
        super().__enter__()

    def __enter__(self) -> None:
        """Do not pause."""

    def __exit__(self, *_: object) -> None:
        """There is no pause to end."""


class _Program:
    """A running program. It writes to a terminal, so that C's `printf` holds no line back."""

    def __init__(
        self, words: list[str], env: dict[str, str], probe: Probe, run: Run, instance: Instance
    ) -> None:
        def prepare() -> None:
            die_with_parent()
            probe.observe_descendants()

        self._run, self._instance = run, instance
        self._output, theirs = os.openpty()
        tty.setraw(theirs)
        self._process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=theirs, env=os.environ | env, preexec_fn=prepare
        )
        os.close(theirs)
        self._unfinished = bytearray()
        self._routes: list[str] = []
        self._solutions = 0

    def follow(self, told: set[str]) -> int | None:
        """Read the program's output until it ends or has to be stopped.

        `told` names the placeholders in its command. Returns the exit code, or None if the program
        was stopped.
        """
        while (code := self._process.poll()) is None and not self._must_stop(told):
            self._read(_POLL_SECONDS)
        for _ in range(32):  # what it has printed so far; a terminal holds less than this
            if not self._read(0):
                break
        if code is None:
            self._stop()
        elif code == 0:
            self._take(self._unfinished.decode(errors="replace"))
            if not self._solutions:
                self._take("Cost")
        return code

    def _must_stop(self, told: set[str]) -> bool:
        """A program that was told its time gets a little more, in which to print its answer."""
        run = self._run
        if not run.interrupted():
            return False
        if (key := run.stop_reason or "") not in told or not key.endswith("_seconds"):
            return True
        limit: float = run.budget[key]
        grace = 0.05 * limit + (0.0 if self._solutions else 1.0)
        return (run.clock.cpu() if key == "cpu_seconds" else run.clock.wall()) >= limit + grace

    def _stop(self) -> None:
        """Send SIGTERM, and give the program a moment to print one last solution."""
        send(descendants(), signal.SIGTERM)
        printed, end = self._solutions, time.monotonic() + FAREWELL_SECONDS
        while self._solutions == printed and time.monotonic() < end:
            ended = self._process.poll() is not None
            if not self._read(_POLL_SECONDS) and ended:
                break

    def _read(self, timeout: float) -> bool:
        """Handle the output that arrives within `timeout`, and return whether there was any."""
        if not select.select([self._output], [], [], timeout)[0]:
            return False
        try:
            data = os.read(self._output, 65536)
        except OSError:  # all have closed it
            data = b""
        if not data:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(timeout)
            return False
        *lines, rest = data.replace(b"\r", b"\n").split(b"\n")
        for line in lines:
            self._take((self._unfinished + line).decode(errors="replace"))
            self._unfinished.clear()
        self._unfinished += rest
        del self._unfinished[2**24 :]
        return True

    def _take(self, line: str) -> None:
        """Log a line of output. A `Cost` line reports the `Route` lines before it."""
        if line:
            sys.stdout.write(line[:1000] + "\n")
        if _ROUTE.match(line):
            self._routes.append(line)
        elif _COST.match(line) and self._routes:
            text, self._routes = "\n".join(self._routes), []
            self._solutions += 1
            _report(self._run, partial(parse_solution, text, self._instance))


def _report(run: Run, read: Callable[[], Any]) -> None:
    """Report the solution that `read` returns. An unreadable one makes the run invalid."""
    try:
        solution = read()
    except (InputError, Infeasible) as error:
        run.refusal = f"its solution cannot be read: {getattr(error, 'cause', error)}"
        raise Infeasible(run.refusal) from None
    run.report(solution)


def _filled(word: str, values: dict[str, Any]) -> str:
    """Replace the placeholders in one word of a command by their values."""

    def text(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0][0]
        value = values[match[1]]
        if isinstance(value, dict):  # a target with a fleet
            value = value.get("cost", value.get("vehicles"))
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return str(value).lower() if isinstance(value, bool) else str(value)

    return PLACEHOLDER.sub(text, word)
