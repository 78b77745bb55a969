"""What RPD is taken against, and RPD itself."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.measures.records import vehicles_first
from heurbench.analysis.results import Floats, Results, remembered


def best_first(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have a cost, sorted by their objective."""
    return runs[runs["cost"].notna()].sort_values(["fleet", "signed"], kind="stable")


@remembered
def references(results: Results) -> pd.DataFrame:
    """For each instance its `value`, its `fleet` (0 unless vehicles come first), and whether it
    is the study's `own` best."""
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
    """Percent worse than the reference, whatever its sign. There is none against zero."""
    scale = np.abs(np.where(reference == 0, np.nan, reference))
    return np.asarray(100 * sign * (cost - reference) / scale + 0.0, float)


def run_gaps(results: Results, values: Mapping[str, float] | None = None) -> Floats:
    """Each run's RPD, against `values` if given. It needs equal fleets if vehicles come first."""
    runs, known = results.runs, references(results)
    reference = runs["instance"].map(known["value"] if values is None else values).astype(float)
    gaps = rpd(runs["cost"], reference, runs["sign"])
    return np.where(runs["fleet"] == runs["instance"].map(known["fleet"]), gaps, np.nan)
