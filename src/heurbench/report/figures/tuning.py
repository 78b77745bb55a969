"""A tuning's progress, and what each of its parameters does."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from heurbench.analysis.results import Results, best_runs
from heurbench.analysis.view import View
from heurbench.report.figures import canvas
from heurbench.report.figures.canvas import Drawing
from heurbench.report.figures.styles import COLOURS
from heurbench.report.notes import name_of
from heurbench.report.tables.tuning import tunings_in
from heurbench.study.outline import Effect, TuningOutline
from heurbench.study.presentation.choices import FigureChoice
from heurbench.study.tuning.space import Dimension, Range
from heurbench.study.variants import spelled

SCORE = "A score of 0 is a good result on its instance, and 1 a poor one."
RISKY = 0.5
DOT = {"linestyle": "", "marker": "o", "markersize": 2.5, "markeredgewidth": 0}
STYLES: dict[str, dict[str, Any]] = {
    "a run of the search": DOT | {"color": COLOURS[0], "alpha": 0.55},
    "a run of the race": DOT | {"color": COLOURS[1]},
    "a run without a solution": DOT | {"color": COLOURS[2], "marker": "x", "markeredgewidth": 0.7},
    "a round's median": {"color": "black"},
}


def tuning(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    for one in (found := tunings_in(view)):
        runs, has_gaps = _runs(view.results, one)
        figure, [axes] = canvas.panels([name := name_of(view.results, one.label)], height=2.1)
        kinds = [~runs["race"] & runs["ok"], runs["race"] & runs["ok"], ~runs["ok"]]
        shown = _draw_progress(axes, runs, kinds)
        canvas.label_axes(figure, "Run of the tuning", "RPD (%)" if has_gaps else "Score")
        canvas.legend(figure, view.results, shown)
        measure = "RPD is from the tuning's best run on each instance."
        caption = (
            f"The progress of the tuning of {name}, on its training instances."
            f" {measure if has_gaps else SCORE} Results above the frame are drawn on its edge."
        )
        yield Drawing(figure, caption, one.label if len(found) > 1 else "")


def _runs(results: Results, one: TuningOutline) -> tuple[pd.DataFrame, bool]:
    """Each run's `round`, `race`, `ok` and `value`, and whether that is its RPD or its score."""
    own = Results(results.folder, one.file)
    best = best_runs(own.runs).set_index("instance")["cost"]
    runs, gaps = own.file.read(["round", "race", "score"]).to_pandas(), own.gaps(best.to_dict())
    has_gaps = "target" not in one.budget and not np.isnan(gaps[own.runs["ok"]]).any()
    return runs.assign(ok=own.runs["ok"], value=gaps if has_gaps else runs["score"]), has_gaps


def _draw_progress(axes: Axes, runs: pd.DataFrame, kinds: list[pd.Series]) -> dict[str, Any]:
    """Returns the legend's entries. A few terrible runs must not flatten all the others."""
    values, shown = runs["value"].astype(float), {}
    medians = values.groupby(runs["round"]).transform("median")
    top = np.nanmax([values.quantile(0.9), 1.2 * medians.max(), -np.inf]) if values.count() else 1
    heights = values.clip(upper=top).where(runs["ok"], top)
    for (name, style), kind in zip(STYLES.items(), kinds, strict=False):
        if (some := heights[kind].dropna()).size:
            axes.plot(some.index + 1, some, **style)
            shown[name] = style
    for _, level in medians.groupby(runs["round"]):
        axes.plot(level.index + 1, level, **STYLES["a round's median"])
    return shown | {"a round's median": STYLES["a round's median"]}


def effects(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    for one in (found := [one for one in tunings_in(view) if one.effects]):
        names = [effect.name for effect in one.effects]
        figure, grid = canvas.panels(names, height=1.55, most_across=4, sharey=True)
        for axes, dimension, effect in zip(grid, one.space.dimensions, one.effects, strict=True):
            _draw_effect(axes, dimension, effect, one)
        canvas.label_axes(figure, "", "Loss in score")
        caption = (
            f"The effect of each parameter of {name_of(view.results, one.label)}, as the tuning's"
            " model predicts it while the others keep the winner's values: the loss against the"
            f" best value, with two standard deviations. {SCORE} The dashed line is the winner."
        )
        if any(max(effect.risk) > RISKY for effect in one.effects):
            caption += " Crosses mark values at which most runs are expected to give no solution."
        yield Drawing(figure, caption, one.label if len(found) > 1 else "")


def _draw_effect(axes: Axes, dimension: Dimension, effect: Effect, one: TuningOutline) -> None:
    loss, margin, domain = np.array(effect.loss), 2 * np.array(effect.deviation), dimension.domain
    won = domain.share(one.winner[effect.name]) if effect.name in one.winner else None
    if isinstance(domain, Range) or (domain.ordered and len(loss) > 8):
        across = np.array(effect.values, float)
        axes.plot(across, loss, color=COLOURS[0])
        axes.fill_between(across, loss - margin, loss + margin, color=COLOURS[0], alpha=0.2, lw=0)
        if isinstance(domain, Range) and domain.log:
            canvas.logarithmic(axes.xaxis, domain.low, domain.high)
        else:
            axes.locator_params("x", nbins=4, integer=not (across % 1).any())
        winner = None if won is None else one.winner[effect.name]
    else:
        across = np.arange(len(loss))
        axes.errorbar(across, loss, margin, fmt="o", color=COLOURS[0], markersize=3)
        labels = [canvas.short(spelled(value), 10) for value in effect.values]
        axes.set_xticks(across, labels, rotation=45 if len("".join(labels)) > 16 else 0)
        axes.set_xlim(-0.5, len(loss) - 0.5)
        winner = None if won is None else int(won * len(loss))
    if winner is not None:
        axes.axvline(winner, color="black", linestyle="--", linewidth=0.8)
    risky = np.array(effect.risk) > RISKY
    axes.plot(across[risky], loss[risky], "x", color=COLOURS[2], markersize=4)
