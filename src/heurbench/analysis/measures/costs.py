"""The measures that need only each run's final cost, number of vehicles and time."""

import numpy as np
import pandas as pd

from heurbench.analysis.reference import reference_of
from heurbench.analysis.results import Floats, Results, by_objective, cached_per_results

PLAIN_MEANS = ("cpu_seconds", "wall_seconds", "iterations", "evaluations")
GAPS = ("reference", "rpd_mean", "rpd_min", "rpd_max")


@cached_per_results
def costs(results: Results) -> pd.DataFrame:
    """Summary statistics of each cell's runs, with its instance's size and best-known value."""
    runs, cells = results.runs, results.cells
    cost, fleet = results.by_cell(runs["cost"]), results.by_cell(runs["vehicles"])
    frame = cost.agg(["mean", "min", "max", "median", "std"])
    constant = frame["min"] == frame["max"]  # whose mean may be off in its last bit
    frame["mean"] = frame["mean"].mask(constant, frame["min"])
    frame["runs"] = runs["counted"].groupby(runs["cell"]).sum()
    frame["failed"] = runs["faulty"].groupby(runs["cell"]).sum()
    frame["bound_only"] = runs["bound_only"].groupby(runs["cell"]).sum()
    frame["late"] = (runs["counted"] & runs["late"]).groupby(runs["cell"]).sum()
    frame["best"] = _of_extreme(results, "first", runs["cost"].to_numpy())
    frame["worst"] = _of_extreme(results, "last", runs["cost"].to_numpy())
    frame["vehicles_best"] = _of_extreme(results, "first", runs["vehicles"].to_numpy())
    frame["vehicles_mean"], frame["vehicles_min"] = fleet.mean(), fleet.min()
    for column in PLAIN_MEANS:
        frame[column] = results.mean_of_sound(runs[column])
    instances = [results.instances[name] for name in cells["instance"]]
    frame["n"], frame["m"] = [one.n for one in instances], [one.m for one in instances]
    frame["best_known"] = [one.best_known and one.best_known.value for one in instances]
    frame["vehicles_known"] = [one.best_known and one.best_known.vehicles for one in instances]
    return frame.astype(float)


@cached_per_results
def gaps(results: Results, printed: str | None) -> pd.DataFrame:
    """Each cell's reference value and relative percentage deviations (RPD) from it.

    If `printed` names one of the paper's tables of reference values, RPD is against that.
    """
    paper = results.choices.published
    values = paper.references[printed] if paper and printed is not None else None
    each = results.gaps(values)
    unequal = results.by_cell(np.isnan(each)).max().to_numpy() != 0
    reference = results.references["value"] if values is None else values
    return pd.DataFrame(
        {
            "reference": results.cells["instance"].map(reference).to_numpy(float),
            "rpd_mean": np.where(unequal, np.nan, results.mean_by_cell(each)),
            "rpd_min": _of_extreme(results, "first", each),
            "rpd_max": _of_extreme(results, "last", each),
        }
    )


def hits_best_known(results: Results) -> Floats:
    """How many of each cell's runs reach or beat the best-known value."""
    runs = results.runs[results.runs["cost"].notna()]
    known = {name: reference_of(instance) for name, instance in results.instances.items()}
    hits = results.per_run(
        {
            row: side <= 0
            for row, name, cost, vehicles in runs[["instance", "cost", "vehicles"]].itertuples()
            if (side := known[name].side_of(cost, vehicles)) is not None
        }
    )
    return results.by_cell(hits).sum(min_count=1).to_numpy(float)


@cached_per_results
def _extremes(results: Results, keep: str) -> pd.Series:
    return by_objective(results.runs).drop_duplicates("cell", keep=keep)["cell"]


def _of_extreme(results: Results, keep: str, values: Floats) -> Floats:
    """Pick from `values` that of each cell's best run (`keep="first"`) or worst (`"last"`)."""
    cell_of_row, found = _extremes(results, keep), np.full(len(results.cells), np.nan)
    found[cell_of_row.to_numpy(int)] = values[cell_of_row.index.to_numpy(int)]
    return found
