"""Chooses the measures of a summary that has no `show`: as many as fit across a page.

A contender is an algorithm at one of its process counts.
"""

import numpy as np

from heurbench.analysis.published.measured import FLEET_OF
from heurbench.analysis.view import View
from heurbench.report.tables.block import beside_quoted, means_wanted, quoted_results
from heurbench.report.tables.layout import by_group, is_transposed
from heurbench.report.tables.notes import Show
from heurbench.report.wording import decimals, fixed, listed
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.manuscript import Latex
from heurbench.study.presentation.vocabulary import term

PAGE_WIDTHS = {1: 420, 2: 516}
"""The width of a page's text in points, by its number of columns, unless the study gives one."""
DIGIT = 4
"""The width of a digit in points, in the smallest type that a table gets."""
LEAD = 18
"""The digits that the names of instances and their best-known values take."""
DISPENSABLE = ("cpu_seconds", "worst", "std", "best")
"""The measures that go first, in this order."""


def default_show(view: View, choice: TableChoice) -> tuple[Show, str]:
    """The measures by their headings, and a note that names those for which there is no room."""
    if view.has_fronts:
        return {term(f).heading: f for f in ("hypervolume", "obtained", "cpu_seconds")}, ""
    quoted = quoted_results(view, choice)
    gap = "rpd_min" if view.vehicles_first else "rpd_mean"
    wanted = ["mean", "best", "worst", "std", gap, "cpu_seconds"]
    if view.values("runs").max() == 1:
        theirs = {name for rows in quoted.values() for row in rows.values() for name in row}
        wanted = ["mean", *["best"] * ("best" in theirs), "rpd_mean", "cpu_seconds"]
    values = {formula: beside_quoted(view, formula, quoted) for formula in wanted}
    given = {formula: frame.notna().any() for formula, frame in values.items()}
    wanted = [formula for formula in wanted if given[formula].any()] or ["mean"]

    def width(formula: str) -> float:
        numbers, (heading, unit, _) = values[formula].to_numpy().ravel(), term(formula)
        places = choice.decimals_of(formula, heading)
        places = decimals(unit, numbers.tolist()) if places is None else places
        digits = len(fixed(np.nanmax(np.abs(numbers), initial=0), places))
        digits += 5 * (view.vehicles_first and formula in FLEET_OF)
        across = given[formula].sum()
        if is_transposed(view, choice):
            grouped = by_group(view, choice)
            across = len(means_wanted(view, grouped)) + len(view.instances) * (not grouped)
        return across * (max(digits, 4) + 1)

    # A quoted algorithm keeps its time, and the first of its results.
    kept = {f for f in wanted[-1:] if f == "cpu_seconds" and given[f][list(quoted)].any()}
    kept |= {next((f for f in wanted if given[f][name]), "") for name in quoted}
    gaps = [formula for formula in wanted if formula.startswith("rpd_")]
    complete = "rpd_mean" in gaps and view.values("rpd_mean").count() == view.values("mean").count()
    last = ["mean"] if complete and not view.vehicles_first else gaps
    widths, shown = {formula: width(formula) for formula in wanted}, list(wanted)
    for formula in (*DISPENSABLE, *last):
        too_wide = LEAD + sum(map(widths.__getitem__, shown)) > _room(view.results.choices.latex)
        if too_wide and formula in shown and formula not in kept and len(shown) > 1:
            shown.remove(formula)
    left_out = listed([term(formula).heading for formula in wanted if formula not in shown])
    note = f"Left out for lack of room: {left_out}." if left_out else ""
    return {term(formula).heading: formula for formula in shown}, note


def _room(latex: Latex) -> float:
    """How many digits fit across the page. A wide table spans both of two columns."""
    return (latex.columns * latex.width if latex.width else PAGE_WIDTHS[latex.columns]) / DIGIT
