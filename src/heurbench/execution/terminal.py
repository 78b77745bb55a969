"""Lets a user at a terminal debug and profile a function, in `heurbench solve` and `replay`."""

import linecache
import os
import signal
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from heurbench.common.mistakes import Mistake
from heurbench.execution.processes import flush_output
from heurbench.runs.clock import RUNNING, WAITING, Clock, SharedClock

SAMPLING_SECONDS = 0.001
_MOST_ROWS, _LEAST_SHARE = 12, 0.005


@dataclass
class Terminal:
    """The command's own streams, which a host has replaced until a debugger needs them."""

    streams: tuple[int, int, int]
    """The descriptors of its input, its output and its errors."""
    is_profiling: bool
    _clock: AbstractContextManager[None] | None = None

    def serve_debuggers(self, shared_clock: SharedClock) -> None:
        """Give pdb the terminal. While it waits there, the clock and the watchdog stand still."""
        import pdb

        interact = pdb.Pdb.interaction

        def interaction(*arguments: Any) -> None:
            flush_output()
            for number, stream in enumerate(self.streams):
                os.dup2(stream, number)
            with self._clock or nullcontext():
                state, shared_clock.state = shared_clock.state, WAITING
                try:
                    interact(*arguments)
                finally:
                    shared_clock.state = state

        setattr(pdb.Pdb, "interaction", interaction)  # noqa: B010

    @contextmanager
    def following(self, clock: Clock, shared_clock: SharedClock) -> Iterator[None]:
        """Put this around the call of the solver."""
        from bdb import BdbQuit

        self._clock, profile = clock, Profile(shared_clock)
        if self.is_profiling:
            signal.signal(signal.SIGPROF, profile.sample)
            signal.siginterrupt(signal.SIGPROF, False)
            signal.setitimer(signal.ITIMER_PROF, SAMPLING_SECONDS, SAMPLING_SECONDS)
        try:
            yield
        except BdbQuit:
            raise Mistake("the debugger was quit") from None
        finally:
            if self.is_profiling:
                signal.setitimer(signal.ITIMER_PROF, 0)
                with clock:
                    os.write(self.streams[2], profile.text().encode(errors="replace"))


class Profile:
    """Where the CPU time on a run's clock went, from samples of the solver's stack.

    Sampling slows nothing down, whereas cProfile makes small functions look several times dearer.
    Python handles a signal only between its own steps, so a sample weighs all time since the last.
    """

    def __init__(self, shared_clock: SharedClock) -> None:
        self._shared_clock = shared_clock
        self._sampled = self._now()
        self._inside: Counter[CodeType] = Counter()
        self._at_line: Counter[tuple[str, int]] = Counter()

    def sample(self, _: int, frame: FrameType | None) -> None:
        if self._shared_clock.state != RUNNING or (seconds := self._now() - self._sampled) <= 0:
            return
        self._sampled += seconds
        stack = []
        while frame and frame.f_globals.get("__name__") != "heurbench.execution.host":
            stack.append(frame)
            frame = frame.f_back
        weight: Any = seconds
        self._inside.update(dict.fromkeys((one.f_code for one in stack), weight))
        if stack:
            self._at_line[stack[0].f_code.co_filename, stack[0].f_lineno or 0] += weight

    def text(self) -> str:
        if not (total := self._at_line.total()):
            return "The run was too short for a profile.\n"
        functions = {
            f"{_place(code.co_filename, code.co_firstlineno)}  {code.co_qualname}": seconds
            for code, seconds in self._inside.most_common(_MOST_ROWS)
        }
        lines = {
            f"{_place(*place)}  {linecache.getline(*place).strip()[:70]}": seconds
            for place, seconds in self._at_line.most_common(_MOST_ROWS)
        }
        tables = {
            "Functions, with all that they call:": functions,
            "Lines, with the compiled code that they call:": lines,
        }
        text = []
        for title, rows in tables.items():
            text.append(title)
            for name, seconds in rows.items():
                if seconds >= _LEAST_SHARE * total:
                    text.append(f"{seconds / total:6.0%} {seconds:8.2f} s  {name}")
        return "\n".join([*text, "", ""])

    def _now(self) -> float:
        return time.process_time() - self._shared_clock.paused_cpu


def _place(file: str, line: int) -> str:
    return f"{Path(file).name}:{line}"
