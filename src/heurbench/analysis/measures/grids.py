"""A measure over the points of an algorithm's grid."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from heurbench.analysis.view import View, common


@dataclass(frozen=True)
class Grid:
    """One algorithm's grid under one budget."""

    name: str
    budget: str
    view: View
    points: pd.DataFrame
    """Contenders down, and across the keys that vary, with their values as text."""

    def means(self, formula: str) -> tuple[pd.Series, list[str]]:
        """Each contender's mean over the instances that all have a value on, and these."""
        shared = common(self.view.matrix(formula))
        return shared.mean().reindex(self.points.index), list(shared.index)

    def pivot(self, values: pd.Series) -> pd.DataFrame:
        """The first key across and the others down, in the study's order."""
        across, *down = self.points.columns
        rows = pd.MultiIndex.from_frame(self.points[down]).unique()
        table = pd.DataFrame(
            float("nan"), rows, pd.Index(self.points[across].unique(), name=across)
        )
        for name, first, *others in self.points.itertuples():
            table.iloc[rows.get_loc(tuple(others)), table.columns.get_loc(first)] = values[name]
        return table

    def default_measure(self) -> str:
        if self.view.has_fronts:
            return "non_dominated"
        if self.view.vehicles_first:
            return "vehicles_mean"
        return "rpd_mean" if self.view.values("rpd_mean").notna().any() else "mean"


def grids(view: View) -> Iterator[Grid]:
    algorithms = view.results.algorithms
    for name in dict.fromkeys(one.name for one in algorithms.values() if one.grid):
        labels = [label for label, one in algorithms.items() if one.name == name]
        for budget, here in view.where("algorithm", labels).each("budget"):
            for family in here.families():
                if len((points := _points(family)).columns):
                    yield Grid(name, budget, family.pooled(), points)


def _points(view: View) -> pd.DataFrame:
    first = view.cells.drop_duplicates("contender").set_index("contender").loc[view.contenders]
    rows = [view.results.algorithms[label].grid for label in first["algorithm"]]
    points = pd.DataFrame(rows, first.index, dtype=object).map(_text)
    points = points.loc[:, points.nunique() > 1]
    if len(points.columns) and first["processes"].nunique() > 1:
        points = points.assign(processes=first["processes"].astype(str))
    return points


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
