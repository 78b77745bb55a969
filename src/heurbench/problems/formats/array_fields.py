"""The arrays that may describe a built-in problem, and the checks on their shapes and values.

They are called as the problem's fields are, or as the generators of learning-based solvers do.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_NUMBER
from heurbench.common.mistakes import unknown

FIELDS: dict[str, tuple[int, *tuple[str, ...]]] = {
    "coordinates": (2, "coords", "locs", "loc", "node_xy", "node_coord", "points"),
    "depot": (1, "depot_xy"),
    "matrix": (2, "distances", "dist", "distance_matrix", "dist_matrix", "cost_matrix"),
    "demands": (1, "demand", "node_demand", "demand_linehaul"),
    "capacity": (0, "vehicle_capacity"),
    "time_windows": (2,),
    "service_times": (1, "service_time", "durations"),
    "backhaul": (1,),
    "vehicles": (0,),
    "max_duration": (0,),
    "distance": (0,),
    "objective": (0,),
    "speed": (0,),
    "num_depots": (0,),
    "times": (2, "processing_times"),
    "due_dates": (1,),
    "machines": (2,),
}
"""For each field, the number of axes that it has in one instance, and its other names."""
_MAY_BE_INFINITE: dict[str, Any] = {
    "capacity": True,
    "max_duration": True,
    "time_windows": [False, True],
}
_FIELD_OF = {name: field for field, row in FIELDS.items() for name in (field, *row[1:])}


def fields_of(names: Iterable[str]) -> dict[str, str]:
    """The name under which each field is given. Raises InputError at an unknown or second one."""
    found: dict[str, str] = {}
    for name in names:
        if name not in _FIELD_OF:
            raise InputError(unknown("array", name, _FIELD_OF))
        if (first := found.setdefault(_FIELD_OF[name], name)) != name:
            raise InputError(f"`{first}` and `{name}` mean the same: give only one")
    return found


class Arrays(dict[str, Any]):
    """What was given for each field. Messages call a field as the user did."""

    def __init__(self, arrays: Mapping[str, Any], kind: str = "") -> None:
        self.kind = kind
        """That of a problem whose fields these are. Nothing about those is guessed or rescaled."""
        self.names = fields_of(name for name, value in arrays.items() if value is not None)
        super().__init__({field: arrays[name] for field, name in self.names.items()})

    def called(self, field: str) -> str:
        return f"`{self.names.get(field, field)}`"

    def numbers(self, field: str, *shapes: tuple[int | None, ...]) -> NDArray[np.float64]:
        """A copy of a field, which must have one of the shapes. None is any length."""
        if field not in self:
            raise InputError(f"`{field}` is missing")
        try:
            array = np.asarray(self[field])
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{self.called(field)} is not an array of numbers: {error}") from None
        if array.dtype.kind not in "biuf":
            raise InputError(f"{self.called(field)} must hold numbers, not {array.dtype.name}")
        if not any(_fits(array.shape, shape) for shape in shapes):
            wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
            raise InputError(f"{self.called(field)} needs the shape {wanted}, not {array.shape}")
        values = array.astype(np.float64, order="C")
        is_no_limit = (values == math.inf) & _MAY_BE_INFINITE.get(field, False)
        wrong = ~((np.abs(values) <= MAX_NUMBER) | is_no_limit)
        self.refuse(field, values, wrong, f"finite, and at most {MAX_NUMBER:g}")
        return values

    def whole(self, field: str, *shapes: tuple[int | None, ...]) -> NDArray[np.int64]:
        values = self.numbers(field, *shapes)
        self.refuse(field, values, values % 1 != 0, "whole")
        return values.astype(np.int64)

    def positive(self, field: str) -> float:
        value = self.numbers(field, (), (1,)).reshape(())
        self.refuse(field, value, value <= 0, "positive")
        return float(value)

    def word(self, field: str, known: tuple[str, ...]) -> str:
        """A field that is text. The first of the `known` values is its default."""
        value = np.asarray(self.get(field, known[0]))
        if value.size != 1 or value.item() not in known:
            found = repr(value.item()) if value.size == 1 else "an array"
            raise InputError(f"`{field}` must be one of {', '.join(known)}, not {found}")
        return str(value.item())

    def refuse(self, field: str, values: NDArray[Any], wrong: Any, must_be: str) -> None:
        if wrong.any():
            place = np.argwhere(wrong)[0].tolist()
            found = f"{self.names[field]}{place or ''} is {values[*place]:.12g}"
            raise InputError(f"{found}, but must be {must_be}")


def _fits(shape: tuple[int, ...], wanted: tuple[int | None, ...]) -> bool:
    lengths = zip(shape, wanted, strict=True)
    return len(shape) == len(wanted) and all(one in (None, length) for length, one in lengths)
