"""Reads the files under `quoted`: others' published results, which tables show beside ours."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field

from heurbench.common.errors import InputError
from heurbench.common.mistakes import nearest, unknown
from heurbench.common.spreadsheet import (
    AMBIGUOUS,
    CsvRow,
    CsvSheet,
    find_sheet,
    plain_title,
    read_table,
    sheet_in,
)
from heurbench.common.text import quoted
from heurbench.problems.best_known import decimals_in, instance_named, instances_of
from heurbench.study.keys import Keys
from heurbench.study.presentation.wide_header import ResultColumn, result_columns
from heurbench.study.presentation.wide_table import (
    NOT_GIVEN,
    TOTALS,
    has_results,
    unmarked,
    wide_table,
)

QUOTED = " (quoted)"
"""Follows the name of a quoted algorithm, which sets it apart from one that was run."""
MEASURES = {
    "mean": "mean",
    "best": "best",
    "worst": "worst",
    "std": "std",
    "vehicles": "vehicles_best",
    "seconds": "cpu_seconds",
}
_COLUMNS = dict.fromkeys(["algorithm", "instance", *MEASURES], ()) | {
    "mean": ("average", "avg"),
    "std": ("sd", "stdev", "std dev"),
}
_LONG = ("algorithm", "instance")


class QuotedFile(Keys, coerce_numbers_to_str=True):
    """One entry of `quoted`."""

    file: Annotated[str, Field(min_length=1)]
    cpu_factor: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    cite: Annotated[str, Field(pattern=r"^[^\s{}\\%#~]+$")] | None = None
    sheet: str | None = None
    measure: Literal["best", "mean"] | None = None
    """What a column holds whose title does not say so."""
    columns: list[str | None] = []
    """A title for each column, in place of the file's header."""
    decimal: Literal["point", "comma"] | None = None


def _as_entries(written: Any) -> Any:
    entries = written if isinstance(written, list) else [written] if written else []
    return [{"file": one} if isinstance(one, str) else one for one in entries]


QuotedFiles = Annotated[list[QuotedFile], BeforeValidator(_as_entries)]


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


def read_quoted(
    entries: Sequence[QuotedFile], folder: Path, instances: Sequence[str] = ()
) -> tuple[list[Quoted], list[str]]:
    """The results in all files, and for each file a notice of what was read.

    A row for one of the study's `instances` gets that instance's name.
    """
    found: list[Quoted] = []
    notices = []
    for entry in entries:
        results, notice = _read_file(entry, folder / entry.file, instances)
        _refuse_namesakes(found, results, folder / entry.file)
        found += results
        notices.append(notice)
    return found, notices


def _read_file(entry: QuotedFile, path: Path, names: Sequence[str]) -> tuple[list[Quoted], str]:
    known = {name.casefold(): name for name in names}
    text = read_table(path, has_results, entry.sheet, as_printed=True)
    is_long = not entry.columns and find_sheet(text, path, _COLUMNS, _LONG) is not None
    if is_long:
        sheet = sheet_in(text, path, _COLUMNS, _LONG)
        _check_long_titles(sheet)
        columns = [ResultColumn(one, "", one) for one in MEASURES if one in sheet.header]
        sheet.rows = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1]
    else:
        table = wide_table(text, path, known, [title or "" for title in entry.columns])
        sheet, columns = result_columns(table, entry.measure)
    numeric = {"instance", *(column.title for column in columns)}
    for row in sheet.rows:
        for place in (sheet.header[title] for title in numeric):
            if place < len(row.cells) and row.cells[place].casefold() not in known:
                row.cells[place] = unmarked(row.cells[place], place != sheet.header["instance"])
    sheet.rows = [
        row
        for row in sheet.rows
        if instance_named(row.text("instance"), known).casefold() in known
        or not TOTALS.match(row.text("instance") or row.text("algorithm"))
    ]
    if entry.decimal:
        sheet.decimal_mark = "." if entry.decimal == "point" else ","

    found: dict[tuple[str, str], Quoted] = {}
    instances = instances_of(sheet.rows, names)
    for row, instance in zip(sheet.rows, instances, strict=True):
        if is_long or instance.casefold() in known:
            results = _results(row, instance, columns, entry, is_long)
        else:
            results = []
            with suppress(InputError):  # it may be a note, and no table would show it
                results = _results(row, instance, columns, entry, is_long)
        for one in results:
            key = one.algorithm, instance
            if (key in found or not all(key)) and (is_long or instance.casefold() in known):
                cause = "each row needs an algorithm and an instance, and they may stand once"
                raise row.error(cause if is_long else f"{instance} has a row already: delete one")
            found[key] = one
    used = {sheet.header.get(title) for title in ("algorithm", *numeric)}
    unused = [title for k, title in enumerate(sheet.titles) if title.strip("-") and k not in used]
    unmatched = [name for name in instances if name.casefold() not in known]
    return list(found.values()), _notice(entry, found.values(), set(names), unused, unmatched)


