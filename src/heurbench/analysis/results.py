"""A study's runs in memory. Solutions, traces and fronts stay on disk until they are asked for."""

import copy
import json
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from heurbench.analysis.load import RUNS, open_runs, outline_of
from heurbench.analysis.measures.records import vehicles_first
from heurbench.store.streaming import read_group
from heurbench.study.presentation.choices import Choices

LABELS = ["algorithm", "instance", "budget", "processes"]
_TEXTS = ["algorithm", "instance", "budget", "status", "stop_reason", "limits"]
_NUMBERS = ["cost", "vehicles", "evaluations", "iterations", "cpu_seconds", "wall_seconds"]

Floats = NDArray[np.float64]
P = ParamSpec("P")
T = TypeVar("T")


class Results:
    """A study's runs, grouped into cells.

    A cell is the runs of one algorithm on one instance, with one budget and process count. `cells`
    has a row for each, in the study's order. `runs` has a row for each run, indexed by its place in
    the file. A contender is one side of a comparison: an algorithm at one of its process counts.
    """

    def __init__(self, folder: Path, name: str = RUNS) -> None:
        """`name` is that of the Parquet file, from the study's folder."""
        self.folder, self._path = folder, folder / name
        self.file = open_runs(self._path)
        self.outline = outline_of(self.file)
        self.choices = Choices.model_validate(self.outline.presentation)
        self.instances = {instance.name: instance for instance in self.outline.instances}
        self.algorithms = {algorithm.label: algorithm for algorithm in self.outline.algorithms}
        self.memory: dict[Hashable, Any] = {}
        self.runs = self._read_runs()
        self.cells = self._group_into_cells()
        self.whole: Results | None = None
        """The results with all seeds, if some are left out here."""

    def without(self, seeds: Iterable[int]) -> "Results":
        """These results as if some seeds had not run. Their runs keep their rows and cells."""
        part, counted = copy.copy(self), ~self.runs["seed"].isin(seeds)
        vars(part).pop("rows_of_cell", None)
        part.whole, part.memory = self, {}
        part.runs = self.runs.assign(
            counted=counted, ok=self.runs["ok"] & counted, cost=self.runs["cost"].where(counted)
        )
        return part

    @cached_property
    def contenders(self) -> list[str]:
        order = {label: place for place, label in enumerate(self.algorithms)}
        keyed = self.cells.assign(place=self.cells["algorithm"].map(order))
        return list(keyed.sort_values(["place", "processes"])["contender"].unique())

    @cached_property
    def with_fronts(self) -> set[str]:
        """The instances that have several objectives."""
        named = {name for name, one in self.instances.items() if len(one.objectives) > 1}
        return named | set(self.runs["instance"][self.runs["ok"] & self.runs["cost"].isna()])

    @cached_property
    def rows_of_cell(self) -> list[NDArray[np.intp]]:
        """For each cell, the rows of its runs whose status is "ok"."""
        good = self.runs[self.runs["ok"]]
        places, rows = good.groupby("cell").indices, good.index.to_numpy()
        return [rows[places.get(cell, [])] for cell in range(len(self.cells))]

    def mean_by_cell(self, values: Any) -> Floats:
        """Average `values`, one for each run, over each cell's "ok" runs. NaN is skipped."""
        return self.by_cell(values).mean().to_numpy(float)

    def by_cell(self, values: Any) -> Any:
        """Group `values`, one for each run, by cell. Runs that are not "ok" get NaN."""
        kept = pd.Series(np.where(self.runs["ok"], values, np.nan), dtype=float)
        return kept.groupby(self.runs["cell"])

    def stream(self, column: str, rows: Iterable[int]) -> Iterator[tuple[list[int], pa.Array]]:
        """Read a large column at `rows`, in file order. Yields batches of rows and values."""
        wanted, start = np.unique(np.fromiter(rows, int)), 0
        for group in range(self.file.num_row_groups):
            end = start + self.file.metadata.row_group(group).num_rows
            batches = read_group(self.file, group, [column])
            while (first := wanted.searchsorted(start)) < wanted.searchsorted(end):
                batch = next(batches)
                here = wanted[first : wanted.searchsorted(start + len(batch))]
                if len(here):
                    yield here.tolist(), batch.column(0).chunk(0).take(here - start)
                start += len(batch)
            start = end

    def fetch(self, column: str, rows: Iterable[int]) -> dict[int, Any]:
        """Read a large column at `rows`, as Python values by row."""
        return {
            row: value
            for here, values in self.stream(column, rows)
            for row, value in zip(here, values.to_pylist(), strict=True)
        }

    def per_run(self, values: Mapping[int, float]) -> Floats:
        """An array with one value for each run: NaN for the rows that `values` lacks."""
        return pd.Series(values, dtype=float).reindex(self.runs.index).to_numpy(copy=True)

    def _read_runs(self) -> pd.DataFrame:
        # Read as dictionaries, equal texts become one object instead of one for each run.
        with pq.ParquetFile(self._path, read_dictionary=_TEXTS) as file:
            columns = [*_TEXTS, "seed", "processes", "late", *_NUMBERS]
            runs = file.read(columns, use_threads=False).to_pandas(use_threads=False)
        runs["late"] = runs["late"].eq(True) if "late" in runs else False
        runs = runs.astype(dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_TEXTS, object))
        runs["ok"], runs["counted"] = runs["status"] == "ok", True
        runs["cost"] = runs["cost"].where(runs["ok"])
        signs = {name: -1.0 if one.maximise else 1.0 for name, one in self.instances.items()}
        fleets = [name for name, one in self.instances.items() if vehicles_first(one)]
        runs["sign"] = runs["instance"].map(signs).astype(float)
        # Sorting by these two puts the best run of an instance first.
        runs["fleet"] = runs["vehicles"].where(runs["instance"].isin(fleets), 0.0)
        runs["signed"] = runs["sign"] * runs["cost"]
        return runs

    def _group_into_cells(self) -> pd.DataFrame:
        runs = self.runs
        orders: dict[str, Iterable[str]] = {
            "budget": dict.fromkeys([*self.outline.budgets, *runs["budget"].unique()]),
            "instance": self.instances,
            "algorithm": self.algorithms,
        }
        keys = [
            runs[column].map({name: place for place, name in enumerate(names)})
            for column, names in orders.items()
        ]
        runs["cell"] = runs.groupby([*keys, "processes"]).ngroup()
        first = runs.drop_duplicates("cell").set_index("cell").sort_index()
        cells = first[[*LABELS, "sign"]].reset_index(drop=True)
        cells["limits"] = [
            json.loads(text) if isinstance(text, str) else {} for text in first["limits"]
        ]
        counts = cells.groupby("algorithm")["processes"].nunique().to_dict()
        cells["contender"] = [
            f"{label} ({n} process{'es' * (n > 1)})" if counts[label] > 1 else label
            for label, n in zip(cells["algorithm"], cells["processes"], strict=True)
        ]
        runs["contender"] = cells["contender"].to_numpy(object)[runs["cell"].to_numpy(int)]
        return cells


def cached_per_results(
    function: Callable[Concatenate[Results, P], T],
) -> Callable[Concatenate[Results, P], T]:
    """Cache a function's values on its `Results`. Callers must not change what they get."""

    @wraps(function)
    def once(results: Results, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (function, args, tuple(kwargs.items()))
        if key not in results.memory:
            results.memory[key] = function(results, *args, **kwargs)
        return results.memory[key]

    return once


def cached_for_all_seeds(
    function: Callable[Concatenate[Results, P], T],
) -> Callable[Concatenate[Results, P], T]:
    """Cache what `Results.without` must not change, such as a value for each run."""
    cached = cached_per_results(function)

    @wraps(function)
    def of_whole(results: Results, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return cached(results.whole or results, *args, **kwargs)

    return of_whole
