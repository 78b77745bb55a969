"""The space that a tuning searches. A configuration gives a value to each active parameter."""

import json
import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from heurbench.common.formulas import is_number

Configuration = dict[str, Any]
DIGITS = 4
"""A real value has about so many significant digits, so that a paper can print it as it was run."""
_SIGNS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "!=": operator.ne,
}
_COMPARISON = re.compile(r"([<>]=?|!=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_STEPS = 2000


@dataclass(frozen=True)
class Range:
    """The real or whole numbers from `low` to `high`."""

    low: float
    high: float
    whole: bool = False
    log: bool = False

    def at(self, share: float) -> Any:
        """The value that lies this share of the way from the lowest to the highest."""
        start, end = self._ends
        value = start + share * (end - start)
        value = math.exp(value) if self.log else value
        if self.whole:
            return min(max(round(value), round(self.low)), round(self.high))
        width = self.high - self.low
        size = min(value, width) if self.log else width
        rounded = round(value, DIGITS - 1 - math.floor(math.log10(size)))
        return float(min(max(rounded, self.low), self.high))

    def share(self, value: Any) -> float | None:
        """The inverse of `at`. None if the value is not in the range."""
        if not is_number(value) or not self.low <= value <= self.high or (self.whole and value % 1):
            return None
        start, end = self._ends
        return float(((math.log(value) if self.log else value) - start) / (end - start))

    @property
    def _ends(self) -> tuple[float, float]:
        """Each whole number owns the stretch that rounds to it, the first and the last too."""
        low, high = self.low - self.whole / 2, self.high + self.whole / 2
        return (math.log(low), math.log(high)) if self.log else (low, high)


@dataclass(frozen=True)
class ValueList:
    """A list of values. If all are numbers they are in order, and neighbours count as similar."""

    values: tuple[Any, ...]

    @property
    def ordered(self) -> bool:
        return all(map(is_number, self.values))

    def at(self, share: float) -> Any:
        return self.values[min(int(share * len(self.values)), len(self.values) - 1)]

    def share(self, value: Any) -> float | None:
        places = (place for place, one in enumerate(self.values) if is_same(one, value))
        return next(((place + 0.5) / len(self.values) for place in places), None)


@dataclass(frozen=True)
class Dimension:
    """One parameter of a space."""

    name: str
    domain: Range | ValueList
    conditions: dict[str, list[Any]] = field(default_factory=dict)
    """It is active only while each of these parameters is active, and `fits` one of these."""

    def is_active(self, configuration: Configuration) -> bool:
        return all(
            name in configuration and fits(configuration[name], values)
            for name, values in self.conditions.items()
        )


@dataclass(frozen=True)
class Space:
    """The parameters that are tuned. Each comes after those that its conditions name."""

    dimensions: tuple[Dimension, ...]

    def at(self, shares: Sequence[float]) -> Configuration:
        """The configuration at a point of the unit cube."""
        configuration: Configuration = {}
        for dimension, share in zip(self.dimensions, shares, strict=True):
            if dimension.is_active(configuration):
                configuration[dimension.name] = dimension.domain.at(float(share))
        return configuration

    def shares(self, configuration: Configuration) -> list[float]:
        """The inverse of `at`. A parameter that is not active lies in the middle."""
        found = [
            one.domain.share(configuration[one.name]) if one.name in configuration else None
            for one in self.dimensions
        ]
        return [0.5 if share is None else share for share in found]

    def containing(self, values: dict[str, Any]) -> Configuration | None:
        """The configuration that has these values, or None if one is missing or lies outside."""
        configuration: Configuration = {}
        for one in self.dimensions:
            if one.is_active(configuration):
                if one.name not in values or one.domain.share(values[one.name]) is None:
                    return None
                configuration[one.name] = values[one.name]
        return configuration


def comparisons_in(condition: Any) -> list[tuple[str, float]]:
    """The parts of a condition such as `> 1 and <= 5`. Any other value has none."""
    parts = condition.split(" and ") if isinstance(condition, str) else []
    found = [_COMPARISON.fullmatch(part.strip()) for part in parts]
    return [(one[1], float(one[2])) for one in found if one] if all(found) else []


def fits(value: Any, conditions: list[Any]) -> bool:
    """Whether a value is one of these, or is a number that passes one of their comparisons."""
    for one in conditions:
        parts = comparisons_in(one) if is_number(value) else []
        if (
            all(_SIGNS[sign](value, bound) for sign, bound in parts)
            if parts
            else is_same(value, one)
        ):
            return True
    return False


def value_that_fits(domain: Range | ValueList, conditions: list[Any]) -> Any:
    """A value of the domain for which a condition holds, or None if we find none."""
    spread = (domain.at(step / _STEPS) for step in range(_STEPS + 1))
    values = (one for one in chain(conditions, spread) if domain.share(one) is not None)
    return next((value for value in values if fits(value, conditions)), None)


def is_same(one: Any, other: Any) -> bool:
    """Whether two values are equal, where 1 equals 1.0 but not `true`."""
    return bool(one == other) and isinstance(one, bool) == isinstance(other, bool)


def name_of(configuration: Configuration) -> str:
    """A text that is the same for equal configurations."""
    values = {name: float(v) if is_number(v) else v for name, v in configuration.items()}
    return json.dumps(values, sort_keys=True)
