"""Writes a data frame as CSV, in which a spreadsheet takes no label for a formula."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"[-+]?[\d.]*(e[-+]?\d+)?")


def csv_text(frame: pd.DataFrame, subset: str = "") -> str:
    """`subset` says which part of its study a table shows, and becomes the last column."""
    if subset:
        heading = "subset"
        while heading in frame:  # a user's counter or parameter may have that name
            heading += "_"
        frame = frame.assign(**{heading: subset})
    texts = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    guarded = frame.assign(**{name: frame[name].astype(object).map(as_text) for name in texts})
    return guarded.rename(columns=as_text).to_csv(index=False, lineterminator="\n")


def as_text(value: Any) -> Any:
    """Put an apostrophe before text that looks like a formula, so that it is read as text."""
    if isinstance(value, str) and _FORMULA.match(value) and not _HARMLESS.fullmatch(value):
        return "'" + value
    return value
