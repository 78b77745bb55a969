"""Sets a study's results against quoted ones, across instances.

A quoted mean meets our mean, and a quoted best our best. Cells are ordered as in `scores.py`, and
the test and the verdict are those of `comparison.py`. These tests are a family of their own, so
quoting a table changes nothing among the study's own algorithms.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from heurbench.analysis import differences as measures
from heurbench.analysis.caveats import caveats_of
from heurbench.analysis.comparison import Comparison, PairTest, signed_rank_test, verdict_of
from heurbench.analysis.differences import Difference
from heurbench.analysis.families import Family, reference_in
from heurbench.analysis.intervals import LEVEL, mean_interval
from heurbench.analysis.results import Results, cached_per_results
from heurbench.analysis.significance import SignificanceResult, instances_needed
from heurbench.analysis.view import View
from heurbench.problems.best_known import tolerance
from heurbench.study.presentation.quoted import QUOTED, Quoted

STATISTICS = ("mean", "best")


class QuotedComparison(NamedTuple):
    statistic: str
    """Which values of both sides are compared: one of `STATISTICS`."""
    comparison: Comparison
    """Its `name` is the quoted algorithm's."""


def tolerance_of(quoted: Quoted, measure: str) -> float:
    """By how much a value may differ from a quoted one, and still equal it in its digits."""
    value, places = quoted.values[measure], quoted.decimals.get(measure)
    if places is None:
        return tolerance(value)
    return 0.5 * 10.0**-places + 1e-12 * (abs(value) or 1)


def quoted_comparisons(view: View, name: str) -> list[QuotedComparison]:
    """Each quoted algorithm against one contender, in a view of one budget.

    A comparison covers the instances that both have, and needs two.
    """
    if not view.results.choices.quoted:
        return []
    results, budget = view.results, view.budgets[0]
    is_reference = name == reference_in(results, budget)
    sides = _tested(results, budget, name if is_reference else None, tuple(view.instances))
    family = Family(len(sides), tuple(key[:2] for key in sides))
    adjusted = family.corrected(np.array([result.p for _, result in sides.values()]))
    least = instances_needed(family.size, results.choices.tests.level)
    found = []
    for (key, (rows, result)), p in zip(sides.items(), adjusted.tolist(), strict=True):
        if key[1] == name and len(rows) > 1:
            test = PairTest("wilcoxon", result, family, p, least if least > len(rows) else None)
            found.append(QuotedComparison(key[2], _comparison(results, key, rows, test)))
    return found


@cached_per_results
def _tested(
    results: Results, budget: str, only: str | None, instances: tuple[str, ...]
) -> dict[tuple[str, str, str], tuple[pd.DataFrame, SignificanceResult]]:
    """A family's observations and tests, by quoted algorithm, contender and statistic.

    It holds `only` that contender's pairs, or else all. Its members depend on the whole study, and
    not on the `instances` that are tested.
    """
    view, found = View.of(results).where("budget", [budget]), {}
    view = view.where("question", ["cost", "vehicles"])
    for key, rows in _observations(view.where("contender", [only]) if only else view):
        if len(rows) > 1:
            rows = rows[rows["instance"].isin(instances)]
            found[key] = rows, signed_rank_test(rows["tier"].to_numpy(), rows["size"].to_numpy())
    return found


def _observations(view: View) -> Iterator[tuple[tuple[str, str, str], pd.DataFrame]]:
    """For each pair and statistic, a row for each instance that both sides have."""
    results, by_name = view.results, dict[str, list[Quoted]]()
    for one in results.choices.quoted:
        if one.instance in results.instances:
            by_name.setdefault(one.algorithm + QUOTED, []).append(one)
    for (name, quoted), statistic in product(by_name.items(), STATISTICS):
        rows = [
            (one.instance, one.values[statistic], fleet, tolerance_of(one, statistic))
            for one in quoted
            if statistic in one.values and (fleet := _fleet(results, one, statistic)) is not None
        ]
        if rows and view and name not in view.contenders:
            theirs = pd.DataFrame(rows, columns=["instance", "theirs", "their fleet", "tolerance"])
            both = _with_differences(_ours(view, statistic).merge(theirs))
            for contender, own in both.groupby("contender", sort=False):
                yield (name, contender, statistic), own


