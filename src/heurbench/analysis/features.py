"""The features of a study's instances, and how the difference of two contenders goes with them."""

import numpy as np
import pandas as pd
import scipy

from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.scores import differences
from heurbench.analysis.significance import holm, places

FEWEST_INSTANCES = 10
"""A correlation over fewer is not given."""
MOST_FOR_PERMUTATIONS = 300
PERMUTATIONS = 9_999


@cached_per_results
def feature_table(results: Results) -> pd.DataFrame:
    """A row for each instance and a column for each feature, with NaN where one lacks it."""
    rows = [one.all_features for one in results.instances.values()]
    return pd.DataFrame(rows, list(results.instances), dtype=float)


def leads(results: Results, cells: pd.DataFrame) -> pd.Series:
    """How far the first of two contenders is ahead on each instance, as a signed place.

    `cells` is their `cell_matrix`. The order is that of the test across instances: a difference in
    faulty runs outweighs one in the fleet, and that one in the value. A tie is 0.
    """
    cells = cells[(cells >= 0).all(axis="columns")]
    if cells.empty:
        return pd.Series(dtype=float)
    tiers, sizes = differences(results, *cells.to_numpy().T)
    return pd.Series(-np.sign(sizes) * (1 + places(tiers, 1000 + np.abs(sizes))), cells.index)


def correlations(results: Results, lead: pd.Series) -> pd.DataFrame:
    """Spearman's correlation of a lead with each feature that varies, the strongest first.

    Holm's correction takes these features together.
    """
    rows = []
    for name, values in feature_table(results).loc[lead.index].items():
        ahead = lead[(values := values.dropna()).index]
        if len(values) >= FEWEST_INSTANCES and values.nunique() > 1 and ahead.nunique() > 1:
            found = spearman(values.to_numpy(), ahead.to_numpy())
            rows.append((name, len(values), values.min(), values.max(), *found))
    frame = pd.DataFrame(rows, columns=["feature", "instances", "min", "max", "correlation", "p"])
    frame["p_adjusted"] = holm(frame["p"])
    return frame.sort_values("correlation", key=lambda rho: -rho.abs().round(12), kind="stable")


def spearman(one: Floats, other: Floats) -> tuple[float, float]:
    """The rank correlation and its two-sided p, which the order of the pairs does not change.

    Student's approximation fails on few pairs or many ties, so permutations give the p of those.
    """
    x, y = (pd.Series(side).rank().to_numpy() - (len(side) + 1) / 2 for side in (one, other))
    rho = float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))
    if len(x) > MOST_FOR_PERMUTATIONS:
        return rho, float(scipy.special.betainc(len(x) / 2 - 1, 0.5, 1 - rho**2))
    # Exchanging the two contenders negates y, and must give the same p.
    alike = np.array(min(sorted(y), sorted(-y)))
    shuffled = np.random.default_rng(0).permuted(np.tile(alike, (PERMUTATIONS, 1)), axis=1)
    as_strong = int((np.abs(shuffled @ np.sort(x)) >= abs(x @ y)).sum())
    return rho, (as_strong + 1) / (PERMUTATIONS + 1)
