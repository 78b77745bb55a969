"""A study's runs in memory. Solutions, traces and fronts stay on disk until they are asked for.

The runs of a tuning's defaults, and those of the other version in `heurbench diff`, are read with
the study's own and set aside. So they share the study's references, but join none of its families
of tests.
"""

import copy
import json
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, wraps
from itertools import compress
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from heurbench.analysis.reference import Reference, reference_of, rpd
from heurbench.common.statuses import BOUND_ONLY
from heurbench.store.runs_file import RUNS_FILE, open_runs, outline_of
from heurbench.store.streaming import read_group
from heurbench.study.presentation.choices import Choices

LABELS = ["algorithm", "instance", "budget", "processes"]
_TEXTS = ["algorithm", "instance", "budget", "status", "stop_reason", "limits"]
_FLAGS = ["late", "read_budget"]
_NUMBERS = ["cost", "vehicles", "evaluations", "iterations", "cpu_seconds", "wall_seconds"]
_NUMBERS += ["speed", "waited_seconds", "bound"]

Floats = NDArray[np.float64]
P = ParamSpec("P")
T = TypeVar("T")


class Results:
    """A study's runs, grouped into cells.

    `cells` has a row for each, in the study's order. `runs` has a row for each run, indexed by its
    place in the file. The runs of tuned algorithms' defaults follow. They are set `aside`: they
    count towards references and records, but only a comparison that asks for them shows them.
    """

    def __init__(self, folder: Path, name: str = RUNS_FILE, beside: Sequence[str] = ()) -> None:
        """`name` is that of the Parquet file. Those `beside` it hold further runs to set aside."""
        self.folder, self.file = folder, open_runs(folder / name)
        self.outline = outline_of(self.file)
        self.choices = Choices.model_validate(self.outline.presentation)
        self.instances = {instance.name: instance for instance in self.outline.instances}
        self.algorithms = {algorithm.label: algorithm for algorithm in self.outline.algorithms}
        self.memory: dict[Hashable, Any] = {}
        self._files: list[tuple[Path, pq.ParquetFile, NDArray[np.intp]]] = []
        """Each file, with the places in it of the runs that were taken."""
        tested = [one.test_file for one in self.outline.tunings if one.test_file]
        self.runs = self._read_runs([name, *tested, *beside])
        self._flag_imported_runs()
        self.cells = self._group_into_cells()
        self.aside = set(self.cells["contender"][self.cells["aside"]])
        self.references = self._find_references()
        """A row for each instance, with the fields of its `Reference`."""
        self.runs["rpd"] = self.gaps()
        self.whole: Results | None = None
        """The results with all seeds, if some are left out here."""

    def without(self, seeds: Iterable[int]) -> "Results":
        """These results as if some seeds had not run. Their runs keep their rows and cells."""
        part, counted = copy.copy(self), ~self.runs["seed"].isin(seeds)
        vars(part).pop("rows_of_cell", None)
        part.whole, part.memory = self, {}
        part.runs = self.runs.assign(
            counted=counted,
            cost=self.runs["cost"].where(counted),
            **{flag: self.runs[flag] & counted for flag in ("ok", "bound_only", "faulty")},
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
        """For each cell, the rows of its runs."""
        counted = self.runs[self.runs["counted"]]
        places, rows = counted.groupby("cell").indices, counted.index.to_numpy()
        return [rows[places.get(cell, [])] for cell in range(len(self.cells))]

    def gaps(self, values: Mapping[str, float] | None = None) -> Floats:
        """Each run's RPD from its instance's reference, or from `values` if they are given.

        Where vehicles come first, it is NaN unless the run has as many vehicles as the reference.
        """
        runs, known = self.runs, self.references
        reference = runs["instance"].map(known["value"] if values is None else values)
        gaps = rpd(runs["cost"], reference.astype(float), runs["sign"])
        return np.where(runs["fleet"] == runs["instance"].map(known["fleet"]), gaps, np.nan)

    def mean_by_cell(self, values: Any) -> Floats:
        """Average `values`, one for each run, over each cell's "ok" runs. NaN is skipped."""
        return self.by_cell(values).mean().to_numpy(float)

    def by_cell(self, values: Any) -> Any:
        """Group `values`, one for each run, by cell. Runs that are not "ok" get NaN."""
        kept = pd.Series(np.where(self.runs["ok"], values, np.nan), dtype=float)
        return kept.groupby(self.runs["cell"])

    def mean_of_sound(self, values: Any) -> Floats:
        """As `mean_by_cell`, but the runs that have only a bound count too."""
        kept = pd.Series(np.where(self.runs["ok"] | self.runs["bound_only"], values, np.nan))
        return kept.astype(float).groupby(self.runs["cell"]).mean().to_numpy(float)

    def stream(self, column: str, rows: Iterable[int]) -> Iterator[tuple[list[int], pa.Array]]:
        """Read a large column at `rows`, in file order. Yields batches of rows and values.

        The rows of a file that an earlier release wrote without that column are passed over.
        """
        wanted, offset = np.unique(np.fromiter(rows, int)), 0
        for _, file, taken in self._files:
            own = wanted[(offset <= wanted) & (wanted < offset + len(taken))]
            places, start = taken[own - offset], 0
            for group in range(file.num_row_groups if column in file.schema_arrow.names else 0):
                end = start + file.metadata.row_group(group).num_rows
                batches = read_group(file, group, [column])
                while (first := places.searchsorted(start)) < places.searchsorted(end):
                    batch = next(batches)
                    if (last := places.searchsorted(start + len(batch))) > first:
                        values = batch.column(0).chunk(0).take(places[first:last] - start)
                        yield own[first:last].tolist(), values
                    start += len(batch)
                start = end
            offset += len(taken)

    def column(self, name: str) -> pd.Series:
        """A further column of all runs. One of texts is categorical."""
        chunks = []
        for path, _, taken in self._files:
            with pq.ParquetFile(path, read_dictionary=[name]) as file:
                chunks += file.read([name]).column(0).take(taken).chunks
        return pa.chunked_array(chunks).to_pandas() if chunks else pd.Series(dtype="category")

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

    def _read_runs(self, names: list[str]) -> pd.DataFrame:
        frames: list[pd.DataFrame] = []
        for path in (self.folder / name for name in names):
            # Read as dictionaries, equal texts become one object instead of one for each run.
            with pq.ParquetFile(path, read_dictionary=_TEXTS) as file:
                columns = [*_TEXTS, *_FLAGS, "seed", "processes", *_NUMBERS]
                frame = file.read(columns, use_threads=False).to_pandas(use_threads=False)
            frame = frame.reindex(columns=columns)  # an earlier release wrote fewer
            file = open_runs(path) if frames else self.file
            if frames:
                is_new = ~frame["algorithm"].isin(list(self.algorithms))
                frame = frame[is_new & frame["instance"].isin(list(self.instances))]
                for one in outline_of(file).algorithms:
                    self.algorithms.setdefault(one.label, one)
            self._files.append((path, file, frame.index.to_numpy(int)))
            frames.append(frame.assign(aside=bool(frames)))
        runs = pd.concat([frames[0], *filter(len, frames[1:])], ignore_index=True)
        runs[_FLAGS] = runs[_FLAGS].eq(True)
        runs = runs.astype(dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_TEXTS, object))
        runs["ok"], runs["counted"] = runs["status"] == "ok", True
        runs["bound_only"] = runs["status"] == BOUND_ONLY
        runs["faulty"] = ~runs["ok"] & ~runs["bound_only"]
        runs["cost"] = runs["cost"].where(runs["ok"])
        runs["bound"] = runs["bound"].mask(runs["faulty"])
        signs = {name: -1.0 if one.maximise else 1.0 for name, one in self.instances.items()}
        fleets = [name for name, one in self.instances.items() if one.vehicles_first]
        runs["sign"] = runs["instance"].map(signs).astype(float)
        # Sorting by these two puts the best run of an instance first.
        runs["fleet"] = runs["vehicles"].where(runs["instance"].isin(fleets), 0.0)
        runs["signed"] = runs["sign"] * runs["cost"]
        return runs

    def _flag_imported_runs(self) -> None:
        """A run is `unchecked` if it was `imported` with a cost, but without a solution."""
        runs, labels = self.runs, [one.label for one in self.algorithms.values() if one.imported]
        runs["imported"] = runs["algorithm"].isin(labels)
        bare = set(runs.index[runs["imported"] & runs["ok"]])
        for column in ("solution", "solution_json") if bare else ():
            for rows, solutions in self.stream(column, sorted(bare)):
                bare.difference_update(compress(rows, solutions.is_valid().to_pylist()))
        runs["unchecked"] = runs.index.isin(bare)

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
        cells = first[[*LABELS, "sign", "aside"]].reset_index(drop=True)
        cells["limits"] = [
            json.loads(text) if isinstance(text, str) else {} for text in first["limits"]
        ]
        counts = cells.groupby("algorithm")["processes"].nunique().to_dict()
        cells["contender"] = [
            f"{label} ({n} process{'es' if n > 1 else ''})" if counts[label] > 1 else label
            for label, n in zip(cells["algorithm"], cells["processes"], strict=True)
        ]
        runs["contender"] = cells["contender"].to_numpy(object)[runs["cell"].to_numpy(int)]
        cells["question"] = self._questions(cells)
        of_fronts = -1.0 if self.choices.tests.indicator == "hypervolume" else 1.0
        by_question = cells["question"].map({"target": 1.0, "fronts": of_fronts})
        cells["direction"] = by_question.fillna(cells["sign"])  # -1 if higher values are better
        return cells

    def _questions(self, cells: pd.DataFrame) -> pd.Series:
        """What each cell's runs are compared by: `fronts`, `target`, `vehicles` or `cost`.

        A target decides only if every algorithm has one on that instance.
        """
        aimed = pd.Series(["target" in one for one in cells["limits"]], dtype=bool)
        aimed = aimed.groupby([cells["budget"], cells["instance"]]).transform("all")
        kinds = {n: "vehicles" if i.vehicles_first else "cost" for n, i in self.instances.items()}
        found = cells["instance"].map(kinds).astype(object).mask(aimed, "target")
        return found.mask(cells["instance"].isin(self.with_fronts), "fronts")

    def _find_references(self) -> pd.DataFrame:
        best = best_runs(self.runs).set_index("instance")[["fleet", "cost"]]
        own = {name: (fleet, cost) for name, fleet, cost in best.itertuples()}
        found = [reference_of(one, own.get(name)) for name, one in self.instances.items()]
        frame = pd.DataFrame(found, list(self.instances), Reference._fields)
        return frame.astype(dict.fromkeys(Reference._fields, float) | {"own": bool})


def by_objective(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have a cost, checked or not, with the best first."""
    return runs[runs["cost"].notna()].sort_values(["fleet", "signed"], kind="stable")


def best_first(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have a checked cost. Only these can be a reference, or refute a bound."""
    return by_objective(runs[~runs["unchecked"]])


def best_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The best checked run on each instance that has one objective."""
    return best_first(runs).drop_duplicates("instance")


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
