"""The `checkpoints` table: the results at shares of the budget.

A contender is an algorithm at one of its process counts.
"""

from math import isnan

import pandas as pd

from heurbench.analysis.measures.checkpoints import COLUMNS, at_checkpoints, with_checkpoints
from heurbench.analysis.measures.reference import references
from heurbench.analysis.view import View, common
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption
from heurbench.report.tables.marks import cell_marks, contender_marks, mostly_faulty
from heurbench.report.tables.notes import FAULTY, OWN_BEST, gap_note, late_reporting_note
from heurbench.report.wording import decimals, fixed, listed
from heurbench.study.presentation.choices import TableChoice

SHARES = [0.1, 0.5, 1.0]
UNSOLVED = f"{MISSING} (k of n): k of the n runs have no solution yet, so there is no mean."
PLANNING = (
    "Each share is read from the traces of runs that had the whole budget. A solver that plans over"
    " its budget, as annealing does, would do otherwise with less: give it a budget of its own."
)


def checkpoints(view: View, choice: TableChoice) -> ReportTable | None:
    frames, sheets, shares = [], [], choice.at or SHARES
    for whole in view.budget_families():
        if family := with_checkpoints(whole):
            frame = at_checkpoints(family, shares)
            frames.append(frame[COLUMNS])
            sheets.append(_sheet(family, frame, shares, choice))
            if absent := [name for name in whole.contenders if name not in family.contenders]:
                sheets[-1].notes.append(f"No share of the budget is known for {listed(absent)}.")
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _sheet(
    view: View, frame: pd.DataFrame, shares: list[float], choice: TableChoice
) -> ReportSheet:
    known = references(view.results).loc[view.instances]
    with_gaps = not view.vehicles_first and bool((known["value"].abs() > 0).all())
    frame = frame.assign(value=frame["rpd_mean" if with_gaps else "mean"])
    places = 2 if with_gaps else decimals("cost", frame["value"])
    own = {name: OWN_BEST * bool(with_gaps and own) for name, own in known["own"].items()}

    def entry(value: float, unsolved: int, runs: int, fleet: float | None = None) -> ReportEntry:
        if isnan(value):
            return ReportEntry(f"{MISSING} ({unsolved} of {runs})" if unsolved else MISSING)
        prefix = "" if fleet is None else f"{fixed(fleet)}/"
        return ReportEntry(prefix + fixed(value, places), value)

    marks, paired, rows = cell_marks(view), view.vehicles_first, {}
    for one in frame.itertuples():
        if one.Index not in rows:
            rows[one.Index] = [
                ReportEntry(one.instance, mark=own[one.instance]),
                ReportEntry(one.contender, mark=marks[one.instance, one.contender]),
            ]
        fleet = one.vehicles_mean if paired else None
        rows[one.Index].append(entry(one.value, one.unsolved, one.counted, fleet))
    totals = []
    if with_gaps and len(view.instances) > 1:
        present = frame["value"].notna() | (frame["unsolved"] > 0)
        present = present.groupby(level=0).first()
        shared = common(view.matrix(present.astype(float).where(present))).index
        label = "Mean" + f" ({len(shared)} of {len(known)})" * (len(shared) < len(known))
        parts = dict(list(frame[frame["instance"].isin(shared)].groupby("contender")))
        for name, sign in contender_marks(view).items():
            if name in parts:
                means = [
                    entry(at["value"].mean(skipna=False), at["unsolved"].sum(), at["counted"].sum())
                    for _, at in parts[name].groupby("at")
                ]
                totals.append([ReportEntry(label), ReportEntry(name, mark=sign), *means])
    columns = [ReportColumn(name, align="left") for name in ("Instance", "Algorithm")]
    columns += [ReportColumn(f"{100 * share:g}%", "Share of the budget") for share in shares]
    what = "mean RPD" if with_gaps else "mean vehicles/distance" if paired else "mean"
    notes = {
        PLANNING + late_reporting_note(view): True,
        gap_note(view): with_gaps,
        UNSOLVED: frame["unsolved"].any(),
        f"{OWN_BEST} No value is known: the study's own best.": any(own.values()),
        f"{FAULTY} Some runs were faulty. Those that ended without a solution are counted, and the"
        f" others are left out. {mostly_faulty(view)}".strip(): frame["failed"].any(),
    }
    title = f"{caption(choice, 'Results at checkpoints', view)}: {what}"
    shown = [note for note, applies in notes.items() if applies]
    return ReportSheet(title, columns, list(rows.values()), totals, shown, label_columns=2)
