"""The `tests` table: significance on each instance.

A contender is an algorithm at one of its process counts.
"""

import numpy as np
import pandas as pd

from heurbench.analysis.statistics import comparisons
from heurbench.analysis.view import View
from heurbench.report.methods import too_few_runs
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption
from heurbench.report.tables.marks import cell_marks, faulty_notes
from heurbench.report.wording import counted, number_entry, p_value
from heurbench.study.presentation.choices import TableChoice

SIGNS = {"better": "+", "worse": "−"}
TITLES = {"mann-whitney": "Mann-Whitney tests", "t": "Student's t tests"}
MOST_PAIRS_ACROSS = 6


def tests(view: View, choice: TableChoice) -> ReportTable | None:
    """People are shown one test. Unless the study chooses it, the CSV file holds both."""
    frames, sheets, shown = [], [], choice.test or "mann-whitney"
    for _, budget in view.each("budget"):
        for test in [choice.test] if choice.test else TITLES:
            if len(frame := comparisons.compare(budget, test)):
                frames.append(frame[comparisons.COLUMNS].join(_counts(budget, frame)))
            if len(frame) and test == shown:
                sheet = _tests_sheet(budget, frame, test, caption(choice, TITLES[test], budget))
                sheet.notes = _tests_notes(budget, frame, test)
                sheets.append(sheet)
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _counts(view: View, frame: pd.DataFrame) -> pd.DataFrame:
    """The numbers of faulty and of late runs, on each side of each test."""
    counts = view.frame(["failed", "late"])[["failed", "late"]].astype(int)
    counts.index = pd.MultiIndex.from_frame(view.cells[["instance", "contender"]])
    first, second = (
        frame.join(counts, on=["instance", side])[counts.columns]
        for side in ("contender", "against")
    )
    return first.join(second.add_suffix("_against"))


def _tests_sheet(view: View, frame: pd.DataFrame, test: str, title: str) -> ReportSheet:
    heading, column = ("t", "statistic") if test == "t" else ("A", "effect")
    marks = cell_marks(view)
    entries = {
        (row.instance, row.contender, row.against): [
            number_entry(getattr(row, column)),
            p_entry(row.p_adjusted, row.outcome),
        ]
        for row in frame.itertuples()
    }
    pairs = frame.groupby(["contender", "against"], sort=False)["outcome"]
    if pairs.ngroups > MOST_PAIRS_ACROSS:
        lead = [ReportColumn(name, align="left") for name in ("Instance", "Algorithm", "Against")]
        rows = [
            [ReportEntry(instance), *(ReportEntry(n, mark=marks[instance, n]) for n in pair), *row]
            for (instance, *pair), row in entries.items()
        ]
        return ReportSheet(
            title, [*lead, ReportColumn(heading), ReportColumn("p")], rows, label_columns=2
        )
    for (instance, *pair), row in entries.items():
        row[0].mark = "".join(dict.fromkeys("".join(marks[instance, name] for name in pair)))
    tallies, absent = (
        {pair: _tally(outcomes) for pair, outcomes in pairs},
        [ReportEntry(MISSING)] * 2,
    )
    columns = [ReportColumn(name, " vs ".join(pair)) for pair in tallies for name in (heading, "p")]
    rows = [
        [
            ReportEntry(name),
            *(entry for pair in tallies for entry in entries.get((name, *pair), absent)),
        ]
        for name in frame["instance"].unique()
    ]
    total = [
        ReportEntry("+ / n.s. / −"),
        *(c for text in tallies.values() for c in (ReportEntry(""), ReportEntry(text))),
    ]
    return ReportSheet(
        title, [ReportColumn("Instance", align="left"), *columns], rows, [total] * (len(rows) > 1)
    )


def _tally(outcomes: pd.Series) -> str:
    return "/".join(str((outcomes == one).sum()) for one in ("better", "not significant", "worse"))


def p_entry(p: float, outcome: str) -> ReportEntry:
    sign = SIGNS.get(outcome, "")
    return ReportEntry(p_value(p), None if np.isnan(p) else p, bold=bool(sign), mark=sign)


def _tests_notes(view: View, frame: pd.DataFrame, test: str) -> list[str]:
    asked = view.results.choices.tests
    what = "hypervolume" if view.has_fronts else "result" if view.vehicles_first else "cost"
    family = "of each instance" if asked.family == "instance" else "of this table"
    notes = [
        f"Two-sided, on independent runs. p is adjusted by Holm's method over the pairs {family}.",
        f"+ and −: the first is significantly better and worse at the level {asked.level:g}.",
        f"t is negative if the first has the lower mean {what}."
        if test == "t"
        else f"A (Vargha and Delaney) is the chance that a run of the first has the higher {what},"
        " ties counting half.",
    ]
    if comparisons.follows_the_leader(view):
        notes.append(
            "The first was chosen for its mean rank on these runs, so the correction also counts"
            " the pairs that are not shown."
        )
    cases = frame["note"].str.replace(f"(; )?{comparisons.TOO_FEW}.*", "", regex=True)
    counts = cases[cases != ""].value_counts()
    notes += [f"In {counted(count, 'test')}: {note}." for note, count in counts.items()]
    return notes + too_few_runs(frame) + faulty_notes(view)
