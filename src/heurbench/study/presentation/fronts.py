"""The key `fronts`: the reference point and the reference fronts, with the files that hold them."""

import csv
import operator
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake
from heurbench.common.patterns import matches
from heurbench.common.spreadsheet import CsvRow, CsvSheet, find_sheet, read_table, rows_of
from heurbench.common.text import numbered_lines, quoted
from heurbench.problems import own_problem
from heurbench.study.keys import Keys
from heurbench.study.outline import InstanceOutline
from heurbench.study.paths import is_file, missing_file

MOST_POINTS = 100_000
_NUMERIC = re.compile(r"'?[-+−]?\.?\d([\d.,'’]|\s(?=\d{3}\b))*([eE][-+]?\d+)?")
_TITLE = re.compile(r"""["#]*[^\W\d]\w{3}""")
Points = list[list[float]]


def _by_pattern(written: Any) -> Any:
    if not isinstance(written, list | dict):
        raise ValueError(f"must be a list with a number for each objective, not {written!r}")
    return written if isinstance(written, dict) else {"*": written}


class FrontKeys(Keys, coerce_numbers_to_str=True):
    """What fronts are measured against. All values are in the objectives' own units and signs."""

    reference_point: Annotated[
        dict[str, list[Annotated[float, Field(allow_inf_nan=False)]]], BeforeValidator(_by_pattern)
    ] = {}
    """By patterns of instances."""
    reference_front: str | None = None
    normalise: bool = True

    def point_of(self, instance: str) -> list[float] | None:
        """Of several patterns that match, the last wins."""
        points = reversed(self.reference_point.items())
        return next((p for pattern, p in points if matches(pattern, instance, any_case=True)), None)

    def file_of(self, instance: str) -> str:
        return (self.reference_front or "").replace("{instance}", instance)

    def misfit(self, instance: str, objectives: int, front: Points | None) -> str:
        """What is wrong, if an instance's point or front lacks a number for each objective."""
        has = f"{instance} has {objectives} objectives"
        if (point := self.point_of(instance)) is not None and len(point) != objectives:
            return f"the reference point has {len(point)} numbers, but {has}"
        if front and len(front[0]) != objectives:
            return f"the points in {self.file_of(instance)} have {len(front[0])} numbers, but {has}"
        return ""


def reference_fronts(
    keys: FrontKeys, folder: Path, instances: Sequence[InstanceOutline]
) -> dict[str, Any]:
    """The entry of the outline's `presentation` with each file's points. Raises Mistake.

    A user's problem need not name its objectives. Then only its runs will tell their number.
    """
    if not (keys.reference_front or keys.reference_point):
        return {}
    found: dict[str, Points] = {}
    named = [one for one in instances if len(one.objectives) > 1]
    for one in named or [one for one in instances if one.kind == own_problem.NAME]:
        if (name := keys.file_of(one.name)) and name not in found:
            if not is_file(path := folder / Path(name).expanduser()):
                raise Mistake(missing_file(path), "fronts", "reference_front")
            found[name] = read_front(path, one.objectives)
        if named and (cause := keys.misfit(one.name, len(one.objectives), found.get(name))):
            raise Mistake(cause, "fronts")
    return {"reference_fronts": found} if found else {}


def read_front(path: Path, objectives: Sequence[str] = ()) -> Points:
    """Read a point from each row. Columns whose titles are the `objectives` are taken by name."""
    text = read_table(path, lambda text: re.search(r"\d,-?\d", text))
    named = (
        find_sheet(text, path, dict.fromkeys(objectives, ()), objectives)
        if objectives[1:]
        else None
    )
    sheet = named or _sheet_of(text, path)
    for row in rows_of(sheet, text):
        if len(sheet.rows) == MOST_POINTS:
            raise row.error(f"a reference front may have at most {MOST_POINTS:,} points")
        if not row.cells[0].startswith("#"):
            sheet.rows.append(row)
    if not sheet.rows:
        raise InputError("there are no points below the header", path, sheet.line)
    columns = objectives if named else list(sheet.header)
    points = [[row.number(column) for column in columns] for row in sheet.rows]
    if not named and _may_be_numbered(sheet.rows, points):
        raise sheet.rows[0].error(
            "this row may be a point, or the numbers of the columns as pandas writes them:"
            " write 0.0 for its 0, or delete it"
        )
    return points


def _may_be_numbered(rows: list[CsvRow], points: Points) -> bool:
    """Whether a first row of 0, 1... is written unlike the others, or dominates one of them."""
    if rows[0].cells != [str(place) for place in range(len(points[0]))] or not rows[1:]:
        return False
    is_unlike = not any(cell.lstrip("-").isdigit() for row in rows[1:] for cell in row.cells)
    return is_unlike or any(all(map(operator.ge, one, points[0])) for one in points[1:])


def _sheet_of(text: str, path: Path) -> CsvSheet:
    """Find the first row of numbers. The line above it is a header if it has as many cells."""
    above, its_line = "", 0
    for line, row in numbered_lines(text):
        for delimiter in ";\t|, ":
            cells = _cells(row, delimiter)
            if len(cells) > 1 and all(map(_NUMERIC.fullmatch, cells)):
                titles = _cells(above.lstrip("# "), delimiter)
                if len(titles) != len(cells):
                    titles = ["objective"] * len(cells)
                is_pandas = titles == ["", *map(str, range(len(cells) - 1))]
                if any(map(_NUMERIC.fullmatch, titles)) and not is_pandas and above[0] != "#":
                    raise _no_point(above, path, its_line)
                # The index that pandas writes has no title.
                header = {f"column {k + 1}": k for k, title in enumerate(titles) if title}
                return CsvSheet(path, delimiter, line - 1, titles, header)
        if _is_meant_as_a_point(row):
            raise _no_point(row, path, line)
        above, its_line = row, line
    raise InputError("found no row of numbers, one for each objective", path, 1)


def _no_point(row: str, path: Path, line: int) -> InputError:
    cause = "two numbers or more, between commas, semicolons or blanks"
    return InputError(f"expected {cause}, found {quoted(row)}", path, line)


def _is_meant_as_a_point(row: str) -> bool:
    """A damaged first point must not pass for a title or a header."""
    words = re.split(r"[;\t|, ]+", row.replace('"', ""))
    numbers = sum(bool(_NUMERIC.fullmatch(word)) for word in words)
    return words[0] not in ("", "#") and 2 * numbers >= len(words) and not _TITLE.match(row)


def _cells(row: str, delimiter: str) -> list[str]:
    """Empty cells at the end of a row do not count."""
    lines = [row[:10_000].rstrip(f"{delimiter} ")]
    cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]