def _results(
    row: CsvRow, instance: str, columns: list[ResultColumn], entry: QuotedFile, is_long: bool
) -> list[Quoted]:
    """What a row says of each algorithm."""
    width = len(row.sheet.titles)
    needed = width
    if is_long and row.sheet.delimiter != " ":  # it may leave out a source at its end
        needed = max(row.sheet.header.values()) + 1
    if len(row.cells) < needed or any(row.cells[width:]):
        raise row.error(
            f"the row of {instance} has {len(row.cells)} cells, and the header {width}: write - for"
            " each value that is missing, and no separator inside a number"
        )
    found: dict[str, Quoted] = {}
    for column in columns:
        name = column.algorithm or row.text("algorithm")
        is_given = row.text(column.title).casefold() not in NOT_GIVEN
        if name not in found and (is_given or is_long):
            source = entry.model_dump(include={"file", "cpu_factor", "cite"})
            found[name] = Quoted(algorithm=name, instance=instance, values={}, **source)
        if is_given:
            if not is_long:
                _refuse_doubt(row, column.title)
            measure = MEASURES[column.measure]
            value, decimals = row.number(column.title), decimals_in(row.digits(column.title))
            if column.seconds != 1:
                decimals += 3 if column.seconds < 1 else 0
                value = round(value * column.seconds, decimals)
            found[name].values[measure], found[name].decimals[measure] = value, decimals
    return list(found.values())


def _refuse_doubt(row: CsvRow, title: str) -> None:
    """If no number decides it, 1.234 has decimals only in a column of such numbers."""
    sheet, cell = row.sheet, row.text(title)
    if sheet.decimal_mark or not (form := AMBIGUOUS.fullmatch(cell)):
        return
    alike = re.compile(rf"\D*|[-+]?\d+{re.escape(form[1])}\d{{3}}")
    is_usual = form[1] == ("," if sheet.delimiter == ";" else ".")
    if not is_usual or not all(alike.fullmatch(one.text(title)) for one in sheet.rows):
        raise row.error(
            f"{quoted(cell)} under {title} may have decimals or thousands: give the file's entry"
            " `decimal: point` or `decimal: comma`"
        )


def _refuse_namesakes(earlier: list[Quoted], results: list[Quoted], path: Path) -> None:
    """An algorithm may go on in a second file only if that is of the same publication."""
    sources = {one.algorithm: one for one in earlier}
    given = {(one.algorithm, one.instance) for one in earlier}
    for one in results:
        if not (other := sources.get(one.algorithm)):
            continue
        if (one.algorithm, one.instance) in given:
            cause = f"{other.file} has {one.algorithm} on {one.instance} too: rename one of them"
            raise InputError(f"{cause}, or pass over its columns with `columns`", path)
        if not one.cite or (one.cite, one.cpu_factor) != (other.cite, other.cpu_factor):
            raise InputError(
                f"{other.file} has an algorithm {one.algorithm} too: rename one of them, or, if"
                " they are the same, give both files the same `cite` and `cpu_factor`",
                path,
            )


def _notice(
    entry: QuotedFile,
    results: Iterable[Quoted],
    instances: set[str],
    unused: list[str],
    unmatched: list[str],
) -> str:
    measures: dict[str, set[str]] = {}
    covered = set()
    for one in results:
        measures.setdefault(one.algorithm, set()).update(one.values)
        covered.add(one.instance)
    by_measures: dict[str, list[str]] = {}
    for name, given in measures.items():
        words = ", ".join(word for word, measure in MEASURES.items() if measure in given)
        by_measures.setdefault(words or "no values", []).append(name)
    read = "; ".join(f"{', '.join(names)} ({words})" for words, names in by_measures.items())
    source = f"{entry.file}, sheet {entry.sheet}" if entry.sheet else entry.file
    notice = (
        f"Quoted from {source}: {read or 'nothing'}, on {len(covered & instances)} of the study's"
        f" {len(instances)} instance{'' if len(instances) == 1 else 's'}."
    )
    if unused:
        notice += f" Columns passed over: {_some(unused)}."
    if unmatched:
        notice += f" Rows that match no instance: {_some(unmatched)}."
    return notice


def _some(words: list[str], most: int = 10) -> str:
    words = list(dict.fromkeys(words))
    listed = ", ".join(words[:most])
    return f"{listed} and {len(words) - most} more" if words[most:] else listed


def _check_long_titles(sheet: CsvSheet) -> None:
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
