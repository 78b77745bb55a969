"""Decides which algorithm and which measure each column of a wide table holds."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from heurbench.common.errors import InputError
from heurbench.common.spreadsheet import CsvRow, CsvSheet, plain_title
from heurbench.common.text import quoted
from heurbench.study.presentation.wide_table import (
    TableLine,
    WideTable,
    is_value,
    spaced_cells,
    unmarked,
    words_of,
)

_INSTANCE = re.compile(
    r"(test)?(instances?|inst|problems?|prob|name|dataset|benchmark)(name|id|no)?"
)
_OF_THE_INSTANCE = re.compile(
    r"[a-z]?|n[xm]+|no|nr|id|size|set|group|class|type|nodes|customers|jobs|machines|capacity|tmax"
    r"|bk[sv]?(cost|value)?|(best|prev|previous)(known|published|best).*|opt|optimum|optimal|[lu]b"
    r"|(lower|upper|best)?bound|ref|reference|source|year|runs|iter|iterations|hits|unnamed\d+"
)
_WORDS = {
    "gap": "gap|gaps|rpd|arpd|rpe|arpe|dev|deviation|error|diff|imp|improvement|δ",
    "seconds": "time|times|cpu|runtime|seconds|secs?",
    "std": r"std[\W_]*dev|st[\W_]*dev|standard deviation|std|sd|σ",
    "vehicles": "vehicles|veh|nv|routes",
    "extreme": "min|max|minimum|maximum",
    "worst": "worst",
    "mean": "mean|average|avg|aver|ave",
    "best": "best",
    "value": "cost|value|obj|objective|profit|score|reward|distance|dist|td|makespan|length"
    "|sol|solution|result",
}
"""The words that end a title, by what they make of its column. Of several, the first here wins."""
_WORD = "|".join(_WORDS.values())
_LAST_WORD = re.compile(rf"(?:^|[\s_:/(\[.-])({_WORD})[\s.)\]]*$", re.I)
_FIRST_WORD = re.compile(rf"({_WORD})\.?[\s_:]+(?=\S)", re.I)
_UNIT = re.compile(
    r"\s*[(\[]\s*(?:in )?(s|secs?|seconds|ms|m|mins?|minutes|h|hours)\.?\s*[)\]]$", re.I
)
_RUNS = re.compile(r"(best|worst|avg|average|mean)\W*(of |over )?\d+( runs)?\)?$", re.I)
_SECONDS = {"s": 1, "m": 60, "h": 3600}
_GIVE_COLUMNS = "give the file's entry a title for each, as in `columns: [instance, A best, A avg]`"


@dataclass(frozen=True)
class ResultColumn:
    """What a column's title says."""

    title: str
    algorithm: str
    """Empty if the title names none."""
    measure: str
    """A key of `_WORDS`, "instance", "other", or "" if the title is only a name."""
    seconds: float = 1
    """In the unit of a time."""

    @property
    def is_bare(self) -> bool:
        """Whether it is a measure of an algorithm that the title does not name."""
        return not self.algorithm and self.measure not in ("instance", "other", "gap")


def result_columns(table: WideTable, measure: str | None) -> tuple[CsvSheet, list[ResultColumn]]:
    """The table's rows, and the columns with results. `measure` is for titles that have none."""
    header, columns = _header(table, measure)
    line = header[-1].number if header else 1
    while columns[1:] and not columns[-1].title:
        columns.pop()
    place = _instance_column(table, columns)
    lines = table.rows(header, place)
    sheet = CsvSheet(table.path, table.delimiter, line, [one.title for one in columns], {})
    width = table.width
    for one in lines:
        sheet.rows.append(row := CsvRow(sheet, one.number, list(one.cells)))
        if len(one.cells) != width and table.is_instance(name := _at(one.cells, place)):
            raise row.error(
                f"the row of {name} has {len(one.cells)} cells, and most have {width}: write - for"
                " each value that is missing, and no separator inside a number"
            )
    # Every column's numbers help to tell the decimal mark.
    sheet.header = {f"column {k + 1}": k for k in range(len(columns)) if k != place}
    sheet.header["instance"] = place

    results: dict[tuple[str, str], ResultColumn] = {}
    has_measures = any(one.algorithm and one.measure for one in columns)
    for k, column in enumerate(columns):
        cells = [row.cells[k] for row in sheet.rows if k < len(row.cells) and row.cells[k]]
        if k == place or not column.algorithm or column.measure == "gap":
            continue
        if not column.measure and (k < place or not any(map(is_value, cells))):
            continue  # an index, or a column of text
        if not column.measure and has_measures and not results and not measure:
            continue  # it describes the instance
        if column.measure == "vehicles" and measure == "mean":
            continue  # only the best solution's fleet is a measure
        column = _settled(column, measure, table, line)
        if results.setdefault((column.algorithm, column.measure), column) is not column:
            cause = f"two columns give the {column.measure} of {column.algorithm}: {_GIVE_COLUMNS}"
            raise InputError(cause, table.path, line)
        sheet.header[column.title] = k
    if not results:
        cause = f"no column names an algorithm and a measure: {_GIVE_COLUMNS}"
        raise InputError(cause, table.path, line)
    return sheet, list(results.values())


