"""A table is a DataFrame and a description of its columns. `lay_out` makes the printed sheet.

This is the one place that rounds, marks, sets the best in bold, and adds the rows of means.

    Table("Costs", frame, [Column("instance", "Instance")], [Column("mean", "Mean", "cost")],
          across=Column("contender", "", "name"), totals=[Total("Mean", instances)])
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from heurbench.analysis.results import Results
from heurbench.analysis.view import View, common
from heurbench.report.notes import FEWER, LEGEND, MARKS, SIGNS, name_of
from heurbench.report.sheet import Entry, Heading, Sheet
from heurbench.report.wording import MISSING, decimals, fixed, p_value
from heurbench.study.presentation.vocabulary import Better

ALIGNED = {"text": "left", "name": "left", "prose": "wrap", "figure": "right"}
"""The units of texts. A `name` is a contender's label, and a `figure` a number that is written."""
_TOTAL = "total row"
"""The frame's column that numbers the rows of totals. It is -1 in the others."""
BEST_VALUES = "Best values"


@dataclass(frozen=True)
class Column:
    """How one column of the frame is shown. `key` and the like name columns of the frame.

    The frame may also have a column `KEY mark` of further signs, and a column `KEY text` for the
    rows that have no value. A quoted value competes for bold if it has a `KEY tolerance`, within
    which others equal it. It is printed with no more than its `KEY decimals`.
    """

    key: str
    heading: str
    unit: str = "text"
    """One of `ALIGNED`, `p`, or a unit of the vocabulary, which decides the decimals."""
    group: str = ""
    decimals: int | None = None
    better: Better = "neither"
    """Which side is the best, and so is set in bold."""
    first: tuple[str, ...] = ()
    """Keys that decide before the value does. Lower is better."""
    fleet: str = ""
    """The key of the vehicles that stand before a distance."""
    interval: tuple[str, str] | None = None
    marks: tuple[str, ...] = ()
    """Keys of `MARKS`, which apply where they are not 0, or keys of verdicts."""
    bold: bool = False
    """Whether every entry is bold. A p is bold if its verdict has a direction."""
    tone: str = ""
    optional: bool = False
    """Whether it is left out under a value of `across` for which it has no value."""
    total: bool = True
    total_text: Callable[[pd.DataFrame], str] | None = None
    """Writes a total that has no value, from the rows behind it."""


class Total(NamedTuple):
    """A row of means or sums over some instances."""

    label: str
    instances: Sequence[str]
    how: str = "mean"


