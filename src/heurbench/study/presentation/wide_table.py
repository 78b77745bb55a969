"""Finds the header and the rows of a table that has one row for each instance.

It was saved from a spreadsheet, or pasted from a PDF. A pasted table has only blanks between its
cells, so nothing but their number tells which column a cell is in.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.text import quoted
from heurbench.problems.best_known import instance_named

NOT_GIVEN = ("", *"-‐‑‒–—−", "--", "---", "n/a", "na", "n.a.", "#n/a")
TOTALS = re.compile(
    r"((overall|grand|global)\W*)?(averages?|avg|mean|median|totals?|sum)(?![\w-])|#|(no|number)\W+of",
    re.I,
)
_MARKS = "*∗⋆★†‡§¶⁎¹²³⁴⁵ᵃᵇᶜᵈ"
_NUMBER = re.compile(r"'?[-+−]?[.,]?\d([\d.,'’]|\s(?=\d{3}))*([eE][-+]?\d+)?\s?%?|=\?")
_NOTE = re.compile(
    rf"\W*((table|tab\.|page)\s*[A-Z]?\.?[\dIVX]+\b|(continued|notes?|sources?)\b)|[{_MARKS}]|# ",
    re.I,
)
_THOUSANDS = re.compile(r"(?<=\d)[\u00a0\u2009\u202f\u2007\u200a](?=\d{3}(?!\d))")
_ATTACHED = re.compile(rf"[(\[].*|[%{_MARKS}]+|et|al\.?,?")
_MAX_LINE = 20_000


@dataclass(frozen=True)
class TableLine:
    """A line that is not blank."""

    number: int
    text: str
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_note(self) -> bool:
        return bool(_NOTE.match(self.filled[0]) or _NOTE.match(self.text.strip()))

    @property
    def values(self) -> int:
        return sum(map(is_value, self.filled[1:]))

    @property
    def is_data(self) -> bool:
        return self.values >= max(1, (len(self.filled) - 1) / 2) and not self.is_note


@dataclass(frozen=True)
class WideTable:
    """A table that has been split into cells, but whose titles have yet to be understood."""

    path: Path
    delimiter: str
    above: list[TableLine]
    """All lines above the first row. The last one or two are the header."""
    below: list[TableLine]
    """The rows, with any notes and repeated headers."""
    known: Mapping[str, str]
    """The study's instances, by their case-folded names."""
    given: Sequence[str]
    """The titles that the study gives in place of the header."""

    @property
    def width(self) -> int:
        """The usual number of cells in a row."""
        counts = Counter(len(line.cells) for line in self.below if line.is_data)
        return max(counts, key=lambda width: (counts[width], width))

    def is_instance(self, cell: str) -> bool:
        return _is_instance(cell, self.known)

    def rows(self, header: Sequence[TableLine], place: int) -> list[TableLine]:
        """The lines with results, whose instance is in the column `place`.

        Raises InputError at a header that is not the first one repeated.
        """
        rows: list[TableLine] = []
        between: list[TableLine] = []
        nameless = None  # below the last row, it holds averages
        for line in self.below:
            name = "".join(line.cells[place : place + 1])
            has_cells = line.values or (self.delimiter != " " and line.filled[1:])
            if name and (line.is_data or (has_cells and self.is_instance(name))):
                if nameless and self.is_instance(name):
                    cause = "this row has values but no instance: name it, or delete it"
                    raise InputError(cause, self.path, nameless.number)
                self._refuse_other_header(between, header)
                rows.append(line)
                between = []
            elif line.is_data and not TOTALS.match(line.filled[0]) and not name:
                nameless = line
            elif not line.is_note and line.filled[1:] and not line.is_data:
                between.append(line)
        return rows

    def _refuse_other_header(self, between: list[TableLine], header: Sequence[TableLine]) -> None:
        """Only a header's repetition, and running text, may stand between two rows."""
        repeated = [line.filled for line in self.above]
        titles = {cell for line in header for cell in line.filled}
        for line, following in zip(between, [*between[1:], None], strict=False):
            if line.filled in repeated or TOTALS.match(line.filled[0]):
                continue
            is_on_top = header[1:] and following and following.filled == header[-1].filled
            is_alike = any(len(line.filled) == len(one.filled) for one in header)
            shared = sum(cell in titles for cell in line.filled)
            if is_on_top or is_alike or 3 * shared >= len(line.filled):
                raise InputError(
                    f"{quoted(' '.join(line.filled))} may be the header of another table: give"
                    " each table a file of its own, or delete this line",
                    self.path,
                    line.number,
                )


