"""Significance tests of plain arrays, with a stated result for samples on which they are undefined.

Rank tests of small samples get an exact p, with or without ties. Tied values share their mean
rank. Ranks are doubled, which makes them whole numbers, so the ways to reach each rank sum can be
counted one rank at a time. The counts depend only on the sorted ranks, that is on the pattern of
ties, and are cached by it. A two-sided p is twice the smaller tail, as in SciPy's permutation
tests.

Such a p is conditional on the pattern of ties and zeros, so a worse run can move it a little in its
algorithm's favour. We keep it, as it is the p that referees compute.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import count
from math import comb, nan
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads `scipy.stats` on first use, which takes longer than a small study

from heurbench.analysis.results import Floats

Samples = tuple[Floats, Floats]
ALL_EQUAL = "all values are equal"
MOST_EXACT_PRODUCT = 400
"""Mann-Whitney's p is exact if the product of the samples' sizes is at most this."""
MOST_EXACT_DIFFERENCES = 100
"""Wilcoxon's p is exact if at most so many differences are not zero."""


class SignificanceResult(NamedTuple):
    statistic: float = nan
    p: float = nan
    note: str = ""
    shift: float = 0.0
    """Positive if the first side has the higher values."""


def are_equal(one: Any, other: Any) -> Any:
    """Whether values agree to 12 digits, as sums do if only the order of their terms differs."""
    with np.errstate(invalid="ignore"):
        return (np.abs(one - other) <= 1e-12 * np.minimum(abs(one), abs(other))) | (one == other)


def places(*keys: Any) -> Floats:
    """Number items from 0, by the first key and then by the next. Equal ones share their place."""
    table = np.array(keys, float)
    found = np.zeros(table.shape[1])
    for key in table:
        order = np.lexsort((key, found))
        steps = (np.diff(found[order]) > 0) | (np.diff(key[order]) > 1e-12 * np.abs(key[order][1:]))
        found[order[1:]], found[order[:1]] = np.cumsum(steps), 0
    return found


def mann_whitney(pairs: Sequence[Samples]) -> list[SignificanceResult]:
    """Two-sided Mann-Whitney tests. The statistic is the U of each pair's first sample."""
    outcomes = [SignificanceResult()] * len(pairs)
    alike = defaultdict(list)
    for place, pair in enumerate(pairs):
        alike[tuple(map(len, pair))].append(place)
    for some in alike.values():  # pairs of the same sizes are far quicker to test together
        one, other = (np.array([pairs[place][side] for place in some]) for side in (0, 1))
        size, other_size = one.shape[1], other.shape[1]
        ranks = np.array(list(map(_doubled_ranks, np.hstack([one, other]))))
        sums = ranks[:, :size].sum(axis=1), ranks[:, size:].sum(axis=1)
        if size * other_size <= MOST_EXACT_PRODUCT:
            smaller = zip(np.sort(ranks).tolist(), sums[size > other_size].tolist(), strict=True)
            p = [_rank_sum_p(tuple(row), min(size, other_size))[total] for row, total in smaller]
        else:
            p = scipy.stats.mannwhitneyu(one, other, axis=1, method="asymptotic").pvalue
        statistics, equal = (sums[0] - size * (size + 1)) / 2, np.ptp(ranks, axis=1) == 0
        note = "a single run" if min(size, other_size) == 1 else ""
        for row, place in enumerate(some):
            found = (1.0, ALL_EQUAL) if equal[row] else (float(p[row]), note)
            shift = statistics[row] - size * other_size / 2
            outcomes[place] = SignificanceResult(float(statistics[row]), *found, float(shift))
    return outcomes


def student_t(*moments: Any) -> list[SignificanceResult]:
    """Two-sided t tests with pooled variance, from each side's means, deviations and sizes."""
    mean, deviation, size, other_mean, other_deviation, other_size = map(np.atleast_1d, moments)
    with np.errstate(divide="ignore", invalid="ignore"):
        t, p = map(np.atleast_1d, scipy.stats.ttest_ind_from_stats(*moments))
    is_constant = are_equal(mean + deviation, mean) & are_equal(
        other_mean + other_deviation, other_mean
    )
    cases = {
        "some runs have no value": np.isnan(mean + other_mean),
        "a single run has no variance": np.minimum(size, other_size) == 1,
        ALL_EQUAL: is_constant & are_equal(mean, other_mean),
        "both samples are constant": is_constant,
    }
    notes = np.select(list(cases.values()), list(cases), "")
    t, p = np.where(notes == "", t, nan), np.select([notes == "", notes == ALL_EQUAL], [p, 1], nan)
    return list(map(SignificanceResult, t.tolist(), p.tolist(), notes.tolist(), t.tolist()))


def _doubled_ranks(values: Floats) -> Any:
    ordered = np.sort(values)
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1


