"""What all figures share: the theme, panels, legends, and each algorithm's line style.

The theme is seaborn's `ticks` style for a paper, written out, and only the heat map imports
seaborn. That import loads `scipy.stats`, which takes longer than drawing a figure does.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from heurbench.analysis.comparison import standings
from heurbench.analysis.results import Results, cached_per_results
from heurbench.analysis.view import View
from heurbench.report.figures.styles import COLOURS, DASHES, MARKERS
from heurbench.report.notes import name_of

WIDTH = 6.5
"""The width of a page's text in inches, for a study that gives no width of its own."""
MOST_HEIGHT = 8.7
"""The height in inches that leaves room on a page for a caption."""
LEAST_PANEL = 1.55
"""The least width of a panel with its labels, in inches."""
MOST_PANELS = 6
FEATURED = 8


class Drawing(NamedTuple):
    figure: Figure
    caption: str
    suffix: str = ""
    """Added to the file's name, where one figure of the study gives several drawings."""


def theme(inches: float | None = None) -> dict[str, Any]:
    """Matplotlib's settings for figures that are `inches` wide.

    A $ is plain text, and fonts are TrueType, as publishers ask. Letters have the size of a
    journal's captions at any width, so a figure needs no scaling.
    """
    return {
        **dict.fromkeys(["text.color", "xtick.color", "ytick.color"], ".15"),
        **dict.fromkeys(["axes.labelcolor", "axes.edgecolor"], ".15"),
        **dict.fromkeys(["figure.facecolor", "axes.facecolor", "patch.edgecolor"], "white"),
        **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 1),
        **dict.fromkeys(["xtick.minor.width", "ytick.minor.width"], 0.8),
        **dict.fromkeys(["grid.linewidth", "patch.linewidth"], 0.8),
        **dict.fromkeys(["xtick.major.size", "ytick.major.size", "lines.markersize"], 4.8),
        **dict.fromkeys(["xtick.minor.size", "ytick.minor.size"], 3.2),
        "lines.linewidth": 1.2,
        "lines.solid_capstyle": "round",
        "patch.force_edgecolor": True,
        "axes.axisbelow": True,
        "figure.figsize": (inches or WIDTH, MOST_HEIGHT),
        "text.parse_math": False,
        "text.usetex": False,
        # Hinted text is laid out narrower than it is saved, and would run off the figure's edge.
        "text.hinting": "no_hinting",
        "pdf.fonttype": 42,
        "font.family": "DejaVu Sans",
        "font.size": 8,
        "axes.titlesize": 8.5,
        "axes.labelsize": 8,
        "xtick.labelsize": 7.5,
        "ytick.labelsize": 7.5,
        "legend.fontsize": 8,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "axes.grid": True,
        "grid.color": "#e8e8e8",
        "axes.formatter.useoffset": False,
    }


def width() -> float:
    """The most inches that a figure may be wide, under the theme that is in force."""
    return float(mpl.rcParams["figure.figsize"][0])


def text_width(text: str) -> float:
    """How many inches a line of text takes."""
    return float(text_to_path.get_text_width_height_descent(text, FontProperties(), False)[0]) / 72


@cached_per_results
def _places(results: Results) -> dict[str, int]:
    """Each contender's style number, in the study's order.

    With more contenders than colours it starts empty, and `line_style` numbers them as they are
    drawn.
    """
    names = View.of(results).contenders
    return {name: place for place, name in enumerate(names)} if len(names) <= len(COLOURS) else {}


