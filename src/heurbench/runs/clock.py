"""A run's clock, which stands still while code compiles and while solutions are checked."""

import ctypes
import mmap
import os
import time
from collections.abc import Callable
from typing import Self

RUNNING, PAUSED, WAITING = range(3)
"""The states of a clock. A rank that is done is WAITING for the other ranks."""


class SharedClock(ctypes.Structure):
    """What a run's clock shows to the watchdog, in memory that their processes share."""

    state: int
    paused_cpu: float
    """The CPU seconds that all its pauses have taken."""
    paused_wall: float
    solver_pid: int
    """0 until the solver starts."""

    _fields_ = (
        ("state", ctypes.c_int64),
        ("paused_cpu", ctypes.c_double),
        ("paused_wall", ctypes.c_double),
        ("solver_pid", ctypes.c_int64),
    )

    @classmethod
    def in_file(cls, descriptor: int) -> Self:
        """Map a clock onto a file, so that all processes that map it see the same values."""
        os.ftruncate(descriptor, size := ctypes.sizeof(cls))
        return cls.from_buffer(mmap.mmap(descriptor, size))


def own_cpu_seconds() -> float:
    """CPU time of this process, and of the children that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Clock:
    """CPU and wall seconds since it was made, less the pauses. `with clock:` is a pause."""

    def __init__(
        self,
        shared: SharedClock | None = None,
        cpu_source: Callable[[], float] = own_cpu_seconds,
    ) -> None:
        self._shared = shared or SharedClock()
        self._cpu_source = cpu_source
        self._depth = 0
        self._paused_at = (0.0, 0.0)
        self._cpu_zero, self._wall_zero = cpu_source(), time.perf_counter()
        self._shared.state = RUNNING

    def cpu(self) -> float:
        return (self._paused_at[0] if self._depth else self._cpu_source()) - self._cpu_zero

    def wall(self) -> float:
        return (self._paused_at[1] if self._depth else time.perf_counter()) - self._wall_zero

    def stop(self) -> None:
        """Pause for good."""
        self.__enter__()

    def __enter__(self) -> None:
        if not self._depth:
            self._paused_at = (self._cpu_source(), time.perf_counter())
            self._shared.state = PAUSED
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            cpu = self._cpu_source() - self._paused_at[0]
            wall = time.perf_counter() - self._paused_at[1]
            self._cpu_zero += cpu
            self._wall_zero += wall
            self._shared.paused_cpu += cpu
            self._shared.paused_wall += wall
            self._shared.state = RUNNING
