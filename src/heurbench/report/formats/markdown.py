"""Sheets as Markdown."""

import re

from heurbench.report.sheet import Cell, Sheet

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SPECIAL = re.compile(r"[\\|*`~$]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])")


def escape(text: str) -> str:
    """An underscore inside a word, and brackets that make no link, stay readable as they are."""
    text = _SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))
    return re.sub("[&<>]", lambda found: _ENTITIES[found[0]], text)


def markdown(sheets: list[Sheet]) -> str:
    return "\n".join(map(_sheet, sheets))


def _sheet(sheet: Sheet) -> str:
    header = [escape(": ".join(filter(None, [c.group, c.heading]))) for c in sheet.columns]
    body = [[_cell(cell) for cell in row] for row in sheet.rows + sheet.totals]
    widths = [min(40, max(3, *map(len, column))) for column in zip(header, *body, strict=True)]
    right = [column.align == "right" for column in sheet.columns]
    rule = ["-" * (width - 1) + "-:"[flush] for width, flush in zip(widths, right, strict=True)]

    def line(row: list[str]) -> str:
        padded = (
            t.rjust(w) if r else t.ljust(w) for t, w, r in zip(row, widths, right, strict=True)
        )
        return f"| {' | '.join(padded)} |"

    notes = ["", escape(" ".join(sheet.notes))] if sheet.notes else []
    table = map(line, [header, rule, *body])
    return "\n".join([f"**{escape(sheet.caption)}**", "", *table, *notes, ""])


def _cell(cell: Cell) -> str:
    text = escape(cell.text)
    return (f"**{text}**" if cell.bold else text) + (f" {escape(cell.mark)}" if cell.mark else "")
