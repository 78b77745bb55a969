"""A user's own figure, on axes that have the report's theme, colours and width."""

from collections.abc import Iterator
from contextlib import suppress

import matplotlib as mpl
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogFormatterMathtext

from heurbench.analysis.view import View
from heurbench.report.figures import canvas
from heurbench.report.figures.canvas import Drawing
from heurbench.report.figures.styles import COLOURS
from heurbench.report.own_functions import OwnFunctions, WrongResult, runs_of
from heurbench.study.presentation.choices import FigureChoice


def own_figure(functions: OwnFunctions, view: View, choice: FigureChoice) -> Iterator[Drawing]:
    """It must be drawn inside an `rc_context`, as the function may change Matplotlib's settings."""
    first = view.cells.drop_duplicates("algorithm").set_index("contender")["algorithm"]
    styles = canvas.line_styles(view)
    colours = {first[name]: style["color"] for name, style in styles.items() if name in first}
    mpl.rcParams["axes.prop_cycle"] = cycler(
        color=list(dict.fromkeys([*colours.values(), *COLOURS]))
    )
    figure, (axes,) = canvas.panels([""])
    runs = runs_of(view)
    runs.attrs["colours"] = colours
    functions.call(choice, axes, runs)
    if not any(one.has_data() or one.texts or one.tables or one.child_axes for one in figure.axes):
        raise WrongResult("drew nothing on the axes that it was given")
    for axis in (axis for one in figure.axes for axis in (one.xaxis, one.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):  # the theme has no math
            if axis.get_scale() == "log":
                canvas.logarithmic(axis, *sorted(axis.get_view_interval()))
            canvas.plain_numbers(axis)
    with suppress(RuntimeError):  # a colour bar may have been made under another layout
        figure.set_layout_engine("constrained")  # as `tight_layout` would not follow the width
    words = choice.name.replace("_", " ")
    yield Drawing(figure, "" if choice.title else f"{words[0].upper()}{words[1:]}.")
