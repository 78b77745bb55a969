"""The `checkpoints` table: the results at shares of the budget."""

from dataclasses import replace
from functools import partial

import pandas as pd

from heurbench.analysis.measures.checkpoints import (
    COLUMNS,
    at_checkpoints,
    with_checkpoints,
    with_histories,
)
from heurbench.analysis.view import View
from heurbench.report import notes
from heurbench.report.notes import name_of
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import ALGORITHM, INSTANCE, caption, means_wanted
from heurbench.report.wording import MISSING, decimals, listed, phrase
from heurbench.runs.snapshots import MARKS
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import INDICATORS

SHARES = [0.1, 0.5, 1.0]
UNSOLVED = f"{MISSING} (k of n): k of the n runs have no solution yet, so there is no mean."
PLANNING = (
    "Each share is read from the traces of runs that had the whole budget. A solver that plans over"
    " its budget, as annealing does, would do otherwise with less: give it a budget of its own."
)
SNAPSHOTS = (
    "Between multiples of 5%, a run has the value of its last snapshot, and may have had a better"
    " front."
)


def checkpoints(view: View, choice: TableChoice) -> Tables | None:
    frames, shown = [], []
    for whole in view.budget_families():
        if family := with_checkpoints(whole):
            frame = at_checkpoints(family, choice.at or SHARES)
            frames.append(frame[COLUMNS].join(notes.flags(family)["own_best"]))
            if family.has_fronts:
                frames[-1]["indicator"] = view.results.choices.tests.indicator
            shown.append(table := _table(family, frame, choice))
            table.notes += notes.snapshot_notes(whole)
            known = with_histories(whole).contenders
            if absent := [name for name in known if name not in family.contenders]:
                names = listed([name_of(view.results, name) for name in absent])
                table.notes.append(phrase("No share of the budget is known for ", names, "."))
    return Tables(pd.concat(frames), shown) if shown else None


def _table(view: View, long: pd.DataFrame, choice: TableChoice) -> Table:
    with_gaps = not view.vehicles_first and bool((view.references["value"].abs() > 0).all())
    with_gaps &= not view.has_fronts
    value, frame, columns = "rpd_mean" if with_gaps else "mean", notes.flags(view), []
    places = 2 if with_gaps else decimals("cost", long[value])
    for share, rows in long.groupby("at"):
        at = f" at {share}"
        frame = frame.join(rows[[value, "vehicles_mean", "unsolved", "counted"]].add_suffix(at))
        column = Column(value + at, f"{100 * share:g}%", "number", "Share of the budget", places)
        fleet = f"vehicles_mean{at}" if view.vehicles_first else ""
        columns.append(replace(column, fleet=fleet, total_text=partial(_unsolved, at)))
        frame[f"{value}{at} text"] = [_unsolved(at, frame.loc[[cell]]) for cell in frame.index]
    what = "mean RPD" if with_gaps else "mean vehicles/distance" if view.vehicles_first else "mean"
    if view.has_fronts:
        what += f" {INDICATORS[view.results.choices.tests.indicator]}"
    title = f"{caption(choice, 'Results at checkpoints', view)}: {what}"
    table = Table(
        title, frame, [INSTANCE, replace(ALGORITHM, marks=notes.FLAGS)], columns, view=view
    )
    table.notes = [PLANNING, *notes.late_reporting_notes(view)]
    if view.has_fronts:
        table.notes += [] if long["at"].isin(MARKS).all() else [SNAPSHOTS]
        table.notes += notes.indicator_notes(view, [view.results.choices.tests.indicator])
    if with_gaps:
        table.totals = means_wanted(view)[-1:]
        table.notes.append(notes.gap_note(view))
    if long["unsolved"].any():
        table.notes.append(UNSOLVED)
    return table


def _unsolved(at: str, rows: pd.DataFrame) -> str:
    unsolved, runs = (int(rows[key + at].sum()) for key in ("unsolved", "counted"))
    return f"{MISSING} ({unsolved} of {runs})" if unsolved else MISSING
