"""A measure along a grid of one parameter, with its intervals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from heurbench.analysis.measures.grids import Grid, grids
from heurbench.analysis.results import Floats
from heurbench.analysis.view import View
from heurbench.report.figures import canvas, scope
from heurbench.report.figures.canvas import Drawing
from heurbench.report.figures.quality import axis_label
from heurbench.report.figures.styles import COLOURS
from heurbench.report.notes import name_of
from heurbench.report.tables.measures import with_headings
from heurbench.report.wording import counted, listed
from heurbench.study.presentation.choices import FigureChoice

MOST_TICKS = 10


def curve(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    found = [one for one in grids(view) if len(one.points.columns) == 1]
    for one in found:
        show = choice.show or with_headings(_measures(one))
        if not (show := {head: f for head, f in show.items() if one.means(f)[1]}):
            continue
        (parameter,), name = one.points.columns, name_of(view.results, one.name)
        figure, grid = canvas.panels([name] * len(show), 2.0, 2)
        caption = f"{listed(list(show))} of {name} against {parameter}."
        sentences = []
        for axes, (head, formula) in zip(grid, show.items(), strict=True):
            estimates = one.estimates(formula)
            _draw(axes, one.points[parameter], estimates)
            axes.set(xlabel=parameter, ylabel=axis_label(head, formula))
            sentences.append(_sentence(one, formula, estimates["low"].notna().any()))
        caption += "".join(dict.fromkeys(sentences)) + scope.reference_sentence(one.view)
        yield Drawing(figure, caption, one.name if len(found) > 1 else "")


def _measures(one: Grid) -> list[str]:
    first = one.default_measure()
    return [first, "mean"] if first == "vehicles_mean" else [first]


def _sentence(one: Grid, formula: str, has_intervals: bool) -> str:
    used, every = one.means(formula)[1], one.view.instances
    where = f"the runs on {used[0]}" if len(used) == 1 else counted(len(used), "instance")
    if len(used) < len(every):
        where += f" (of {len(every)} instances, where every point has a value)"
    if not has_intervals:
        return f" It is taken over {where}."
    return f" Means over {where}, with 95% intervals. Their overlap is no test."


def _draw(axes: Axes, texts: pd.Series, estimates: pd.DataFrame) -> None:
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float)
    are_numbers = np.isfinite(numbers).all()
    order = np.argsort(numbers) if are_numbers else np.arange(len(texts))
    x, labels = numbers[order] if are_numbers else order, list(texts.iloc[order])
    value, low, high = estimates.to_numpy()[order].T
    line = "-" if are_numbers else ""
    axes.plot(x, value, color=COLOURS[0], marker="o", markersize=4, linestyle=line)
    axes.vlines(x, low, high, COLOURS[0], linewidth=0.9)
    if not are_numbers:
        labels = [canvas.short(text, 20) for text in labels]
        room = 0.7 * axes.figure.bbox.width / axes.figure.dpi / len(axes.figure.axes) / len(x)
        is_tight = max(map(canvas.text_width, labels)) > room
        axes.set_xticks(x, labels, rotation=35 * is_tight, ha="right" if is_tight else "center")
        axes.set_xlim(-0.5, len(x) - 0.5)
        axes.grid(False, axis="x")
        return
    if is_geometric(numbers[order]):
        if x[0] > 0:
            canvas.logarithmic(axes.xaxis, x[0], x[-1])
        else:
            axes.set_xscale("symlog", linthresh=x[1], linscale=np.log10(x[2] / x[1]))
            canvas.plain_numbers(axes.xaxis)
    if len(x) <= MOST_TICKS:
        axes.set_xticks(x, [f"{one:.12g}" for one in x])


def is_geometric(values: Floats) -> bool:
    """Whether ascending values are spaced more evenly by their ratios. A first 0 is passed over."""
    values = values[1:] if values[0] == 0 else values
    if len(values) < 3 or values[0] <= 0 or values[-1] < 4 * values[0]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())
