"""What all checkers share: their result, and the first checks of what a solver reports.

A solver may report anything, so a checker first turns it into plain lists of ints, and refuses all
else. No solver uses this code, so a fault in a solver cannot hide in its checker too.
"""

import reprlib
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from heurbench.common.errors import Infeasible


class Checked(NamedTuple):
    """A feasible solution as plain lists, with the values that the checker computed."""

    solution: list[list[int]]
    """Routes, which are empty only where each belongs to one vehicle; or orders of jobs."""
    objectives: tuple[float, ...]
    """The cost, or one value an objective."""
    vehicles: int | None = None

    @property
    def cost(self) -> float:
        return self.objectives[0]


class CheckedJson(Checked):
    """A solution that is stored as JSON. Its `solution` is the value that `text` stands for."""

    text: str


class WrongShape(Infeasible):
    """A list of numbers where lists were wanted, or the other way round."""


def is_sequence(value: Any) -> bool:
    """Whether `value` is a list, a tuple, an array or the like. Text is not."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray)


def is_nested(solution: Any) -> bool:
    """Whether a solution is a list of lists, rather than of numbers."""
    if not is_sequence(solution):
        raise Infeasible(f"a solution must be a list, not {reprlib.repr(solution)}")
    return len(solution) > 0 and is_sequence(solution[0])


def integers(values: Any) -> list[int]:
    """A new list of Python ints. Floats and bools are refused, even where they equal one."""
    if type(values) is not list and not is_sequence(values):
        raise Infeasible(f"expected a list of integers, not {reprlib.repr(values)}")
    found = values.tolist() if isinstance(values, np.ndarray) else list(values)
    for place, value in enumerate(found):
        if type(value) is not int:
            if isinstance(value, bool | np.timedelta64) or not isinstance(value, int | np.integer):
                raise Infeasible(f"{reprlib.repr(value)} is not an integer")
            found[place] = int(value)
    return found


def require_each_once(listed: list[int], wanted: range, noun: str) -> None:
    """Raise Infeasible unless `listed` is a permutation of `wanted`."""
    if len(listed) == len(wanted) and sorted(listed) == list(wanted):
        return
    counts = Counter(listed)
    for item in counts:
        if item not in wanted:
            shown = item if item.bit_length() < 64 else "with so large a number"
            raise Infeasible(f"there is no {noun} {shown}: they are {wanted[0]} to {wanted[-1]}")
    faults = [f"{noun} {item} occurs {count} times" for item, count in counts.items() if count > 1]
    missing = [item for item in wanted if item not in counts]
    others = f", and {len(missing) - 1} more" if len(missing) > 1 else ""
    absent = [f"{noun} {missing[0]} is missing{others}"] if missing else []
    raise Infeasible("; ".join(faults[:1] + absent))