@dataclass
class Table:
    caption: str
    frame: pd.DataFrame
    """Its column `instance` is what totals are over. Rows from the literature are `quoted`."""
    labels: list[Column]
    """The leading columns, which tell the rows apart."""
    columns: list[Column]
    across: Column | None = None
    """Its values stand side by side, each above its own copy of `columns`."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """What to print for values of `across`."""
    rivals: tuple[str, ...] = ("instance",)
    """Rows compete for bold if they agree in these keys."""
    totals: Sequence[Total] = ()
    only_totals: bool = False
    counts_best: bool = False
    """Whether a last row counts the instances on which each column is bold."""
    notes: list[str] = field(default_factory=list)
    view: View | None = None
    """The runs that it shows, whose caveats join its notes."""


class Tables(NamedTuple):
    """What an entry of the study's `tables` gives: the CSV file's data, and tables for people."""

    data: pd.DataFrame
    shown: list[Table]


def lay_out(results: Results, table: Table) -> Sheet:
    frame = _without_totals(table)
    totals = [*_totals(table, frame), *([_best_counts(table, frame)] if table.counts_best else [])]
    totals = [rows.assign(**{_TOTAL: k}) for k, rows in enumerate(totals)]
    frame = pd.concat([frame, *totals], ignore_index=True)
    described = [*table.labels, *table.columns]
    lines = zip(*(_entries(results, table, frame, column) for column in described), strict=True)
    frame["line"], frame["is_total"] = list(map(list, lines)), frame[_TOTAL] >= 0
    headings = [Heading(c.heading, c.group, ALIGNED.get(c.unit, "right")) for c in described]
    if table.only_totals:  # the last, which is of all instances, stands apart from the others
        frame = frame[frame["is_total"]]
        frame = frame.assign(is_total=frame[_TOTAL] >= max(1, len(totals) - 1 - table.counts_best))
    if table.across:
        headings, frame = _side_by_side(results, table, table.across, frame, headings)
    body, foot = (frame["line"][frame["is_total"] == wanted].tolist() for wanted in (False, True))
    entries = {entry[2:4] for line in body + foot for entry in line}
    signs = "".join([*(mark for _, mark in entries), *table.titles.values()])
    notes = [f"{sign} {meaning}" for sign, meaning in LEGEND.items() if sign in signs]
    if any(bold for bold, _ in entries) and any(c.better != "neither" for c in table.columns):
        first = ""
        if any(c.first for c in described):
            if table.frame["bound_only"].any():
                first = "; fewer runs without a solution come first"
            elif table.frame["failed"].any():
                first = "; fewer faulty runs come first"
        notes.insert(0, f"The best is bold{first}.")
    if table.counts_best:
        notes.append(
            f"{BEST_VALUES}: the instances on which the value is the best, alone or not. In k of n,"
            " it competes on only n."
        )
    return Sheet(table.caption, headings, body, foot, table.notes + notes, len(table.labels))


def best_values(table: Table, column: Column) -> list[bool]:
    """Whether each row of the table's frame is bold in this column."""
    frame = _without_totals(table)
    return _best(table, frame, column, _decimals(frame, column.key, column.unit, column.decimals))


def _without_totals(table: Table) -> pd.DataFrame:
    frame = table.frame.reset_index(drop=True)
    return frame.assign(**{_TOTAL: -1}, how="", quoted=frame.get("quoted", False))


