"""The value of any measure, or of arithmetic on measures, in each cell of a study."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures import bounds, costs, fronts, speedup, traces
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.common.formulas import COUNTER, evaluate
from heurbench.study.presentation.vocabulary import INDICATORS, OF_BOUNDS, TERMS


@cached_per_results
def measure(
    results: Results, formula: str, pool: str | None = None, reference: str | None = None
) -> Floats:
    """Evaluate a measure or formula in each cell. It is NaN where a cell has no such value.

    `pool` names the algorithms among which dominance is judged, and `reference` names a paper's own
    reference values for RPD.
    """
    value = evaluate(formula, lambda name: _named(results, name, pool, reference))
    return np.broadcast_to(value, len(results.cells))


def is_a_counter(results: Results, name: str) -> bool:
    """A counter may be called `gap` or `epsilon` in a study without bounds, or without fronts."""
    if name in OF_BOUNDS and not bounds.has_bounds(results):
        return name in counter_means(results)
    if name in ("igd_plus", "epsilon") and not results.with_fronts:
        return name in counter_means(results)
    return name not in TERMS


def _named(results: Results, name: str, pool: str | None, reference: str | None) -> Floats:
    if is_a_counter(results, name):
        means, key = counter_means(results), name.removeprefix(COUNTER)
        return means[key].to_numpy() if key in means else np.full(len(results.cells), np.nan)
    if name in costs.GAPS:
        return costs.gaps(results, reference)[name].to_numpy()
    if name in OF_BOUNDS:
        return bounds.bounds(results)[name].to_numpy()
    if name in INDICATORS:
        return results.mean_by_cell(fronts.indicator_values(results, name))
    if name in speedup.COLUMNS:
        return speedup.speedups(results)[name].to_numpy()
    has_trace = results.runs["counted"] & ~results.runs["imported"]
    match name:
        case "hits_best_known":
            return costs.hits_best_known(results)
        case "seconds_to_best":
            return results.mean_by_cell(np.where(has_trace, traces.times_to_best(results), np.nan))
        case "primal_integral":
            integrals = pd.Series(traces.primal_integrals(results)).where(has_trace)
            return integrals.groupby(results.runs["cell"]).mean().to_numpy()
        case "obtained":
            return results.mean_by_cell(fronts.obtained(results))
        case "non_dominated":
            return results.mean_by_cell(fronts.non_dominated(results, pool))
        case "ratio":
            return measure(results, "non_dominated / obtained", pool)
    return costs.costs(results)[name].to_numpy()


@cached_per_results
def counter_means(results: Results) -> pd.DataFrame:
    """The mean of each counter (columns) in each cell (rows).

    A run that lacks a counter which others of its cell have counts as 0.
    """
    sums: dict[str, dict[int, float]] = {}
    runs = results.runs
    cell_of_row, is_sound = runs["cell"].tolist(), runs["ok"] | runs["bound_only"]
    for rows, counters in results.stream("counters", runs.index[is_sound]):
        for row, pairs in zip(rows, counters.to_pylist(), strict=True):
            for name, value in pairs or ():
                of_cell, cell = sums.setdefault(name, {}), cell_of_row[row]
                of_cell[cell] = of_cell.get(cell, 0.0) + (np.nan if value is None else value)
    frame = pd.DataFrame(sums, dtype=float).reindex(results.cells.index)
    return frame.div(is_sound.groupby(runs["cell"]).sum(), axis="index")
