"""Algorithms compared across instances. An instance is one observation: its mean over the seeds.

A contender is an algorithm at one of its process counts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb, floor, nan

import numpy as np
import pandas as pd

from heurbench.analysis.measures.ranking import (
    direction,
    leaders,
    mean_matrix,
    ranks_of,
    rounded_for_ties,
)
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.statistics import significance as statistics
from heurbench.analysis.statistics.comparisons import verdict
from heurbench.analysis.statistics.exact import instances_needed
from heurbench.analysis.statistics.significance import SignificanceResult
from heurbench.analysis.view import View


@dataclass(frozen=True)
class PairTest:
    """A test of one contender against another, across instances."""

    result: SignificanceResult
    """Wilcoxon's result for the pair, or Friedman's for all contenders."""
    p_adjusted: float
    """The p after Holm's correction, or Nemenyi's p."""
    outcome: str
    """What the first of the pair is: better, worse or not significant."""
    family: int
    """The number of pairs that `p_adjusted` allows for."""
    instances_needed: int | None
    """How many instances it takes, if there are too few for any significance."""


@dataclass(frozen=True)
class Standings:
    ranks: pd.Series
    """Mean ranks, the best first."""
    instances: list[str]
    test: str
    """wilcoxon, or friedman for Friedman's test followed by Nemenyi's."""
    reference: str | None
    """The study's reference, if it is among the ranked contenders."""
    pairs: dict[tuple[str, str], PairTest]
    """Every pair, in both orders."""
    friedman: SignificanceResult
    critical_difference: float
    """Nemenyi's. Like Friedman's result, it is NaN for two contenders."""
    level: float

    @property
    def against(self) -> str:
        """The contender that the others are set against: the reference, or else the best."""
        return self.reference or str(self.ranks.index[0])

    def differs(self, name: str, other: str | None = None) -> bool:
        """Whether `name` differs significantly from `other`, which by default is `against`."""
        pair = self.pairs.get((name, other or self.against))
        return pair is not None and pair.outcome in ("better", "worse")


def standings(view: View) -> Standings | None:
    """Rank the contenders across instances under one budget, and test their differences.

    Returns None unless at least two contenders have results on two common instances.
    """
    return _standings(view.results, tuple(view.cells.index))


def reference_among(view: View, names: list[str]) -> str | None:
    """The study's reference, at its least process count, if it is one of these contenders."""
    own = view.where("algorithm", [view.results.choices.tests.reference]).contenders
    return next((name for name in own if name in names), None)


@cached_per_results
def _standings(results: Results, cells: tuple[int, ...]) -> Standings | None:
    view, asked = View(results, results.cells.loc[list(cells)]), results.choices.tests
    ranks = ranks_of(view)
    if min(ranks.shape) < 2:
        return None
    names, instances = leaders(view), list(ranks.index)
    means, reference = ranks.mean()[names], reference_among(view, names)
    friedman, critical = SignificanceResult(), nan
    if len(names) > 2:
        friedman = statistics.friedman(ranks.to_numpy())
        critical = statistics.critical_difference(len(names), len(instances), asked.level)
    if asked.across == "nemenyi" and len(names) > 2:
        test, pairs = "friedman", _nemenyi(means, len(instances), friedman, asked.level)
    else:
        test, pairs = "wilcoxon", _wilcoxon(view, instances, names, reference)
    return Standings(means, instances, test, reference, pairs, friedman, critical, asked.level)


def _wilcoxon(
    view: View, instances: list[str], names: list[str], reference: str | None
) -> dict[tuple[str, str], PairTest]:
    """Wilcoxon's test of each pair, with Holm's correction.

    The pairs of the reference are a family of their own, and so are those of the best contender.
    Any other pair, which only the diagram shows, is corrected over all pairs.
    """
    level, pairs = view.results.choices.tests.level, {}
    found = {pair: statistics.wilcoxon(d) for pair, d in _differences(view, instances, names)}
    own = ([pair for pair in found if name in pair] for name in (names[0], reference))
    for family in (list(found), *own):
        adjusted = statistics.holm([found[pair][0].p for pair in family]).tolist()
        needed = instances_needed(len(family), level)
        lacking = needed if needed > len(instances) else None
        for (one, other), p in zip(family, adjusted, strict=True):
            result, shift = found[one, other]
            for pair, sign in (((one, other), 1), ((other, one), -1)):
                outcome = verdict(p, sign * shift, level)
                pairs[pair] = PairTest(result, p, outcome, len(family), lacking)
    return pairs


def _nemenyi(
    means: pd.Series, instances: int, friedman: SignificanceResult, level: float
) -> dict[tuple[str, str], PairTest]:
    """Nemenyi's test of each pair. No pair differs unless Friedman's test is significant too."""
    size, pairs = len(means), {}
    # Mean ranks differ by at most size - 1, and the critical difference falls as a square root.
    needed = floor((statistics.critical_difference(size, 1, level) / (size - 1)) ** 2) + 1
    lacking = needed if needed > instances else None
    for one, other in combinations(means.index, 2):
        shift = means[one] - means[other]
        p = float(statistics.nemenyi(shift, size, instances))
        for pair, sign in (((one, other), 1), ((other, one), -1)):
            outcome = verdict(max(p, friedman.p), sign * shift, level)
            pairs[pair] = PairTest(friedman, p, outcome, comb(size, 2), lacking)
    return pairs


def _differences(
    view: View, instances: list[str], names: list[str]
) -> Iterator[tuple[tuple[str, str], Floats]]:
    """Each pair's differences on the instances, which are positive where its first is worse.

    They are differences of mean RPD, or relative differences if any RPD is missing. A difference in
    vehicles outweighs any difference in distance.
    """
    places, gaps, values, fleets = (
        matrix.loc[instances, names].to_numpy().T
        for matrix in (
            mean_matrix(view, "place"),
            view.matrix("rpd_mean"),
            mean_matrix(view, "value"),
            mean_matrix(view, "fleet"),
        )
    )
    signs = np.array([direction(view.results, name) for name in instances])
    for a, b in combinations(range(len(names)), 2):
        differences = gaps[a] - gaps[b]
        if not np.isfinite(differences).all():
            scale = np.abs(values[a]) + np.abs(values[b])
            relative = signs * (values[a] - values[b]) / np.where(scale > 0, scale, 1)  # within +-1
            extra = fleets[a] - fleets[b]
            differences = np.where(extra == 0, relative, np.sign(extra) + extra)
        tied = places[a] == places[b]
        yield (names[a], names[b]), np.where(tied, 0.0, rounded_for_ties(differences))
