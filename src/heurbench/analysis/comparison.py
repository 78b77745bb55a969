"""The one comparison of two contenders, and the standings that the comparisons give.

The answer, the tables, the macros, the diagram of ranks and `heurbench diff` all read these values.

A worse run never improves a rank, a win or a test's statistic.

If the instances are too few for Wilcoxon's test to be significant, a stratified test of the runs
stands beside it, and not in its place. It answers another question, and a switch that depended on
the family's size would let a third algorithm change a pair's p.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb, floor, nan

import numpy as np
import pandas as pd

from heurbench.analysis import significance
from heurbench.analysis.caveats import Caveat, caveats_of, counts, independent_rows, outlasting
from heurbench.analysis.differences import (
    COUNTED,
    RPD,
    Difference,
    cell_means,
    differences_of,
    mean_of,
)
from heurbench.analysis.families import Family, Pair, family_of, reference_in
from heurbench.analysis.instance_tests import Verdict, instance_tests, verdict
from heurbench.analysis.intervals import LEVEL, Estimate
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.scores import Cells, differences, run_scores
from heurbench.analysis.significance import SignificanceResult, instances_needed, places
from heurbench.analysis.view import View


@dataclass(frozen=True)
class PairTest:
    """A test of a pair, corrected within the pair's family."""

    method: str
    """wilcoxon, friedman (followed by Nemenyi's), mann-whitney, or stratified."""
    result: SignificanceResult
    """Its `shift` is positive if the first of the pair is the worse."""
    family: Family
    p_adjusted: float
    needed: int | None = None
    """If no result could be significant, the instances that it takes; on one, the runs a side."""


