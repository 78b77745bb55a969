"""The solutions of a user's problem that are not lists of whole numbers. They are kept as JSON."""

import json
import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from heurbench.common.errors import Infeasible
from heurbench.problems.checking import is_sequence

_FLOATS = (float, np.floating)
MOST_VALUES, MOST_DEPTH, MOST_CHARACTERS = 1_000_000, 50, 2**25
_TOO_LARGE = (
    f"a solution may hold {MOST_VALUES:,} values, and take {MOST_CHARACTERS >> 20} MB as JSON"
)


def as_json(solution: Any) -> tuple[Any, str]:
    """A plain copy, and its JSON. Raises Infeasible unless that reads back as the same values."""
    if solution is None:
        raise Infeasible("None is no solution")
    value = _Flattener().plain(solution)
    try:
        text = json.dumps(value, separators=(",", ":"))
    except ValueError:
        raise Infeasible("a solution holds a whole number with too many digits") from None
    if len(text) > MOST_CHARACTERS:
        raise Infeasible(_TOO_LARGE)
    return value, text


def are_whole_lists(value: Any) -> bool:
    """Whether a plain value is a list of whole numbers, or a list of such lists."""
    lists = as_lists(value)
    if not isinstance(lists, list) or not all(isinstance(one, list) for one in lists):
        return False
    return all(type(item) is int and abs(item) < 2**63 for one in lists for item in one)


def as_lists(value: Any) -> Any:
    """A flat list of numbers as a list that holds it, and any other plain value as it is."""
    is_flat = isinstance(value, list) and all(type(item) in (int, float) for item in value)
    return [value] if is_flat else value


class _Flattener:
    """Turns one solution into JSON's own types, and gives up early on one that is too large."""

    def __init__(self) -> None:
        self._values = self._characters = 0

    def plain(self, value: Any, depth: int = 0) -> Any:
        if isinstance(value, _FLOATS):
            if not math.isfinite(value):
                raise Infeasible(f"a solution's numbers must be finite, and one is {value}")
            return float(value)
        if value is None or type(value) in (int, bool):
            return value
        if isinstance(value, str):
            self._count(characters=len(value))
            return value
        if isinstance(value, np.bool_):
            return bool(value)
        if isinstance(value, int | np.integer) and not isinstance(value, np.timedelta64):
            return int(value)
        if depth == MOST_DEPTH:
            raise Infeasible(f"a solution contains itself, or is over {MOST_DEPTH} levels deep")
        if isinstance(value, np.ndarray) and value.dtype.kind in "biufUO":
            if value.size > MOST_VALUES:
                raise Infeasible(_TOO_LARGE)
            return self.plain(value.tolist(), depth + 1)
        if isinstance(value, Mapping):
            self._count(len(value))
            return {self._key(key): self.plain(one, depth + 1) for key, one in value.items()}
        if is_sequence(value):
            self._count(len(value))
            return [self.plain(one, depth + 1) for one in value]
        raise Infeasible(
            f"JSON cannot hold {reprlib.repr(value)}, which is of type {type(value).__name__}:"
            " use numbers, strings, lists and dicts"
        )

    def _key(self, key: Any) -> str:
        if not isinstance(key, str):
            raise Infeasible(
                f"the key {reprlib.repr(key)} would come back from JSON as a string: make it one,"
                " or use a list of pairs"
            )
        self._count(characters=len(key))
        return key

    def _count(self, values: int = 0, characters: int = 0) -> None:
        self._values += values
        self._characters += characters
        if self._values > MOST_VALUES or self._characters > MOST_CHARACTERS:
            raise Infeasible(_TOO_LARGE)
