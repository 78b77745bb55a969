"""The time to reach a target, and the speedup from running on several processes."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.costs import costs
from heurbench.analysis.measures.traces import times_to_target
from heurbench.analysis.results import Floats, Results, cached_per_results

COLUMNS = [
    *("reached", "seconds", "speedup", "efficiency", "predicted"),
    *("speedup_low", "speedup_high", "expected_seconds", "baseline_missed"),
]
RESAMPLES = 2000


def predicted_speedup(times: Floats, processes: int) -> float:
    """The speedup of independent runs, of which the first to reach the target stops all.

    It is the mean of `times` over the expected minimum of `processes` draws from them.
    """
    if len(times) < 2 and processes > 1:
        return np.nan
    not_before = np.linspace(1, 0, len(times) + 1) ** processes
    least = np.sort(times) @ -np.diff(not_before)
    return float(times.mean() / least) if least > 0 else np.nan


def bootstrap_interval(alone: Floats, together: Floats) -> tuple[float, float]:
    """A 95% bootstrap interval for the ratio of the mean times.

    Runs with the same seed are not pairs, so the two samples are resampled independently.
    """
    if min(len(alone), len(together)) < 2 or together.min() <= 0:
        return np.nan, np.nan
    rng = np.random.default_rng(0)
    one, many = (
        rng.choice(np.sort(t), (RESAMPLES, len(t))).mean(axis=1) for t in (alone, together)
    )
    low, high = np.percentile(one / many, [2.5, 97.5])
    return float(low), float(high)


def arrivals(results: Results, cell: int) -> Floats:
    """The times to the target of those runs of a cell that reached it."""
    times = times_to_target(results)[results.rows_of_cell[cell]]
    return times[~np.isnan(times)]


@cached_per_results
def baseline_of(results: Results) -> dict[int, int]:
    """Map each cell to the single-process cell with the same target, if there is one.

    That cell is of the same algorithm, unless the study names another under `baselines`.
    """
    rows, named = list(results.cells.itertuples()), results.choices.baselines
    alone = {(r.algorithm, r.instance, r.budget): r for r in rows if r.processes == 1}
    return {
        row.Index: base.Index
        for row in rows
        if (base := alone.get((named.get(row.algorithm, row.algorithm), row.instance, row.budget)))
        and base.limits.get("target") == row.limits.get("target")
    }


def baseline_times(results: Results, cell: int) -> Floats:
    base = baseline_of(results).get(cell)
    return np.empty(0) if base is None else arrivals(results, base)


@cached_per_results
def speedups(results: Results) -> pd.DataFrame:
    """The speedup measures of each cell, which are NaN unless its budget has a target.

    Means are over the runs that reached the target. Only `expected_seconds` includes the others: it
    is the time of all runs divided by the number that reached it.
    """
    cells, runs, rows = results.cells, results.runs, {}
    aimed = cells[np.array(["target" in limits for limits in cells["limits"]], bool)]
    spent = pd.Series(times_to_target(results)).fillna(runs["wall_seconds"])
    total = spent.groupby(runs["cell"]).sum()
    for cell, processes in aimed["processes"].items():
        alone = baseline_times(results, cell)
        rows[cell] = row = _row(alone, arrivals(results, cell), processes)
        base = baseline_of(results).get(cell)
        row["baseline_missed"] = 0 if base is None else costs(results).at[base, "runs"] - len(alone)
        if row["reached"]:
            row["expected_seconds"] = total[cell] / row["reached"]
    return pd.DataFrame(list(rows.values()), list(rows), COLUMNS, float).reindex(cells.index)


def _row(alone: Floats, times: Floats, processes: int) -> dict[str, float]:
    row = {"reached": len(times), "seconds": times.mean() if len(times) else np.nan}
    if len(alone):
        row["predicted"] = predicted_speedup(alone, processes)
    if len(alone) and row["seconds"] > 0:
        row["speedup"] = alone.mean() / row["seconds"]
        row["efficiency"] = row["speedup"] / processes
        if not np.array_equal(alone, times):
            row["speedup_low"], row["speedup_high"] = bootstrap_interval(alone, times)
    return row
