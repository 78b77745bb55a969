"""The `fronts` and `grid` tables."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.fronts import reference_point_text
from heurbench.analysis.measures.grids import Grid, grids
from heurbench.analysis.measures.reference import references
from heurbench.analysis.view import View
from heurbench.report.sheet import ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption, listing
from heurbench.report.tables.notes import Show, gap_note, hypervolume_note, pool_note
from heurbench.report.tables.summary import with_headings
from heurbench.report.wording import counted, decimals, number_entry
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import good_side, is_pooled, term

COLUMNS = ["obtained", "non_dominated", "ratio", "hypervolume", "iterations", "cpu_seconds"]


def fronts(view: View, choice: TableChoice) -> ReportTable | None:
    """Make a sheet for each pool. Algorithms in no pool are compared with all algorithms."""
    view, pools = view.where("instance", view.results.with_fronts), view.results.choices.pools
    parts = [view.pooled()]
    if pools and not (choice.pool or choice.algorithms):
        pooled = {label for labels in pools.values() for label in labels}
        rest = view.where("algorithm", set(view.cells["algorithm"]) - pooled)
        parts = [*map(view.in_pool, pools), rest]
    show, frames, sheets = choice.show or with_headings(COLUMNS), [], []
    for part in filter(None, parts):
        points = {name: reference_point_text(view.results, name) for name in part.instances}
        frame = part.frame(dict.fromkeys([*COLUMNS, *show.values()]))
        frames.append(frame.assign(pool=part.pool, reference_point=frame["instance"].map(points)))
        for _, budget in part.each("budget"):
            pool = f"pool {part.pool}" if part.pool and not choice.title else ""
            title = caption(choice, "Fronts", budget, pool, "means")
            sheets.append(listing(budget, show, title, choice))
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def grid(view: View, choice: TableChoice) -> ReportTable | None:
    frames, sheets = [], []
    for one in grids(view):
        show = choice.show or _default_show(one)
        frame = one.view.frame(show.values())
        points = one.points.loc[one.view.cells["contender"]].set_axis(frame.index)
        frames.append(frame.join(points.drop(columns=frame.columns, errors="ignore")))
        title = caption(choice, f"The grid of {one.name}", one.view)
        if len(one.points.columns) == 1:
            sheets.append(_one_key(one, show, title, choice))
        else:
            sheets += [
                _pivot(one, formula, f"{title}: {head}", choice.decimals_of(formula, head))
                for head, formula in show.items()
            ]
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _default_show(one: Grid) -> Show:
    first = one.default_measure()
    if len(one.points.columns) > 1:
        return with_headings([first])
    if one.view.has_fronts:
        return with_headings(["iterations", "obtained", first, "cpu_seconds"])
    second = {"rpd_mean": "rpd_min", "mean": "best", "vehicles_mean": "mean"}[first]
    return with_headings([first, second, "cpu_seconds"])


def _entries(one: Grid, formula: str, values: np.ndarray, asked: int | None) -> list[ReportEntry]:
    places = decimals(term(formula).unit, values.tolist()) if asked is None else asked
    sign = {"lower": 1, "higher": -1, "neither": 0}[good_side(formula, one.view.maximise)]
    if one.view.vehicles_first and term(formula).unit == "cost":
        sign = 0  # a distance alone decides nothing there
    keys = [sign * round(value, places) for value in values.tolist()]
    best = min((key for key in keys if key == key), default=None)
    return [
        number_entry(value, places, bool(sign) and key == best)
        for value, key in zip(values.tolist(), keys, strict=True)
    ]


def _one_key(one: Grid, show: Show, title: str, choice: TableChoice) -> ReportSheet:
    key = one.points.columns[0]
    columns = [
        _entries(one, formula, one.means(formula)[0].to_numpy(), choice.decimals_of(formula, head))
        for head, formula in show.items()
    ]
    rows = [
        [ReportEntry(value), *entries]
        for value, *entries in zip(one.points[key], *columns, strict=True)
    ]
    headings = [ReportColumn(key), *(ReportColumn(heading) for heading in show)]
    return ReportSheet(title, headings, rows, notes=grid_notes(one, show))


def _pivot(one: Grid, formula: str, title: str, places: int | None) -> ReportSheet:
    table = one.pivot(one.means(formula)[0])
    entries, width = _entries(one, formula, table.to_numpy().ravel(), places), len(table.columns)
    rows = [
        [*map(ReportEntry, key), *entries[place * width : (place + 1) * width]]
        for place, key in enumerate(table.index)
    ]
    columns = [
        *(ReportColumn(key) for key in table.index.names),
        *(ReportColumn(value, table.columns.name) for value in table.columns),
    ]
    notes = grid_notes(one, {"": formula})
    return ReportSheet(title, columns, rows, notes=notes, label_columns=table.index.nlevels)


def grid_notes(one: Grid, show: Show) -> list[str]:
    view, formulas = one.view, list(show.values())
    used = min((one.means(formula)[1] for formula in formulas), key=len)
    where = used[0] if len(used) == 1 else counted(len(used), "instance")
    if len(used) < len(view.instances):
        where += f" of {len(view.instances)}, where every point has a value"
    notes = [f"Means over {counted(int(view.values('runs').max()), 'run')} on {where}."]
    if failed := int(view.values("failed").sum()):
        notes.append(f"{counted(failed, 'faulty run')} left out.")
    if any(formula.startswith("rpd_") for formula in formulas):
        notes.append(gap_note(view))
        if references(view.results).loc[used, "own"].any():
            notes.append("Where no value is known, RPD is against the study's own best.")
    notes += [pool_note(view)] if any(map(is_pooled, formulas)) else []
    return notes + hypervolume_note(view, show)
