"""Parameter grids: a measure at each combination of an algorithm's parameter values."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from heurbench.analysis.view import View, common


@dataclass(frozen=True)
class Grid:
    """One algorithm's grid under one budget."""

    name: str
    view: View
    points: pd.DataFrame
    """A row for each contender and a column for each parameter that varies, as text."""

    def means(self, formula: str) -> tuple[pd.Series, list[str]]:
        """Each contender's mean over the instances where all have a value, and those instances."""
        shared = common(self.view.matrix(formula))
        return shared.mean().reindex(self.points.index), list(shared.index)

    def default_measure(self) -> str:
        if self.view.has_fronts:
            indicator = self.view.results.choices.tests.indicator
            return "non_dominated" if indicator == "hypervolume" else indicator
        if self.view.is_timed:
            return "seconds"
        if self.view.vehicles_first:
            return "vehicles_mean"
        return "rpd_mean" if self.view.values("rpd_mean").notna().any() else "mean"


def grids(view: View) -> Iterator[Grid]:
    """Each grid in the view, once for each budget and kind of objective."""
    algorithms = view.results.algorithms
    for name in dict.fromkeys(one.name for one in algorithms.values() if one.grid):
        labels = [
            label for label, one in algorithms.items() if one.name == name and not one.ablated
        ]
        for family in view.where("algorithm", labels).budget_families():
            if len((points := _points(family)).columns):
                yield Grid(name, family.pooled(), points)


def _points(view: View) -> pd.DataFrame:
    first = view.cells.drop_duplicates("contender").set_index("contender").loc[view.contenders]
    rows = [view.results.algorithms[label].grid for label in first["algorithm"]]
    points = pd.DataFrame(rows, first.index, dtype=object).map(
        lambda value: str(value).lower() if isinstance(value, bool) else str(value)
    )
    points = points.loc[:, points.nunique() > 1]
    if len(points.columns) and first["processes"].nunique() > 1:
        points = points.assign(processes=first["processes"].astype(str))
    return points
