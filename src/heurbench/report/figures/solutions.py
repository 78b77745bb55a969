"""Each instance's best solution, as its kind of problem draws it."""

from collections.abc import Iterator

import pandas as pd
import pyarrow.compute as pc

from heurbench.analysis.results import best_runs
from heurbench.analysis.view import View
from heurbench.common.errors import InputError
from heurbench.problems.instance import Instance
from heurbench.problems.load import kind_named, read_instance
from heurbench.report.figures import canvas
from heurbench.report.figures.canvas import Drawing
from heurbench.report.solutions import fetch_solutions, lists_of_point, users_problem
from heurbench.report.wording import counted, decimals, fixed, listed
from heurbench.study.presentation.choices import FigureChoice

ON_A_PAGE = 12
MOST_UNASKED = 120
"""Of more solutions than this, only one page is drawn, unless the study lists its figures."""


def solutions(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    if not (choice.algorithms or choice.pool):  # as in `solutions/`, tunings' defaults count too
        every = View(view.results, view.results.cells)
        view = every.where("instance", view.instances).where("budget", view.budgets)
    best, more = _best(view), ""
    few = view.results.choices.figures is None and len(best) > MOST_UNASKED
    (stored, as_json), unreadable = fetch_solutions(view.results, best.index), []
    drawable: list[tuple[str, str, Instance, list[list[int]]]] = []
    for row, name, cost, is_front in best[["instance", "cost", "is_front"]].itertuples():
        if few and len(drawable) == ON_A_PAGE:
            more = f" To draw all {len(best):,} instances, list `solutions` under `figures`."
            break
        outline = view.results.instances[name]
        module = users_problem(outline)
        if not (kind := kind_named(outline.kind, module)).can_draw():
            continue
        try:
            instance = read_instance(outline.path, name, outline.options, module)
        except InputError:
            unreadable.append(name)
            continue
        lists = stored[row][0] if is_front else stored[row]
        if is_front and row not in as_json:
            lists = lists_of_point(instance, lists)
        routes = f", {counted(sum(map(bool, lists)), 'route')}" if kind.has_fleet else ""
        if kind.can_draw(instance):
            title = f"{name}: {fixed(cost, decimals('cost', [cost]))}{routes}"
            drawable.append((name, title, instance, lists))
    missing = f" The files of {listed(unreadable)} could not be read again." if unreadable else ""
    for start in range(0, len(drawable), ON_A_PAGE):
        names, titles, *_ = zip(*(page := drawable[start : start + ON_A_PAGE]), strict=True)
        across = 2 if len(page) == 4 else 3
        figure, grid = canvas.panels(titles, 2.1 if len(page) > 4 else 2.6, across)
        for axes, (*_, instance, lists) in zip(grid, page, strict=True):
            axes.title.set_fontsize(7.5)
            canvas.few_ticks(axes.xaxis)
            instance.definition.draw(axes, instance, lists)
        which = listed(names) if len(names) <= 3 else f"{names[0]} to {names[-1]}"
        has_fronts = bool(view.results.with_fronts & set(names))
        extreme = " Of a front, that with the best first objective." if has_fronts else ""
        suffix = str(start // ON_A_PAGE + 1) if more or len(drawable) > ON_A_PAGE else ""
        yield Drawing(figure, f"The best solutions found: {which}.{extreme}{missing}{more}", suffix)


def _best(view: View) -> pd.DataFrame:
    """The best run on each instance.

    The `cost` of a front is its best first objective, which its first point has.
    """
    best = [best_runs(view.runs).assign(is_front=False)]
    runs = view.runs[view.runs["ok"] & view.runs["cost"].isna()]
    if len(runs):
        costs: dict[int, float] = {}
        for rows, fronts in view.results.stream("front", runs.index):
            firsts = pc.list_element(pc.list_element(fronts, 0), 0)
            costs.update(zip(rows, firsts.to_pylist(), strict=True))
        signs = {name: one.signs[0] for name, one in view.results.instances.items()}
        runs = runs.assign(cost=pd.Series(costs), is_front=True)
        runs = runs.assign(signed=runs["cost"] * runs["instance"].map(signs).astype(float))
        best.append(runs.sort_values("signed", kind="stable").drop_duplicates("instance"))
    order = {name: place for place, name in enumerate(view.instances)}
    return pd.concat(best).sort_values("instance", key=lambda names: names.map(order))
