"""Figures from traces and series: convergence, time to a target, and a solver's own records."""

from array import array
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from heurbench.analysis.measures.checkpoints import UNBROKEN, with_histories
from heurbench.analysis.measures.fronts import front_traces
from heurbench.analysis.measures.traces import (
    CLOCKS,
    Trace,
    arrival,
    time_limit,
    times_to_target,
    traces,
    without_counts,
)
from heurbench.analysis.reference import rpd
from heurbench.analysis.results import Floats
from heurbench.analysis.view import View
from heurbench.report.figures import canvas, scope
from heurbench.report.figures.canvas import Drawing
from heurbench.report.notes import indicator_notes, name_of, snapshot_notes
from heurbench.report.wording import listed
from heurbench.study.presentation.choices import FigureChoice
from heurbench.study.presentation.vocabulary import INDICATORS, term

AXES = {
    "cpu_seconds": "CPU seconds",
    "wall_seconds": "Wall seconds",
    "evaluations": "Evaluations",
    "iterations": "Iterations",
}
SHARES = np.geomspace(1e-4, 1, 121)
"""Where curves are read, as shares of an instance's longest run."""
UNSOLVED = 1e300
"""Stands for infinity, between which and a number no quantile can be interpolated."""
MOST_LEVELS = 2**22
"""How many points of curves are in memory at once, while their quartiles are found."""


