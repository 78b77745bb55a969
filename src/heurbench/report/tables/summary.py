"""The `summary`, `anytime` and `counters` tables, which show measures of each cell's runs.

A contender is an algorithm at one of its process counts.
"""

import pandas as pd

from heurbench.analysis.measures.counters import counter_means
from heurbench.analysis.measures.ranking import leaders
from heurbench.analysis.measures.reference import references
from heurbench.analysis.provenance import time_overruns
from heurbench.analysis.results import LABELS
from heurbench.analysis.statistics import comparisons
from heurbench.analysis.view import View
from heurbench.common.formulas import counter
from heurbench.report.methods import METHODS, too_few_runs
from heurbench.report.sheet import ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.default_show import default_show
from heurbench.report.tables.layout import (
    ReportTable,
    by_group,
    caption,
    listing,
    mean_heading,
    pivot,
)
from heurbench.report.tables.notes import Show, late_reporting_note
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import term

COLUMNS = [
    *("runs", "failed", "mean", "min", "max", "std", "best_known", "rpd_mean", "rpd_min"),
    *("rpd_max", "median", "best", "reference", "vehicles_mean", "vehicles_min", "vehicles_best"),
    *("cpu_seconds", "wall_seconds", "iterations", "evaluations"),
]
WHOLE = {"runs": "Int64", "failed": "Int64", "vehicles_min": "Int64", "vehicles_best": "Int64"}


def summary(view: View, choice: TableChoice) -> ReportTable:
    view = view.pooled()
    frame = view.frame(dict.fromkeys([*COLUMNS, *(choice.show or {}).values()])).astype(WHOLE)
    frame["own_best"] = view.cells["instance"].map(references(view.results)["own"])
    frame["overrun"] = time_overruns(view.results).groupby(view.results.runs["cell"]).max()
    frame["late"] = view.values("late").astype("Int64")
    frame["worst"] = view.values("worst")
    sheets = []
    for family in view.budget_families():
        show, left_out = (choice.show, "") if choice.show else default_show(family, choice)
        tested = mean_heading(show) and not by_group(family, choice)
        marks, note = _significance(family) if tested else ({}, "")
        sheets.append(pivot(family, show, caption(choice, "Results", family), marks, choice))
        sheets[-1].notes += filter(None, [note, left_out])
    empty = ReportSheet(
        "Results", [ReportColumn("Instance", align="left")], [[ReportEntry("There are no runs.")]]
    )
    return ReportTable(frame, sheets or [empty])


def anytime(view: View, choice: TableChoice) -> ReportTable | None:
    view = view.where("budget", view.cells["budget"][view.values("primal_integral").notna()])
    sheets = []
    for family in view.single_objective().budget_families():
        if family.values("primal_integral").notna().any():
            title = caption(choice, "Anytime results", family)
            sheets.append(pivot(family, with_headings(["primal_integral"]), title, None, choice))
            sheets[-1].notes.append(
                "The primal integral is the mean RPD of the best solution so far over the time"
                " budget. It counts as 10 while there is no solution, or only a worse one."
                + late_reporting_note(family)
            )
    return ReportTable(view.frame(["primal_integral", "reference"]), sheets) if sheets else None


def counters(view: View, choice: TableChoice) -> ReportTable | None:
    means = counter_means(view.results).loc[view.cells.index].dropna(how="all")
    means = means.dropna(axis="columns", how="all")
    if means.empty:
        return None
    view, sheets = View(view.results, view.cells.loc[means.index]), []
    for _, budget in view.each("budget"):
        for part in [budget] if choice.show else _by_counters(budget, means):
            names = means.loc[part.cells.index].dropna(axis="columns", how="all").columns
            show = choice.show or {name: counter(name) for name in names}
            title = caption(choice, "Solvers' counters", part, "means")
            sheets.append(listing(part, show, title, choice))
    frame = view.frame((choice.show or {}).values())
    means = means.rename(columns=lambda name: counter(name) if name in LABELS else name)
    return ReportTable(frame.join(means.drop(columns=frame.columns, errors="ignore")), sheets)


def with_headings(formulas: list[str]) -> Show:
    return {term(formula).heading: formula for formula in formulas}


def _by_counters(view: View, means: pd.DataFrame) -> list[View]:
    """Split the algorithms into sheets, so that those with a counter in common share one."""
    kept = means.loc[view.cells.index].notna().groupby(view.cells["algorithm"], sort=False).any()
    parts: list[tuple[set[str], list[str]]] = []
    for label, row in kept.iterrows():
        names = set(row.index[row])
        if not (part := next((part for part in parts if part[0] & names), None)):
            parts.append(part := (names, []))
        part[1].append(label)
    return [view.where("algorithm", labels) for _, labels in parts]


def _significance(view: View) -> tuple[dict[tuple[str, str], str], str]:
    """Mark significant differences from one contender: the study's reference, else the best.

    Returns the marks by instance and contender, and a note that explains them.
    """
    if len(view.contenders) < 2:
        return {}, ""
    asked, pairs = view.results.choices.tests, comparisons.chosen_pairs(view)
    if not pairs:
        return {}, ""
    free = not asked.pairs and asked.reference not in set(view.cells["algorithm"])
    first = (leaders(view) or view.contenders)[0] if free else pairs[0][0]
    found = comparisons.seen_from(comparisons.compare(view, "mann-whitney"), first)
    signs = found["outcome"].map({"better": "−", "worse": "+"}).dropna()
    marks = {(found["instance"][row], found["against"][row]): sign for row, sign in signs.items()}
    method, few = f"{METHODS['mann-whitney']}, level {asked.level:g}", too_few_runs(found)
    if few and found["runs_needed"].count() == found["p"].count():
        return {}, f"{few[0].removesuffix('.')} ({method})."
    if not marks:
        note = f"No difference from {first} on a single instance is significant ({method})."
        return {}, " ".join([note, *few])
    others = "" if found["against"].nunique() == len(view.contenders) - 1 else ", where tested"
    note = f"+ and −: significantly better and worse than {first}{others} ({method})."
    return marks, " ".join([note, *few])
