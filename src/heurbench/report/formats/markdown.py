"""Sheets as Markdown."""

import re
from functools import lru_cache

from heurbench.report.sheet import ReportEntry, ReportSheet

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SPECIAL = re.compile(r"[\\|*`~$]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])")
_PLAIN = re.compile(r"[A-Za-z0-9./-]*")


@lru_cache(4096)
def escape(text: str) -> str:
    """Escape text for Markdown, except underscores inside words and brackets that make no link."""
    if _PLAIN.fullmatch(text):
        return text
    text = _SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))
    return re.sub("[&<>]", lambda found: _ENTITIES[found[0]], text)


def markdown(sheets: list[ReportSheet]) -> str:
    return "\n".join(map(_sheet, sheets))


def _sheet(sheet: ReportSheet) -> str:
    header = [escape(": ".join(filter(None, [c.group, c.heading]))) for c in sheet.columns]
    body = [[_entry(entry) for entry in row] for row in sheet.rows + sheet.totals]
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


def _entry(entry: ReportEntry) -> str:
    text = escape(entry.text)
    return (f"**{text}**" if entry.bold else text) + (
        f" {escape(entry.mark)}" if entry.mark else ""
    )
