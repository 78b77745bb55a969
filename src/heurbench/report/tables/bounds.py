"""The `bounds` table: each algorithm's gap to the best bound, and an exact solver's own."""

from heurbench.analysis.measures.bounds import has_bounds, pooled_bounds
from heurbench.analysis.measures.lookup import is_a_counter
from heurbench.analysis.view import View
from heurbench.report import notes
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import (
    INSTANCE,
    OF_BOUNDS_EXPLAINED,
    caption,
    with_headings,
)
from heurbench.report.tables.summary import pivot
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import OF_BOUNDS

COLUMNS = ["runs", "failed", "bound_only", "mean", "best", *OF_BOUNDS]
WHOLE = dict.fromkeys(("runs", "failed", "bound_only", "proven", "own_proven"), "Int64")
SHOWN = ["mean", "gap", "proven", "own_bound", "own_gap", "own_proven"]


def bounds(view: View, choice: TableChoice) -> Tables | None:
    """If the only bounds are known optima, it is made only for a study that lists it."""
    results, view = view.results, view.single_objective()
    is_listed = results.choices.tables is not None
    if not (has_bounds(results) or is_listed) or any(is_a_counter(results, n) for n in OF_BOUNDS):
        return None
    shown = [
        _table(family, choice)
        for family in view.budget_families()
        if family.values("bound").notna().any() or family.values("own_bound").notna().any()
    ]
    frame = view.frame(dict.fromkeys([*COLUMNS, *(choice.show or {}).values()])).astype(WHOLE)
    return Tables(frame.join(notes.flags(view)["caveats"]), shown)


def _table(view: View, choice: TableChoice) -> Table:
    show = choice.show or with_headings(one for one in SHOWN if view.values(one).notna().any())
    title = caption(choice, "Bounds and gaps", view)
    table = pivot(view, show, title, choice)
    if "bound" in show.values() or table.only_totals:
        return table
    if table.labels[0] != INSTANCE:  # the algorithms stand in rows
        table = pivot(view, with_headings(["bound"]) | dict(show), title, choice)
    else:
        table.frame["best bound"] = table.frame["instance"].map(pooled_bounds(view.results))
        places = choice.decimals_of("bound")
        table.labels.append(Column("best bound", "Best bound", "cost", "", places, total=False))
        table.notes.insert(1, OF_BOUNDS_EXPLAINED["bound"])
    return table
