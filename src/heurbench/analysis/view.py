"""The selection of a study's results that a table or a figure shows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.groups import groups_of, named_groups
from heurbench.analysis.measures.lookup import measure
from heurbench.analysis.results import LABELS, Results
from heurbench.common.patterns import select_names
from heurbench.study.presentation.choices import OutputChoice


@dataclass(frozen=True, eq=False)
class View:
    """Some of a study's cells, each the runs of one algorithm on one instance and budget."""

    results: Results
    cells: pd.DataFrame
    pool: str | None = None
    """The pool that non-dominated solutions are counted in; None is all algorithms."""

    @classmethod
    def of(cls, results: Results, choice: OutputChoice | None = None) -> "View":
        """The cells that a table's or figure's entry in the study selects; without one, all."""
        view = cls(results, results.cells[~results.cells["aside"]])
        if choice is None:
            return view
        if choice.pool:
            view = view.in_pool(choice.pool)
        if choice.algorithms:
            view = view.where("algorithm", choice.algorithms)
        if choice.budgets:
            view = view.where("budget", select_names(choice.budgets, view.budgets))
        if choice.instances:
            groups = named_groups(results)
            words = [word for one in choice.instances for word in groups.get(one, [one])]
            view = view.where("instance", select_names(words, list(results.instances)))
        return view

    def __bool__(self) -> bool:
        return len(self.cells) > 0

    @cached_property
    def budgets(self) -> list[str]:
        return list(self.cells["budget"].unique())

    @cached_property
    def instances(self) -> list[str]:
        here = set(self.cells["instance"])
        return [name for name in self.results.instances if name in here]

    @cached_property
    def contenders(self) -> list[str]:
        here = set(self.cells["contender"])
        return [name for name in self.results.contenders if name in here]

    @cached_property
    def runs(self) -> pd.DataFrame:
        return self.results.runs[self.results.runs["cell"].isin(self.cells.index)]

    @property
    def vehicles_first(self) -> bool:
        return all(self.results.instances[name].vehicles_first for name in self.instances)

    @property
    def has_fronts(self) -> bool:
        return self.results.with_fronts.issuperset(self.instances)

    @property
    def is_timed(self) -> bool:
        """Whether its runs are compared by their time to a target."""
        return bool((self.cells["question"] == "target").all())

    @property
    def references(self) -> pd.DataFrame:
        return self.results.references.loc[self.instances]

    @property
    def maximise(self) -> bool:
        return bool((self.cells["sign"] < 0).all())

    def where(self, column: str, values: Iterable[Any]) -> "View":
        return View(self.results, self.cells[self.cells[column].isin(list(values))], self.pool)

    def each(self, column: str) -> Iterator[tuple[Any, "View"]]:
        """Split by the values of a column of `cells`, in order of first appearance."""
        for value, cells in self.cells.groupby(column, sort=False):
            yield value, View(self.results, cells, self.pool)

    def families(self) -> list["View"]:
        """Split by the kind of result: cost, profit, vehicles and distance, time or front."""
        families: dict[tuple[bool, ...], list[str]] = {}
        aimed = set(self.cells["instance"][self.cells["question"] == "target"])
        for name in self.instances:
            one = self.results.instances[name]
            key = name in self.results.with_fronts, one.vehicles_first, one.maximise, name in aimed
            families.setdefault(key, []).append(name)
        return [self.where("instance", names) for names in families.values()]

    def budget_families(self) -> list["View"]:
        """Split by budget, and each budget into its `families`."""
        return [family for _, budget in self.each("budget") for family in budget.families()]

    def single_objective(self) -> "View":
        return self.where("instance", set(self.instances) - self.results.with_fronts)

    def with_traces(self) -> "View":
        """Leave out the imported algorithms, of whose runs only the end is known."""
        own = [label for label, one in self.results.algorithms.items() if not one.imported]
        return self.where("algorithm", own)

    def with_target(self) -> "View":
        aimed = np.array(["target" in limits for limits in self.cells["limits"]], bool)
        return View(self.results, self.cells[aimed]).single_objective()

    def in_pool(self, pool: str) -> "View":
        """Keep a pool's algorithms, and count non-dominated solutions among them."""
        members = self.where("algorithm", self.results.choices.pools[pool])
        return View(self.results, members.cells, pool)

    def pooled(self) -> "View":
        """Give the view a pool if it has none: the smallest that holds all its algorithms."""
        pools, here = self.results.choices.pools, set(self.cells["algorithm"])
        holding = [name for name, labels in pools.items() if here <= set(labels)]
        pool = self.pool or min(holding, key=lambda name: len(pools[name]), default=None)
        return View(self.results, self.cells, pool)

    def groups(self) -> dict[str, list[str]]:
        """The groups that hold some of these instances, but not all."""
        here = set(self.instances)
        cut = {g: [n for n in names if n in here] for g, names in groups_of(self.results).items()}
        return {group: names for group, names in cut.items() if 0 < len(names) < len(here)}

    def values(self, formula: str) -> pd.Series:
        """The value in each cell of a measure, or of a formula over measures."""
        rows = self.cells.index.to_numpy(int)
        return pd.Series(measure(self.results, formula, self.pool)[rows], self.cells.index)

    def frame(self, formulas: Iterable[str]) -> pd.DataFrame:
        return self.cells[LABELS].assign(**{formula: self.values(formula) for formula in formulas})

    def matrix(self, values: str | pd.Series) -> pd.DataFrame:
        """Arrange a measure with a row for each instance and a column for each contender."""
        if len(self.budgets) > 1:
            raise ValueError("a matrix is of one budget")
        down, across = pd.Index(self.instances), pd.Index(self.contenders)
        grid = np.full((len(down), len(across)), np.nan)
        at = down.get_indexer(self.cells["instance"]), across.get_indexer(self.cells["contender"])
        grid[at] = self.values(values) if isinstance(values, str) else values
        return pd.DataFrame(grid, down, across)

    def cell_matrix(self) -> pd.DataFrame:
        """The numbers of the cells, arranged as by `matrix`. It has -1 where there is none."""
        return self.matrix(self.cells.index.to_series()).fillna(-1).astype(int)


def common(matrix: pd.DataFrame) -> pd.DataFrame:
    """Cut a matrix down to the part over which means are comparable.

    Contenders without any value are dropped, then the instances on which any other lacks one.
    """
    kept = matrix.dropna(axis="columns", how="all").dropna()
    return kept if kept.shape[1] else kept.iloc[:0]
