"""Parameter grids: a measure at each combination of an algorithm's parameter values."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from heurbench.analysis import differences
from heurbench.analysis.intervals import Estimate, mean_interval
from heurbench.analysis.measures import fronts
from heurbench.analysis.view import View, common
from heurbench.study.presentation.vocabulary import INDICATORS, term

_OF_RUNS = {
    "rpd_mean": differences.RPD,
    "mean": differences.OBJECTIVE,
    "vehicles_mean": differences.VEHICLES,
}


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

    def estimates(self, formula: str) -> pd.DataFrame:
        """The `means` as `value`, with the `low` and `high` ends of their intervals.

        As in the comparison, an observation is an instance or, on a single instance, a run.
        """
        means, used = self.means(formula)
        values, cells = self.view.matrix(formula).loc[used], self.view.cell_matrix().loc[used]
        found = [
            mean_interval(values[name].to_numpy())
            if len(used) > 1
            else self._of_runs(formula, cells[name].iloc[0])
            for name in means.dropna().index
        ]
        frame = pd.DataFrame(found, means.dropna().index, Estimate._fields).reindex(means.index)
        is_of_own_best = formula.startswith("rpd_") and self.view.references["own"][used].all()
        if is_of_own_best or term(formula).unit in ("seconds", "count", "fleet", "share"):
            frame["low"] = frame["low"].clip(lower=0)
        return frame.assign(value=means)

    def _of_runs(self, formula: str, cell: int) -> Estimate:
        """A measure that is no mean of the runs has no interval on a single instance."""
        results = self.view.results
        if formula in _OF_RUNS:
            return differences.mean_of(results, _OF_RUNS[formula], np.array([cell]))
        if formula == "seconds" and self.view.is_timed:
            return Estimate(
                *np.exp(differences.mean_of(results, differences.TIME, np.array([cell])))
            )
        if formula == "non_dominated":
            values = fronts.non_dominated(results, self.view.pool)
        elif formula in INDICATORS and self.view.has_fronts:
            values = fronts.indicator_values(results, formula)
        else:
            return Estimate()
        own = np.where(results.runs["ok"], values, np.nan)[results.rows_of_cell[cell]]
        return mean_interval(own[~np.isnan(own)])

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
