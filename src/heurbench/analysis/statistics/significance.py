"""Significance tests, with a stated result for samples on which they are undefined."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads `scipy.stats` on first use, which takes longer than a small study

from heurbench.analysis.results import Floats
from heurbench.analysis.statistics.exact import rank_sum_p, signed_rank_p

Pair = tuple[Floats, Floats]
NO_RUNS = "no runs to compare"
ALL_EQUAL = "all values are equal"
MOST_EXACT_PRODUCT = 400
"""Mann-Whitney's p is exact if the product of the samples' sizes is at most this."""
MOST_EXACT_DIFFERENCES = 100
"""Wilcoxon's p is exact if at most so many differences are not zero."""


class SignificanceResult(NamedTuple):
    statistic: float = nan
    p: float = nan
    note: str = ""


def mann_whitney(pairs: Sequence[Pair]) -> list[SignificanceResult]:
    """Two-sided Mann-Whitney tests. The statistic is the U of each pair's first sample."""
    outcomes = [SignificanceResult(note=NO_RUNS)] * len(pairs)
    for places, one, other in _stacked(pairs):
        size, other_size = one.shape[1], other.shape[1]
        ranks = _doubled_ranks(np.hstack([one, other]))
        sums = ranks[:, :size].sum(axis=1), ranks[:, size:].sum(axis=1)
        if size * other_size <= MOST_EXACT_PRODUCT:
            smaller = zip(np.sort(ranks).tolist(), sums[size > other_size].tolist(), strict=True)
            p = [rank_sum_p(tuple(row), min(size, other_size))[total] for row, total in smaller]
        else:
            p = scipy.stats.mannwhitneyu(one, other, axis=1, method="asymptotic").pvalue
        statistics, equal = (sums[0] - size * (size + 1)) / 2, np.ptp(ranks, axis=1) == 0
        note = "a single run" if min(size, other_size) == 1 else ""
        for row, place in enumerate(places):
            found = (1.0, ALL_EQUAL) if equal[row] else (float(p[row]), note)
            outcomes[place] = SignificanceResult(float(statistics[row]), *found)
    return outcomes


def student_t(pairs: Sequence[Pair]) -> list[SignificanceResult]:
    """Two-sided t tests, with pooled variance and n1 + n2 - 2 degrees of freedom."""
    outcomes = [SignificanceResult(note=NO_RUNS)] * len(pairs)
    for places, one, other in _stacked(pairs):
        if min(one.shape[1], other.shape[1]) == 1:
            for place in places:
                outcomes[place] = SignificanceResult(note="a single run has no variance")
            continue
        constant = (np.ptp(one, axis=1) == 0) & (np.ptp(other, axis=1) == 0)
        moments = [m for x in (one, other) for m in (x.mean(1), x.std(1, ddof=1), x.shape[1])]
        with np.errstate(divide="ignore", invalid="ignore"):
            statistics, p = scipy.stats.ttest_ind_from_stats(*moments)
        for row, place in enumerate(places):
            if not constant[row]:
                outcomes[place] = SignificanceResult(float(statistics[row]), float(p[row]))
            elif one[row, 0] == other[row, 0]:
                outcomes[place] = SignificanceResult(nan, 1.0, ALL_EQUAL)
            else:
                outcomes[place] = SignificanceResult(note="both samples are constant")
    return outcomes


def _stacked(pairs: Sequence[Pair]) -> Iterator[tuple[list[int], Floats, Floats]]:
    """Stack pairs of the same sizes, which are far quicker to test together.

    Yields their places, and a matrix for each side. Pairs with an empty side are passed over.
    """
    alike = defaultdict(list)
    for place, (one, other) in enumerate(pairs):
        if len(one) and len(other):
            alike[len(one), len(other)].append(place)
    for places in alike.values():
        one, other = (np.array([pairs[place][side] for place in places]) for side in (0, 1))
        yield places, one, other


def _doubled_ranks(values: Floats) -> Any:
    return (2 * scipy.stats.rankdata(values, axis=-1)).astype(int)


def t_from_moments(moments: Sequence[float], runs: int) -> SignificanceResult:
    """A t test from each side's mean and standard deviation, as papers print them."""
    mean, deviation, other_mean, other_deviation = moments
    if deviation == other_deviation == 0:
        return SignificanceResult(note="both samples are constant")
    found = scipy.stats.ttest_ind_from_stats(
        mean, deviation, runs, other_mean, other_deviation, runs
    )
    return SignificanceResult(float(found.statistic), float(found.pvalue))


def vargha_delaney(one: Floats, other: Floats) -> float:
    """The chance that a value of `one` is higher than one of `other`, ties counting half."""
    if not len(one) or not len(other):
        return nan
    ordered = np.sort(other)
    below = ordered.searchsorted(one, "left") + ordered.searchsorted(one, "right")
    return float(below.sum() / (2 * len(one) * len(other)))


def holm(p: Any, unseen: int = 0) -> Floats:
    """Holm's step-down adjustment. Tests without a p are not part of the family.

    The family holds `unseen` further tests that were not made, and count as if their p were 1.
    """
    p = np.asarray(p, float)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    adjusted, factors = np.full(len(p), nan), unseen + np.arange(len(order), 0, -1)
    adjusted[order] = np.maximum.accumulate(p[order] * factors).clip(max=1)
    return adjusted


def wilcoxon(differences: Floats) -> tuple[SignificanceResult, float]:
    """Wilcoxon's two-sided signed-rank test, which drops the differences that are zero.

    The statistic is the smaller of the two rank sums. The number beside the result is positive if
    the positive differences have the greater sum.
    """
    differences = differences[differences != 0]
    if not len(differences):
        return SignificanceResult(nan, 1.0, ALL_EQUAL), 0.0
    ranks = _doubled_ranks(np.abs(differences))
    above, below = int(ranks[differences > 0].sum()), int(ranks[differences < 0].sum())
    if len(ranks) <= MOST_EXACT_DIFFERENCES:
        p = signed_rank_p(tuple(np.sort(ranks).tolist()))[above]
    else:  # the normal approximation, whose variance allows for ties
        p = 2 * scipy.special.ndtr(-abs(above - below) / np.linalg.norm(ranks))
    return SignificanceResult(min(above, below) / 2, float(p)), (above - below) / 2


def friedman(ranks: Floats) -> SignificanceResult:
    """Friedman's test of ranks, with instances as rows and three or more algorithms as columns."""
    if not np.ptp(ranks, axis=1).any():
        return SignificanceResult(nan, 1.0, ALL_EQUAL)
    found = scipy.stats.friedmanchisquare(*ranks.T)
    return SignificanceResult(float(found.statistic), float(found.pvalue))


def nemenyi(differences: Any, algorithms: int, instances: int) -> Floats:
    """The p of each difference between two mean ranks."""
    q = np.abs(differences) / _rank_error(algorithms, instances)
    return np.asarray(scipy.stats.studentized_range.sf(q, algorithms, np.inf), float)


def critical_difference(algorithms: int, instances: int, level: float) -> float:
    q = scipy.stats.studentized_range.ppf(1 - level, algorithms, np.inf)
    return float(q * _rank_error(algorithms, instances))


def _rank_error(algorithms: int, instances: int) -> float:
    return float(np.sqrt(algorithms * (algorithms + 1) / (12 * instances)))
