"""Turns the sheets of an `.xlsx` file into CSV, in which a line's number is its row's."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from typing import Any

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_FILE_BYTES

_MAX_CELLS = 20_000_000
_COMPUTED = 13
"""A number with this many digits was not typed."""
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def sheets_of(data: bytes, path: Path, as_printed: bool = False) -> dict[str, str]:
    """The text of each visible sheet that is not empty, by its name.

    A number has all the digits that its cell stores, and any further zeros that its format shows.
    With `as_printed`, one that was computed, such as 117.333333333333, is rounded as it is shown.
    """
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(one.file_size for one in archive.infolist()) > MAX_FILE_BYTES:
                raise ValueError(f"unpacked, it is past the limit of {MAX_FILE_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and drawings
            results, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
            )
    except Exception as error:  # a damaged file raises errors of any kind
        raise InputError(f"this workbook cannot be read: {error}", path) from None
    visible = (sheet for sheet in results.worksheets if sheet.sheet_state == "visible")
    texts = {one.title: _as_csv(one, formulas[one.title], path, as_printed) for one in visible}
    return {name: text for name, text in texts.items() if text}


def _as_csv(sheet: Any, formulas: Any, path: Path, as_printed: bool) -> str:
    cells = {}
    # The public iterators make every empty cell up to the last one that has a format.
    for place, written in formulas._cells.items():
        cell = sheet.cell(*place)
        if written.data_type == "f" and cell.value is None and cell.data_type == "n":
            cells[place] = "=?"  # a formula that was never calculated
        elif text := _text_of(cell.value, cell.number_format, as_printed):
            cells[place] = text
    height, width = (max((place[axis] for place in cells), default=0) for axis in (0, 1))
    if height * width > _MAX_CELLS:
        raise InputError(f"the sheet {sheet.title} is past the limit of {_MAX_CELLS:,} cells", path)
    for span in sheet.merged_cells.ranges:  # a cell that spans rows holds for each of them
        for row in range(span.min_row + 1, min(span.max_row, height) + 1):
            cells[row, span.min_col] = cells.get((span.min_row, span.min_col), "")
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [cells.get((row, column), "") for column in range(1, width + 1)]
        for row in range(1, height + 1)
    )
    return out.getvalue()


def _text_of(value: Any, number_format: str, as_printed: bool) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else re.sub(r"[\r\n\t]+", " ", str(value)).strip()
    form = _LITERALS.sub("", number_format).split(";")[0]
    number = Decimal(str(value))
    if len(short := f"{value:.15g}") < _COMPUTED:
        number = Decimal(short)  # without the noise of a sum such as 0.1 + 0.2
    if "%" in form:
        return f"{number.scaleb(2):f}%"
    if (shown := re.fullmatch(r"[^.eE]*0(?:\.(0*))?[^.eE#0]*", form)) and abs(number) < 1e12:
        rounded = number.quantize(Decimal(10) ** -min(len(shown[1] or ""), 15), ROUND_HALF_UP)
        if rounded == number or (as_printed and len(number.as_tuple().digits) >= _COMPUTED):
            number = rounded
    text = f"{number:f}"
    # In a text, the point of 1.234 may stand for thousands. Here it does not.
    return f"{text}e0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
