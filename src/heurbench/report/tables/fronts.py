"""The `fronts` and `grid` tables."""

from dataclasses import replace

import pandas as pd

from heurbench.analysis.measures.fronts import reference_point_text
from heurbench.analysis.measures.grids import Grid, grids
from heurbench.analysis.view import View
from heurbench.report.notes import FLAGS, flags, name_of
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import (
    Show,
    caption,
    columns_of,
    key_of,
    listing,
    measure_notes,
    with_headings,
)
from heurbench.report.wording import counted, phrase
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import FLEET_OF

COLUMNS = ["obtained", "non_dominated", "ratio", "hypervolume", "iterations", "cpu_seconds"]
DISTANCES = ["igd_plus", "epsilon"]


def fronts(view: View, choice: TableChoice) -> Tables | None:
    """Make a table for each pool. Algorithms in no pool are compared with all algorithms."""
    view, pools = view.where("instance", view.results.with_fronts), view.results.choices.pools
    parts = [view.pooled()]
    if pools and not (choice.pool or choice.algorithms):
        pooled = {label for labels in pools.values() for label in labels}
        rest = view.where("algorithm", set(view.cells["algorithm"]) - pooled)
        parts = [*map(view.in_pool, pools), rest]
    show = choice.show or with_headings([*COLUMNS[:4], *DISTANCES, *COLUMNS[4:]])
    frames, shown = [], []
    for part in filter(None, parts):
        frame = part.frame(dict.fromkeys([*COLUMNS, *show.values()]))
        places = zip(frame["instance"], frame["budget"], strict=True)
        points = [reference_point_text(view.results, *place) for place in places]
        distances = {one: part.values(one) for one in DISTANCES}
        frames.append(frame.assign(pool=part.pool, reference_point=points, **distances))
        for _, budget in part.each("budget"):
            pool = f"pool {part.pool}" if part.pool and not choice.title else ""
            title = caption(choice, "Fronts", budget, pool, "means")
            shown.append(listing(budget, show, title, choice))
    return Tables(pd.concat(frames), shown) if shown else None


def grid(view: View, choice: TableChoice) -> Tables | None:
    frames, shown = [], []
    for one in grids(view):
        show = choice.show or _default_show(one)
        frame = one.view.frame(show.values())
        points = one.points.loc[one.view.cells["contender"]].set_axis(frame.index)
        points = points.assign(**flags(one.view)[["own_best", "caveats"]])
        frames.append(frame.join(points.drop(columns=frame.columns, errors="ignore")))
        title = caption(choice, phrase("The grid of ", name_of(view.results, one.name)), one.view)
        if len(one.points.columns) == 1:
            shown.append(_table(one, show, title, choice))
        else:
            shown += [_table(one, {h: f}, phrase(title, f": {h}"), choice) for h, f in show.items()]
    return Tables(pd.concat(frames), shown) if shown else None


def _default_show(one: Grid) -> Show:
    first = one.default_measure()
    if len(one.points.columns) > 1:
        return with_headings([first])
    if one.view.has_fronts:
        return with_headings(["iterations", "obtained", first, "cpu_seconds"])
    second = {"rpd_mean": "rpd_min", "mean": "best", "vehicles_mean": "mean", "seconds": "reached"}
    return with_headings([first, second[first], "cpu_seconds"])


def _table(one: Grid, show: Show, title: str, choice: TableChoice) -> Table:
    """With several parameters, the first stands across and the others down."""
    sums = flags(one.view).groupby("contender")[["runs", *FLAGS]].sum()
    formulas = [*show.values(), *(FLEET_OF[f] for f in show.values() if f in FLEET_OF)]
    frame = one.points.add_prefix("parameter ").join(sums)
    frame = frame.assign(**{key_of(formula): one.means(formula)[0] for formula in formulas})
    frame["faulty share"] = (frame["failed"] + frame["bound_only"]) / frame["runs"]
    labels = [Column(f"parameter {name}", name, "figure") for name in one.points]
    columns = columns_of(one.view, show, choice)
    table = Table(title, frame, labels, columns, rivals=(), view=one.view)
    table.notes = grid_notes(one, show, columns)
    return replace(table, labels=labels[1:], across=labels[0]) if labels[1:] else table


def grid_notes(one: Grid, show: Show, columns: list[Column]) -> list[str]:
    used = min((one.means(formula)[1] for formula in show.values()), key=len)
    where = used[0] if len(used) == 1 else f"each of {counted(len(used), 'instance')}"
    if len(used) < len(one.view.instances):
        where += f" of {len(one.view.instances)}, where every point has a value"
    return measure_notes(one.view, show, columns, where)