def convergence(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    lacking = snapshot_notes(view)
    view, imported_note = _with_traces(view)
    if not (view := with_histories(view)):
        return
    view, omitted_note = canvas.featured(view)
    omitted_note += imported_note
    limits = view.cells["limits"].iloc[0]
    runs = view.runs[view.runs["status"].isin(UNBROKEN)]
    read = partial(_histories, view, runs)
    counted = "evaluations" in limits and view.runs["evaluations"].min() > 0
    counted = counted and not without_counts(view.results, read(), "evaluations")
    x = choice.x or time_limit(limits) or ("evaluations" if counted else "cpu_seconds")
    parts, instances_note = scope.sections(view)
    if x not in CLOCKS and (uncounted := without_counts(view.results, read(), x)):
        names = listed(
            [name_of(view.results, n) for n in runs.loc[uncounted, "contender"].unique()]
        )
        omitted_note += f" There is no curve for {names}: a program's solutions have no {x}."
        runs = runs[~runs["contender"].isin(runs.loc[uncounted, "contender"])]
    ends = runs.groupby("instance")[x].max()
    runs = runs[runs["instance"].map(ends) > 0]
    if runs.empty:
        return
    curves = _Curves(view, runs, x, ends)
    figure, grid = canvas.panels(list(parts))
    pooled = any(len(part.instances) > 1 for part in parts.values())
    for axes, part in zip(grid, parts.values(), strict=True):
        here = runs[runs["instance"].isin(part.instances)]
        scale = 1.0 if pooled else ends.get(part.instances[0], 1.0)
        _bands(axes, part, here, curves, (here[x] / here["instance"].map(ends)), scale)
    if not view.vehicles_first:
        _share_scale(grid, [bool(scope.with_gaps(part)) for part in parts.values()])
    if view.has_fronts:
        indicator = view.results.choices.tests.indicator
        canvas.label_axes(figure, AXES[x], term(indicator).heading, legend_of=view)
        caption = (
            f"Convergence: the median {INDICATORS[indicator]} of the runs' latest snapshots, in a"
            " band between the quartiles."
        )
        caption = " ".join([caption, *indicator_notes(view, [indicator]), *lacking])
        yield Drawing(figure, caption + instances_note + omitted_note)
        return
    gaps = len(scope.with_gaps(view).instances) == len(view.instances) or pooled
    up = "Vehicles above the best known" if view.vehicles_first else "RPD (%)"
    if not gaps and not view.vehicles_first:
        up = "RPD (%), or cost against 0" if scope.with_gaps(view) else "Cost"
    canvas.label_axes(figure, f"{AXES[x]} (share)" if pooled else AXES[x], up, legend_of=view)
    caption = "Convergence: the median of the best result so far, in a band between the quartiles."
    caption += " Each instance's longest run counts as 1." if pooled else ""
    caption += scope.late_reporting_sentence(view)
    yield Drawing(figure, caption + scope.reference_sentence(view) + instances_note + omitted_note)


def _with_traces(view: View) -> tuple[View, str]:
    """The view without its imported algorithms, and a sentence that names those."""
    if not (imported := list(view.runs["algorithm"][view.runs["imported"]].unique())):
        return view, ""
    names = listed([name_of(view.results, label) for label in imported])
    note = f" There is no curve for {names}: a log has only the end of each run."
    return view.with_traces(), note


def _histories(view: View, runs: pd.DataFrame) -> Iterator[tuple[int, Trace]]:
    return (front_traces if view.has_fronts else traces)(view.results, runs.index)


class _Curves:
    """Each run's best result so far at each of SHARES. A finished run keeps its last result.

    A curve is kept as the levels that it takes and, for each share, a byte that picks one of them.
    """

    def __init__(self, view: View, runs: pd.DataFrame, x: str, ends: pd.Series) -> None:
        known, fleets = view.results.references, view.vehicles_first
        value, fleet = known["value"].to_dict(), known["fleet"].fillna(0).to_dict()
        noise = scope.noise(view.results).to_dict()
        moments = {name: SHARES * end for name, end in ends.items()}
        names, signs, all_levels = runs["instance"].tolist(), runs["sign"].tolist(), array("d")
        self._rows, self._starts = runs.index, np.empty((len(runs), 1), int)
        self._picks = np.empty((len(runs), len(SHARES)), np.uint8)
        for place, (_, trace) in enumerate(_histories(view, runs)):
            name, sign = names[place], signs[place]
            if view.has_fronts:
                levels = np.r_[view.cells["direction"].iloc[0] * UNSOLVED, trace.cost]
            elif fleets:
                levels = np.concatenate(([UNSOLVED], trace.vehicles - fleet[name]))
            elif value[name]:
                gaps = rpd(trace.cost, value[name], sign)
                levels = np.concatenate(([UNSOLVED], np.where(abs(gaps) <= noise[name], 0, gaps)))
            else:
                levels = np.concatenate(([sign * UNSOLVED], trace.cost))
            picks = getattr(trace, x).searchsorted(moments[name], "right")
            if len(levels) > len(SHARES):
                levels, picks = levels[picks], np.arange(len(SHARES))
            self._starts[place], self._picks[place] = len(all_levels), picks
            all_levels.frombytes(levels.tobytes())
        self._levels = np.frombuffer(all_levels)

    def quartiles(self, rows: pd.Index) -> Floats:
        """The three quartiles of these runs (rows) at each of SHARES (columns)."""
        places = self._rows.get_indexer(rows)
        starts, width = self._starts[places], max(1, MOST_LEVELS // len(places))
        blocks = (self._picks[places, at : at + width] for at in range(0, len(SHARES), width))
        return np.hstack(
            [
                np.quantile(self._levels[starts + picks], [0.25, 0.5, 0.75], axis=0)
                for picks in blocks
            ]
        )


def _bands(
    axes: Axes, view: View, runs: pd.DataFrame, curves: _Curves, lasted: pd.Series, scale: float
) -> None:
    """Draw each contender's median curve, in a band between the quartiles."""
    first = 1.0
    for place, (name, own) in enumerate(runs.groupby("contender", sort=False)):
        levels = curves.quartiles(own.index)
        levels[np.abs(levels) > UNSOLVED / 1e10] = np.nan
        levels[:, SHARES.searchsorted(lasted[own.index].max()) + 1 :] = np.nan
        drawn, style = np.flatnonzero(~np.isnan(levels[1])), canvas.line_style(view.results, name)
        if not len(drawn):
            continue
        first = min(first, SHARES[drawn[0]])
        marks = drawn[::-1][[0, *range(12 + 3 * place % 18, len(drawn), 18)]].tolist()
        x = SHARES * scale
        axes.fill_between(
            x, levels[0], levels[2], step="post", color=style["color"], alpha=0.15, lw=0
        )
        axes.step(x, levels[1], where="post", markevery=marks, **style)
    first = min(first, 0.2)
    canvas.logarithmic(axes.xaxis, first, 1)
    axes.set_xlim(0.85 * first * scale, 1.2 * scale)


def _share_scale(grid: list[Axes], of_gaps: list[bool]) -> None:
    """If the RPD is huge in one panel, as after a random start, make all of them logarithmic."""
    spans = [axes.dataLim.intervaly for axes in grid]
    if not any(gaps and top > 40 for gaps, (_, top) in zip(of_gaps, spans, strict=True)):
        return
    bottom, top = min(0, *(low for low, _ in spans)), max(high for _, high in spans)
    for axes in grid:
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_ylim(1.2 * bottom - 0.2, 1.3 * top)
        canvas.plain_numbers(axes.yaxis)


def time_to_target(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    view, imported_note = _with_traces(view)
    with_target = choice.within is None and all(
        "target" in limits for limits in view.cells["limits"]
    )
    if view.has_fronts or not (view := view if with_target else scope.with_gaps(view)):
        return
    view, omitted_note = canvas.featured(view)
    omitted_note += imported_note
    within = 1.0 if choice.within is None else choice.within
    times = pd.Series(times_to_target(view.results) if with_target else _times_within(view, within))
    if times[view.runs.index].isna().all():
        return
    parts, instances_note = scope.sections(view)
    figure, grid = canvas.panels(list(parts), sharey=True)
    clock = "wall_seconds" if with_target else "cpu_seconds"
    for axes, part in zip(grid, parts.values(), strict=True):
        reached = times[part.runs.index].clip(lower=1e-5)
        end = np.nanmax([part.runs[clock].max(), reached.max(), 1e-4])
        start = np.nanmin([reached.min(), end / 5]) * 0.8
        for name, own in reached.groupby(part.runs["contender"], sort=False):
            steps = np.sort(own.dropna())
            shares = np.r_[0 : len(steps) + 1, len(steps)] / len(own)
            style = canvas.line_style(view.results, name, markevery=max(1, len(steps) // 6))
            axes.step(np.r_[start, steps, end], shares, where="post", **style)
        canvas.logarithmic(axes.xaxis, start, end)
        axes.set_ylim(-0.03, 1.03)
    canvas.label_axes(figure, AXES[clock], "Share of runs", legend_of=view)
    target = "the budget's target" if with_target else f"an RPD of {within:g}%"
    caption = f"Time to target: the share of all runs that have reached {target}."
    caption += scope.late_reporting_sentence(view)
    caption += "" if with_target else scope.reference_sentence(view)
    yield Drawing(figure, caption + instances_note + omitted_note)


def _times_within(view: View, within: float) -> Floats:
    """The CPU seconds that each run took to come within `within` percent of the reference."""
    results, targets = view.results, {}
    for name, value, fleet, sign in view.references[["value", "fleet", "sign"]].itertuples():
        room = sign * abs(value) * within / 100
        targets[name] = {"cost": value + room, "vehicles": fleet or None}
    names = results.runs["instance"].tolist()
    return results.per_run(
        {
            row: arrival(trace, targets[names[row]], results.instances[names[row]], "cpu_seconds")
            for row, trace in traces(results, view.runs.index[view.runs["ok"]])
        }
    )


def series(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    view, omitted_note = canvas.featured(view)
    parts, instances_note = scope.first_instances(view, 3)
    runs, seed = scope.of_one_seed(view, choice.seed if isinstance(choice.seed, int) else None)
    runs = runs[runs["instance"].isin(list(parts))]
    lines: dict[tuple[str, str], dict[str, list[float]]] = {}
    recorded, each_iteration = view.results.fetch("series", runs.index), True
    for row, instance, name in runs.sort_values("cell")[["instance", "contender"]].itertuples():
        for key, values in recorded[row] or ():
            if choice.series is None or key in choice.series:
                lines.setdefault((instance, key), {})[name] = values
                each_iteration &= len(values) == runs.at[row, "iterations"]
    if not (keys := list(lines)[:12]):
        return
    across = min(3, len({key for _, key in keys})) if len(parts) > 1 else 3
    figure, grid = canvas.panels(
        [f"{i}: {key}" for i, key in keys], 2.1, across if across > 1 else 3
    )
    for axes, key in zip(grid, keys, strict=True):
        for name, values in lines[key].items():
            style = canvas.line_style(view.results, name, markevery=max(1, len(values) // 8))
            axes.plot(range(1, len(values) + 1), values, linewidth=0.9, **style)
    drawn = {name for key in keys for name in lines[key]}
    label = "Iteration" if each_iteration else "Record"
    canvas.label_axes(figure, label, "", legend_of=view.where("contender", drawn))
    caption = f"What the run with {seed} recorded."
    yield Drawing(figure, caption + instances_note + omitted_note)
