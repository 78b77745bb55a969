"""The `vehicles` table: means by group, and the cumulative figures that the field compares."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.reference import references
from heurbench.analysis.view import View, common
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption
from heurbench.report.tables.marks import contender_marks, faulty_notes
from heurbench.report.tables.notes import OWN_BEST
from heurbench.report.wording import fixed, number_entry
from heurbench.study.presentation.choices import TableChoice

COLUMNS = ["vehicles_best", "best", "vehicles_mean", "mean", "vehicles_known", "best_known"]
COUNTS = dict.fromkeys(("runs", "failed", "late"), int)
KINDS = {"the best runs": ("vehicles_best", "best"), "all runs": ("vehicles_mean", "mean")}


def vehicles(view: View, choice: TableChoice) -> ReportTable | None:
    frames, sheets = [], []
    for family in (one for one in view.budget_families() if one.vehicles_first):
        frames.append(family.frame([*COLUMNS, "rpd_min", "rpd_mean", *COUNTS]).astype(COUNTS))
        single = family.values("runs").max() == 1
        for words, (fleet, distance) in list(KINDS.items())[: 1 if single else 2]:
            title = caption(choice, "Vehicles and distance", family, f"of {words}")
            sheets.append(_sheet(family, fleet, distance, title))
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _sheet(view: View, fleet: str, distance: str, title: str) -> ReportSheet:
    distances = view.matrix(distance).loc[common(view.matrix(distance)).index]
    fleets = view.matrix(fleet).loc[distances.index]
    gaps = view.matrix("rpd_min" if distance == "best" else "rpd_mean").loc[distances.index]
    known = references(view.results).loc[distances.index]

    def row(label: str, members: list[str], how: str) -> list[ReportEntry]:
        over = distances.index.intersection(members)
        combined = [
            getattr(frame.loc[over], how)(skipna=False) if len(over) else frame.sum() * np.nan
            for frame in (fleets, distances, known[["fleet", "value"]])
        ]
        keys = {name: (round(combined[0][name], 2), round(combined[1][name], 2)) for name in fleets}
        best = min((key for key in keys.values() if key[1] == key[1]), default=None)
        places = 0 if how == "sum" else 2
        own = OWN_BEST * bool(known.loc[over, "own"].any())
        entries = [
            ReportEntry(label),
            ReportEntry(str(len(over)), len(over)),
            number_entry(combined[2]["fleet"], places, mark=own),
            number_entry(combined[2]["value"], mark=own),
        ]
        marks = contender_marks(view.where("instance", members))
        for name, key in keys.items():
            digits = places if distance == "best" else 2
            bold = len(keys) > 1 and key == best
            equal = gaps.loc[over, name].dropna()
            gap = ReportEntry(f"{fixed(equal.mean())} ({len(equal)})", equal.mean())
            entries += [
                number_entry(key[0], digits, bold, marks.get(name, "")),
                number_entry(key[1], 2, bold),
                gap if len(equal) else ReportEntry(MISSING),
            ]
        return entries

    rows = [row(name, members, "mean") for name, members in view.groups().items()]
    rows.append(row("All", view.instances, "mean"))
    columns = [
        ReportColumn("Group", align="left"),
        ReportColumn("Instances"),
        ReportColumn("Veh.", "Best known"),
        ReportColumn("Distance", "Best known"),
        *(ReportColumn(h, name) for name in fleets for h in ("Veh.", "Distance", "Gap (of)")),
    ]
    notes = [
        "Means over each group, then the cumulative number of vehicles and total distance.",
        "Gap: the mean percent above the best-known distance, over only the instances whose fleet"
        " equals the best known; their number is in brackets.",
    ]
    if len(distances) < len(view.instances):
        notes.append(f"Only {len(distances)} of {len(view.instances)} instances have all results.")
    notes += faulty_notes(view)
    if known["own"].any():
        notes.append(f"{OWN_BEST} Where no value is known, the study's own best.")
    return ReportSheet(
        title, columns, rows, [row("Cumulative", view.instances, "sum")], notes, label_columns=1
    )