def stratified(pairs: Sequence[Samples]) -> SignificanceResult:
    """Van Elteren's test, with equal weights: the sum of the pairs' Mann-Whitney statistics.

    The statistic is that sum less its expected value.
    """
    strata = [(_doubled_ranks(np.concatenate(pair)), len(pair[0])) for pair in pairs]
    shift = sum(ranks[:size].sum() - size * ranks.mean() for ranks, size in strata)
    variance = sum(r.var(ddof=1) * size * (len(r) - size) / len(r) for r, size in strata)
    if not variance:
        return SignificanceResult(nan, 1.0, ALL_EQUAL)
    if all(len(one) * len(other) <= MOST_EXACT_PRODUCT for one, other in pairs):
        p = _summed_ranks_p([(ranks.tolist(), size) for ranks, size in strata])
    else:
        p = 2 * scipy.special.ndtr(-abs(shift) / np.sqrt(variance))
    return SignificanceResult(float(shift / 2), float(p), shift=float(shift))


def vargha_delaney(one: Floats, other: Floats) -> float:
    """The chance that a value of `one` is higher than one of `other`, ties counting half."""
    ordered = np.sort(other)
    below = ordered.searchsorted(one, "left") + ordered.searchsorted(one, "right")
    return float(below.sum() / (2 * len(one) * len(other)))


def holm(p: Any) -> Floats:
    """Holm's step-down adjustment. Tests without a p are not part of the family."""
    p = np.asarray(p, float)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    adjusted, factors = np.full(len(p), nan), np.arange(len(order), 0, -1)
    adjusted[order] = np.maximum.accumulate(p[order] * factors).clip(max=1)
    return adjusted


def wilcoxon(differences: Floats) -> SignificanceResult:
    """Wilcoxon's two-sided signed-rank test, which drops the differences that are zero.

    The statistic is the smaller of the two rank sums.
    """
    differences = differences[differences != 0]
    if not len(differences):
        return SignificanceResult(nan, 1.0, ALL_EQUAL)
    ranks = _doubled_ranks(np.abs(differences))
    above, below = int(ranks[differences > 0].sum()), int(ranks[differences < 0].sum())
    if len(ranks) <= MOST_EXACT_DIFFERENCES:
        p = _signed_rank_p(tuple(np.sort(ranks).tolist()))[above]
    else:  # the normal approximation, whose variance allows for ties
        p = 2 * scipy.special.ndtr(-abs(above - below) / np.linalg.norm(ranks))
    return SignificanceResult(min(above, below) / 2, float(p), shift=above - below)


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


@lru_cache(maxsize=2048)
def _rank_sum_p(ranks: tuple[int, ...], size: int) -> Floats:
    """Mann-Whitney's p for each sum that `size` of these ascending, doubled ranks can have."""
    return _two_sided(_rank_sums(ranks, size))


def _summed_ranks_p(strata: list[tuple[list[int], int]]) -> float:
    """The p of the sum, over independent strata of doubled ranks, of the first so many in each."""
    chances, total = np.ones(1), 0
    for ranks, size in strata:
        is_turned = 2 * size > len(ranks)  # the other side is quicker to count, and tells as much
        own = ranks[size:] if is_turned else ranks[:size]
        ways = _rank_sums(tuple(sorted(ranks)), len(own))
        total += len(ways) - 1 - sum(own) if is_turned else sum(own)
        chances = np.convolve(chances, (ways[::-1] if is_turned else ways) / ways.sum())
    return float(_two_sided(chances)[total])


@lru_cache(maxsize=2048)
def _rank_sums(ranks: tuple[int, ...], size: int) -> Floats:
    """In how many ways `size` of these ascending ranks have each sum."""
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))  # by the number of ranks, and their sum
    ways[0, 0] = 1
    for place, rank in enumerate(ranks):
        # Only those choices among the earlier ranks matter that can still grow to `size`.
        fewest, most = max(0, size - len(ranks) + place), min(place, size - 1)
        low, high = sum(ranks[:fewest]), sum(ranks[place - most : place]) + 1
        ways[fewest + 1 : most + 2, low + rank : high + rank] += ways[fewest : most + 1, low:high]
    return ways[size].copy()


@lru_cache(maxsize=64)
def _signed_rank_p(ranks: tuple[int, ...]) -> Floats:
    """Wilcoxon's p for each sum that the positive ones of these doubled ranks can have."""
    ways, reach = np.zeros(sum(ranks) + 1), 1
    ways[0] = 1
    for rank in ranks:
        ways[rank : reach + rank] += ways[:reach]
        reach += rank
    return _two_sided(ways)


@cache
def least_rank_sum_p(size: int, other_size: int) -> float:
    """The p of two samples that do not overlap, which is the least that their sizes allow."""
    return 2 / comb(size + other_size, size)


@cache
def runs_needed(tests: int, level: float, against: int | None = None) -> int:
    """The fewest runs a side with which one of so many Mann-Whitney tests can pass Holm's.

    With `against`, one side has no more runs than that, and the result is for the other.
    """

    def suffice(runs: int) -> bool:
        return tests * least_rank_sum_p(runs, min(runs, against or runs)) < level

    most = next(2**power for power in count() if suffice(2**power))
    return bisect(range(most), False, lo=1, key=suffice)


def instances_needed(tests: int, level: float) -> int:
    """The fewest instances with which one of so many Wilcoxon tests can pass Holm's."""
    return next(instances for instances in count(1) if tests * 2 / 2**instances < level)


def _two_sided(ways: Floats) -> Floats:
    below, above = ways.cumsum(), ways[::-1].cumsum()[::-1]
    return np.minimum(2 * np.minimum(below, above) / below[-1], 1.0)