def _best_counts(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """For each contender, a row whose texts count its best values."""
    names, size = frame["contender"], frame["instance"].nunique()
    row = frame.groupby("contender", sort=False)[["quoted", "unchecked"]].any()
    row = row.assign(instance=BEST_VALUES, instances=size, how="count")
    row[[f"{column.key} text" for column in (*table.labels, *table.columns)]] = ""
    for column in (one for one in table.columns if one.better != "neither"):
        wins = pd.Series(best_values(table, column)).groupby(names).sum()
        entered = _competes(table, frame, column).groupby(names).sum()
        texts = wins.astype(str).where(
            entered == size, wins.astype(str) + " of " + entered.map(str)
        )
        row[f"{column.key} text"] = texts.where(entered > 0, MISSING)
    return row.reset_index()


def _side_by_side(
    results: Results, table: Table, across: Column, frame: pd.DataFrame, headings: list[Heading]
) -> tuple[list[Heading], pd.DataFrame]:
    """Join the lines that have the same labels. A quoted column needs a value to be shown."""
    labels = len(table.labels)
    is_total = frame["is_total"] & (across.key != "instance")
    rows: dict[tuple[str | bool, ...], dict[str, list[Entry]]] = {}
    shown: dict[str, set[int]] = {}
    sources = zip(frame["line"], frame[across.key], frame["quoted"], is_total, strict=True)
    for line, side, is_quoted, in_foot in sources:
        rows.setdefault((in_foot, *(entry.text for entry in line[:labels])), {})[side] = line
        wanted = (not (is_quoted or column.optional) for column in table.columns)
        given = (k for k, one in enumerate(wanted, labels) if one or line[k].value is not None)
        shown.setdefault(side, set()).update(given)
    places, more = [(side, k) for side, some in shown.items() for k in sorted(some)], []
    for side, k in places:
        title = name_of(results, side) if across.unit == "name" else table.titles.get(side, side)
        has_own = table.columns[1:] or (len(shown) == 1 and across.key == "instance")
        more.append(Heading(headings[k].text, title) if has_own else Heading(title, across.heading))
    lines = [
        next(iter(own.values()))[:labels]
        + [own[side][k] if side in own else Entry(MISSING) for side, k in places]
        for own in rows.values()
    ]
    in_foot = [key[0] for key in rows]
    return headings[:labels] + more, pd.DataFrame({"line": lines, "is_total": in_foot})


def _totals(table: Table, frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The frame's further rows. A total is given only where it covers all of its instances.

    If some lack a value, a second row is over the instances on which all have one. So one weak
    algorithm takes no instance from the totals of the others.
    """
    described = [*table.labels, *table.columns]
    summed = [column for column in described if column.unit not in ALIGNED and column.total]
    side = table.across.key if table.across and table.across.key != "instance" else "contender"

    def row_of(total: Total, covered: Mapping[Column, Sequence[str]], size: int) -> pd.DataFrame:
        sides = part.groupby(side, sort=False)
        row = sides[["quoted"]].any().assign(instance=total.label, instances=size, how=total.how)
        for column in described:
            own = part[part["instance"].isin(covered.get(column, total.instances))].groupby(side)
            flags = [
                key for key in (*column.marks, *column.first) if key in (*MARKS, *column.first)
            ]
            row[flags] = own[flags].mean()
            row[f"{column.key} text"] = MISSING if column in covered else ""
            if column.total_text and (column in covered or not column.total):
                row[f"{column.key} text"] = {name: column.total_text(rows) for name, rows in sides}
        for column, instances in covered.items():
            some = part[part["instance"].isin(instances)].groupby(side)
            for key in filter(None, [column.key, column.fleet]):
                row[key] = some[key].agg(total.how).where(some[key].count() == len(instances))
            if (key := f"{column.key} tolerance") in part:
                row[key] = some[key].agg(total.how)
            row[f"{column.key} mark"] = FEWER if len(instances) < size else ""
        return row.reset_index()

    for total in table.totals:
        part, size = frame[frame["instance"].isin(total.instances)], len(total.instances)
        ours = part[~part["quoted"]].set_index(["instance", side])
        shared = {column: common(ours[column.key].unstack()).index for column in summed}
        lacking = {column: some for column, some in shared.items() if 0 < len(some) < size}
        yield row_of(total, dict.fromkeys(summed, total.instances), size)
        if most := max(map(len, lacking.values()), default=0):
            yield row_of(total._replace(label=f"{total.label} ({most} of {size})"), lacking, most)


def _entries(results: Results, table: Table, frame: pd.DataFrame, column: Column) -> list[Entry]:
    marks, blank = _marks(frame, column), [""] * len(frame)
    tones = frame[column.tone].fillna("").tolist() if column.tone else blank
    if column.unit in ALIGNED:
        texts = ["" if pd.isna(text) else text for text in frame[column.key]]
        texts = [name_of(results, text) for text in texts] if column.unit == "name" else texts
        rows = zip(texts, marks, tones, strict=True)
        return [Entry(text, None, column.bold, mark, tone) for text, mark, tone in rows]
    values = frame[column.key].astype(float).tolist()
    places = _decimals(frame, column.key, column.unit, column.decimals)
    printed = np.fmin(places, frame.get(f"{column.key} decimals", np.nan)).astype(int).tolist()
    texts = list(map(p_value, values) if column.unit == "p" else map(fixed, values, printed))
    if column.fleet:
        fleets = map(fixed, frame[column.fleet], _decimals(frame, column.fleet, "count", None))
        texts = list(map("{}/{}".format, fleets, texts))
    if column.interval:
        ends = zip(texts, *(map(fixed, frame[key], places) for key in column.interval), strict=True)
        texts = [text if low == MISSING else f"{text} [{low}, {high}]" for text, low, high in ends]
    bold = _best(table, frame, column, places)
    if column.unit == "p":
        bold = [mark in (SIGNS["better"], SIGNS["worse"]) for mark in marks]
    instead = (
        frame.reindex(columns=[f"{column.key} text"]).iloc[:, 0].astype(object).fillna(MISSING)
    )
    is_marked = (frame[_TOTAL] < 0) | ((frame["how"] == "count") & (instead != ""))
    rows_of_values = zip(texts, values, bold, marks, tones, instead, is_marked, strict=True)
    return [
        Entry(text, value, is_bold, mark, tone)
        if np.isfinite(value)
        else Entry(other, mark=mark if keeps_mark else "")
        for text, value, is_bold, mark, tone, other, keeps_mark in rows_of_values
    ]


def _decimals(frame: pd.DataFrame, key: str, unit: str, asked: int | None) -> list[int]:
    """The decimals of each row. A mean of small whole numbers gets two."""
    if asked is not None:
        return [asked] * len(frame)
    values = frame[key][frame[_TOTAL] < 0].astype(float)
    places = decimals(unit, values.tolist())
    of_means = places or (2 if values.abs().min() < 1e4 else 0)
    return [of_means if how == "mean" else places for how in frame["how"]]


def _marks(frame: pd.DataFrame, column: Column) -> list[str]:
    marks = [""] * len(frame)
    for key in filter(frame.__contains__, (*column.marks, f"{column.key} mark")):
        if key in MARKS:
            signs = np.where(frame[key].astype(float) > 0, MARKS[key], "").tolist()
        else:
            signs = [SIGNS.get(text, text) if isinstance(text, str) else "" for text in frame[key]]
        marks = [old if new in old else old + new for old, new in zip(marks, signs, strict=True)]
    return marks


def _best(table: Table, frame: pd.DataFrame, column: Column, places: list[int]) -> list[bool]:
    """Whether each row's value rounds to the best among its rivals, of which it needs one."""
    if column.better == "neither":
        return [False] * len(frame)
    rounded = pd.Series(map(round, frame[column.key].astype(float), places), dtype=float)
    keys = [frame[key].astype(float).round(9) for key in (*column.first, column.fleet) if key]
    rivals = frame.groupby([_TOTAL, *table.rivals]).ngroup()
    is_best = rounded.notna() & _competes(table, frame, column)
    if column.unit == "cost":
        is_best &= frame[_TOTAL] < 0  # the largest instances decide a mean of costs
    for key in keys:
        is_best &= key == key.where(is_best).groupby(rivals).transform("min")
    sign = 1 if column.better == "lower" else -1
    if (margins := f"{column.key} tolerance") not in frame:
        least = (sign * rounded).where(is_best).groupby(rivals).transform("min")
        return list(is_best & (sign * rounded == least))
    rows = pd.DataFrame({"rivals": rivals, "shown": sign * rounded, "tolerance": frame[margins]})
    rows = rows.assign(exact=sign * frame[column.key], row=frame.index)[is_best].fillna(0)
    pairs = rows.merge(rows, on="rivals", suffixes=("", " of rival"))
    margin = pairs[["tolerance", "tolerance of rival"]].max(axis="columns")
    is_beaten = pairs["shown"] > pairs["shown of rival"]
    is_beaten &= pairs["exact"] - pairs["exact of rival"] > margin
    return list(is_best & ~frame.index.isin(pairs["row"][is_beaten]))


def _competes(table: Table, frame: pd.DataFrame, column: Column) -> pd.Series:
    """Whether each row takes part in a contest for bold, which needs two."""
    enters = ~frame["quoted"]
    if (key := f"{column.key} tolerance") in frame:
        enters |= frame[[key, column.key, column.fleet or key]].notna().all(axis="columns")
    rivals = frame.groupby([_TOTAL, *table.rivals]).ngroup()
    return enters & (enters.groupby(rivals).transform("sum") > 1)