@dataclass(frozen=True)
class Comparison:
    """The contender `name` set against another, on the instances on which both ran."""

    name: str
    against: str
    wins: int
    ties: int
    losses: int
    differences: list[Difference]
    """Their intervals hold for the whole family at once."""
    test: PairTest
    """Across the instances or, on a single one, of its runs."""
    verdict: Verdict
    on_these: PairTest | None
    """If the instances are too few for `test`, one of the runs, which holds for these alone."""
    verdict_on_these: Verdict | None
    caveats: list[Caveat]
    barred: frozenset[str]
    """Those of the two that had an unfair advantage, and so cannot win."""

    @property
    def instances(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def deciding(self) -> Difference | None:
        """The measure by whose mean one of the two is ahead, if either is."""
        return _deciding(self.differences)

    @property
    def main(self) -> Difference | None:
        """The difference that stands for the comparison where there is room for only one."""
        return next((one for one in self.differences if one.measure not in COUNTED), None)

    @property
    def is_won(self) -> bool:
        """Whether it is better across the instances, or else on these and ahead on each of them."""
        on_each = self.verdict_on_these == "better" and self.wins == self.instances
        return self.verdict == "better" or on_each


def standings(view: View) -> "Standings":
    """The standings of a view of one budget."""
    return _standings(view.results, tuple(view.cells.index))


@cached_per_results
def _standings(results: Results, cells: tuple[int, ...]) -> "Standings":
    return Standings(View(results, results.cells.loc[list(cells)]))


class Standings:
    """Some contenders under one budget, on some instances. Each value is computed on first use."""

    def __init__(self, view: View) -> None:
        self.view, self.results, self.budget = view, view.results, view.budgets[0]
        self.level = view.results.choices.tests.level
        whole = View(self.results, self.results.cells).where("budget", [self.budget])
        self._cells = whole.where("instance", view.instances).cell_matrix()
        self._tests: dict[tuple[Family, bool], dict[Pair, PairTest]] = {}
        self._compared: dict[Pair, Comparison] = {}

    @cached_property
    def ranks(self) -> pd.Series:
        """Each contender's mean rank, the best first. Faults and RPD break a tie."""
        means = self._ranks.mean()
        gaps = [np.nan_to_num(self.mean_rpd(name).value + 100, nan=1e300) for name in means.index]
        faults = self.view.matrix("failed + bound_only").sum()
        order = pd.DataFrame({"place": places(means, faults, gaps), "name": means.index})
        return means.iloc[order.sort_values(["place", "name"]).index]

    @property
    def leader(self) -> str:
        return str(self.ranks.index[0])

    @property
    def reference(self) -> str | None:
        """The study's reference, if it is among these contenders."""
        name = reference_in(self.results, self.budget)
        return name if name in self.view.contenders else None

    @property
    def against(self) -> str:
        """The contender that the others are set against."""
        return self.reference or self.leader

    @cached_property
    def leads(self) -> list[Comparison]:
        """The leader against each other contender, in the order of their ranks."""
        return [self.compare(self.leader, other) for other in self.ranks.index[1:]]

    @property
    def duels(self) -> list[Comparison]:
        """Each other contender against `against`, in the order of their ranks."""
        return [self.compare(one, self.against) for one in self.ranks.index if one != self.against]

    @property
    def winner(self) -> str | None:
        return self.leader if self.leads and all(one.is_won for one in self.leads) else None

    @cached_property
    def friedman(self) -> tuple[SignificanceResult, float]:
        """Friedman's test of three or more contenders, and Nemenyi's critical difference."""
        complete = self._ranks.dropna()
        if len(complete) < 2 or complete.shape[1] < 3:
            return SignificanceResult(), nan
        reach = significance.critical_difference(complete.shape[1], len(complete), self.level)
        return significance.friedman(complete.to_numpy()), reach

    def mean_rpd(self, name: str) -> Estimate:
        """A contender's mean RPD, over those of the instances on which it has one.

        No checked run beats the study's own best. So if that is every reference, the interval
        ends at 0.
        """
        cells = self._cells_with_rpd(name)
        found, instances = mean_of(self.results, RPD, cells), self.results.cells["instance"][cells]
        is_checked = not counts(self.results)["unchecked"][cells].any()
        if found.low < 0 and is_checked and self.results.references["own"][instances].all():
            return found._replace(low=0.0)
        return found

    def with_rpd(self, name: str) -> int:
        """How many instances `mean_rpd` covers."""
        return len(self._cells_with_rpd(name))

    def compare(self, name: str, against: str) -> Comparison:
        if (pair := (name, against)) not in self._compared:
            self._compared[pair] = self._compare(pair)
        return self._compared[pair]

    def _compare(self, pair: Pair) -> Comparison:
        results, (cells, others) = self.results, self._shared(*pair)
        signs = np.sign(differences(results, cells, others)[1])
        wins, ties, losses = (int((signs == sign).sum()) for sign in (-1, 0, 1))
        both = View(results, results.cells.loc[np.r_[cells, others]])
        test = self._on_one(both, pair) if len(cells) == 1 else self._across(pair)
        is_short = len(cells) > 1 and test.needed
        on_these = self._in_family(pair, of_runs=True) if is_short else None
        found = differences_of(results, cells, others, LEVEL / test.family.size)
        slower = {a for a, b in (pair, pair[::-1]) if (self.budget, a, b) in outlasting(results)}
        caveats = [one for one in caveats_of(both) if one.kind != "unkept" or one.name in slower]
        unfair = slower | {one.name for one in caveats if one.kind in ("late", "unequal")}

        def judge(test: PairTest) -> Verdict:
            return verdict_of(test, found, self.level, [name in unfair for name in pair])

        these = judge(on_these) if on_these else None
        return Comparison(
            *pair,
            wins,
            ties,
            losses,
            found,
            test,
            judge(test),
            on_these,
            these,
            caveats,
            frozenset(unfair),
        )

    @cached_property
    def _ranks(self) -> pd.DataFrame:
        """Each contender's rank on each instance: 1, plus its losses there and half of its ties."""
        grid = self._cells[self.view.contenders]
        cells, ranks = grid.to_numpy(), np.full(grid.shape, nan)
        for place in range(cells.shape[1]):
            own = np.broadcast_to(cells[:, [place]], cells.shape)
            both, points = (own >= 0) & (cells >= 0), np.full(cells.shape, nan)
            points[both] = (np.sign(differences(self.results, own[both], cells[both])[1]) + 1) / 2
            ran = own[:, 0] >= 0
            ranks[ran, place] = 0.5 + np.nansum(points[ran], axis=1)
        return pd.DataFrame(ranks, grid.index, grid.columns)

    def _shared(self, name: str, other: str) -> tuple[Cells, Cells]:
        """Two contenders' cells on the instances on which both ran."""
        cells, others = self._cells[name].to_numpy(), self._cells[other].to_numpy()
        both = (cells >= 0) & (others >= 0)
        return cells[both], others[both]

    def _cells_with_rpd(self, name: str) -> Cells:
        cells = self._shared(name, name)[0]
        return cells[~np.isnan(cell_means(self.results, RPD)[cells])]

    def _on_one(self, both: View, pair: Pair) -> PairTest:
        row = instance_tests(both, [pair]).iloc[0]
        result = SignificanceResult(*row[list(SignificanceResult._fields)])
        family = family_of(self.results, self.budget, pair, of_runs=True)
        needed = None if pd.isna(row["runs_needed"]) else int(row["runs_needed"])
        return PairTest("mann-whitney", result, family, row["p_adjusted"], needed)

    def _across(self, pair: Pair) -> PairTest:
        is_wilcoxon = self.results.choices.tests.across == "wilcoxon"
        if is_wilcoxon or self.results.aside & set(pair) or np.isnan(self.friedman[1]):
            return self._in_family(pair, of_runs=False)
        complete = self._ranks.dropna()
        (count, size), shift = complete.shape, complete[pair[0]].mean() - complete[pair[1]].mean()
        # Mean ranks differ by at most size - 1, and the critical difference falls as a square root.
        needed = floor(count * (self.friedman[1] / (size - 1)) ** 2) + 1
        p, family = float(significance.nemenyi(shift, size, count)), Family(comb(size, 2))
        result = self.friedman[0]._replace(shift=shift)
        return PairTest("friedman", result, family, p, needed if needed > count else None)

    def _in_family(self, pair: Pair, of_runs: bool) -> PairTest:
        """Wilcoxon's test of the instances, or the stratified one `of_runs`."""
        family = family_of(self.results, self.budget, pair, of_runs)
        known = self._tests.setdefault((family, of_runs), {})
        if pair not in known:
            pairs = [p for p in family.pairs or [pair] if all(name in self._cells for name in p)]
            sides = [self._shared(*one) for one in pairs]
            found = [(self._stratified if of_runs else self._wilcoxon)(*side) for side in sides]
            adjusted = family.corrected(np.array([result.p for result in found])).tolist()
            method = "stratified" if of_runs else "wilcoxon"
            least = 0 if of_runs else instances_needed(family.size, self.level)
            for one, side, result, p in zip(pairs, sides, found, adjusted, strict=True):
                needed = least if least > len(side[0]) else None
                known[one] = PairTest(method, result, family, p, needed)
                known[one[::-1]] = PairTest(
                    method, result._replace(shift=-result.shift), family, p, needed
                )
        return known[pair]

    def _wilcoxon(self, cells: Cells, others: Cells) -> SignificanceResult:
        if not len(cells):
            return SignificanceResult(note="they share no instance")
        return signed_rank_test(*differences(self.results, cells, others))

    def _stratified(self, cells: Cells, others: Cells) -> SignificanceResult:
        place, rows = run_scores(self.results)["place"].to_numpy(), independent_rows(self.results)
        sides = zip(cells, others, strict=True)
        return significance.stratified([(place[rows[a]], place[rows[b]]) for a, b in sides])


def signed_rank_test(tiers: Floats, sizes: Floats) -> SignificanceResult:
    """Wilcoxon's test of the differences on some instances, as `scores.differences` gives them."""
    # A difference in percent is as precise as the values behind it, which are near 100.
    return significance.wilcoxon(np.sign(sizes) * (1 + places(tiers, 1000 + np.abs(sizes))))


def verdict_of(
    test: PairTest, found: list[Difference], level: float, unfair: list[bool]
) -> Verdict:
    p = max(test.p_adjusted, test.result.p)  # Nemenyi's test must pass Friedman's too
    mean_shift = deciding.worse_by.value if (deciding := _deciding(found)) else 0
    return verdict(p, level, test.result.shift, mean_shift, unfair)


def _deciding(found: list[Difference]) -> Difference | None:
    return next((one for one in found if abs(one.worse_by.value) > 0), None)
