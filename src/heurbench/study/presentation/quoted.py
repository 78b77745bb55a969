"""Published results, read from a CSV file, that stand beside ours."""

from pathlib import Path

from pydantic import BaseModel

from heurbench.common.errors import InputError
from heurbench.common.mistakes import unknown
from heurbench.common.spreadsheet import read_sheet

QUOTED = " (quoted)"
"""Follows the name of a quoted algorithm, which sets it apart from one that was run."""
MEASURES = {
    "mean": "mean",
    "best": "best",
    "std": "std",
    "vehicles": "vehicles_best",
    "seconds": "cpu_seconds",
}


class Quoted(BaseModel):
    """The published results of one algorithm on one instance."""

    algorithm: str
    instance: str
    values: dict[str, float]
    """The published value of each measure, by the measure's name."""


def read_quoted(path: Path) -> list[Quoted]:
    known = ["algorithm", "instance", *MEASURES]
    sheet = read_sheet(path, dict.fromkeys(known, ()), required=known[:2])
    for place, title in enumerate(sheet.titles):
        if title and place not in sheet.header.values():
            raise InputError(unknown("column", title, known), path, sheet.line)
    if len(sheet.header) == 2:
        raise InputError(f"add one of the columns {', '.join(MEASURES)}", path, sheet.line)
    found: dict[tuple[str, str], Quoted] = {}
    for row in sheet.rows:
        key = row.text("algorithm"), row.text("instance")
        if key in found or not all(key):
            raise row.error("each row needs an algorithm and an instance, and they may stand once")
        given = (column for column in MEASURES if row.text(column) not in ("", "-"))
        values = {MEASURES[column]: row.number(column) for column in given}
        found[key] = Quoted(algorithm=key[0], instance=key[1], values=values)
    return list(found.values())
