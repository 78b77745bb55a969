"""The `published` table: one sheet of single claims, and one for each table of the paper."""

from collections import Counter
from dataclasses import replace
from typing import Any

import pandas as pd

from heurbench.analysis.published.judge import VERDICTS, digits
from heurbench.analysis.published.verdicts import COLUMNS, verdicts
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, Cell, Column, Sheet
from heurbench.report.tables.table import Table
from heurbench.report.wording import counted, decimals, fixed, listed
from heurbench.study.presentation.choices import TableChoice

TONES = {"reproduced": "good", "better": "good", "worse": "bad"}
MARKS = {"better": "+", "worse": "−", "not comparable": "n.c."}
MOST_ROWS_NOT_RUN = 5
MOST_ROWS_IN_OVERVIEW = 4


def published(view: View, choice: TableChoice) -> Table | None:
    frame, paper = verdicts(view.results), view.results.choices.published
    if frame.empty or paper is None:
        return None
    claims = [rows for _, rows in frame.groupby("number")]
    title = choice.title or f"Reproduction of {paper.title or 'the printed results'}"
    overview = [
        line
        for rows in claims
        for line in ([_overview_row(rows)] if _apart(rows) else map(_claim_row, rows.itertuples()))
    ]
    columns = [
        Column("Claim", align="wrap"),
        Column("Printed"),
        Column("Ours"),
        Column("Tolerance"),
    ]
    columns += [Column("Verdict", align="wrap"), Column("Note", align="wrap")]
    notes = [f"In all: {tally(frame['verdict'])}."]
    if "worse" in set(frame["verdict"]):
        notes.append(
            "Worse is also said of a claim that does not hold, and of a value that misses its"
            " tolerance where neither side is the better."
        )
    sheets = [_without_empty_columns(Sheet(title, columns, overview, notes=notes))]
    detailed = (rows for rows in claims if _apart(rows) and rows["measured"].notna().any())
    return Table(frame[COLUMNS], [*sheets, *map(_details, detailed)])


def _apart(rows: pd.DataFrame) -> bool:
    """Whether a claim gets a sheet of its own, and one line in the overview."""
    return len(rows) > MOST_ROWS_IN_OVERVIEW


def tally(found: Any) -> str:
    counts = Counter(found)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def _measured(row: Any) -> Cell:
    if row.measured is None or isinstance(row.measured, str):
        return Cell(row.measured or MISSING)
    places = getattr(row, "places", None)
    return Cell(
        digits(row.measured) if places is None else fixed(row.measured, places), row.measured
    )


def _aligned(rows: pd.DataFrame) -> pd.DataFrame:
    """Within a column, ours have one number of decimals, and so have the paper's."""
    printed, places = rows["printed"].copy(), pd.Series(0, rows.index)
    for _, column in rows.groupby("column"):
        numbers = column["printed"][column["printed"].str.fullmatch(r"-?\d+(\.\d+)?").astype(bool)]
        numbers = numbers[~column["row"].str.startswith("mean of ").astype(bool)]
        theirs = max((len(text.partition(".")[2]) for text in numbers), default=0)
        printed[numbers.index] = [fixed(float(text), theirs) for text in numbers]
        ours = [value for value in column["measured"] if isinstance(value, float)]
        places[column.index] = max(theirs, decimals("number", ours))
    return rows.assign(printed=printed, places=places)


def _without_empty_columns(sheet: Sheet) -> Sheet:
    kept = [k for k in range(len(sheet.columns)) if any(row[k].text for row in sheet.rows)]
    rows = [[row[k] for k in kept] for row in sheet.rows]
    return replace(sheet, columns=[sheet.columns[k] for k in kept], rows=rows)


def _verdict(verdict: str) -> Cell:
    return Cell(verdict, tone=TONES.get(verdict, "dim"))


def _claim_row(row: Any) -> list[Cell]:
    note = "; ".join(filter(None, [row.remark, row.details]))
    printed = Cell(row.printed)
    if len(row.printed) > 20:  # an ordering, which would make the column of numbers too wide
        printed, note = Cell("in order"), "; ".join(filter(None, [row.printed, note]))
    cells = [Cell(row.claim), printed, _measured(row), Cell(row.tolerance)]
    return [*cells, _verdict(row.verdict), Cell(note)]


def _overview_row(rows: pd.DataFrame) -> list[Cell]:
    first, found = rows.iloc[0], set(rows["verdict"])
    tones = {TONES[verdict] for verdict in found & set(TONES)} or {"dim"}
    tone = tones.pop() if len(tones) == 1 else ""
    reason = first["details"] if found == {"not run"} else ""
    cells = [Cell(first["title"]), Cell(counted(len(rows), "value")), Cell(""), Cell("")]
    note = "; ".join(filter(None, [first["remark"], reason]))
    return [*cells, Cell(tally(rows["verdict"]), tone=tone), Cell(note)]


def _details(rows: pd.DataFrame) -> Sheet:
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


def _long(rows: pd.DataFrame) -> Sheet:
    body = [
        [
            *(Cell(row.row), Cell(row.printed), _measured(row), Cell(row.tolerance)),
            *(_verdict(row.verdict), Cell(row.details)),
        ]
        for row in rows.itertuples()
    ]
    columns = [Column("", align="left"), Column("Printed"), Column("Ours"), Column("Tolerance")]
    columns += [Column("Verdict", align="left"), Column("Note", align="wrap")]
    return _without_empty_columns(Sheet("", columns, body))


def _wide(rows: pd.DataFrame) -> Sheet:
    """As the paper lays its table out, each verdict a mark on our value."""
    cells = {}
    for row in rows.itertuples():
        ours = _measured(row)
        ours.mark, ours.tone = MARKS.get(row.verdict, ""), TONES.get(row.verdict, "dim")
        cells[row.row, row.column] = [Cell(row.printed), ours]
    across, gap = list(rows["column"].unique()), [Cell(""), Cell("")]
    body = [
        [Cell(name), *(cell for column in across for cell in cells.get((name, column), gap))]
        for name in rows["row"].unique()
    ]
    columns = [Column(heading, column) for column in across for heading in ("Printed", "Ours")]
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
    return Sheet("", [Column("", align="left"), *columns], body, notes=notes)
