"""Takes an algorithm's `counters` and `series` from what its program prints."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

from heurbench.common.text import without_terminal_codes
from heurbench.execution.outcome import Outcome, fault

COLUMNS = ("iterations", "evaluations")
"""These counters have columns of their own."""
MOST_VALUES = 100_000
"""A series keeps this many of its first values."""
_LONGEST_LINE = 2**20


class CounterReader:
    """Keeps the last match of each counter, and each match of a series. A match is in one line."""

    def __init__(
        self, counters: Iterable[tuple[str, str]], series: Iterable[tuple[str, str]] = ()
    ) -> None:
        self._series = {name: re.compile(pattern, re.MULTILINE) for name, pattern in series}
        self._matches: dict[str, list[str]] = {name: [] for name in self._series}
        self.patterns = {name: re.compile(pattern, re.MULTILINE) for name, pattern in counters}
        self._last: dict[str, str] = {}
        self._unfinished_lines: dict[int, bytes] = {}

    def feed(self, stream: int, data: bytes) -> None:
        """Take what has arrived on one of the program's streams."""
        if not self.patterns and not self._series:
            return
        data = self._unfinished_lines.get(stream, b"") + data.replace(b"\r", b"\n")
        lines, _, rest = data.rpartition(b"\n")
        self._unfinished_lines[stream] = rest[:_LONGEST_LINE]
        text = without_terminal_codes(lines.decode(errors="replace"))
        for name, pattern in self.patterns.items():
            for line in reversed(text.split("\n")) if pattern.search(text) else ():
                if numbers := [match[1] for match in pattern.finditer(line) if match[1]]:
                    self._last[name] = numbers[-1]
                    break
        for name, pattern in self._series.items():
            kept = self._matches[name]
            for line in (
                text.split("\n") if len(kept) < MOST_VALUES and pattern.search(text) else ()
            ):
                kept += [match[1] for match in pattern.finditer(line) if match[1]]
            del kept[MOST_VALUES:]

    def finish(self, has_exited_well: bool) -> None:
        """Take the lines that lack their end, unless a signal may have cut their numbers short."""
        for stream in self._unfinished_lines if has_exited_well else ():
            self.feed(stream, b"\n")

    def outcome(self) -> Outcome:
        """The run's `counters`, `series` and two counts, or a fault if one is no number."""
        for name, texts in self._matches.items():
            if wrong := [text for text in texts if not math.isfinite(_number(text))]:
                cause = f"the series {name} matched {wrong[0][:60]!r}, which is no number"
                return fault("failed", cause)
        numbers = {name: _number(text) for name, text in self._last.items()}
        for name, number in numbers.items():
            is_count = 0 <= number < 2**63 and number.is_integer()
            if not (is_count if name in COLUMNS else math.isfinite(number)):
                what = "count" if name in COLUMNS else "number"
                cause = f"the counter {name} matched {self._last[name][:60]!r}, which is no {what}"
                return fault("failed", cause)
        counts = {name: int(numbers.pop(name)) for name in COLUMNS if name in numbers}
        return {
            "iterations": counts.get("iterations"),
            "evaluations": counts.get("evaluations"),
            "counters": numbers,
            "series": {n: list(map(float, texts)) for n, texts in self._matches.items() if texts},
        }


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    return math.nan
