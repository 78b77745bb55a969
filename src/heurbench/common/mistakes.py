"""Mistakes in a study, each tied to its key, and the nearest right name for a mistyped one."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

Key = tuple[str | int, ...]


class Mistake(Exception):
    """Becomes an InputError once the key's line is looked up."""

    def __init__(self, cause: str, *key: str | int) -> None:
        super().__init__(cause)
        self.cause, self.key = cause, key


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Mistakes inside belong under this key."""
    try:
        yield
    except Mistake as mistake:
        raise Mistake(mistake.cause, *key, *mistake.key) from None


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """`unknown solver 'savings_ant'; did you mean 'savings_ants'?`"""
    names = {option.casefold(): option for option in known}
    said = f"unknown {what} {str(name)[:60]!r}"
    if close := difflib.get_close_matches(str(name).casefold(), names, 1, 0.55):
        return f"{said}; did you mean {names[close[0]]!r}?"
    if not names:
        return f"{said}; there are none"
    listed = list(names.values())
    return f"{said}; choose from {', '.join(listed[:24])}" + (", ..." if len(listed) > 24 else "")
