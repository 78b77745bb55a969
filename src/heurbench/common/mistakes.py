"""Mistakes in a study, each tied to its key, and the nearest right name for a mistyped one."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from heurbench.common.errors import InputError

Key = tuple[str | int, ...]


class Mistake(Exception):
    """A fault at a key of a YAML file. It becomes an InputError once its line is looked up."""

    def __init__(self, cause: str, *key: str | int) -> None:
        super().__init__(cause)
        self.cause, self.key = cause, key

    def as_an_argument(self) -> InputError:
        """The error for a key that was not in a file, but an argument of a function or command."""
        names = [part for part in self.key if isinstance(part, str)]
        return InputError(": ".join([*names[-1:], self.cause]))


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Put `key` in front of the key of any Mistake that is raised inside the block."""
    try:
        yield
    except Mistake as mistake:
        raise Mistake(mistake.cause, *key, *mistake.key) from None


def nearest(name: str, known: Iterable[str], similarity: float = 0.55) -> str | None:
    """The known name that `name` may be a slip for, whatever their case. 1 asks for equality."""
    names = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(name.casefold(), names, 1, similarity)
    return names[close[0]] if close else None


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Word a message such as `unknown solver 'savings_ant'; did you mean 'savings_ants'?`"""
    listed = list(dict.fromkeys(known))
    said = f"unknown {what} {str(name)[:60]!r}"
    if near := nearest(str(name), listed):
        return f"{said}; did you mean {near!r}?"
    if not listed:
        return f"{said}; there are none"
    return f"{said}; choose from {', '.join(listed[:24])}" + (", ..." if len(listed) > 24 else "")


def require_known(what: str, name: object, known: Collection[str]) -> None:
    """Raise ValueError, with the message of `unknown`, unless `name` is one of `known`."""
    if name not in known:
        raise ValueError(unknown(what, name, known))
