"""Means of the counters that solvers report about their own runs."""

import numpy as np
import pandas as pd

from heurbench.analysis.results import Results, cached_per_results


@cached_per_results
def counter_means(results: Results) -> pd.DataFrame:
    """The mean of each counter (columns) in each cell (rows).

    A run that lacks a counter which others of its cell have counts as 0.
    """
    sums: dict[str, dict[int, float]] = {}
    runs = results.runs
    cell_of_row = runs["cell"].tolist()
    for rows, counters in results.stream("counters", runs.index[runs["ok"]]):
        for row, pairs in zip(rows, counters.to_pylist(), strict=True):
            for name, value in pairs or ():
                of_cell, cell = sums.setdefault(name, {}), cell_of_row[row]
                of_cell[cell] = of_cell.get(cell, 0.0) + (np.nan if value is None else value)
    frame = pd.DataFrame(sums, dtype=float).reindex(results.cells.index)
    return frame.div(runs.groupby("cell")["ok"].sum(), axis="index")
