"""How a study names some of its algorithms and instances."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from heurbench.common.mistakes import unknown

MAX_NAMES = 100_000
_BRACES = re.compile(r"\{(?:(\d+)\.\.(\d+)|([^{},]*(?:,[^{},]*)+))\}")


def expand(pattern: str) -> list[str]:
    """The names that `R1{01..12}` or `tai75{a,b}` stands for. Raises ValueError if too many."""
    found = _BRACES.search(pattern)
    if not found:
        return [pattern]
    first, last, listed = found.groups()
    tails = expand(pattern[found.end() :])
    count = listed.count(",") + 1 if listed else int(last) - int(first) + 1
    if not 0 < count * len(tails) <= MAX_NAMES:
        raise ValueError(f"{pattern!r} must stand for 1 to {MAX_NAMES:,} names")
    if listed:
        middles = [word.strip() for word in listed.split(",")]
    else:
        middles = [str(k).zfill(len(first)) for k in range(int(first), int(last) + 1)]
    return [pattern[: found.start()] + middle + tail for middle in middles for tail in tails]


def matches(pattern: str, name: str) -> bool:
    """Only `*` and `?` are wildcards, since labels hold brackets."""
    if "*" not in pattern and "?" not in pattern:
        return pattern == name
    regex = re.escape(re.sub(r"\*+", "*", pattern)).replace(r"\*", ".*").replace(r"\?", ".")
    return re.fullmatch(regex, name, re.DOTALL) is not None


def select_names(patterns: Iterable[str], names: Sequence[str]) -> list[str]:
    """The names that match, in the patterns' order."""
    chosen = (
        name
        for pattern in patterns
        for one in ([pattern] if pattern in names else expand(pattern))
        for name in names
        if matches(one, name)
    )
    return list(dict.fromkeys(chosen))


class Labels:
    """A study's algorithms, given as (label, name in the study)."""

    def __init__(self, algorithms: Iterable[tuple[str, str]]) -> None:
        self._names = dict(algorithms)
        self._points = {label: _point(label[len(name) :]) for label, name in self._names.items()}
        self.all = list(self._names)
        self.grid_keys = {key for point in self._points.values() for key in point}

    def select(self, pattern: str, point: Mapping[str, Any] | None = None) -> list[str]:
        """The labels that a label, a name, a wildcard or `ga[k=2]` selects. Never none."""
        chosen = [pattern] if pattern in self._names else self._matching(pattern)
        if not chosen:
            raise ValueError(unknown("algorithm", pattern, [*self._names.values(), *self.all]))
        wanted = {key: _plain(value) for key, value in (point or {}).items()}
        chosen = [label for label in chosen if wanted.items() <= self._points[label].items()]
        if not chosen:
            at = ", ".join(f"{key}={value}" for key, value in (point or {}).items())
            raise ValueError(f"the grid of {pattern!r} has no point with {at}")
        return chosen

    def select_all(self, patterns: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(label for one in patterns for label in self.select(one)))

    def one(self, pattern: str, point: Mapping[str, Any] | None = None) -> str:
        first, *others = self.select(pattern, point)
        if others:
            raise ValueError(f"{pattern!r} is {len(others) + 1} algorithms: name one, as {first!r}")
        return first

    def point(self, label: str) -> dict[str, float | str]:
        return self._points[label]

    def _matching(self, pattern: str) -> list[str]:
        stem, bracket, rest = pattern.rpartition("[")
        wanted = _point(bracket + rest)
        return [
            label
            for label, name in self._names.items()
            if matches(pattern, label)
            or matches(pattern, name)
            or (wanted and matches(stem, name) and wanted.items() <= self._points[label].items())
        ]


def _point(brackets: str) -> dict[str, float | str]:
    if not (brackets.startswith("[") and brackets.endswith("]")):
        return {}
    pairs = (pair.partition("=") for pair in re.split(r",\s*(?=\w+=)", brackets[1:-1]))
    return {key.strip(): _plain(value) for key, sign, value in pairs if sign}


def _plain(value: Any) -> float | str:
    """A grid's value, such that 0.10 equals 0.1, and True equals true."""
    text = str(value).strip()
    try:
        return float(text)
    except ValueError:
        return {"True": "true", "False": "false", "None": "null"}.get(text, text)
