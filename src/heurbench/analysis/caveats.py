"""What a reader must know of a contender's runs before trusting a comparison of them."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heurbench.analysis.fair_time import favoured
from heurbench.analysis.measures.traces import time_limit, traces
from heurbench.analysis.results import Floats, Results, cached_for_all_seeds, cached_per_results
from heurbench.analysis.scores import run_scores
from heurbench.analysis.view import View
from heurbench.runs.run import COUNTS

KINDS = {
    "failed": "faulty",
    "bound_only": "bound only",
    "missed": "target missed",
    "late": "late",
    "unkept": "budget not kept",
    "copies": "seed ignored",
    "unchecked": "unchecked",
    "unequal": "unequal speed",
}
"""What each column of `counts_in` is called in CSV files."""
WITHOUT_A_SOLUTION = ("failed", "bound_only")
"""The kinds of runs that means leave out."""
LONGER = 1.2
"""The ratio above which one mean time is longer than another."""
NOISE_SECONDS = {"cpu_seconds": 0.002, "wall_seconds": 0.015}
"""By how much the times of two very short runs differ by chance."""


class Caveat(NamedTuple):
    """It concerns `affected` of the `runs` of the contender `name`."""

    kind: str
    """A key of `KINDS`."""
    name: str
    affected: int
    runs: int
    ratio: float | None = None
    """Under unequal speed, how many times as fast as a rival's its runs were served."""


def caveats_of(view: View) -> list[Caveat]:
    found, (sides, names) = counts_in(view), pd.factorize(view.cells["contender"])
    sums = np.zeros((len(names), found.shape[1]), int)
    np.add.at(sums, sides, found.to_numpy())
    rows = pd.DataFrame(sums, names, found.columns).to_dict("index")
    rising = sorted(favoured(view).items(), key=lambda item: item[1])
    ratios = {("unequal", name): ratio for (_, name), ratio in rising}
    return [
        Caveat(kind, name, rows[name][kind], rows[name]["runs"], ratios.get((kind, name)))
        for kind in KINDS
        for name in view.contenders
        if rows[name][kind]
    ]


def counts_in(view: View) -> pd.DataFrame:
    """The `counts` of a view's cells, and the runs that are `unequal`: favoured over its others."""
    found, faster = counts(view.results).loc[view.cells.index], favoured(view)
    sides = zip(view.cells["budget"], view.cells["contender"], strict=True)
    return found.assign(unequal=found["runs"] * np.array([side in faster for side in sides], int))


@cached_for_all_seeds
def counts(results: Results) -> pd.DataFrame:
    """Each cell's number of `runs`, and how many each of the `KINDS` but the last concerns.

    `unasked` runs never consulted a budget of counts. They are `unkept` too if their contender took
    longer than a rival.
    """
    runs, cells = results.runs, results.cells
    flags = {
        "runs": True,
        "failed": runs["faulty"],
        "bound_only": runs["bound_only"],
        "missed": runs["ok"] & run_scores(results)["value"].isna(),
        "late": runs["late"],
        "unchecked": runs["unchecked"],
        "unasked": _unasked(results),
    }
    found = pd.DataFrame(flags).groupby(runs["cell"]).sum()
    slower = {(budget, name) for budget, name, _ in outlasting(results)}
    sides = zip(cells["budget"], cells["contender"], strict=True)
    return found.assign(
        unkept=found["unasked"].where([side in slower for side in sides], 0),
        copies=found["runs"].where(_ignores_its_seed(results), 0),
    ).astype(int)