def _settled(
    column: ResultColumn, measure: str | None, table: WideTable, line: int
) -> ResultColumn:
    """Refuse a column whose title leaves its meaning open."""
    title = quoted(column.title)
    if column.measure in ("", "value"):
        if measure:
            return replace(column, measure=measure)
        cause = (
            f"the column {title} may hold a best or a mean: give the file's entry `measure: best`"
            " or `measure: mean`, or a title for each column under `columns`"
        )
    elif column.measure == "extreme":
        cause = f"the column {title} may hold the best or the worst: call it one of these"
    elif column.measure == "seconds" and not _UNIT.search(column.title):
        text = " ".join(one.text for one in (*table.above, *table.below) if not one.is_data)
        if not (unit := re.search(r"\b(minutes|hours|milliseconds)\b", text, re.I)):
            return column
        cause = f"the table speaks of {unit[0]}: end the title {title} with (s), (min), (h) or (ms)"
    else:
        return column
    raise InputError(cause, table.path, line)


def _parsed(title: str, may_lead: bool = True) -> ResultColumn:
    """Split a title such as `ALNS avg. time (s)`. With `may_lead`, `Best ALNS` is one too."""
    rest = unicodedata.normalize("NFKC", unmarked(title, False))
    plain = plain_title(rest)
    if _INSTANCE.fullmatch(plain):
        return ResultColumn(title, "", "instance")
    unit = _UNIT.search(rest)
    if unit and plain == "t":
        rest = f"time{unit[0]}"
    elif _OF_THE_INSTANCE.fullmatch(plain) and not re.fullmatch(r"[A-Z] *\(.+\)|σ", rest):
        return ResultColumn(title, "", "other")
    rest = _RUNS.sub(r"\1", _UNIT.sub("", rest))
    words = ["gap"] if "%" in rest else []
    rest = re.sub(r"[(\[]?%[)\]]?", " ", rest).strip()
    while found := _LAST_WORD.search(rest):
        words.append(found[1])
        rest = rest[: found.start()].rstrip(" _:/,")
    while may_lead and len(words) < 2 and (found := _FIRST_WORD.match(rest)):
        if words and not re.fullmatch(f"{_WORDS['value']}|{_WORDS['gap']}", words[0], re.I):
            break  # as in "Best Fit avg"
        words.append(found[1])
        rest = rest[found.end() :]
    kinds = [k for k, form in _WORDS.items() if any(re.fullmatch(form, w, re.I) for w in words)]
    kind = kinds[0] if kinds else ""
    is_mixed = kind in ("seconds", "vehicles") and set(kinds[1:]) - {
        "mean" if kind == "seconds" else "best"
    }
    rest = re.sub(r"^\((.*)\)$", r"\1", rest)
    is_no_name = re.search(r"#|\b(to|of|per)$", rest) or (
        rest[1:] and _OF_THE_INSTANCE.fullmatch(plain_title(rest))
    )
    if is_mixed or is_no_name or (unit and kind not in ("", "seconds")):
        return ResultColumn(title, "", "other")  # such as the time to the best
    if unit and not kind:
        kind = "seconds"
    word = unit[1].lower() if unit else "s"
    return ResultColumn(title, rest, kind, 0.001 if word == "ms" else _SECONDS[word[0]])


