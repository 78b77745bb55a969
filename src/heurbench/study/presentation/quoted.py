"""Reads the CSV file under `quoted`: others' published results, which tables show beside ours."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from heurbench.common.errors import InputError
from heurbench.common.mistakes import nearest, unknown
from heurbench.common.spreadsheet import CsvSheet, plain_title, read_sheet
from heurbench.problems.best_known import instances_of

QUOTED = " (quoted)"
"""Follows the name of a quoted algorithm, which sets it apart from one that was run."""
MEASURES = {
    "mean": "mean",
    "best": "best",
    "std": "std",
    "vehicles": "vehicles_best",
    "seconds": "cpu_seconds",
}
_NOT_GIVEN = ("", "-", "–", "—", "n/a", "na")
_COLUMNS = dict.fromkeys(["algorithm", "instance", *MEASURES], ()) | {
    "mean": ("average", "avg"),
    "std": ("sd", "stdev", "std dev"),
}


class Quoted(BaseModel):
    """The published results of one algorithm on one instance."""

    algorithm: str
    instance: str
    values: dict[str, float]
    """The published value of each measure, by the measure's name. A time is as it was printed."""
    decimals: dict[str, int] = {}
    """With how many decimals each was printed."""
    cpu_factor: float | None = None
    """What its times are multiplied by, to stand for times on the study's machine."""
    cite: str | None = None
    """The BibTeX key of its publication."""
    file: str = ""
    """As the study names it."""


def read_quoted(path: Path, instances: Iterable[str] = ()) -> list[Quoted]:
    """Read the table. A row for one of the study's `instances` gets that instance's name."""
    sheet = read_sheet(path, _COLUMNS, required=("algorithm", "instance"))
    _check_titles(sheet)
    found: dict[tuple[str, str], Quoted] = {}
    for row, instance in zip(sheet.rows, instances_of(sheet.rows, instances), strict=True):
        key = row.text("algorithm"), instance
        if key in found or not all(key):
            raise row.error("each row needs an algorithm and an instance, and they may stand once")
        given = (column for column in MEASURES if row.text(column).casefold() not in _NOT_GIVEN)
        values = {MEASURES[column]: row.number(column) for column in given}
        found[key] = Quoted(algorithm=key[0], instance=key[1], values=values)
    return list(found.values())


def _check_titles(sheet: CsvSheet) -> None:
    """Other columns are passed over, unless one is misspelt, or could be taken for a measure's."""
    absent = [name for name in MEASURES if name not in sheet.header]
    taken = {plain_title(sheet.titles[place]): name for name, place in sheet.header.items()}
    for place, title in enumerate(sheet.titles):
        if place in sheet.header.values():
            continue
        if name := taken.get(plain_title(title)):
            raise InputError(f"two columns give {name}: rename one", sheet.path, sheet.line)
        if nearest(plain_title(title), absent, 0.85):
            raise InputError(unknown("column", title, absent), sheet.path, sheet.line)
    if len(absent) == len(MEASURES):
        raise InputError(f"add one of the columns {', '.join(MEASURES)}", sheet.path, sheet.line)
