"""Each instance's best routes, or its Gantt chart."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from heurbench.analysis.measures.fronts import fronts_of
from heurbench.analysis.view import View
from heurbench.common.errors import InputError
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.instance import Options
from heurbench.problems.load import load_instance
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.report.figures import canvas
from heurbench.report.figures.canvas import Drawing
from heurbench.report.solutions import best_runs
from heurbench.report.wording import counted, decimals, fixed, listed
from heurbench.study.presentation.choices import FigureChoice

ON_A_PAGE = 12
COLOURS = ["#332288", "#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77", "#CC6677", "#AA4499"]


def solutions(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    best = _best(view)
    stored, unreadable = view.results.fetch("solution", best.index), []
    drawable: list[tuple[str, str, Callable[..., None], Any, Any]] = []
    for row, name, cost, place in best[["instance", "cost", "place"]].itertuples():
        instance = view.results.instances[name]
        if instance.kind == "custom":
            continue
        try:
            problem = load_instance(Path(instance.path), Options(**instance.options)).problem
        except InputError:
            unreadable.append(name)
            continue
        title = f"{name}: {fixed(cost, decimals('cost', [cost]))}"
        if isinstance(problem, FlowShop):
            drawable.append((name, title, _gantt, problem, stored[row][place]))
        elif problem.coordinates is not None:
            routes = f", {counted(len(stored[row]), 'route')}" * (problem.kind != "tsp")
            drawable.append((name, title + routes, _routes, problem, stored[row]))
    missing = f" The files of {listed(unreadable)} could not be read again." * bool(unreadable)
    for start in range(0, len(drawable), ON_A_PAGE):
        names, titles, *_ = zip(*(page := drawable[start : start + ON_A_PAGE]), strict=True)
        across = 2 if len(page) == 4 else 3
        figure, grid = canvas.panels(titles, 2.1 if len(page) > 4 else 2.6, across)
        for axes, (*_, draw, problem, solution) in zip(grid, page, strict=True):
            axes.title.set_fontsize(7.5)
            draw(axes, problem, solution)
        which = listed(names) if len(names) <= 3 else f"{names[0]} to {names[-1]}"
        extreme = " Of a front, that with the least makespan." * bool(
            view.results.with_fronts & set(names)
        )
        suffix = str(start // ON_A_PAGE + 1) if len(drawable) > ON_A_PAGE else ""
        yield Drawing(figure, f"The best solutions found: {which}.{extreme}{missing}", suffix)


def _best(view: View) -> pd.DataFrame:
    """A run an instance; with a front, `place` is that of its best first objective."""
    best = [best_runs(view.runs).assign(place=0)]
    runs = view.runs[view.runs["ok"] & view.runs["cost"].isna()]
    if len(runs):
        fronts = fronts_of(view.results)
        runs = runs[runs.index.isin(list(fronts))]
        runs = runs.assign(cost=[fronts[row][:, 0].min() for row in runs.index])
        runs = runs.sort_values("cost", kind="stable").drop_duplicates("instance")
        best.append(runs.assign(place=[fronts[row][:, 0].argmin() for row in runs.index]))
    order = {name: place for place, name in enumerate(view.instances)}
    return pd.concat(best).sort_values("instance", key=lambda names: names.map(order))


def _routes(axes: Axes, problem: RoutingProblem, routes: list[list[int]]) -> None:
    """The legs from and to the depot are faint, since they would hide the rest."""
    assert problem.coordinates is not None
    points = problem.coordinates[:, :2]
    points = points[:, ::-1] if problem.distance == "GEO" else points  # latitude comes first there
    thin, tour = min(1.0, 14 / len(points) ** 0.5), problem.kind == "tsp"
    lines = [points[[0, *route, 0] if tour else route] for route in routes]
    legs = [] if tour else [points[[route[0], 0, route[-1]]] for route in routes]
    axes.add_collection(LineCollection(legs, colors=COLOURS, linewidths=0.5 * thin, alpha=0.4))
    axes.add_collection(LineCollection(lines, colors=COLOURS, linewidths=1.1 * thin))
    axes.scatter(points[:, 0], points[:, 1], s=3 * thin**2, c="#333333", linewidths=0, zorder=3)
    if not tour:
        axes.scatter(points[0, 0], points[0, 1], s=22, c="black", marker="s", zorder=4)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _gantt(axes: Axes, problem: FlowShop, order: list[int]) -> None:
    free = np.zeros(problem.m)
    bars: list[Any] = []
    for job in order:
        end = 0.0
        for machine, duration in enumerate(problem.times[job]):
            start = max(end, free[machine])
            free[machine] = end = start + duration
            low, high = machine + 0.6, machine + 1.4
            bars.append([(start, low), (end, low), (end, high), (start, high)])
    colours = [COLOURS[place % len(COLOURS)] for place in range(len(order)) for _ in free]
    axes.add_collection(PolyCollection(bars, facecolors=colours, linewidths=0))
    axes.set(
        xlim=(0, max(1, free[-1])), ylim=(problem.m + 0.5, 0.5), xlabel="Time", ylabel="Machine"
    )
    canvas.few_ticks(axes.xaxis)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(False)
