"""The `tests` and `ranks` tables.

A contender is an algorithm at one of its process counts.
"""

import numpy as np
import pandas as pd

from heurbench.analysis.statistics import comparisons
from heurbench.analysis.statistics.standings import Standings, standings
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption
from heurbench.report.wording import counted, fixed, number_entry, p_phrase, p_value
from heurbench.study.presentation.choices import TableChoice

SIGNS = {"better": "+", "worse": "−"}
TITLES = {"mann-whitney": "Mann-Whitney tests", "t": "Student's t tests"}
MOST_PAIRS_ACROSS = 6


def tests(view: View, choice: TableChoice) -> ReportTable | None:
    frames, sheets = [], []
    for _, budget in view.each("budget"):
        for test in [choice.test] if choice.test else TITLES:
            if len(frame := comparisons.compare(budget, test)):
                frames.append(frame[comparisons.COLUMNS])
                sheet = _tests_sheet(frame, test, caption(choice, TITLES[test], budget))
                sheet.notes = _tests_notes(budget, frame, test)
                sheets.append(sheet)
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _tests_sheet(frame: pd.DataFrame, test: str, title: str) -> ReportSheet:
    heading, column = ("t", "statistic") if test == "t" else ("A", "effect")
    entries = {
        (row.instance, row.contender, row.against): [
            number_entry(getattr(row, column)),
            _p_entry(row.p_adjusted, row.outcome),
        ]
        for row in frame.itertuples()
    }
    pairs = frame.groupby(["contender", "against"], sort=False)["outcome"]
    if pairs.ngroups > MOST_PAIRS_ACROSS:
        lead = [ReportColumn(name, align="left") for name in ("Instance", "Algorithm", "Against")]
        rows = [[*map(ReportEntry, key), *values] for key, values in entries.items()]
        return ReportSheet(
            title, [*lead, ReportColumn(heading), ReportColumn("p")], rows, label_columns=2
        )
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


def _p_entry(p: float, outcome: str) -> ReportEntry:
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
    if len(view.contenders) > comparisons.MOST_FOR_ALL_PAIRS and not (
        asked.pairs or asked.reference
    ):
        notes.append("The first was chosen for its mean rank on these runs, which flatters it.")
    cases = frame["note"][frame["note"] != ""].value_counts()
    return notes + [f"In {counted(count, 'test')}: {note}." for note, count in cases.items()]


def ranks(view: View, choice: TableChoice) -> ReportTable | None:
    frames, sheets = [], []
    for name, budget in view.each("budget"):
        if found := standings(budget):
            frames.append(_ranks_frame(budget, found).assign(budget=name))
            sheets.append(_ranks_sheet(budget, found, caption(choice, "Mean ranks", budget)))
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _ranks_frame(view: View, found: Standings) -> pd.DataFrame:
    labels = view.cells.drop_duplicates("contender").set_index("contender")
    return labels.loc[found.ranks.index, ["algorithm", "budget", "processes"]].assign(
        instances=len(found.instances),
        mean_rank=found.ranks,
        test=found.test,
        statistic=found.outcome.statistic,
        p=found.outcome.p,
        against=found.ranks.index[0],
        p_adjusted=found.against_best,
        critical_difference=found.critical_difference,
        note=found.outcome.note,
    )


def _ranks_sheet(view: View, found: Standings, title: str) -> ReportSheet:
    gaps = view.matrix("rpd_mean").loc[found.instances, found.ranks.index]
    with_gaps = bool(gaps.notna().all(axis=None))
    rows = [
        [
            ReportEntry(name),
            number_entry(rank, bold=bool(rank == found.ranks.min())),
            *[number_entry(gaps[name].mean())] * with_gaps,
            _p_entry(found.against_best[name], "worse" if found.differs(name) else ""),
        ]
        for name, rank in found.ranks.items()
    ]
    headings = ["Mean rank", *["Mean RPD"] * with_gaps, "p against the first"]
    columns = [ReportColumn("Algorithm", align="left"), *map(ReportColumn, headings)]
    return ReportSheet(title, columns, rows, notes=ranks_notes(view, found))


def ranks_notes(view: View, found: Standings) -> list[str]:
    used, outcome = len(found.instances), found.outcome
    some = f" of {len(view.instances)}, where all have results" * (used < len(view.instances))
    result = outcome.note or f"statistic {fixed(outcome.statistic)}, {p_phrase(outcome.p)}"
    notes = [f"Algorithms are ranked by their mean on each of {counted(used, 'instance')}{some}."]
    if found.test == "wilcoxon":
        return [*notes, f"Wilcoxon's signed-rank test on relative differences: {result}."]
    return [
        *notes,
        f"Friedman's test: {result}.",
        f"Nemenyi's test compares pairs: mean ranks must differ by {found.critical_difference:.2f}"
        f" at the level {found.level:g}.",
    ]
