"""Figures of several objectives: fronts, attainment surfaces, and the difference of two.

Two objectives are drawn in a plane, three as each pair of them, and more in parallel coordinates.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from heurbench.analysis.comparison import standings
from heurbench.analysis.measures.fronts import attained_shares, fronts_of, median_attainment
from heurbench.analysis.results import Floats
from heurbench.analysis.view import View
from heurbench.report.figures import canvas, scope
from heurbench.report.figures.canvas import Drawing
from heurbench.report.notes import name_of
from heurbench.report.wording import decimals, fixed
from heurbench.study.presentation.choices import FigureChoice

MOST_IN_PAIRS = 3
"""How many instances of three objectives are drawn. Each takes three panels."""
MOST_LINES = 200
"""How many of an algorithm's points a panel of parallel coordinates shows."""
AXIS_INCHES = 0.6
"""The room that an axis of parallel coordinates takes, with its numbers."""
PIXELS = 500
PARALLEL = (
    " Each line is a point, and each axis runs from the least value to the greatest. Of more than"
    f" {MOST_LINES} points, a sample is drawn."
)


def fronts(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    if not view.has_fronts:
        return
    view, omitted_note = canvas.featured(view)
    by_width = _by_width(view)
    for width, alike in by_width.items():
        if choice.seed == "all":
            parts, instances_note = scope.first_instances(alike)
            for name, part in parts.items():
                caption = f"The solutions of all runs on {name}.{PARALLEL if width > 2 else ''}"
                caption += instances_note + omitted_note
                suffix = name if len(view.instances) > 1 else ""
                yield Drawing(_all_seeds(part, width), caption, suffix)
            continue
        runs, seed = scope.of_one_seed(alike, choice.seed)
        if runs["ok"].any():
            most = MOST_IN_PAIRS if width == 3 else canvas.MOST_PANELS
            parts, instances_note = scope.first_instances(alike, most)
            figure = {2: _in_a_plane, 3: _in_pairs}.get(width, _in_parallel)(parts, runs, width)
            canvas.legend(figure, view.results, _legend(alike, width))
            how = {2: "", 3: " Each panel shows two of the objectives."}.get(width, PARALLEL)
            suffix = f"{width}-objectives" if width > min(by_width) else ""
            yield Drawing(
                figure, f"The fronts of {seed}.{how}{instances_note}{omitted_note}", suffix
            )


def _in_a_plane(parts: dict[str, View], runs: pd.DataFrame, width: int) -> Figure:
    figure, grid = canvas.panels(list(parts), 2.7, 2)
    for axes, part in zip(grid, parts.values(), strict=True):
        for name, style in canvas.line_styles(part).items():
            for front in _fronts(part, name, runs):
                points = front[np.argsort(front[:, 0])] * _signs(part)
                axes.step(*points.T, where="post", linewidth=0.7, **style)
    _label(figure, grid, list(parts.values()))
    return figure


def _in_pairs(parts: dict[str, View], runs: pd.DataFrame, width: int) -> Figure:
    shown = [(name, list(pair)) for name in parts for pair in combinations(range(width), 2)]
    figure, grid = canvas.panels([name for name, _ in shown], 2.1)
    for axes, (instance, pair) in zip(grid, shown, strict=True):
        part = parts[instance]
        for name, style in canvas.line_styles(part).items():
            for front in _fronts(part, name, runs):
                _dots(axes, (front * _signs(part))[:, pair], style, 9, 0.7)
        across, up = (_objectives(part, width)[place] for place in pair)
        axes.set(xlabel=across, ylabel=up)
        canvas.few_ticks(axes.xaxis)
    return figure


def _in_parallel(parts: dict[str, View], runs: pd.DataFrame, width: int) -> Figure:
    figure, grid = _parallel_panels(list(parts), width)
    for axes, part in zip(grid, parts.values(), strict=True):
        _parallel(axes, part, runs, part.contenders)
    return figure


def _all_seeds(view: View, width: int) -> Figure:
    names = [name_of(view.results, name) for name in view.contenders]
    if width > 2:
        figure, grid = _parallel_panels(names, width)
        for axes, name in zip(grid, view.contenders, strict=True):
            _parallel(axes, view, view.runs, [name])
        return figure
    figure, grid = canvas.panels(names, 2.4, sharex=True, sharey=True)
    for axes, (name, style) in zip(grid, canvas.line_styles(view).items(), strict=True):
        if found := _fronts(view, name):
            _dots(axes, np.concatenate(found) * _signs(view), style, 5, 0.45)
    _label(figure, grid, [view] * len(grid))
    return figure


def _dots(axes: Axes, points: Floats, style: dict[str, Any], size: float, alpha: float) -> None:
    x, y = points.T
    axes.scatter(x, y, size, style["color"], marker=style["marker"], alpha=alpha, linewidths=0)


def _parallel_panels(titles: list[str], width: int) -> tuple[Figure, list[Axes]]:
    return canvas.panels(titles, 2.3, 2 if canvas.width() >= 2 * width * AXIS_INCHES else 1)


def _parallel(axes: Axes, view: View, runs: pd.DataFrame, names: list[str]) -> None:
    """Draw the points of these contenders, on axes that span those of all."""
    points = {
        name: np.concatenate(found) * _signs(view)
        for name in view.contenders
        if (found := _fronts(view, name, runs))
    }
    if not points:
        return
    low, high = np.quantile(np.concatenate(list(points.values())), [0, 1], axis=0)
    places = np.arange(len(low))
    for name in (name for name in names if name in points):
        some = np.random.default_rng(0).permutation(points[name])[:MOST_LINES]
        heights = (some - low) / np.where(high > low, high - low, 1)
        lines = [np.column_stack([places, one]) for one in heights]
        colour = canvas.line_style(view.results, name)["color"]
        alpha = np.clip(20 / len(lines), 0.2, 0.8)
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, alpha=alpha))
    axes.vlines(places, 0, 1, ".15", linewidth=0.8)
    columns = axes.get_gridspec().ncols  # type: ignore[union-attr]
    room = 0.9 * axes.figure.bbox.width / axes.figure.dpi / columns / len(low)

    def angle(texts: list[str]) -> int:
        return 90 if max(map(canvas.text_width, texts)) > room else 0

    digits = [decimals("number", [extent]) for extent in high - low]
    bottoms, tops = (list(map(fixed, ends, digits)) for ends in (low, high))
    turned = angle(bottoms + tops)
    for place, (bottom, top) in enumerate(zip(bottoms, tops, strict=True)):
        axes.text(place, -0.02, bottom, ha="center", va="top", fontsize=7, rotation=turned)
        axes.text(place, 1.02, top, ha="center", va="bottom", fontsize=7, rotation=turned)
    margin = 0.5 if turned else 0.13
    axes.set(xlim=(-0.4, len(low) - 0.6), ylim=(-margin, 1 + margin), yticks=[])
    labels = [canvas.short(one, 24) for one in _objectives(view, len(low))]
    labels = [one.replace("Objective ", "f") for one in labels] if angle(labels) else labels
    axes.set_xticks(places, labels, rotation=angle(labels))
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)