def _fleet(results: Results, quoted: Quoted, statistic: str) -> float | None:
    """Where vehicles come first, a distance needs its fleet, which is quoted only for a best."""
    if not results.instances[quoted.instance].vehicles_first:
        return 0.0
    return quoted.values.get("vehicles_best") if statistic == "best" else None


def _ours(view: View, statistic: str) -> pd.DataFrame:
    """A fault counts against a mean, which it might flatter. It can never improve a best."""
    cells, values = view.cells, view.values(statistic)
    lacking = view.values("(failed + bound_only) / runs") if statistic == "mean" else values.isna()
    return cells[["instance", "contender", "sign", "question"]].assign(
        cell=cells.index,
        ours=values,
        fleet=view.values("vehicles_best").where(cells["question"] == "vehicles", 0.0),
        lacking=100.0 * lacking,
        reference=cells["instance"].map(view.results.references["value"]).astype(float),
    )


def _with_differences(rows: pd.DataFrame) -> pd.DataFrame:
    """Add by how much the quoted side is worse, as the `tier` and `size` of `mean_differences`."""
    excess = rows["sign"] * (rows["theirs"] - rows["ours"])
    excess = excess.mask(excess.abs() <= rows["tolerance"], 0.0)
    scale = rows["reference"].abs()
    scale = scale.where(scale > 0, (rows["theirs"].abs() + rows["ours"].abs()) / 2)
    percent, extra = 100 * excess / scale.replace(0, 1), rows["their fleet"] - rows["fleet"]
    tier = np.select([rows["lacking"] > 0, extra.abs() > 0], [2, 1], 0)
    size = np.choose(tier, [percent, extra, -rows["lacking"]])
    return rows.assign(percent=percent, tier=tier, size=size)


def _comparison(
    results: Results, key: tuple[str, str, str], rows: pd.DataFrame, test: PairTest
) -> Comparison:
    name, against, _ = key
    wins, ties, losses = (int((np.sign(rows["size"]) == sign).sum()) for sign in (-1, 0, 1))
    found = list(_differences(rows, LEVEL / test.family.size))
    ours = View(results, results.cells.loc[rows["cell"]])
    caveats = [one for one in caveats_of(ours) if one.kind != "copies"]
    barred = frozenset(one.name for one in caveats if one.kind in ("late", "unkept"))
    verdict = verdict_of(test, found, results.choices.tests.level, [False, bool(barred)])
    return Comparison(
        name, against, wins, ties, losses, found, test, verdict, None, None, caveats, barred
    )


def _differences(rows: pd.DataFrame, level: float) -> Iterator[Difference]:
    """The mean differences, in the order in which they decide."""
    scale = rows["reference"].abs().where(rows["reference"] != 0)
    gap = 100 * rows["sign"] * (rows["ours"] - rows["reference"]) / scale
    by_fleet, extra = rows["question"] == "vehicles", rows["their fleet"] - rows["fleet"]
    sides = {
        measures.UNSOLVED: (rows["lacking"], -rows["lacking"], rows["lacking"].any()),
        measures.VEHICLES: (rows["fleet"], extra, by_fleet),
        measures.DISTANCE: (100 + gap, rows["percent"], by_fleet & (extra == 0)),
        measures.RPD: (gap, rows["percent"], ~by_fleet),
    }
    for measure, (ours, worse_by, applies) in sides.items():
        if (has := ours.notna() & applies).any():
            estimate, mean = mean_interval(worse_by[has].to_numpy(float), level), ours[has].mean()
            yield Difference(measure, mean + estimate.value, mean, estimate, int(has.sum()))
