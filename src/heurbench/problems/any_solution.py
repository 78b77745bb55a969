"""The solutions of a user's problem that are not lists of whole numbers. They are kept as JSON.

A module must ask for them. One that was written for whole numbers relies on all others being
refused: it would score half an item in a knapsack as a better solution.
"""

import json
import math
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from heurbench.common.errors import Infeasible
from heurbench.problems.checking import is_nested, is_sequence

INTEGERS, REALS, JSON = FORMS = ("integers", "reals", "json")
"""The values of a module's `SOLUTION`."""
HOW_TO_ALLOW = (
    'If your problem takes real numbers, add the line SOLUTION = "reals" to its module,'
    ' or SOLUTION = "json" for any JSON value'
)
_FLOATS = (float, np.floating)
MOST_VALUES, MOST_DEPTH, MOST_CHARACTERS = 1_000_000, 50, 2**25
_TOO_LARGE = (
    f"a solution may hold {MOST_VALUES:,} values, and take {MOST_CHARACTERS >> 20} MB as JSON"
)


def as_json(solution: Any, form: str) -> tuple[Any, str]:
    """A plain copy, and its JSON. Raises Infeasible unless that reads back as the same values."""
    if solution is None:
        raise Infeasible("None is no solution")
    value = _Flattener().plain(solution)
    if form == REALS:
        if not isinstance(value, list):
            shown = reprlib.repr(solution)
            raise Infeasible(f'a solution must be a list, not {shown}, unless SOLUTION = "json"')
        value = list(map(_reals, value)) if is_nested(value) else _reals(value)
    try:
        text = json.dumps(value, separators=(",", ":"))
    except ValueError:
        raise Infeasible("a solution holds a whole number with too many digits") from None
    if len(text) > MOST_CHARACTERS:
        raise Infeasible(_TOO_LARGE)
    return value, text


def _reals(values: Any) -> list[float]:
    if not isinstance(values, list):
        raise Infeasible(f"expected a list of numbers, not {reprlib.repr(values)}")
    for value in values:
        if type(value) is not float and type(value) is not int:
            raise Infeasible(f'{reprlib.repr(value)} is no number: it needs SOLUTION = "json"')
    try:
        return list(map(float, values))
    except OverflowError:
        raise Infeasible("a solution holds a number that is too large for a float") from None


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
