"""Two algorithms against each other, with a point for each instance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from heurbench.analysis.features import leads
from heurbench.analysis.view import View
from heurbench.report.figures import canvas, scope
from heurbench.report.figures.canvas import Drawing
from heurbench.report.figures.quality import axis_label, plotted
from heurbench.report.notes import name_of
from heurbench.report.tables.features import chosen_pair
from heurbench.report.tables.measures import with_headings
from heurbench.report.wording import counted
from heurbench.study.presentation.choices import FigureChoice

NEITHER: dict[str, Any] = {"color": "#777777", "marker": "x", "markersize": 4, "linestyle": ""}


def scatter(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    """Unless the study lists it, it is drawn only for more instances than get a panel each."""
    results, is_listed = view.results, view.results.choices.figures is not None
    if len(view.instances) <= canvas.MOST_PANELS and not is_listed:
        return
    if not (pair := chosen_pair(view, choice)):
        return
    show = choice.show or with_headings(_measures(view))
    tables = {head: plotted(view, formula)[pair] for head, formula in show.items()}
    tables = {head: table[np.isfinite(table).all(axis="columns")] for head, table in tables.items()}
    if not (tables := {head: table for head, table in tables.items() if len(table)}):
        return
    first, second = (name_of(results, name) for name in pair)
    lead = np.sign(leads(results, view.cell_matrix()[pair]))
    styles = [canvas.line_style(results, name, linestyle="") for name in pair]
    sorts = {
        f"{canvas.short(first, 24)} better": (lead == 1, styles[0]),
        "tie": (lead == 0, NEITHER),
        f"{canvas.short(second, 24)} better": (lead == -1, styles[1]),
    }
    if choice.show:  # who is better by the study's question says nothing of another measure
        sorts = {"": (lead.notna(), NEITHER | {"marker": "o"})}
    figure, grid = canvas.panels([axis_label(h, show[h]) for h in tables], 2.8, 2, True)
    if len(grid) == 1:
        figure.set_size_inches(min(canvas.width(), 3.6), 3.2)
    for axes, table in zip(grid, tables.values(), strict=True):
        for members, style in sorts.values():
            some = table[members[table.index]]
            axes.plot(some[pair[1]], some[pair[0]], alpha=0.75, markeredgewidth=0.8, **style)
        _diagonal(axes, table)
        axes.set(xlabel=canvas.short(second), ylabel=canvas.short(first))
    if not choice.show:
        entries = {f"{text} ({some.sum()})": style for text, (some, style) in sorts.items()}
        canvas.legend(figure, results, entries)
    caption = (
        f"{first} against {second}. Each point is an instance, and on the line both are equal."
    )
    for head, table in tables.items():
        if lacking := len(view.instances) - len(table):
            caption += f" Left out: {counted(lacking, 'instance')} without {head} for both."
    yield Drawing(figure, caption + scope.reference_sentence(view))


def _measures(view: View) -> list[str]:
    if view.has_fronts:
        return [view.results.choices.tests.indicator]
    if view.is_timed:
        return ["seconds"]
    if view.vehicles_first:
        return ["vehicles_mean", "mean"]
    return ["rpd_mean" if scope.with_gaps(view) else "mean"]


def _diagonal(axes: Axes, table: pd.DataFrame) -> None:
    """Give both axes one scale and one range, and draw the line on which they are equal."""
    low, high = table.to_numpy().min(), table.to_numpy().max()
    margin = 0.05 * (high - low or abs(high) or 1)
    is_spread = low > 0 and high > 100 * low
    ends = (low / 1.3, high * 1.3) if is_spread else (low - margin, high + margin)
    for axis in (axes.xaxis, axes.yaxis):
        if is_spread:
            canvas.logarithmic(axis, low, high)
        else:
            canvas.few_ticks(axis)
    axes.plot(ends, ends, color="#777777", linewidth=0.8, zorder=1)
    axes.set(xlim=ends, ylim=ends)
    axes.set_box_aspect(1)