def _header(table: WideTable, measure: str | None) -> tuple[list[TableLine], list[ResultColumn]]:
    """The lines of the header, and what they say of each column."""
    lines = [line for line in table.above[-3:] if not line.is_note]
    if table.given:
        if len(table.given) != table.width and table.delimiter == " ":
            cause = f"`columns` has {len(table.given)} titles, and the rows {table.width} cells"
            raise InputError(cause, table.path)
        return lines[-2:], [_parsed(one or "-") for one in table.given]
    if not lines:
        raise InputError(f"the columns have no header: {_GIVE_COLUMNS}", table.path, 1)
    bottom = lines.pop()
    if lines and all(re.fullmatch(r"[(\[].*[)\]]|%", cell) for cell in bottom.filled):
        units, bottom = bottom.cells, lines.pop()
        if table.delimiter == " ":
            raise InputError(
                f"the units fit no columns: {_GIVE_COLUMNS}", table.path, bottom.number
            )
        cells = [f"{one} {_at(units, k)}".strip() for k, one in enumerate(bottom.cells)]
        bottom = replace(bottom, cells=cells)
    top = lines[-1] if lines else None
    if table.delimiter == " ":
        readings = _pasted(top, bottom, table.width, not measure)
    else:
        readings = _in_cells(top, bottom, table.width, not measure)
    if len(readings) != 1:
        raise InputError(
            f"cannot tell from {quoted(' '.join(bottom.filled))} and the line above it which"
            f" algorithm each of the {table.width} columns is of: {_GIVE_COLUMNS}",
            table.path,
            bottom.number,
        )
    return readings[0]


HeaderReading = tuple[list[TableLine], list[ResultColumn]]


def _in_cells(
    top: TableLine | None, bottom: TableLine, width: int, leads: bool
) -> list[HeaderReading]:
    """A header with delimiters. A name stands over the first of its columns, if it is merged."""
    titles = [_at(bottom.cells, k) for k in range(max(width, len(bottom.cells)))]
    columns = [_parsed(title, leads) for title in titles]
    if not top or (not top.filled[1:] and top.cells[0]):
        return [([bottom], columns)]
    if turned := _below_measures(top, columns):
        return [([top, bottom], turned)]
    whole = sum(bool(one.algorithm and one.measure) for one in columns)
    if whole >= sum(one.is_bare for one in columns):
        merged = [_parsed(title or _at(top.cells, k), leads) for k, title in enumerate(titles)]
        return [([bottom], merged)]
    if (
        len(bottom.cells) < width
        and bottom.cells[0]
        and _parsed(bottom.cells[0]).measure != "instance"
    ):
        return _pasted(top, bottom, width, leads, [top.filled], [bottom.filled])
    spanned, name, names = [], None, []
    for k, column in enumerate(columns):
        above = _at(top.cells, k)
        if above and column.title in ("", above):
            column, name = _parsed(above, leads), None
        elif above or name:
            name = above or name
            has_measures = any(one.is_bare for one in columns[k:])
            if above and _is_name(above) and above not in names and has_measures:
                names.append(above)
            column = _under(name or "", column)
        spanned.append(column)
    measures = [[one.measure for one in spanned if one.algorithm == name] for name in names]
    is_whole = all(len(set(some)) == len(some) for some in measures)
    is_alike = len(measures) > 1 and all(some and some == measures[0] for some in measures)
    groups = [[columns[k].measure for k in group] for group in _groups(columns)]
    repeats = groups[1:] and all(group == groups[0] for group in groups)
    is_cut = repeats and [some for some in measures if some] != groups
    if is_whole and not is_cut and (is_alike or not any(one.is_bare for one in spanned)):
        return [([top, bottom], spanned)]
    # The names are centred, or have lost their places.
    if not (named := _in_order(names, columns)):
        return []
    return [
        (
            [top, bottom],
            [new if new.title else old for new, old in zip(named, spanned, strict=True)],
        )
    ]


def _below_measures(top: TableLine, columns: list[ResultColumn]) -> list[ResultColumn] | None:
    """The columns of a header in which each of several measures spans the same algorithms."""
    turned, above = [], ""
    names: dict[str, list[str]] = {}
    for k, column in enumerate(columns):
        above = _at(top.cells, k) or above
        spanning = _parsed(above)
        if not column.measure and (spanning.is_bare or spanning.measure == "gap"):
            names.setdefault(above, []).append(column.algorithm)
            column = replace(spanning, title=f"{column.title} {above}", algorithm=column.algorithm)
        turned.append(column if column.title else _parsed(_at(top.cells, k)))
    return turned if len(names) > 1 and len(set(map(tuple, names.values()))) == 1 else None


