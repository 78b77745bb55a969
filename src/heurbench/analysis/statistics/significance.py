"""SciPy's significance tests, with a stated result for samples on which they are undefined."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from heurbench.analysis.results import Floats

Pair = tuple[Floats, Floats]
NO_RUNS = "no runs to compare"
ALL_EQUAL = "all values are equal"


class SignificanceResult(NamedTuple):
    statistic: float = nan
    p: float = nan
    note: str = ""


def mann_whitney(pairs: Sequence[Pair]) -> list[SignificanceResult]:
    """Two-sided Mann-Whitney tests. Similar pairs share one SciPy call, which is far quicker."""
    outcomes = [SignificanceResult(note=NO_RUNS)] * len(pairs)
    alike = defaultdict(list)
    for place, (one, other) in enumerate(pairs):
        distinct = len(np.unique(np.r_[one, other]))
        if not len(one) or not len(other):
            continue
        if distinct == 1:
            outcomes[place] = SignificanceResult(len(one) * len(other) / 2, 1.0, ALL_EQUAL)
        else:  # SciPy chooses its method by the sizes, and by whether there are ties
            alike[len(one), len(other), distinct < len(one) + len(other)].append(place)
    for (*sizes, _), places in alike.items():
        found = stats.mannwhitneyu(*zip(*(pairs[place] for place in places), strict=True), axis=1)
        note = "a single run" if min(sizes) == 1 else ""
        for place, statistic, p in zip(places, found.statistic, found.pvalue, strict=True):
            outcomes[place] = SignificanceResult(float(statistic), float(p), note)
    return outcomes


def student_t(pairs: Sequence[Pair]) -> list[SignificanceResult]:
    """Two-sided t tests, with pooled variance and n1 + n2 - 2 degrees of freedom."""
    outcomes, places, moments = [SignificanceResult(note=NO_RUNS)] * len(pairs), [], []
    for place, (one, other) in enumerate(pairs):
        if not len(one) or not len(other):
            continue
        if min(len(one), len(other)) == 1:
            outcomes[place] = SignificanceResult(note="a single run has no variance")
        elif np.ptp(np.r_[one, other]) == 0:
            outcomes[place] = SignificanceResult(nan, 1.0, ALL_EQUAL)
        elif np.ptp(one) == np.ptp(other) == 0:
            outcomes[place] = SignificanceResult(note="both samples are constant")
        else:
            places.append(place)
            moments.append([m for x in (one, other) for m in (x.mean(), x.std(ddof=1), len(x))])
    if places:
        found = stats.ttest_ind_from_stats(*np.transpose(moments))
        for place, statistic, p in zip(places, found.statistic, found.pvalue, strict=True):
            outcomes[place] = SignificanceResult(float(statistic), float(p))
    return outcomes


def t_from_moments(moments: Sequence[float], runs: int) -> SignificanceResult:
    """A t test from each side's mean and standard deviation, as papers print them."""
    mean, deviation, other_mean, other_deviation = moments
    if deviation == other_deviation == 0:
        return SignificanceResult(note="both samples are constant")
    found = stats.ttest_ind_from_stats(mean, deviation, runs, other_mean, other_deviation, runs)
    return SignificanceResult(float(found.statistic), float(found.pvalue))


def vargha_delaney(one: Floats, other: Floats) -> float:
    """The chance that a value of `one` is higher than one of `other`, ties counting half."""
    if not len(one) or not len(other):
        return nan
    ordered = np.sort(other)
    below = ordered.searchsorted(one, "left") + ordered.searchsorted(one, "right")
    return float(below.sum() / (2 * len(one) * len(other)))


def holm(p: Any) -> Floats:
    """Holm's step-down adjustment. Tests without a p are not part of the family."""
    p = np.asarray(p, float)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    adjusted = np.full(len(p), nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return adjusted


def wilcoxon(differences: Floats) -> SignificanceResult:
    if not differences.any():
        return SignificanceResult(nan, 1.0, ALL_EQUAL)
    with warnings.catch_warnings(action="ignore"):
        found = stats.wilcoxon(differences)
    return SignificanceResult(float(found.statistic), float(found.pvalue))


def friedman(ranks: Floats) -> SignificanceResult:
    """Friedman's test of ranks, with instances as rows and three or more algorithms as columns."""
    if not np.ptp(ranks, axis=1).any():
        return SignificanceResult(nan, 1.0, ALL_EQUAL)
    found = stats.friedmanchisquare(*ranks.T)
    return SignificanceResult(float(found.statistic), float(found.pvalue))


def nemenyi(differences: Any, algorithms: int, instances: int) -> Floats:
    """The p of each difference between two mean ranks."""
    q = np.abs(differences) / _rank_error(algorithms, instances)
    return np.asarray(stats.studentized_range.sf(q, algorithms, np.inf), float)


def critical_difference(algorithms: int, instances: int, level: float) -> float:
    q = stats.studentized_range.ppf(1 - level, algorithms, np.inf)
    return float(q * _rank_error(algorithms, instances))


def _rank_error(algorithms: int, instances: int) -> float:
    return float(np.sqrt(algorithms * (algorithms + 1) / (12 * instances)))
