"""The `vehicles` table: means by group, and the cumulative figures that the field compares."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.reference import references
from heurbench.analysis.view import View, common
from heurbench.report.sheet import MISSING, Cell, Column, Sheet
from heurbench.report.tables.notes import OWN
from heurbench.report.tables.table import Table, caption
from heurbench.report.wording import fixed
from heurbench.study.presentation.choices import TableChoice

COLUMNS = ["vehicles_best", "best", "vehicles_mean", "mean", "vehicles_known", "best_known"]
KINDS = {"the best runs": ("vehicles_best", "best"), "all runs": ("vehicles_mean", "mean")}


def vehicles(view: View, choice: TableChoice) -> Table | None:
    frames, sheets = [], []
    for _, budget in view.each("budget"):
        for family in (one for one in budget.families() if one.vehicles_first):
            frames.append(family.frame([*COLUMNS, "rpd_min", "rpd_mean"]))
            single = family.values("runs").max() == 1
            for words, (fleet, distance) in list(KINDS.items())[: 1 if single else 2]:
                title = caption(choice, "Vehicles and distance", family, f"of {words}")
                sheets.append(_sheet(family, fleet, distance, title))
    return Table(pd.concat(frames), sheets) if sheets else None


def _sheet(view: View, fleet: str, distance: str, title: str) -> Sheet:
    distances = view.matrix(distance).loc[common(view.matrix(distance)).index]
    fleets = view.matrix(fleet).loc[distances.index]
    gaps = view.matrix("rpd_min" if distance == "best" else "rpd_mean").loc[distances.index]
    known = references(view.results).loc[distances.index]

    def row(label: str, members: list[str], how: str) -> list[Cell]:
        over = distances.index.intersection(members)
        combined = [
            getattr(frame.loc[over], how)(skipna=False) if len(over) else frame.sum() * np.nan
            for frame in (fleets, distances, known[["fleet", "value"]])
        ]
        keys = {name: (round(combined[0][name], 2), round(combined[1][name], 2)) for name in fleets}
        best = min((key for key in keys.values() if key[1] == key[1]), default=None)
        places = 0 if how == "sum" else 2
        own = OWN * bool(known.loc[over, "own"].any())
        cells = [Cell(label), Cell(str(len(over)), len(over))]
        cells += _pair(combined[2]["fleet"], combined[2]["value"], places, mark=own)
        for name, key in keys.items():
            digits = places if distance == "best" else 2
            cells += _pair(*key, digits, bold=len(keys) > 1 and key == best)
            equal = gaps.loc[over, name].dropna()
            gap = Cell(f"{fixed(equal.mean())} ({len(equal)})", equal.mean())
            cells.append(gap if len(equal) else Cell(MISSING))
        return cells

    rows = [row(name, members, "mean") for name, members in view.groups().items()]
    rows.append(row("All", view.instances, "mean"))
    columns = [Column("Group", align="left"), Column("Instances")]
    columns += [Column("Veh.", "Best known"), Column("Distance", "Best known")]
    columns += [Column(h, name) for name in fleets for h in ("Veh.", "Distance", "Gap (of)")]
    notes = [
        "Means over each group, then the cumulative number of vehicles and total distance.",
        "Gap: the mean percent above the best-known distance, over only the instances whose fleet"
        " equals the best known; their number is in brackets.",
    ]
    if len(distances) < len(view.instances):
        notes.append(f"Only {len(distances)} of {len(view.instances)} instances have all results.")
    if known["own"].any():
        notes.append(f"{OWN} Where no value is known, the study's own best.")
    return Sheet(title, columns, rows, [row("Cumulative", view.instances, "sum")], notes, stub=1)


def _pair(
    fleet: float, distance: float, places: int, bold: bool = False, mark: str = ""
) -> list[Cell]:
    return [
        Cell(fixed(value, digits), None if np.isnan(value) else float(value), bold, mark)
        for value, digits in ((fleet, places), (distance, 2))
    ]
