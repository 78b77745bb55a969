"""The relative percentage deviation (RPD), and the reference values that it is measured from."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.measures.records import vehicles_first
from heurbench.analysis.results import Floats, Results, cached_for_all_seeds


def best_first(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have a cost, sorted by their objective."""
    return runs[runs["cost"].notna()].sort_values(["fleet", "signed"], kind="stable")


@cached_for_all_seeds
def references(results: Results) -> pd.DataFrame:
    """Each instance's reference: its best-known result, or else the study's best.

    The columns are `value`, `fleet` (0 unless vehicles come first) and `own`, which is true where
    the reference is the study's own best.
    """
    best = best_first(results.runs).drop_duplicates("instance").set_index("instance")
    rows: list[tuple[float, float | None, bool]] = []
    for name, instance in results.instances.items():
        if known := instance.best_known:
            rows.append((known.value, known.vehicles if vehicles_first(instance) else 0, False))
        elif name in best.index:
            rows.append((best.at[name, "cost"], best.at[name, "fleet"], True))
        else:
            rows.append((np.nan, np.nan, False))
    frame = pd.DataFrame(rows, list(results.instances), ["value", "fleet", "own"])
    return frame.astype({"value": float, "fleet": float, "own": bool})


def rpd(cost: Any, reference: Any, sign: Any = 1.0) -> Floats:
    """By how many percent a cost is worse than the reference, which may be negative. NaN for 0."""
    scale = np.abs(np.where(reference == 0, np.nan, reference))
    return np.asarray(100 * sign * (cost - reference) / scale + 0.0, float)


def run_gaps(results: Results, values: Mapping[str, float] | None = None) -> Floats:
    """Each run's RPD, against `values` if they are given.

    Where vehicles come first, it is NaN unless the run has as many vehicles as the reference.
    """
    runs, known = results.runs, references(results)
    reference = runs["instance"].map(known["value"] if values is None else values).astype(float)
    gaps = rpd(runs["cost"], reference, runs["sign"])
    return np.where(runs["fleet"] == runs["instance"].map(known["fleet"]), gaps, np.nan)
