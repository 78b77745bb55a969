"""Bounds, gaps and proofs: each run's own, and those of all sources together.

The sources are the study's runs under every budget, a table's column `bound`, and a best-known
value that is marked optimal. A bound that a checked solution beats is refuted, and counts nowhere.

Rounding may excuse a solution that seems to beat a bound, but it never makes a proof. Where
vehicles come first, a bound on the distance holds for one fleet, and proves nothing by itself.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from heurbench.analysis.results import (
    Floats,
    Results,
    best_first,
    cached_for_all_seeds,
    cached_per_results,
)
from heurbench.analysis.significance import are_equal
from heurbench.problems.best_known import tolerance
from heurbench.runs.best import Order

NOISE = 1e-9
"""The share of a cost by which arithmetic may take a bound past it, and still prove it."""


class StatedBound(NamedTuple):
    """One source's bound on one instance."""

    instance: str
    fleet: float
    """0, unless vehicles come first. Then it is NaN if the source does not tell."""
    value: float
    tolerance: float
    """By how much a cost may beat it, as it may have been rounded."""
    source: str
    """`run`, `table` or `optimum`."""
    row: int = -1
    """The run that stated it."""


def has_bounds(results: Results) -> bool:
    """Whether a run or the study's table states any. An optimum alone does not count."""
    return results.runs["bound"].notna().any() or any(i.bound for i in results.instances.values())


@cached_for_all_seeds
def stated_bounds(results: Results) -> pd.DataFrame:
    """A row for each `StatedBound`, the tightest of an instance first.

    `best` is the best checked cost for which it holds, and `best_row` the run that found that. The
    bound `is_refuted` by that cost, or `is_met` by it.
    """
    frame = pd.DataFrame(list(_sources(results)), columns=StatedBound._fields)
    frame = frame.astype(dict.fromkeys(["fleet", "value", "tolerance"], float) | {"row": int})
    best = best_first(results.runs).drop_duplicates(["instance", "fleet"]).dropna(subset="fleet")
    best = best.assign(best=best["cost"], best_row=best.index)
    frame = frame.merge(best[["instance", "fleet", "best", "best_row"]], how="left")
    sign = np.array([results.instances[name].signs[0] for name in frame["instance"]], float)
    is_refuted = [
        Order(factor < 0).beats(one.best, one.value, one.tolerance)
        if one.source == "run"
        else factor * (one.value - one.best) > one.tolerance
        for one, factor in zip(frame.itertuples(), sign, strict=True)
    ]
    return frame.assign(
        signed=sign * frame["value"],
        is_refuted=np.array(is_refuted, bool),
        is_met=_meets(frame["best"], frame["value"], sign),
    ).sort_values("signed", ascending=False, kind="stable")


@cached_for_all_seeds
def pooled_bounds(results: Results) -> pd.Series:
    """Each instance's tightest bound for the reference's fleet. One that is met is the optimum."""
    found = stated_bounds(results)
    found = found[~found["is_refuted"]]
    found = found[found["fleet"] == found["instance"].map(results.references["fleet"])]
    found = found.sort_values("is_met", ascending=False, kind="stable").drop_duplicates("instance")
    values = found["value"].mask(found["is_met"], found["best"])
    return values.set_axis(found["instance"]).reindex(list(results.instances))


@cached_per_results
def bounds(results: Results) -> pd.DataFrame:
    """Each cell's measures. Those of own bounds are NaN for an algorithm that states none."""
    runs, cells, stated = results.runs, results.cells, stated_bounds(results)
    pooled = runs["instance"].map(pooled_bounds(results)).astype(float)
    pooled = pooled.where(runs["fleet"] == runs["instance"].map(results.references["fleet"]))
    is_refuted = runs.index.isin(stated["row"][stated["is_refuted"]])
    own = runs["bound"].mask(is_refuted)
    settled = [
        name
        for name, one in results.instances.items()
        if not one.vehicles_first or (one.best_known and one.best_known.proven_optimal)
    ]
    bound = cells["instance"].map(pooled_bounds(results)).astype(float)
    proven = are_equal(runs["cost"], pooled).groupby(runs["cell"]).sum()
    proofs = _meets(runs["cost"], own, runs["sign"])
    states_any = cells["algorithm"].isin(runs["algorithm"][runs["bound"].notna()])
    return pd.DataFrame(
        {
            "bound": bound,
            "gap": _mean_gap(results, pooled),
            "proven": proven.where(bound.notna() & cells["instance"].isin(settled)),
            "own_bound": results.mean_of_sound(own),
            "own_gap": _mean_gap(results, own),
            "own_proven": proofs.groupby(runs["cell"]).sum().where(states_any),
        },
        dtype=float,
    )


def _mean_gap(results: Results, bound: pd.Series) -> Floats:
    """A cell has none if a run with a solution has none, as at a cost of 0 or past the bound."""
    cost = results.runs["cost"]
    gaps = 100 * (cost - bound).abs() / cost.abs().where(cost != 0)
    gaps = gaps.mask(results.runs["unchecked"] & (results.runs["sign"] * (cost - bound) < 0))
    gaps = gaps.mask(_meets(cost, bound, results.runs["sign"]), 0.0)
    return np.where(results.by_cell(gaps.isna()).max() == 0, results.mean_by_cell(gaps), np.nan)


def _meets(cost: Any, bound: Any, sign: Any) -> Any:
    """Whether a bound proves a cost optimal. It may fall short only in the last of 12 digits."""
    excess = sign * (bound - cost)
    return are_equal(cost, bound) | ((excess > 0) & (excess <= NOISE * np.maximum(abs(cost), 1)))


def _sources(results: Results) -> Iterator[StatedBound]:
    runs = results.runs[results.runs["bound"].notna()]
    for row, name, fleet, value in runs[["instance", "fleet", "bound"]].itertuples():
        if name not in results.with_fronts:
            rounding = 0.0 if value.is_integer() else tolerance(value)  # a program may round
            yield StatedBound(name, fleet, value, rounding, "run", row)
    for name, one in results.instances.items():
        optimum = one.best_known if one.best_known and one.best_known.proven_optimal else None
        for source, known in (("table", one.bound), ("optimum", optimum)):
            if known and name not in results.with_fronts:
                fleet = (known.vehicles or np.nan) if one.vehicles_first else 0
                rounding = tolerance(known.value, known.decimals)
                yield StatedBound(name, fleet, known.value, rounding, source)
