"""Finds the solutions in a program's output as it arrives. It reads none of their numbers.

A solution is a series of `Route #k:` lines. It ends at a line that starts with `Cost`, or where its
first route number comes again after a line that speaks of a cost, such as `Total cost: 12`. If the
problem takes more than whole numbers, a line `Solution ...` is a solution too.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from heurbench.common.text import without_terminal_codes
from heurbench.problems.solutions import SOLUTION_LINE
from heurbench.runs.clock import Times

_ROUTE = re.compile(rb"^[ \t\f\v]*route[ \t]*#?[ \t]*(\d+)[ \t]*:.*", re.I | re.M)
_COST = re.compile(rb"\s*cost\b")
_MOST_BYTES = 2**25
"""Of one line, and of one solution."""
_NEARBY_BYTES = 500
"""How much of the output before and after a solution may state its cost."""


class PrintedSolution(NamedTuple):
    """A solution as a program printed it, perhaps with other lines among its routes."""

    data: bytes
    arrival: Times
    """When its last route arrived."""
    is_whole: bool = True
    """False if it may have been cut short. It is then no fault if the checker refuses it."""
    before: bytes = b""
    after: bytes = b""
    """With `before`, the output next to `data`. The far end of each may be a part of a line."""
    is_one_line: bool = False
    """Whether it is a `Solution` line. `after` then has only what arrived together with it."""

    @property
    def routes(self) -> str:
        if self.is_one_line:
            return self.data.decode(errors="replace")
        return b"\n".join(line[0] for line in _ROUTE.finditer(self.data)).decode(errors="replace")

    def remarks(self) -> tuple[str, str]:
        """The whole lines that come shortly before its first route, and shortly after its last."""
        routes = [] if self.is_one_line else list(_ROUTE.finditer(self.data))
        start, end = (routes[0].start(), routes[-1].end()) if routes else (0, len(self.data))
        before = (self.before + self.data[:start])[-_NEARBY_BYTES:]
        if len(before) == _NEARBY_BYTES:
            before = before.partition(b"\n")[2]
        after = (self.data[end:] + self.after)[:_NEARBY_BYTES].rpartition(b"\n")[0]
        return before.decode(errors="replace"), after.decode(errors="replace")


class OutputParser:
    """Calls `found` with each solution. It works on whole chunks, to keep up with a flood.

    `bounded` is given those whole lines, with their arrival, among which a bound may be.
    """

    def __init__(
        self,
        found: Callable[[PrintedSolution], None],
        bounded: Callable[[str, Times], None] = lambda *_: None,
        takes_solution_lines: bool = False,
    ) -> None:
        self._found, self._bounded = found, bounded
        self._takes_solution_lines = takes_solution_lines
        self.solutions = 0
        """How many have ended."""
        self._unfinished_line = bytearray()
        self._open = bytearray()
        """The solution that has not ended yet."""
        self._before = self._after = self._latest = b""
        """The output next to the open solution, and the end of the output since any route."""
        self._first_number, self._arrival = b"", Times(0, 0)
        self._cost_comes_first = self._cost_has_followed = self._was_offered = False

    @property
    def has_routes(self) -> bool:
        return bool(self.solutions or self._open)

    def feed(self, data: bytes, now: Times) -> None:
        lines, newline, rest = data.replace(b"\r", b"\n").rpartition(b"\n")
        if newline:
            text = (self._unfinished_line + lines + newline).decode("latin-1")
            plain = (text := without_terminal_codes(text)).encode("latin-1")
            if b"bound" in plain.lower():
                self._bounded(text, now)
            self._take_text(text, plain, now)
            self._unfinished_line.clear()
        self._unfinished_line += rest
        del self._unfinished_line[_MOST_BYTES:]

    def on_silence(self) -> None:
        """Offer a solution that only the next one would end, as it may have reached the target."""
        looks_whole = self._cost_comes_first or self._cost_has_followed
        if self._open and looks_whole and not self._was_offered:
            self._was_offered = True
            self._offer(is_whole=False)

    def finish(self, now: Times, has_exited_well: bool) -> None:
        """Offer the routes that remain. A program that was stopped may have been printing them."""
        if has_exited_well:
            self.feed(b"\n", now)
        looks_whole = self._cost_comes_first or self._cost_has_followed or not self.solutions
        self._end_solution(is_whole=has_exited_well and looks_whole)

    def _take_text(self, text: str, data: bytes, now: Times) -> None:
        """Take whole lines. `text` has one character for each byte of `data`."""
        lines = list(SOLUTION_LINE.finditer(text)) if self._takes_solution_lines else []
        ends = [*(line.start() for line in lines), len(data)]
        self._take_lines(data[: ends[0]], now)
        for line, end in zip(lines, ends[1:], strict=True):
            self._end_solution()
            solution, after = data[line.start() : line.end()], data[line.end() : end]
            self._found(
                PrintedSolution(solution, now, True, self._latest, after[:_NEARBY_BYTES], True)
            )
            self.solutions, self._latest = self.solutions + 1, b""
            self._take_lines(after, now)

    def _take_lines(self, text: bytes, now: Times) -> None:
        lowered, taken, searched = text.lower(), 0, 0
        while (at := lowered.find(b"cost", searched)) >= 0:
            line, searched = lowered.rfind(b"\n", 0, at) + 1, lowered.index(b"\n", at) + 1
            if _ROUTE.match(lowered, line):
                continue
            if taken < line:
                self._take_routes(text[taken:line], now)
            self._take_remarks(text[line:searched])
            taken, self._cost_has_followed = searched, True
            if _COST.match(lowered, line):
                self._cost_comes_first |= not self.has_routes
                self._end_solution()
        self._take_routes(text[taken:], now)

    def _take_routes(self, text: bytes, now: Times) -> None:
        if not (route := _ROUTE.search(text)):
            self._take_remarks(text)
            return
        is_next = self._cost_has_followed and route[1] == self._first_number
        if is_next or len(self._open) > _MOST_BYTES:
            self._end_solution()
        if not self._open:
            self._first_number, self._before = route[1], self._latest
        self._open += text
        self._after = self._latest = b""
        self._arrival, self._cost_has_followed, self._was_offered = now, False, False

    def _take_remarks(self, text: bytes) -> None:
        self._after = (self._after + text[:_NEARBY_BYTES])[:_NEARBY_BYTES]
        self._latest = (self._latest + text[-_NEARBY_BYTES:])[-_NEARBY_BYTES:]

    def _end_solution(self, is_whole: bool = True) -> None:
        if self._open:
            self._offer(is_whole)
            self._open.clear()
            self.solutions += 1

    def _offer(self, is_whole: bool) -> None:
        self._found(
            PrintedSolution(bytes(self._open), self._arrival, is_whole, self._before, self._after)
        )