def _pasted(
    top: TableLine | None,
    bottom: TableLine,
    width: int,
    leads: bool,
    tops: Sequence[list[str]] = (),
    bottoms: Sequence[list[str]] = (),
) -> list[HeaderReading]:
    """Each way to split a header without delimiters that gives as many columns as the rows have."""
    readings: list[HeaderReading] = []
    for titles in bottoms or _splits(bottom):
        columns = [_parsed(title, leads) for title in titles]
        bare = [one for one in columns if one.is_bare and one.measure != "seconds"]
        is_whole = not bare or any(one.algorithm and one.measure for one in columns)
        named_at = [k for k, one in enumerate(columns) if one.algorithm and one.measure]
        if named_at and any(one in bare for one in columns[named_at[0] :]):
            continue  # as in "GA TS Best Avg Best Avg", where "TS Best" is no title
        if is_whole or not top or (len(bare) == 1 and any(one.algorithm for one in columns)):
            # A lone "Best" beside names is the best known, if the names are said to be results.
            if is_whole or not top or not leads:
                readings.append(([bottom], columns))
            continue
        for words in tops or _splits(top):
            places = [k for k, word in enumerate(words) if _is_name(word)]
            names = words[places[0] : places[-1] + 1] if places else []
            if len(names) == len(places) and (named := _in_order(names, columns)):
                before, after = words[: places[0]], words[places[-1] + 1 :]
                around = [
                    [replace(_parsed(one), algorithm="") for one in some]
                    for some in (before, after)
                ]
                if len(names) > 1 or " " not in names[0].partition(" (")[0]:
                    readings.append(([top, bottom], [*around[0], *named, *around[1]]))
    fitting: list[HeaderReading] = []
    for lines, columns in readings:
        if len(columns) == width - 1 and all(one.measure != "instance" for one in columns):
            columns = [_parsed("instance"), *columns]
        if len(columns) == width and (lines, columns) not in fitting:
            fitting.append((lines, columns))
    return fitting


def _splits(line: TableLine) -> list[list[str]]:
    """The ways in which a pasted line's words may make titles."""
    words = words_of(line.text)
    splits = [words, spaced] if (spaced := spaced_cells(line.text))[1:] else [words]
    for joins in (_is_phrase, _is_long_phrase, _is_named):
        titles: list[str] = []
        for word in words:
            if titles and joins(titles[-1], word):
                titles[-1] += f" {word}"
            else:
                titles.append(word)
        splits.append(titles)
    return splits


def _is_phrase(first: str, word: str) -> bool:
    pair = plain_title(first) + plain_title(word)
    return pair in ("bestknown", "cputime", "stddev", "runtime", "instancename")


def _is_long_phrase(first: str, word: str) -> bool:
    """As in `Best cost` and `Avg. time`."""
    follows = _parsed(word).measure in ("value", "seconds", "gap")
    return _is_phrase(first, word) or (
        follows and plain_title(first) in ("best", "avg", "average", "mean")
    )


def _is_named(first: str, word: str) -> bool:
    """As in `ALNS best`."""
    second = _parsed(word)
    is_measure = not second.algorithm and second.measure in _WORDS
    return _is_phrase(first, word) or (is_measure and _is_name(first))


def _is_name(title: str) -> bool:
    return not _parsed(title, False).measure or bool(re.fullmatch(r"[A-Z]", title))


def _under(name: str, column: ResultColumn) -> ResultColumn:
    """A column below a title that spans it."""
    if not column.title or column.measure == "instance":
        return column
    title = f"{name} {column.title}"
    if column.is_bare and _is_name(name):
        return replace(column, title=title, algorithm=unmarked(name, False))
    return ResultColumn(title, "", "other")


def _groups(columns: Sequence[ResultColumn]) -> list[list[int]]:
    """The places of the bare measures. A new group starts where a measure comes again."""
    groups: list[list[int]] = []
    for k, column in enumerate(columns):
        if column.is_bare:
            if not groups or column.measure in (columns[one].measure for one in groups[-1]):
                groups.append([])
            groups[-1].append(k)
    return groups


def _in_order(names: Sequence[str], columns: list[ResultColumn]) -> list[ResultColumn] | None:
    """Give each name a group of columns, if the measures leave no doubt where the groups start."""
    groups = _groups(columns)
    measures = [[columns[k].measure for k in group] for group in groups]
    is_alike = all(some == measures[0] for some in measures)
    starts_alike = all(some[0] == "best" and some[1:] for some in measures)
    if not names or len(names) != len(groups) or not (is_alike or starts_alike):
        return None
    owners = {k: name for name, group in zip(names, groups, strict=True) for k in group}
    return [
        _under(owners[k], column)
        if k in owners
        else replace(column, algorithm="", measure=column.measure or "other")
        for k, column in enumerate(columns)
    ]


def _instance_column(table: WideTable, columns: list[ResultColumn]) -> int:
    """The column that has the study's names, or else is titled so, or else is the first."""
    rows = [line.cells for line in table.below if line.is_data]
    return max(
        range(len(columns)),
        key=lambda k: (
            any(table.is_instance(_at(row, k)) and not is_value(_at(row, k)) for row in rows),
            columns[k].measure == "instance",
            any(_at(row, k) for row in rows),
        ),
    )


def _at(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""
