"""Figures of final results: box plots, results against a feature, and performance profiles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.ticker import MaxNLocator

from heurbench.analysis.features import feature_table
from heurbench.analysis.measures.fronts import chosen_values
from heurbench.analysis.view import View, common
from heurbench.report.figures import canvas, scope
from heurbench.report.figures.canvas import Drawing
from heurbench.report.notes import name_of
from heurbench.report.wording import counted, listed
from heurbench.study.presentation.choices import FigureChoice
from heurbench.study.presentation.vocabulary import good_side, term

MOST_DOTS = 60
MOST_VALUES, RANGES = 12, 6
"""A feature with more values, other than the size, is cut into this many ranges for its lines."""
LEAST_BOXES = 1.1
"""The least width of a panel of box plots, in inches."""


def boxplot(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    view, omitted_note = canvas.featured(view)
    parts, instances_note = scope.sections(view)
    runs = view.results.runs
    gaps = scope.without_noise(view, runs["rpd"], runs["instance"])
    if view.vehicles_first and (pooled := scope.shared(scope.with_gaps(view))):
        extra = runs["fleet"] - runs["instance"].map(view.references["fleet"])
        shown = [
            ("All runs", pooled, extra.to_numpy(), "Vehicles above the best known"),
            ("Runs with the best-known fleet", pooled, gaps, "RPD (%)"),
        ]
        instances_note = f" Runs on {counted(len(pooled.instances), 'instance')} are pooled."
    else:
        other = term(view.results.choices.tests.indicator).heading if view.has_fronts else "Cost"
        values = chosen_values(view.results) if view.has_fronts else runs["cost"].to_numpy()
        shown = [
            (title, part, gaps, "RPD (%)")
            if scope.with_gaps(part)
            else (title, part, values, other)
            for title, part in parts.items()
        ]
    names = [canvas.short(name_of(view.results, name), 40) for name in view.contenders]
    room = canvas.width() - 0.3 - max(map(canvas.text_width, names))
    # In a column, long names would leave no room for the boxes, and so they go into a legend.
    numbered = room < max(canvas.width() / 2, LEAST_BOXES * min(2, len(shown)))
    across = 3 if numbered or room >= 3 * canvas.LEAST_PANEL else 2
    height = 0.7 + (0.24 if canvas.width() >= canvas.WIDTH else 0.15) * len(names)
    titles = [title for title, *_ in shown]
    alike = all(one[2] is gaps and len(one[1].instances) > 1 for one in shown)
    figure, grid = canvas.panels(titles, height, across, True, sharey=True, sharex=alike)
    for axes, (_, part, values, label) in zip(grid, shown, strict=True):
        ours = part.runs[part.runs["ok"]]
        _boxes(axes, view, ours[["contender"]].assign(value=values[ours.index]).dropna())
        axes.set(xlabel=label, ylabel="")
        axes.set_yticks(
            range(len(names)), [str(k + 1) if numbered else n for k, n in enumerate(names)]
        )
    if numbered:
        styles = enumerate(canvas.line_styles(view).values())
        plain = {"linestyle": "-", "marker": ""}
        canvas.legend(figure, view.results, {f"{k + 1}: {names[k]}": s | plain for k, s in styles})
    if alike:
        canvas.label_axes(figure, "RPD (%)", "")
    caption = "Results of all runs: median, quartiles, and whiskers to 1.5 times their range."
    yield Drawing(figure, caption + scope.reference_sentence(view) + instances_note + omitted_note)


def _boxes(axes: Axes, view: View, data: pd.DataFrame) -> None:
    colours = {name: style["color"] for name, style in canvas.line_styles(view).items()}
    few = data.groupby("contender").size().max() <= MOST_DOTS
    for name, values in data.groupby("contender")["value"]:
        line = {"color": colours[name], "linewidth": 1}
        blunt = line | {"solid_capstyle": "butt"}
        axes.bxp(
            boxplot_stats(values.to_numpy()),
            [view.contenders.index(name)],
            widths=0.6,
            capwidths=0.3,
            orientation="horizontal",
            manage_ticks=False,
            showfliers=not few,
            boxprops=line,
            capprops=line,
            medianprops=blunt,
            whiskerprops=blunt,
            flierprops={"markeredgecolor": colours[name], "markersize": 2},
        )
    if few:
        rows = data["contender"].map({name: row for row, name in enumerate(view.contenders)})
        spread = np.random.default_rng(0).uniform(-0.18, 0.18, len(data))
        dots = data["contender"].map(colours).tolist()
        axes.scatter(data["value"], rows + spread, s=5, c=dots, alpha=0.55, linewidths=0)
    axes.set_ylim(len(colours) - 0.5, -0.5)
    canvas.few_ticks(axes.xaxis)
    axes.grid(False, axis="y")


def size(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    view, omitted_note = canvas.featured(view)
    feature = choice.x or "n"
    sizes = feature_table(view.results).reindex(view.instances, columns=[feature])[feature].dropna()
    is_cut = feature != "n" and sizes.nunique() > MOST_VALUES
    show = choice.show or {"Mean RPD": "rpd_mean"}
    kinds = sizes.groupby(lambda name: view.results.instances[name].kind, sort=False)
    tables = {  # a panel a problem: one line through two would zigzag between them
        (kind, head): common(plotted(view, formula).loc[names.index])
        for kind, names in kinds
        for head, formula in show.items()
    }
    tables = {key: table for key, table in tables.items() if sizes[table.index].nunique() > 1}
    if not tables:
        return
    heads = list(dict.fromkeys(head for _, head in tables))
    alike = len({term(show[head]).unit for head in heads}) == 1
    titles = [kind.upper() if kinds.ngroups > 1 else "" for kind, _ in tables]
    figure, grid = canvas.panels(titles, sharey=alike)
    drawn = [sizes[table.index] for table in tables.values()]
    low, high = min(n.min() for n in drawn), max(n.max() for n in drawn)
    spread = low > 0 and any(n.max() > 30 * n.min() for n in drawn)
    for axes, ((_, head), table) in zip(grid, tables.items(), strict=True):
        n = sizes[table.index]
        alike_in_x = n
        if is_cut:
            ranges = (n.rank(method="min") - 1) * RANGES // len(n)
            alike_in_x = n.groupby(ranges).transform("mean")
        for name in table:
            style = canvas.line_style(view.results, name)
            axes.plot(table[name].groupby(alike_in_x).mean(), **style)
            if alike_in_x.duplicated().any() and table.size <= 600:
                axes.scatter(
                    n, table[name], s=6, c=style["color"], marker=style["marker"], alpha=0.3
                )
        across = "Size n" if feature == "n" else feature
        axes.set(xlabel=across, ylabel=axis_label(head, show[head]))
        axes.yaxis.label.set_visible(True)
        if spread:
            canvas.logarithmic(axes.xaxis, low, high)
            axes.set_xlim(0.8 * low, 1.25 * high)
        else:
            are_whole = bool((n % 1 == 0).all())
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=are_whole, steps=[1, 2, 5]))
    canvas.legend(figure, view.results, canvas.line_styles(view))
    caption = f"{listed(heads)} against size. Lines join the means of instances of one size."
    if feature != "n":
        which = f"in up to {RANGES} ranges of it" if is_cut else "with one value"
        caption = f"{listed(heads)} against {feature}. Lines join the means of instances {which}."
    yield Drawing(figure, caption + scope.reference_sentence(view) + omitted_note)


def axis_label(heading: str, formula: str) -> str:
    return f"{heading} (%)" if term(formula).unit == "percent" else heading


def plotted(view: View, formula: str) -> pd.DataFrame:
    table = view.matrix(formula)
    if formula in ("rpd_mean", "rpd_min", "rpd_max"):
        table[:] = scope.without_noise(view, table, table.index)
    return table


def profile(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    """Draw Dolan and Moré's performance profiles. A missing result is within no ratio."""
    if len(view.contenders) < 2 or (view.vehicles_first and not choice.show):
        return
    shown, omitted_note = canvas.featured(view)
    indicator = view.results.choices.tests.indicator
    mean = indicator if view.has_fronts else "seconds" if view.is_timed else "mean"
    show = choice.show or {"Mean": mean}
    ratios = {head: _ratios(view, formula) for head, formula in show.items()}
    if not (ratios := {head: table for head, table in ratios.items() if len(table) >= 3}):
        return
    titles = [f"{head}, {counted(len(table), 'instance')}" for head, table in ratios.items()]
    figure, grid = canvas.panels(titles, sharey=True)
    for axes, table in zip(grid, ratios.values(), strict=True):
        end = 1 + max(1.05 * (table[shown.contenders].max(axis=None) - 1), 1e-3)
        for name, style in canvas.line_styles(shown).items():
            steps = np.sort(table[name].dropna())
            x = np.r_[np.unique(np.r_[1, steps]), end]
            shares = steps.searchsorted(x, "right") / len(table)
            axes.step(x, shares, where="post", markevery=max(1, len(x) // 8), **style)
        axes.set_ylim(-0.03, 1.03)
    canvas.label_axes(figure, "Ratio to the best algorithm", "Share of instances", legend_of=shown)
    yield Drawing(figure, "Performance profiles: higher and further left is better." + omitted_note)


def _ratios(view: View, formula: str) -> pd.DataFrame:
    """Each value's ratio to the best, on the instances whose values are all positive."""
    table = view.matrix(formula)
    table = table[table.min(axis="columns") > 0]
    if good_side(formula, view.maximise) == "higher":
        table = 1 / table
    return table.div(table.min(axis="columns"), axis="index")
