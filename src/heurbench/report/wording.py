"""Formats numbers and lists for tables and sentences."""

import math
from collections.abc import Iterable, Sequence
from statistics import median

from heurbench.report.sheet import MISSING, ReportEntry


def decimals(unit: str, values: Iterable[float]) -> int:
    """The decimals that a column of these values gets."""
    finite = [abs(value) for value in values if math.isfinite(value)]
    if unit in ("percent", "fleet", "share"):
        return 2
    if all(value == round(value) for value in finite):
        return 0
    sizes = [value for value in finite if value]
    three_digits = 2 - math.floor(math.log10(median(sizes)))
    if unit == "seconds":
        return min(4, max(0, three_digits, 1 - math.floor(math.log10(min(sizes)))))
    return min(9, max(three_digits, 2 if min(sizes) < (1e5 if unit == "cost" else 1e4) else 0))


def fixed(value: float, places: int = 2) -> str:
    """Format with fixed decimals and no minus sign on zero. NaN and infinity become a dash."""
    if not math.isfinite(value):
        return MISSING
    return f"{value:.4g}" if abs(value) >= 1e15 else f"{value:z.{places}f}"


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else fixed(p, 3)


def p_phrase(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, or the first few and how many more."""
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} and {len(words) - most + 1} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def number_entry(value: float, places: int = 2, bold: bool = False, mark: str = "") -> ReportEntry:
    """A table's entry for a number. NaN is shown as a dash."""
    return ReportEntry(fixed(value, places), None if math.isnan(value) else value, bold, mark)