def unmarked(cell: str, is_number: bool = True) -> str:
    """A cell without the marks that refer to footnotes, as in 117* and 117a."""
    bare = cell.strip(_MARKS + " \u00a0\u2009\u202f")
    if is_number:
        bare = re.sub(r"^[–‑‒](?=\d)", "-", re.sub(r"(?<=\d)\s?[a-d]$", "", bare))
    return bare


def is_value(cell: str) -> bool:
    bare = unmarked(cell)
    return bare.casefold() in NOT_GIVEN or bool(_NUMBER.fullmatch(bare))


def has_results(text: str) -> bool:
    """Whether a sheet of a workbook has a row of numbers below a header."""
    lines = _lines(text, ",", {})
    return any(line.is_data and line.filled[2:] for line in lines[1:]) or (
        sum(line.is_data for line in lines) > 2
    )


def words_of(text: str) -> list[str]:
    """Split a pasted line at its blanks. A unit, a mark or a citation stays with its word."""
    if " " in text.strip() or "\t" in text:
        text = _THOUSANDS.sub("'", text)
    words: list[str] = []
    for word in re.findall(r"(?:\([^()]*\)|\[[^\[\]]*\]|\S)+", text):
        if words and _ATTACHED.fullmatch(word):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def spaced_cells(text: str) -> list[str]:
    """Split a pasted line where it has kept a gap of several blanks."""
    return re.split(r"\s{2,}|\t", text.strip())


def wide_table(text: str, path: Path, known: Mapping[str, str], given: Sequence[str]) -> WideTable:
    """Split a text with the first delimiter under which it has a header, and rows below that."""
    for delimiter in "\t;|, ":
        lines = _lines(text, delimiter, known) if delimiter in text or delimiter == " " else []
        data = [k for k, line in enumerate(lines) if line.is_data]
        if not data or (delimiter == "," and _has_decimal_commas_only(lines, known)):
            continue
        ours = (k for k in data if any(_is_instance(cell, known) for cell in lines[k].filled))
        first = next(ours, max(data, key=lambda k: lines[k].values))
        # A line such as "Set 1" may stand between the header and the first row.
        while first and (lines[first - 1].is_data or not lines[first - 1].filled[1:]):
            first -= 1
        table = WideTable(path, delimiter, lines[:first], lines[first:], known, given)
        is_pasted = any(re.search(r"\d +\d", line.cells[0]) for line in table.below if line.is_data)
        if (first or given) and not (delimiter == "," and is_pasted and not first):
            return table
    raise InputError(
        "found no table: it needs a header, and below that a line for each instance with its name"
        " and its numbers",
        path,
        1,
    )


def _has_decimal_commas_only(lines: list[TableLine], known: Mapping[str, str]) -> bool:
    """Whether blanks, and not commas, set the study's instances apart from their numbers."""
    if any(_is_instance(cell, known) for line in lines for cell in line.filled):
        return False
    return any(_is_instance(_pasted_cells(line.text, known)[0], known) for line in lines)


def _is_instance(cell: str, known: Mapping[str, str]) -> bool:
    return instance_named(unmarked(cell, False), known).casefold() in known


def _lines(text: str, delimiter: str, known: Mapping[str, str]) -> list[TableLine]:
    """There are none if the text's quotation marks do not fit the delimiter."""
    if delimiter == " ":
        numbered = enumerate((line[:_MAX_LINE] for line in text.split("\n")), 1)
        lines = [TableLine(number, line, _pasted_cells(line, known)) for number, line in numbered]
    else:
        source = io.StringIO(text)
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            rows = [
                (reader.line_num, [c.strip().replace("\n", " ") for c in row]) for row in reader
            ]
        except csv.Error:
            return []
        lines = [TableLine(number, delimiter.join(cells), cells) for number, cells in rows]
    return [line for line in lines if any(map(str.isalnum, line.text))]  # a rule is as if blank


def _pasted_cells(line: str, known: Mapping[str, str]) -> list[str]:
    """The name of one of the study's instances is one cell, also if it has blanks."""
    words, spaced = words_of(line), spaced_cells(line)
    if spaced[2:] and all(map(is_value, spaced[1:])):
        return spaced  # a single blank is then one between thousands
    for count in (4, 3, 2):
        if (name := " ".join(words[:count])).casefold() in known:
            return [name, *words[count:]]
    return words
