"""Algorithms compared across instances. An instance is one observation: its mean over the seeds.

A contender is an algorithm at one of its process counts.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from heurbench.analysis.measures.ranking import (
    direction,
    leaders,
    mean_matrix,
    ranks_of,
    rounded_for_ties,
)
from heurbench.analysis.results import Floats
from heurbench.analysis.statistics import significance as statistics
from heurbench.analysis.view import View


@dataclass(frozen=True)
class Standings:
    ranks: pd.Series
    """Mean ranks, the best first."""
    instances: list[str]
    test: str
    outcome: statistics.SignificanceResult
    against_best: pd.Series
    """The p of each contender's difference from the first: Wilcoxon's, or Nemenyi's."""
    critical_difference: float
    level: float

    def differs(self, name: str) -> bool:
        """Whether `name` differs from the best, by both the overall and the post-hoc test."""
        return bool(self.outcome.p < self.level and self.against_best[name] < self.level)


def standings(view: View) -> Standings | None:
    """Rank the contenders across instances under one budget, and test their differences.

    Returns None unless at least two contenders have results on two common instances.
    """
    ranks, level = ranks_of(view), view.results.choices.tests.level
    if min(ranks.shape) < 2:
        return None
    means, instances = ranks.mean()[leaders(view)], list(ranks.index)
    if len(means) == 2:
        test, critical = "wilcoxon", np.nan
        outcome = statistics.wilcoxon(_differences(view, instances, list(means.index)))
        p = pd.Series(outcome.p, means.index)
    else:
        test, outcome = "friedman", statistics.friedman(ranks.to_numpy())
        p = pd.Series(statistics.nemenyi(means - means.iloc[0], *ranks.shape[::-1]), means.index)
        critical = statistics.critical_difference(len(means), len(instances), level)
    p.iloc[0] = np.nan
    return Standings(means, instances, test, outcome, p, critical, level)


def _differences(view: View, instances: list[str], pair: list[str]) -> Floats:
    """The differences between two contenders on each instance, for Wilcoxon's test.

    They are differences of mean RPD, or relative differences if any RPD is missing. A difference in
    vehicles outweighs any difference in distance.
    """
    places, gaps, values, fleets = (
        matrix.loc[instances, pair].to_numpy().T
        for matrix in (
            mean_matrix(view, "place"),
            view.matrix("rpd_mean"),
            mean_matrix(view, "value"),
            mean_matrix(view, "fleet"),
        )
    )
    if np.isfinite(gaps).all():
        differences = gaps[0] - gaps[1]
    else:
        signs = np.array([direction(view.results, name) for name in instances])
        scale = np.abs(values).sum(axis=0)
        relative = signs * (values[0] - values[1]) / np.where(scale > 0, scale, 1)  # within +-1
        extra = fleets[0] - fleets[1]
        differences = np.where(extra == 0, relative, np.sign(extra) + extra)
    return np.where(places[0] == places[1], 0.0, rounded_for_ties(differences))
