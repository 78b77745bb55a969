"""Fits a finished drawing to the manuscript's column, without making its letters smaller."""

import textwrap
from collections.abc import Iterator
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from heurbench.study.presentation.choices import Latex

POINTS_AN_INCH = 72.27
"""TeX's points, which are a little smaller than those of a PDF."""
TWO_COLUMN_WIDTH = 252.0
"""The column of IEEEtran and of elsarticle's `5p`, in points."""
GAP = 0.03
"""The least room between two labels, in inches."""
OVERHANG = 0.05
"""How far a title or an axis's label may pass each end of its panel, in inches."""


def column_inches(latex: Latex) -> float | None:
    """The width that the study asks of its figures, if it asks for any."""
    points = latex.width or (TWO_COLUMN_WIDTH if latex.columns == 2 else None)
    return points and points / POINTS_AN_INCH


def fit(figure: Figure, inches: float | None, may_hide_ticks: bool = True) -> None:
    """Give the figure its width and its final layout, in which no labels overprint.

    A user's own ticks may name categories, of which none may be hidden.
    """
    if inches:
        figure.set_figwidth(inches)
    FigureCanvasAgg(figure)  # keeps one renderer for all the measuring
    engine = figure.get_layout_engine()
    assert engine is not None
    engine.execute(figure)
    if [text for axes in figure.axes for text in _break_long_labels(axes)]:
        engine.execute(figure)
    figure.set_layout_engine(None)  # saving would lay it out again, which is slow
    for axes in figure.axes:
        if axes.axison and may_hide_ticks:
            _thin_out(axes, GAP * figure.dpi)


def _break_long_labels(axes: Axes) -> Iterator[Text]:
    """Break the labels that are longer than their panel into lines, and yield them."""
    labels = [(axes.title, 0), (axes.xaxis.label, 0), (axes.yaxis.label, 1)]
    for label, side in labels:
        if not (text := label.get_text()):
            continue
        room = axes.bbox.size[side] + 2 * OVERHANG * axes.figure.dpi
        if (length := label.get_window_extent().size[side]) > room:
            letters = max(12, int(len(text) * room / length))
            label.set_text(textwrap.fill(text, letters, break_on_hyphens=False))
            yield label


def _thin_out(axes: Axes, gap: float) -> None:
    """Label only every second or third tick of the horizontal axis, if the labels would touch."""
    low, high = sorted(axes.get_xlim())
    labels = [label for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
    if any(label.get_rotation() % 90 for label in labels):  # only their boxes overlap
        return
    boxes = [label.get_window_extent() for label in labels]
    step = 1
    while any(left.x1 + gap > right.x0 for left, right in pairwise(boxes[::step])):
        step += 1
    for place, label in enumerate(labels):
        label.set_visible(place % step == 0)
