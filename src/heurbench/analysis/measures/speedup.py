"""Time to a target, and what more processes make of it."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.costs import costs
from heurbench.analysis.measures.traces import times_to_target
from heurbench.analysis.results import Floats, Results, remembered

COLUMNS = [
    *("reached", "seconds", "speedup", "efficiency", "predicted"),
    *("speedup_low", "speedup_high", "expected_seconds", "baseline_missed"),
]
RESAMPLES = 2000


def predicted_speedup(times: Floats, processes: int) -> float:
    """The mean time over the expected least of `processes` independent draws from `times`."""
    if len(times) < 2 and processes > 1:
        return np.nan
    not_before = np.linspace(1, 0, len(times) + 1) ** processes
    least = np.sort(times) @ -np.diff(not_before)
    return float(times.mean() / least) if least > 0 else np.nan


def bootstrap_interval(alone: Floats, together: Floats) -> tuple[float, float]:
    """The central 95% of the ratio of means. Seeds are not pairs, so each side is drawn apart."""
    if min(len(alone), len(together)) < 2 or together.min() <= 0:
        return np.nan, np.nan
    rng = np.random.default_rng(0)
    one, many = (
        rng.choice(np.sort(t), (RESAMPLES, len(t))).mean(axis=1) for t in (alone, together)
    )
    low, high = np.percentile(one / many, [2.5, 97.5])
    return float(low), float(high)


def arrivals(results: Results, cell: int) -> Floats:
    times = times_to_target(results)[results.rows_of_cell[cell]]
    return times[~np.isnan(times)]


@remembered
def baseline_of(results: Results) -> dict[int, int]:
    """For each cell, that of one process with the same target: its own algorithm's, or that of
    the one which the study names under `baselines`."""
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


def _missed(results: Results, cell: int | None) -> int:
    if cell is None:
        return 0
    return int(costs(results).at[cell, "runs"]) - len(arrivals(results, cell))


@remembered
def speedups(results: Results) -> pd.DataFrame:
    """A row a cell, empty unless its budget has a target. Means are over the runs that reach it.

    `expected_seconds` charges the misses too: the time of all runs over the number that arrived.
    """
    cells, runs, rows = results.cells, results.runs, {}
    aimed = cells[np.array(["target" in limits for limits in cells["limits"]], bool)]
    spent = pd.Series(times_to_target(results)).fillna(runs["wall_seconds"])
    total = spent.groupby(runs["cell"]).sum()
    for cell, processes in aimed["processes"].items():
        rows[cell] = row = _row(baseline_times(results, cell), arrivals(results, cell), processes)
        row["baseline_missed"] = float(_missed(results, baseline_of(results).get(cell)))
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
