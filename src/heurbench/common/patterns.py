"""Patterns of names, wherever a study or a command chooses algorithms or instances."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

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


def matches(pattern: str, name: str, any_case: bool = False) -> bool:
    """Whether a name fits a pattern with `*`, `?`, `[1-3]` or braces.

    Labels hold brackets, so those also stand for themselves; with `=` inside, only for themselves.
    """
    if any_case:
        pattern, name = pattern.casefold(), name.casefold()
    return pattern == name or any(fnmatchcase(name, glob) for glob in _globs(pattern))


def select_names(patterns: Iterable[str], names: Sequence[str]) -> list[str]:
    """The names that match, in the patterns' order. A pattern that is a name means only that."""
    spelled = (one for p in patterns for one in ([p] if p in names else expand(p)))
    chosen = (
        name for one in spelled for name in ([one] if one in names else names) if matches(one, name)
    )
    return list(dict.fromkeys(chosen))


@lru_cache(maxsize=1024)
def _globs(pattern: str) -> list[str]:
    try:
        spelled = expand(pattern)
    except ValueError:  # it stands for too many names, or for none
        spelled = [pattern]
    return [one.replace("[", "[[]") for one in spelled] + [one for one in spelled if "=" not in one]
