"""Judges one measured value against the value that a paper printed."""

import math
from dataclasses import dataclass, field

from heurbench.study.presentation.vocabulary import Better
from heurbench.study.published.model import Printed, Tolerance

VERDICTS = ("reproduced", "better", "worse", "differs", "unclear", "not comparable", "not run")


@dataclass
class Finding:
    """A row of the `published` table, before it gets its claim's text."""

    printed: str
    verdict: str = "not run"
    measured: float | str | None = None
    tolerance: Tolerance | None = None
    interval: tuple[float, float] | None = None
    row: str = ""
    column: str = ""
    notes: list[str] = field(default_factory=list)
    cells: list[int] = field(default_factory=list)


def judge(value: float, printed: Printed, tolerance: Tolerance | None, good: Better) -> str:
    """Give the verdict on a value.

    It is `reproduced` within the tolerance or the printed bounds. Outside them it is `better` on
    the side that `good` names, and `worse` otherwise.
    """
    low = printed.low if printed.value is None else printed.value
    high = printed.high if printed.value is None else printed.value
    low = -math.inf if low is None else low - _allowance(low, tolerance, printed.strict)
    high = math.inf if high is None else high + _allowance(high, tolerance, printed.strict)
    if low <= value <= high:
        return "reproduced"
    return "better" if good == ("lower" if value < low else "higher") else "worse"


def straddles(ends: tuple[float, float], printed: Printed, tolerance: Tolerance | None) -> bool:
    """Whether an interval holds both values that count as reproduced and values that do not."""
    low, high = (judge(end, printed, tolerance, "lower") for end in ends)
    return low != high


def _allowance(limit: float, tolerance: Tolerance | None, strict: bool) -> float:
    """How far past `limit` a value may lie.

    A tiny margin absorbs rounding errors, so that 1.4 is within 0.3 of 1.1, and 1 is not strictly
    above 1.
    """
    epsilon = 1e-12 * max(1, abs(limit))
    return (tolerance.around(limit) if tolerance else 0) + (-epsilon if strict else epsilon)


def digits(value: float) -> str:
    """Format a value with enough digits to judge it: at least three significant ones."""
    if value == round(value) and abs(value) < 1e15:
        return f"{value + 0.0:.0f}"
    if 0.1 <= abs(value) < 1e15:
        return f"{value:.{2 if abs(value) >= 10 else 3}f}"
    return f"{value:.3g}"
