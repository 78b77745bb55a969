"""The `vehicles` table: means by group, and the cumulative figures that the field compares."""

from dataclasses import replace
from functools import partial

import pandas as pd

from heurbench.analysis.view import View
from heurbench.report.notes import FLAGS, flags, reference_words
from heurbench.report.table import Column, Table, Tables, Total
from heurbench.report.tables.measures import caption, key_of, means_wanted, measured, with_headings
from heurbench.report.wording import MISSING, fixed
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import FLEET_OF

COLUMNS = ["vehicles_best", "best", "vehicles_mean", "mean", "vehicles_known", "best_known"]
KINDS = {"the best runs": ("best", "rpd_min"), "all runs": ("mean", "rpd_mean")}


def vehicles(view: View, choice: TableChoice) -> Tables | None:
    frames, shown = [], []
    for family in (one for one in view.budget_families() if one.vehicles_first):
        counts = flags(family)[["runs", "failed", "late", "own_best", "caveats"]]
        frames.append(family.frame([*COLUMNS, "rpd_min", "rpd_mean"]).join(counts))
        for words, measures in list(KINDS.items())[: 1 if counts["runs"].max() == 1 else 2]:
            title = caption(choice, "Vehicles and distance", family, f"of {words}")
            shown.append(_table(family, *measures, title))
    return Tables(pd.concat(frames), shown) if shown else None


def _table(view: View, distance: str, gap: str, title: str) -> Table:
    frame, fleet = measured(view, with_headings([distance, gap])), key_of(FLEET_OF[distance])
    frame = frame.join(view.references[["fleet", "value"]], on="instance").assign(instances=1)
    first = ("faulty share",) if distance == "mean" else ()
    labels = [
        Column("instance", "Group"),
        Column("instances", "Instances", "count", decimals=0, total=False),
        Column("fleet", "Veh.", "count", "Best known", marks=("own_best",)),
        Column("value", "Distance", "number", "Best known", 2, marks=("own_best",)),
    ]
    columns = [
        Column(fleet, "Veh.", "count", better="lower", first=first, marks=FLAGS),
        Column(
            key_of(distance),
            "Distance",
            "number",
            "",
            2,
            "lower",
            (*first, fleet),
            marks=("unchecked",),
        ),
        Column(
            key_of(gap), "Gap (of)", "percent", total=False, total_text=partial(_gap, key_of(gap))
        ),
    ]
    totals = [*means_wanted(view, by_group=True), Total("Cumulative", view.instances, "sum")]
    table = Table(title, frame, labels, columns, Column("contender", "", "name"), view=view)
    notes = [
        "Means over each group, then the cumulative number of vehicles and total distance.",
        f"Gap: the mean percent above the distance of {reference_words(view)}, over only the"
        " instances with its fleet; their number is in brackets.",
    ]
    return replace(table, totals=totals, only_totals=True, notes=notes)


def _gap(key: str, rows: pd.DataFrame) -> str:
    return f"{fixed(rows[key].mean())} ({rows[key].count()})" if rows[key].count() else MISSING
