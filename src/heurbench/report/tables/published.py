"""The `published` table: the main conclusions, single claims, and each table of the paper."""

from collections import Counter
from typing import Any

import pandas as pd

from heurbench.analysis.published.conclusions import MainConclusion, conclusions
from heurbench.analysis.published.judge import VERDICTS, digits
from heurbench.analysis.published.verdicts import COLUMNS, verdicts
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable
from heurbench.report.wording import counted, decimals, fixed, listed
from heurbench.study.presentation.choices import TableChoice

TONES = dict.fromkeys(["reproduced", "better", "holds"], "good") | dict.fromkeys(
    ["worse", "differs", "fails"], "bad"
)
MARKS = {"better": "+", "worse": "−", "differs": "d", "unclear": "?", "not comparable": "n.c."}
MOST_ROWS_NOT_RUN = 5
MOST_ROWS_IN_OVERVIEW = 4


def published(view: View, choice: TableChoice) -> ReportTable | None:
    frame, paper = verdicts(view.results), view.results.choices.published
    if frame.empty or paper is None:
        return None
    claims = [rows for _, rows in frame.groupby("number")]
    title = choice.title or f"Reproduction of {paper.title or 'the printed results'}"
    overview = [
        line
        for rows in claims
        for line in (
            [_overview_row(rows)] if _has_own_sheet(rows) else map(_claim_row, rows.itertuples())
        )
    ]
    columns = [
        ReportColumn("Claim", align="wrap"),
        ReportColumn("Printed"),
        ReportColumn("Ours"),
        ReportColumn("Interval"),
        ReportColumn("Tolerance"),
        ReportColumn("Verdict", align="wrap"),
        ReportColumn("Note", align="wrap"),
    ]
    notes = [f"In all: {tally(frame['verdict'])}."]
    if "worse" in set(frame["verdict"]):
        notes.append(
            "Worse is also said of a claim that does not hold, and of a value that misses its"
            " tolerance where neither side is the better."
        )
    if frame["low"].notna().any():
        confidence = 100 * (1 - view.results.choices.tests.level)
        notes.append(
            f"Intervals are {confidence:g}% jackknife intervals over the seeds. A verdict is"
            " unclear if another one is possible within its interval."
        )
    sheets = [_without_empty_columns(ReportSheet(title, columns, overview, notes=notes))]
    if main := conclusions(view.results):
        sheets.insert(0, _conclusions(main, paper.title))
    detailed = (rows for rows in claims if _has_own_sheet(rows) and rows["measured"].notna().any())
    outcomes = frame["conclusion"].map({one.name: one.outcome for one in main})
    data = frame[COLUMNS].assign(conclusion_outcome=outcomes)
    return ReportTable(data, [*sheets, *map(_details, detailed)])


def _conclusions(main: list[MainConclusion], paper: str) -> ReportSheet:
    columns = [
        ReportColumn("Conclusion", align="wrap"),
        ReportColumn("Outcome", align="left"),
        ReportColumn("Verdicts that it rests on", align="wrap"),
    ]
    rows = [
        [ReportEntry(one.text), _verdict(one.outcome), ReportEntry(tally(one.verdicts))]
        for one in main
    ]
    return ReportSheet(f"The main conclusions of {paper or 'the paper'}", columns, rows)


def _has_own_sheet(rows: pd.DataFrame) -> bool:
    """Whether a claim gets a sheet of its own, and one line in the overview."""
    return len(rows) > MOST_ROWS_IN_OVERVIEW


def tally(found: Any) -> str:
    counts = Counter(found)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def _measured(row: Any) -> ReportEntry:
    if row.measured is None or isinstance(row.measured, str):
        return ReportEntry(row.measured or MISSING)
    places = getattr(row, "places", None)
    return ReportEntry(
        digits(row.measured) if places is None else fixed(row.measured, places), row.measured
    )


def _interval(row: Any) -> ReportEntry:
    if row.low is None or digits(row.low) == digits(row.high):
        return ReportEntry("")
    return ReportEntry(f"{digits(row.low)} to {digits(row.high)}")


