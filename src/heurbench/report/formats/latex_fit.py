"""Fits a sheet to a page without running LaTeX: widths are estimated from the letters."""

import re
from dataclasses import replace
from itertools import accumulate

from heurbench.report.sheet import ReportSheet, spans

TEXT_WIDTH = 345
"""The text width in points of LaTeX's article class, which is narrower than most journals'."""
PADDING = 3
FONTS = {"small": 4.65, "footnotesize": 4.3, "scriptsize": 4.0}
"""A digit's width in each size, largest first. All lengths here are in digits' widths."""
LEAST_WRAPPED = 16
LONGEST_NAME = 36
_GAP = 2 * PADDING / FONTS["small"]


def length(text: str, bold: bool = False) -> float:
    """Estimate the width of a text in digit widths, erring on the wide side."""

    def width(sign: str) -> float:
        if sign in " .,:;'!|[]il":
            return 0.6
        if sign in "()-_ftrj":
            return 0.8
        if sign.isupper() or sign in "mw%&=+<>@#†‡§−":
            return 1.6
        return (1.0 if sign.isdigit() else 1.05) if sign <= "\u03ff" or sign == "–" else 9

    minus = 0.8 * text.startswith("-")  # which is set wider than a hyphen
    return (sum(map(width, text)) + minus) * (1.16 if bold else 1)


def pieces(text: str) -> list[str]:
    """Split a text where a line may break. Each piece keeps its trailing space."""
    cut = re.split(r"(?<=[ ,])(?!s$)|(?=\[)|(?<=[a-z]{3}[_-])(?=[a-z]{3})", text)
    return [piece[start : start + 24] for piece in cut for start in range(0, len(piece), 24)]


def lines_of(text: str, room: float) -> list[str]:
    lines = [""]
    for piece in pieces(text):
        if lines[-1] and length((lines[-1] + piece).rstrip()) > room + 1e-9:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def lengths(sheet: ReportSheet, tight: bool) -> list[float]:
    """Each column's width. If `tight`, headings break into lines instead of widening it."""

    def heading(text: str) -> float:
        least = max((length(piece.rstrip()) for piece in pieces(text)), default=0)
        return max(least, min(length(text), LONGEST_NAME) / (2.5 if tight else 1))

    found = []
    for place, column in enumerate(sheet.columns):
        entries = {
            (c.text, c.bold, c.mark) for row in sheet.rows + sheet.totals for c in [row[place]]
        }
        longest = max(
            (length(t, b) + 1.2 * len(m) * (len(m) > 1) for t, b, m in entries), default=0
        )
        if column.align == "wrap":
            words = {piece for text, _, _ in entries for piece in pieces(text)}
            longest = max([min(longest, LEAST_WRAPPED), *map(length, words)])
        found.append(max(longest, heading(column.heading)))
    start = 0
    for group, count in spans(sheet.columns):
        found[start + count - 1] += max(0, heading(group) - room(found[start : start + count]))
        start += count
    return found


def room(columns: list[float]) -> float:
    """The width available to a heading that spans these columns."""
    return sum(columns) + (len(columns) - 1) * _GAP


def width(columns: list[float], font: str) -> float:
    """The width in points of a table with these columns."""
    return sum(columns) * FONTS[font] + 2 * PADDING * (len(columns) - 1)


def padding(columns: list[float], font: str) -> int:
    """The padding of columns in points: up to LaTeX's usual 6, where there is room."""
    spare = max(0, TEXT_WIDTH - width(columns, font))
    return min(6, PADDING + int(spare / (2 * len(columns))))


def setting(sheet: ReportSheet) -> tuple[str, list[float]]:
    """Choose the largest font that fits, and each column's width.

    Columns of wrapped text share the width that is left.
    """
    wanted = {
        place: min(70, max((length(row[place].text) for row in sheet.rows), default=0))
        for place, column in enumerate(sheet.columns)
        if column.align == "wrap"
    }
    loose, tight = lengths(sheet, False), lengths(sheet, True)
    options = [(font, columns) for font in FONTS for columns in (loose, tight)]
    fitting = (one for one in options if width(one[1], one[0]) <= TEXT_WIDTH - 80 * bool(wanted))
    font, columns = next(fitting, options[-1])
    spare = max(0.0, TEXT_WIDTH - 2 * PADDING - width(columns, font)) / FONTS[font]
    lacking = {place: max(0, most - columns[place]) for place, most in wanted.items()}
    share = min(1.0, spare / (sum(lacking.values()) or 1))
    return font, [one + share * lacking.get(place, 0) for place, one in enumerate(columns)]


def parts(sheet: ReportSheet) -> list[ReportSheet]:
    """Split a sheet into as few parts as fit the page.

    The parts have similar widths, and are cut between groups of columns where possible.
    """
    sheet = _wrapping_long_names(sheet)
    columns, label_columns = lengths(sheet, True), list(range(sheet.label_columns))
    chunks = _chunks(sheet, columns, TEXT_WIDTH)
    if len(chunks) == 1:
        return [sheet]
    narrower = (_chunks(sheet, columns, limit) for limit in range(200, TEXT_WIDTH, 10))
    chunks = next((even for even in narrower if len(even) == len(chunks)), chunks)
    return [
        replace(
            sheet.with_columns(label_columns + chunk),
            caption=f"{sheet.caption} (part {number} of {len(chunks)})",
        )
        for number, chunk in enumerate(chunks, 1)
    ]


def _chunks(sheet: ReportSheet, columns: list[float], limit: float) -> list[list[int]]:
    def fits(places: list[int], points: float) -> bool:
        return (
            width(columns[: sheet.label_columns] + [columns[k] for k in places], "scriptsize")
            <= points
        )

    ends = list(
        accumulate(
            (n for _, n in spans(sheet.columns[sheet.label_columns :])), initial=sheet.label_columns
        )
    )
    chunks: list[list[int]] = [[]]
    for group in (list(places) for places in map(range, ends, ends[1:])):
        for piece in [group] if fits(group, TEXT_WIDTH) else [[place] for place in group]:
            if chunks[-1] and not fits(chunks[-1] + piece, limit):
                chunks.append([])
            chunks[-1] += piece
    return chunks


def _wrapping_long_names(sheet: ReportSheet) -> ReportSheet:
    texts = ({row[k].text for row in sheet.rows + sheet.totals} for k in range(len(sheet.columns)))
    columns = [
        replace(column, align="wrap") if max(map(length, own), default=0) > LONGEST_NAME else column
        for column, own in zip(sheet.columns, texts, strict=True)
    ]
    return replace(sheet, columns=columns)
