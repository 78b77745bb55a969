"""One measured value against one printed value."""

import math
from dataclasses import dataclass, field

from heurbench.study.presentation.vocabulary import Better
from heurbench.study.published.model import Printed, Tolerance

VERDICTS = ("reproduced", "better", "worse", "not comparable", "not run")


@dataclass
class Finding:
    """A row of the `published` table, before it gets its claim's text."""

    printed: str
    verdict: str = "not run"
    measured: float | str | None = None
    tolerance: Tolerance | None = None
    row: str = ""
    column: str = ""
    notes: list[str] = field(default_factory=list)
    cells: list[int] = field(default_factory=list)


def judge(value: float, printed: Printed, tolerance: Tolerance | None, good: Better) -> str:
    """`reproduced` inside the tolerance or the bound; `better` only outside on the good side."""
    low = printed.low if printed.value is None else printed.value
    high = printed.high if printed.value is None else printed.value
    low = -math.inf if low is None else low - _room(low, tolerance, printed.strict)
    high = math.inf if high is None else high + _room(high, tolerance, printed.strict)
    if low <= value <= high:
        return "reproduced"
    return "better" if good == ("lower" if value < low else "higher") else "worse"


def _room(limit: float, tolerance: Tolerance | None, strict: bool) -> float:
    """With a hair for rounding: 1.4 is within 0.3 of 1.1, and 1 is not above 1."""
    hair = 1e-12 * max(1, abs(limit))
    return (tolerance.around(limit) if tolerance else 0) + (-hair if strict else hair)


def digits(value: float) -> str:
    """Enough to judge by: two decimals, and at least three significant digits."""
    if value == round(value) and abs(value) < 1e15:
        return f"{value + 0.0:.0f}"
    if 0.1 <= abs(value) < 1e15:
        return f"{value:.{2 if abs(value) >= 10 else 3}f}"
    return f"{value:.3g}"
