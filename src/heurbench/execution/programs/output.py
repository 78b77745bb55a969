"""Finds the solutions in a program's output as it arrives. It reads none of their numbers.

A solution is a series of `Route #k:` lines. It ends at a line that starts with `Cost`, or where its
first route number comes again after a line that speaks of a cost, such as `Total cost: 12`.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from heurbench.runs.clock import Times

_ROUTE = re.compile(rb"^[ \t\f\v]*route[ \t]*#?[ \t]*(\d+)[ \t]*:.*", re.I | re.M)
_COST = re.compile(rb"\s*cost\b")
_MOST_BYTES = 2**25
"""Of one line, and of one solution."""


class Printed(NamedTuple):
    """A solution as a program printed it, perhaps with other lines among its routes."""

    data: bytes
    arrival: Times
    """When its last route arrived."""
    is_whole: bool = True
    """False if it may have been cut short. It is then no fault if the checker refuses it."""

    @property
    def routes(self) -> str:
        return b"\n".join(line[0] for line in _ROUTE.finditer(self.data)).decode(errors="replace")


class OutputParser:
    """Calls `found` with each solution. It works on whole chunks, to keep up with a flood."""

    def __init__(self, found: Callable[[Printed], None]) -> None:
        self._found = found
        self.solutions = 0
        """How many have ended."""
        self._unfinished_line = bytearray()
        self._open = bytearray()
        """The solution that has not ended yet."""
        self._first_number, self._arrival = b"", Times(0, 0)
        self._cost_comes_first = self._cost_has_followed = self._was_offered = False

    @property
    def has_routes(self) -> bool:
        return bool(self.solutions or self._open)

    def feed(self, data: bytes, now: Times) -> None:
        lines, newline, rest = data.replace(b"\r", b"\n").rpartition(b"\n")
        if newline:
            self._take_lines(bytes(self._unfinished_line) + lines + newline, now)
            self._unfinished_line.clear()
        self._unfinished_line += rest
        del self._unfinished_line[_MOST_BYTES:]

    def on_silence(self) -> None:
        """Offer a solution that only the next one would end, as it may have reached the target."""
        looks_whole = self._cost_comes_first or self._cost_has_followed
        if self._open and looks_whole and not self._was_offered:
            self._was_offered = True
            self._found(Printed(bytes(self._open), self._arrival, is_whole=False))

    def finish(self, now: Times, has_exited_well: bool) -> None:
        """Offer the routes that remain. A program that was stopped may have been printing them."""
        if has_exited_well:
            self.feed(b"\n", now)
        looks_whole = self._cost_comes_first or self._cost_has_followed or not self.solutions
        self._end_solution(is_whole=has_exited_well and looks_whole)

    def _take_lines(self, text: bytes, now: Times) -> None:
        lowered, taken, searched = text.lower(), 0, 0
        while (at := lowered.find(b"cost", searched)) >= 0:
            line, searched = lowered.rfind(b"\n", 0, at) + 1, lowered.index(b"\n", at) + 1
            if _ROUTE.match(lowered, line):
                continue
            self._take_routes(text[taken:line], now)
            taken, self._cost_has_followed = searched, True
            if _COST.match(lowered, line):
                self._cost_comes_first |= not self.has_routes
                self._end_solution()
        self._take_routes(text[taken:], now)

    def _take_routes(self, text: bytes, now: Times) -> None:
        if not (route := _ROUTE.search(text)):
            return
        is_next = self._cost_has_followed and route[1] == self._first_number
        if is_next or len(self._open) > _MOST_BYTES:
            self._end_solution()
        if not self._open:
            self._first_number = route[1]
        self._open += text
        self._arrival, self._cost_has_followed, self._was_offered = now, False, False

    def _end_solution(self, is_whole: bool = True) -> None:
        if self._open:
            self._found(Printed(bytes(self._open), self._arrival, is_whole))
            self._open.clear()
            self.solutions += 1
