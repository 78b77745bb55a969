"""Sheets as LaTeX. The macros of `fitting.tex` measure each, and fit it to the manuscript."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from heurbench.common.latex_text import escape
from heurbench.report.sheet import ReportEntry, ReportSheet, Typeset, spans

LONGEST_WORD = 16
"""A word with more characters than this may be broken across lines."""
LONGEST_NAME = 30
"""A column of names wraps if one has more characters than this. So long a word breaks anywhere."""
_BREAKS = re.compile(r"(?<=,)(?!\d{3})|(?=\[)|(?<=[a-z]{3}[_-])(?=[a-z]{3})")


def latex(sheets: Sequence[ReportSheet], labels: Sequence[Sequence[str]]) -> str:
    """A file that needs no other, with these labels for each of its sheets."""
    return "\n".join([_macros(), *map(_table, sheets, labels)])


def breakable(text: str) -> str:
    """Escape text, and allow line breaks inside long labels, which have no spaces."""
    if isinstance(text, Typeset):
        return text.tex
    return " ".join(r"\allowbreak{}".join(map(escape, _pieces(word))) for word in text.split())


def _pieces(word: str) -> list[str]:
    if len(word) <= LONGEST_WORD:
        return [word]
    # A letter that pdflatex lacks becomes a code of eight characters.
    return [
        piece[start : start + step]
        for piece in _BREAKS.split(word)
        for step in [LONGEST_NAME if max(piece, default="") < "\u0400" else 2]
        for start in range(0, len(piece), step)
    ]


@cache
def _macros() -> str:
    lines = Path(__file__).with_name("fitting.tex").read_text("ascii").splitlines(keepends=True)
    return "".join(line for line in lines if not line.startswith("%%"))


def _table(sheet: ReportSheet, labels: Sequence[str]) -> str:
    aligns = [_align(sheet, place) for place in range(len(sheet.columns))]
    lines = [
        rf"\HBbegin{{{min(sheet.label_columns, len(aligns) - 1)}}}",
        *_head(sheet, aligns),
        *(_row(row, aligns) for row in sheet.rows),
        *[r"\HBtotals"] * bool(sheet.totals),
        *(_row(row, aligns) for row in sheet.totals),
        rf"\HBend{{{breakable(sheet.caption)}}}",
        "  {" + "".join(rf"\label{{{label}}}" for label in labels) + "}",
        "  {" + "\n   ".join(map(breakable, sheet.notes)) + "}",
    ]
    return "\n".join(lines) + "\n"


def _align(sheet: ReportSheet, place: int) -> str:
    """`r`, `l`, or `p` for a column whose text wraps."""
    align = sheet.columns[place].align
    if align == "right" and place >= sheet.label_columns:
        return "r"
    longest = max((len(row[place].text) for row in sheet.rows + sheet.totals), default=0)
    return "p" if align == "wrap" or longest > LONGEST_NAME else align[0]


def _head(sheet: ReportSheet, aligns: list[str]) -> Iterator[str]:
    columns = (
        rf"\HBcolumn{{{align}}}{{{breakable(column.heading).replace('CPU s', 'CPU~s')}}}"
        for align, column in zip(aligns, sheet.columns, strict=True)
    )
    for group, count in spans(sheet.columns):
        members = "".join(next(columns) for _ in range(count))
        yield rf"\HBgroup{{{breakable(group)}}}{{{members}}}" if group else members


def _row(row: list[ReportEntry], aligns: list[str]) -> str:
    return rf"\HBrow {' & '.join(map(_entry, row, aligns))} \\"


def _entry(entry: ReportEntry, align: str) -> str:
    text = entry.text
    text = breakable(text) if align == "p" or isinstance(text, Typeset) else escape(text)
    if entry.value is not None and text.startswith("-"):
        text = "$-$" + text[1:]
    if entry.bold:
        text = rf"\textbf{{{text}}}"
    if entry.mark:
        mark = rf"\textsuperscript{{{escape(entry.mark)}}}"
        text += rf"\rlap{{{mark}}}" if len(entry.mark) == 1 else mark  # so that digits stay in line
    return text