def line_style(results: Results, name: str, **changes: Any) -> dict[str, Any]:
    places = _places(results)
    place = places.setdefault(name, len(places))
    return {
        "color": COLOURS[place % len(COLOURS)],
        "marker": MARKERS[(place + place // len(MARKERS)) % len(MARKERS)],
        "linestyle": DASHES[place % len(DASHES)],
        "markersize": 4,
        **changes,
    }


def featured(view: View) -> tuple[View, str]:
    """Keep no more contenders than can be told apart. A sentence says if any are left out."""
    if len(view.contenders) <= len(COLOURS):
        return view, ""
    order = list(standings(view).ranks.index)
    label = dict(zip(view.cells["contender"], view.cells["algorithm"], strict=True))
    best_of = {view.results.algorithms[label[name]].name: name for name in reversed(order)}
    chosen = sorted(order, key=lambda name: name not in best_of.values())[:FEATURED]
    first = ", each grid's best first" if 1 < len(best_of) < len(order) else ""
    sentence = f" Shown are the best {len(chosen)} of {len(view.contenders)} algorithms{first}."
    return view.where("contender", chosen), sentence


def panels(
    titles: Sequence[str],
    height: float = 2.3,
    most_across: int = 3,
    keep_height: bool = False,
    **shared: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure with a panel for each title, as many side by side as the width allows.

    `height` is that of a panel on a whole page. In a column it is less, unless `keep_height`.
    """
    rows = math.ceil(len(titles) / max(1, min(most_across, int(width() / LEAST_PANEL))))
    across = math.ceil(len(titles) / rows)
    height *= 1 if keep_height else min(1, max(0.7, width() / WIDTH))
    size = width(), min(MOST_HEIGHT, rows * height + 0.3)
    if len(titles) == 1:
        size = min(width(), 0.8 * WIDTH), height + 0.7
    figure = Figure(size, layout="constrained")
    grid = list(figure.subplots(rows, across, squeeze=False, **shared).ravel())
    for place, unused in enumerate(grid[len(titles) :], len(titles)):
        unused.remove()
        grid[place - across].tick_params(labelbottom=True)
    for axes, title in zip(grid, titles, strict=False):
        axes.set_title(short(title, 100 // across))
    return figure, grid[: len(titles)]


def label_axes(figure: Figure, across: str, up: str, legend_of: View | None = None) -> None:
    """Label the outer panels' axes, and add a legend of the contenders in `legend_of`."""
    columns = {axes.get_subplotspec().colspan.start: axes for axes in figure.axes}  # type: ignore[union-attr]
    for axes in figure.axes:
        axes.set_xlabel(across if axes in columns.values() else "")
        axes.set_ylabel(up if axes.get_subplotspec().is_first_col() else "")  # type: ignore[union-attr]
    if legend_of is not None:
        legend(figure, legend_of.results, line_styles(legend_of))


def legend(figure: Figure, results: Results, entries: dict[str, dict[str, Any]]) -> None:
    """Add a legend below the panels, where it hides nothing."""
    wide, height = figure.get_size_inches()
    names = [fitted(name_of(results, name), wide - 0.65) for name in entries]
    lengths = [0.48 + text_width(name) for name in names]  # with the handle and a gap
    across = len(names) if sum(lengths) < wide else max(1, int(wide / max(lengths)))
    across = math.ceil(len(names) / math.ceil(len(names) / across))
    figure.set_figheight(min(MOST_HEIGHT, height + 0.18 * math.ceil(len(names) / across)))
    handles = [Line2D([], [], **style) for style in entries.values()]
    spacing = {"handlelength": 2.5, "handletextpad": 0.5, "columnspacing": 1.2}
    figure.legend(handles, names, loc="outside lower center", ncols=across, **spacing)


def line_styles(view: View) -> dict[str, dict[str, Any]]:
    return {name: line_style(view.results, name) for name in view.contenders}


def logarithmic(axis: Axis, low: float, high: float) -> None:
    """Make an axis logarithmic, with plain numbers: the usual labels need math text."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    steps = (1, 2, 5) if high < 60 * low else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=6))
    plain_numbers(axis)


def few_ticks(axis: Axis, most: int = 5) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5]))


def plain_numbers(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def short(text: str, most: int = 48) -> str:
    """Shorten a label by cutting out its middle, since a grid's labels differ at their end."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 - most + 1 :]}"


def fitted(text: str, inches: float) -> str:
    """Shorten a label until it is no wider than `inches`."""
    shorter = (short(text, most) for most in range(48, 5, -1))
    return next((one for one in shorter if text_width(one) <= inches), short(text, 5))


def side_label(results: Results, name: str) -> str:
    """A contender's name as it stands beside a diagram, where it must leave room for the rest."""
    return fitted(name_of(results, name), min(2, 0.45 * width()))


def named_on_the_left(count: int) -> int:
    """How many of a diagram's names stand on its left. A column has room on one side only."""
    return count if width() < WIDTH else (count + 1) // 2