def attainment(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    if not view.has_fronts or not (planar := _by_width(view).get(2)):
        return
    instances_note = _left_out(view)
    view, omitted_note = canvas.featured(planar)
    parts, first_note = scope.first_instances(view)
    figure, grid = canvas.panels(list(parts), 2.7, 2)
    for axes, part in zip(grid, parts.values(), strict=True):
        for name, style in canvas.line_styles(part).items():
            if found := _fronts(part, name):
                corners = median_attainment(found) * _signs(part)
                axes.step(*corners.T, where="post", markevery=max(1, len(corners) // 7), **style)
    _label(figure, grid, list(parts.values()))
    canvas.legend(figure, view.results, canvas.line_styles(view))
    caption = "Median attainment surfaces: what at least half of an algorithm's runs reach."
    yield Drawing(figure, caption + instances_note + first_note + omitted_note)


def attainment_difference(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    """Set the study's reference, or else the leader, against the best of the others."""
    if not view.has_fronts or not (planar := _by_width(view).get(2)) or not planar.contenders[1:]:
        return
    ranked = standings(planar)
    pair = [ranked.against, ranked.duels[0].name]
    both = [name for name, part in planar.each("instance") if all(_fronts(part, n) for n in pair)]
    if not both:
        return
    parts, first_note = scope.first_instances(planar.where("instance", both))
    figure, grid = canvas.panels(list(parts), 2.7, 2)
    first, second = (canvas.line_style(view.results, name)["color"] for name in pair)
    colours = LinearSegmentedColormap.from_list("difference", [second, "white", first], 255)
    for axes, part in zip(grid, parts.values(), strict=True):
        sides = [_fronts(part, name) for name in pair]
        low, high = np.quantile(np.concatenate([*sides[0], *sides[1]]), [0, 1], axis=0)
        margin = 0.04 * np.where(high > low, high - low, np.maximum(abs(high), 1))
        edges = np.linspace(low - margin, high + margin, PIXELS + 1)
        own, other = (attained_shares(one, *((edges[1:] + edges[:-1]) / 2).T) for one in sides)
        x, y = (edges * _signs(part)).T
        image = axes.pcolormesh(x, y, own - other, cmap=colours, vmin=-1, vmax=1, rasterized=True)
        axes.grid(False)
    _label(figure, grid, list(parts.values()))
    names = [name_of(view.results, name) for name in pair]
    bar = figure.colorbar(image, ax=grid, location="bottom", shrink=0.7, aspect=35)
    ends = [f"only {canvas.fitted(name, 0.2 * canvas.width())}" for name in names]
    bar.set_ticks(
        [-1, -0.5, 0, 0.5, 1], labels=[f"−1\n{ends[1]}", "−0.5", "0", "0.5", f"1\n{ends[0]}"]
    )
    figure.set_figheight(min(canvas.MOST_HEIGHT, figure.get_figheight() + 0.5))
    caption = (
        f"The difference of two attainment functions: the share of the runs of {names[0]} that"
        f" reach each point, less that of {names[1]}."
    )
    yield Drawing(figure, caption + _left_out(view) + first_note)


def _by_width(view: View) -> dict[int, View]:
    """Split by the number of objectives, the fewest first. An instance needs a front for that."""
    known, widths = fronts_of(view.results), dict[int, list[str]]()
    runs = view.runs[view.runs.index.isin(list(known))].drop_duplicates("instance")
    for row, name in runs["instance"].items():
        widths.setdefault(known[row].shape[1], []).append(name)
    return {width: view.where("instance", widths[width]) for width in sorted(widths)}


def _left_out(view: View) -> str:
    is_mixed = len(_by_width(view)) > 1
    return " Instances with more than two objectives are left out." if is_mixed else ""


def _fronts(view: View, name: str, runs: pd.DataFrame | None = None) -> list[Floats]:
    """A contender's fronts on one instance, all minimised. With `runs`, only of those."""
    rows, known = view.runs.index[view.runs["contender"] == name], fronts_of(view.results)
    return [known[row] for row in rows if row in known and (runs is None or row in runs.index)]


def _legend(view: View, width: int) -> dict[str, dict[str, Any]]:
    changes = {2: {}, 3: {"linestyle": ""}}.get(width, {"linestyle": "-", "marker": ""})
    return {name: style | changes for name, style in canvas.line_styles(view).items()}


def _signs(view: View) -> tuple[int, ...]:
    return view.results.instances[view.instances[0]].signs


def _objectives(view: View, width: int) -> list[str]:
    """The names of one instance's objectives. If their directions differ, each says its own."""
    instance = view.results.instances[view.instances[0]]
    names = [name[:1].upper() + name[1:] for name in instance.objectives]
    if len(names) != width:
        names = [f"Objective {place + 1}" for place in range(width)]
    for place, is_maximised in enumerate(instance.directions):
        names[place] += " (max)" if is_maximised else " (min)"
    return names


def _label(figure: Figure, grid: list[Axes], parts: list[View]) -> None:
    """Label the axes of panels in a plane: only the outer ones, if all have the same objectives."""
    names = [_objectives(part, 2) for part in parts]
    for axes, (across, up) in zip(grid, names, strict=True):
        axes.set(xlabel=across, ylabel=up)
        canvas.few_ticks(axes.xaxis, 7)
    if all(one == names[0] for one in names):
        canvas.label_axes(figure, names[0][0], names[0][1])
