"""Tables as CSV or `.xlsx`, with titles above the header, any delimiter and decimal commas."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from heurbench.common.errors import InputError
from heurbench.common.mistakes import unknown
from heurbench.common.text import last_line, number, quoted, read_bytes, text_of
from heurbench.common.workbook import is_workbook, sheets_of

Columns = Mapping[str, Collection[str]]
"""Each column's name, and the other titles that it may have."""

_DELIMITERS = ",;\t| "
_TITLE_LINES = 50
_MAX_LINE = 100_000
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")
_WITH_MARK = {
    ".": re.compile(r"[-+]?(([1-9]\d{0,2}(,\d{3})+|\d*)\.\d*([eE][-+]?\d+)?|\d{1,3}(,\d{3}){2,})"),
    ",": re.compile(r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d*),\d+([eE][-+]?\d+)?|\d{1,3}(\.\d{3}){2,})"),
}


@dataclass
class CsvSheet:
    """The rows below a header, blank ones left out."""

    path: Path
    delimiter: str
    line: int
    """The line number of the header."""
    titles: list[str]
    """The header's cells, as written."""
    header: dict[str, int]
    """The index of each known column."""
    rows: list["CsvRow"] = field(default_factory=list)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark of the sheet's unambiguous numbers, which decides what 1,234 means."""
        cells = {row.text(name) for row in self.rows for name in self.header}
        clear = [cell for cell in cells if not AMBIGUOUS.fullmatch(cell)]
        marks = [mark for mark, form in _WITH_MARK.items() if any(map(form.fullmatch, clear))]
        return marks[0] if len(marks) == 1 else None


@dataclass(slots=True)
class CsvRow:
    """One row. Columns go by their names in `Columns`."""

    sheet: CsvSheet = field(repr=False, compare=False)
    line: int
    cells: list[str]

    def text(self, column: str) -> str:
        """A cell as written, or "" if it or its column is not there."""
        place = self.sheet.header.get(column, len(self.cells))
        return self.cells[place] if place < len(self.cells) else ""

    def number(self, column: str) -> float:
        """A cell's finite number, with either decimal mark and any grouping of thousands."""
        return number(self.digits(column), self.sheet.path, self.line, f"a number for {column}")

    def digits(self, column: str) -> str:
        """A cell's number as Python would write it, but with all the digits that it was given."""
        cell = self.text(column).replace("−", "-").removeprefix("'")
        if not cell:
            raise self.error(f"{column} is empty")
        if cell == "=?":
            raise self.error(f"{column} is a formula without a result: open the file, and save it")
        if not cell.isdigit():
            cell = self._with_point(
                re.sub(r"[\s'’]", "", cell) if _SPACED.fullmatch(cell) else cell
            )
        return cell

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.sheet.path, self.line)

    def _with_point(self, cell: str) -> str:
        """Rewrite a number with a decimal point and without thousands separators."""
        mark: str | None = "," if _WITH_MARK[","].fullmatch(cell) else "."
        if ambiguous := AMBIGUOUS.fullmatch(cell):
            usual = "," if self.sheet.delimiter == ";" else "."
            mark = self.sheet.decimal_mark or (usual if ambiguous[1] == usual else None)
        elif not _WITH_MARK[mark or "."].fullmatch(cell):
            return cell
        if mark is None:
            raise self.error(
                f"{quoted(cell)} may have decimals or thousands:"
                f" write {cell}0 or {cell[:-4]}{cell[-3:]}"
            )
        return cell.replace("," if mark == "." else ".", "").replace(",", ".")


def read_table(
    path: Path, fits: Callable[[str], object], sheet: str | None = None, as_printed: bool = False
) -> str:
    """A text file's text, or a sheet of a workbook as CSV.

    Of several sheets it is the one that is named, or else the only one whose text `fits`.
    """
    data = read_bytes(path)
    if not is_workbook(data):
        if sheet:
            raise InputError("this is no .xlsx file, so it has no `sheet`", path)
        return text_of(data, path)
    texts = sheets_of(data, path, as_printed)
    if sheet:
        if sheet not in texts:
            raise InputError(unknown("sheet", sheet, texts), path)
        return texts[sheet]
    fitting = [name for name, text in texts.items() if len(texts) == 1 or fits(text)]
    if len(fitting) > 1:
        raise InputError(
            f"the sheets {', '.join(map(quoted, fitting))} each have such a table: hide all but"
            " one, or, under `quoted`, name one as `sheet`",
            path,
        )
    return texts[fitting[0]] if fitting else next(iter(texts.values()), "")


def read_sheet(path: Path, columns: Columns, required: Collection[str]) -> CsvSheet:
    """The table whose header has the `required` columns. Raises InputError if there is none."""
    text = read_table(path, lambda text: find_sheet(text, path, columns, required))
    return sheet_in(text, path, columns, required)


def sheet_in(text: str, path: Path, columns: Columns, required: Collection[str]) -> CsvSheet:
    """As `read_sheet`, for a text that has been read."""
    sheet = find_sheet(text, path, columns, required)
    if sheet is None:
        raise InputError(f"found no header with the columns {', '.join(required)}", path, 1)
    sheet.rows.extend(rows_of(sheet, text))
    return sheet


def find_sheet(
    text: str, path: Path, columns: Columns, required: Collection[str]
) -> CsvSheet | None:
    """Look for a header with the `required` columns. The sheet is returned without its rows."""
    names = {plain_title(title): name for name in columns for title in (*columns[name], name)}
    head = text[: 10 * _MAX_LINE].split("\n")  # not stripped, as leading tabs are empty cells
    filled = ((line, row) for line, row in enumerate(head, 1) if row.strip())
    for line, row in islice(filled, _TITLE_LINES):
        for delimiter in _DELIMITERS if len(row) < _MAX_LINE else "":
            titles = [cell.strip() for cell in next(_reader([row], delimiter), [])]
            found = [names.get(plain_title(title)) for title in titles]
            if all(name in found for name in required):
                for name in required:
                    if found.count(name) > 1:
                        raise InputError(f"two columns give {name}", path, line)
                header = {name: found.index(name) for name in found if name}
                return CsvSheet(path, delimiter, line, titles, header)
    return None


def rows_of(sheet: CsvSheet, text: str) -> Iterator[CsvRow]:
    """The rows below the header, but for blank ones, comments and the header repeated."""
    lines = (match.group() for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader = _reader(islice(lines, sheet.line, None), sheet.delimiter, strict=True)
    width = len(sheet.titles)
    try:
        for raw in reader:
            cells, line = [cell.strip() for cell in raw], sheet.line + reader.line_num
            if any(cells) and not cells[0].startswith("# ") and cells != sheet.titles:
                if any(cells[width:]):
                    cause = f"this row has {len(cells)} cells, and the header {width}"
                    raise InputError(cause, sheet.path, line)
                yield CsvRow(sheet, line, cells)
    except csv.Error as error:
        line = min(sheet.line + reader.line_num, last_line(text))
        raise InputError(f"a quoted cell is damaged: {error}", sheet.path, line) from None


def plain_title(title: str) -> str:
    """A column's title without its unit, case, accents and punctuation."""
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", title) or title
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


def _reader(lines: Any, delimiter: str, strict: bool = False) -> Any:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