def _aligned(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each column's printed values equally many decimals, and likewise our values."""
    printed, places = rows["printed"].copy(), pd.Series(0, rows.index)
    for _, column in rows.groupby("column"):
        numbers = column["printed"][column["printed"].str.fullmatch(r"-?\d+(\.\d+)?").astype(bool)]
        numbers = numbers[~column["row"].str.startswith("mean of ").astype(bool)]
        theirs = max((len(text.partition(".")[2]) for text in numbers), default=0)
        printed[numbers.index] = [fixed(float(text), theirs) for text in numbers]
        ours = [value for value in column["measured"] if isinstance(value, float)]
        places[column.index] = max(theirs, decimals("number", ours))
    return rows.assign(printed=printed, places=places)


def _without_empty_columns(sheet: ReportSheet) -> ReportSheet:
    kept = [k for k in range(len(sheet.columns)) if any(row[k].text for row in sheet.rows)]
    return sheet.with_columns(kept)


def _verdict(verdict: str) -> ReportEntry:
    return ReportEntry(verdict, tone=TONES.get(verdict, "dim"))


def _claim_row(row: Any) -> list[ReportEntry]:
    note = "; ".join(filter(None, [row.remark, row.details]))
    printed = ReportEntry(row.printed)
    if len(row.printed) > 20:  # an ordering, which would make the column of numbers too wide
        printed, note = ReportEntry("in order"), "; ".join(filter(None, [row.printed, note]))
    return [
        ReportEntry(row.claim),
        printed,
        _measured(row),
        _interval(row),
        ReportEntry(row.tolerance),
        _verdict(row.verdict),
        ReportEntry(note),
    ]


def _overview_row(rows: pd.DataFrame) -> list[ReportEntry]:
    first, found = rows.iloc[0], set(rows["verdict"])
    tones = {TONES[verdict] for verdict in found & set(TONES)} or {"dim"}
    tone = tones.pop() if len(tones) == 1 else ""
    reason = first["details"] if found == {"not run"} else ""
    note = "; ".join(filter(None, [first["remark"], reason]))
    return [
        ReportEntry(first["title"]),
        ReportEntry(counted(len(rows), "value")),
        *(ReportEntry(""), ReportEntry(""), ReportEntry("")),
        ReportEntry(tally(rows["verdict"]), tone=tone),
        ReportEntry(note),
    ]


def _details(rows: pd.DataFrame) -> ReportSheet:
    first, notes = rows.iloc[0], []
    absent = rows["row"].map(rows["verdict"].eq("not run").groupby(rows["row"]).all())
    if len(names := rows["row"][absent].unique()) > MOST_ROWS_NOT_RUN:
        notes.append(f"Not run, and not shown: {listed(list(names), 6)}.")
        rows = rows[~absent]
    judged = rows[rows["measured"].notna()]
    shared = [part for part in judged["details"].iloc[0].split("; ") if part]
    shared = [p for p in shared if all(p in text.split("; ") for text in judged["details"])]
    own = ["; ".join(p for p in text.split("; ") if p not in shared) for text in rows["details"]]
    rows = _aligned(rows.assign(details=own))
    notes += [f"{text[0].upper()}{text[1:]}." for text in [first["remark"], *shared] if text]
    sheet = _long(rows) if rows["column"].nunique() == 1 else _wide(rows)
    sheet.caption, sheet.notes = f"{first['title']}: printed values and ours", sheet.notes + notes
    return sheet


def _long(rows: pd.DataFrame) -> ReportSheet:
    """The sheet for a paper's table of one column, with a row for each value."""
    body = [
        [
            *(
                ReportEntry(row.row),
                ReportEntry(row.printed),
                _measured(row),
                _interval(row),
                ReportEntry(row.tolerance),
            ),
            *(_verdict(row.verdict), ReportEntry(row.details)),
        ]
        for row in rows.itertuples()
    ]
    columns = [
        ReportColumn("", align="left"),
        ReportColumn("Printed"),
        ReportColumn("Ours"),
        ReportColumn("Interval"),
        ReportColumn("Tolerance"),
        ReportColumn("Verdict", align="left"),
        ReportColumn("Note", align="wrap"),
    ]
    return _without_empty_columns(ReportSheet("", columns, body))


def _wide(rows: pd.DataFrame) -> ReportSheet:
    """The sheet that is laid out like the paper's table, with verdicts as marks on our values."""
    entries = {}
    for row in rows.itertuples():
        ours = _measured(row)
        ours.mark, ours.tone = MARKS.get(row.verdict, ""), TONES.get(row.verdict, "dim")
        entries[row.row, row.column] = [ReportEntry(row.printed), ours]
    across, gap = list(rows["column"].unique()), [ReportEntry(""), ReportEntry("")]
    body = [
        [
            ReportEntry(name),
            *(entry for column in across for entry in entries.get((name, column), gap)),
        ]
        for name in rows["row"].unique()
    ]
    columns = [
        ReportColumn(heading, column) for column in across for heading in ("Printed", "Ours")
    ]
    limits = rows[rows["tolerance"] != ""].groupby("column", sort=False)["tolerance"].unique()
    texts = {column: ", on the mean ".join(values) for column, values in limits.items()}
    words = list(set(texts.values()))
    words = words if len(words) == 1 else [f"{text} for {column}" for column, text in texts.items()]
    meanings = [f"{mark}: {v}" for v, mark in MARKS.items() if v in set(rows["verdict"])]
    meanings += ["unmarked values are reproduced"] * ("reproduced" in set(rows["verdict"]))
    meanings += ["a dash: not run"] * ("not run" in set(rows["verdict"]))
    notes = [f"Verdicts: {'; '.join(meanings)}."]
    notes += [f"Tolerance: {'; '.join(words)}."] if words else []
    remarks = rows[(rows["details"] != "") & (rows["verdict"] != "not run")]
    for text, some in remarks.groupby("details", sort=False):
        notes.append(f"{listed(list(some['row'].unique()), 4)}: {text}.")
    return ReportSheet("", [ReportColumn("", align="left"), *columns], body, notes=notes)