@cached_per_results
def independent_rows(results: Results) -> list[NDArray[np.intp]]:
    """The rows of each cell's runs. Of copies of one run, only the middle one counts."""
    place, found = run_scores(results)["place"].to_numpy(), list(results.rows_of_cell)
    for cell in np.flatnonzero(counts(results)["copies"]):
        rows = found[cell][np.argsort(place[found[cell]], kind="stable")]
        found[cell] = rows[len(rows) // 2 :][:1]
    return found


def _unasked(results: Results) -> pd.Series:
    """Whether each run had a limit on a count, and neither counted that nor asked for the limit."""
    runs, limits = results.runs, results.cells["limits"]
    cell = runs["cell"].to_numpy(int)
    has = {key: np.array([key in one for one in limits], bool)[cell] for key in COUNTS}
    # A program is told its limits, and has no counts unless it prints them.
    asked = runs["read_budget"] | runs["iterations"].isna()
    asked |= has["evaluations"] & (runs["evaluations"] != 0)
    asked |= (has["iterations"] | has["stall"]) & (runs["iterations"] != 0)
    return runs["ok"] & ~runs["imported"] & ~asked & np.any(list(has.values()), axis=0)


@cached_for_all_seeds
def outlasting(results: Results) -> set[tuple[str, str, str]]:
    """Each budget, contender that never consulted it, and rival that took less time on average."""
    found, unasked = set(), results.runs.loc[_unasked(results), ["budget", "contender"]]
    for budget, names in unasked.groupby("budget")["contender"].unique().items():
        view = View(results, results.cells).where("budget", [budget])
        for clock, noise in NOISE_SECONDS.items():
            times = view.matrix(clock)
            for name in names:
                excess = times.mul(-LONGER).add(times[name], axis="index").mean()
                found |= {(budget, name, rival) for rival in excess.index[excess > noise]}
    return found


def _ignores_its_seed(results: Results) -> NDArray[np.bool_]:
    """Whether each cell's contender, under its budget, repeats one run on every instance.

    Imported runs show no path, and so are taken to be independent.
    """
    cells, runs = results.cells, results.runs[results.runs["ok"] & ~results.runs["imported"]]
    side = cells.groupby(["budget", "contender"]).ngroup()
    runs = runs[runs.duplicated("cell", keep=False)]
    sides = runs["cell"].map(side)
    first_cells = runs["cell"] == runs["cell"].groupby(sides).transform("first")
    suspects = set(sides)
    for some in (runs[first_cells], runs):  # the first cell clears nearly all, so little is read
        for cell in _with_other_paths(results, some[sides[some.index].isin(suspects)]):
            suspects.discard(side[cell])
    return np.asarray(side.isin(suspects))


def _with_other_paths(results: Results, runs: pd.DataFrame) -> Iterator[int]:
    """The cells in which some of these runs took different paths.

    A path is a run's improvements with their counts, and its last solution. A time limit cuts
    copies off at different points, so there one path may be the start of another.
    """
    is_timed = [bool(time_limit(one)) for one in results.cells["limits"]]
    cell_of, totals = runs["cell"].to_dict(), runs[["evaluations", "iterations"]].fillna(-1)
    ends = dict(zip(runs.index, totals.itertuples(index=False, name=None), strict=True))
    longest: dict[int, Floats] = {}
    endings: dict[int, Hashable] = {}
    for row, trace in traces(results, runs.index):
        cell = cell_of[row]
        path = np.column_stack([trace.cost, trace.vehicles, trace.evaluations, trace.iterations])
        if is_timed[cell] and len(path) and tuple(path[-1, 2:]) == ends[row]:
            path[-1, 2:] = np.nan  # it was reported when the time ran out
        shorter, longest[cell] = sorted([path, longest.get(cell, path)], key=len)
        if (np.abs(shorter - longest[cell][: len(shorter)]) > 0).any():
            yield cell
        endings[row] = len(path), None if is_timed[cell] else ends[row]
    seen: dict[Hashable, Hashable] = {}
    for column in ("solution", "solution_json"):
        for rows, solutions in results.stream(column, runs.index):
            for row, solution in zip(rows, solutions.to_pylist(), strict=True):
                cell, outcome = cell_of[row], (endings[row], hash(str(solution)))
                key = column, cell, is_timed[cell] and endings[row]
                if seen.setdefault(key, outcome) != outcome:
                    yield cell
    # Of a run that shows only its start and its arrival at a target, the time tells the path.
    is_aimed = runs["cell"].map(results.cells["question"]).eq("target")
    blind = runs[is_aimed & totals.le(1).all(axis="columns")]
    blind = blind[np.array([len(longest[cell]) <= 2 for cell in blind["cell"]], bool)]
    times = blind.groupby("cell")["wall_seconds"].agg(["min", "max"])
    yield from times.index[times["max"] > LONGER * times["min"] + NOISE_SECONDS["wall_seconds"]]
