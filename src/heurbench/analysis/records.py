"""Which results are records: checked, and better than the best-known value and all quoted ones."""

from typing import NamedTuple

import pandas as pd

from heurbench.analysis.quoted import tolerance_of
from heurbench.analysis.reference import Reference, reference_of
from heurbench.analysis.results import Results, best_first, cached_per_results
from heurbench.analysis.significance import are_equal
from heurbench.study.presentation.quoted import QUOTED


class EarlierResult(NamedTuple):
    """A result that others have reached."""

    result: Reference
    holder: str
    """The label of a quoted algorithm. It is empty for the best-known value."""


@cached_per_results
def earlier_results(results: Results) -> dict[str, list[EarlierResult]]:
    """What a record must beat, by instance. There is none where the optimum is known.

    A quoted mean counts too, since some run behind it was at least as good.
    """
    instances = {
        name: one
        for name, one in results.instances.items()
        if name not in results.with_fronts
        and not (one.best_known and one.best_known.proven_optimal)
    }
    found = {
        n: [EarlierResult(reference_of(one), "")] for n, one in instances.items() if one.best_known
    }
    for quoted in (one for one in results.choices.quoted if one.instance in instances):
        instance, values = instances[quoted.instance], quoted.values
        fleet = values.get("vehicles_best", 0) if instance.vehicles_first else 0
        for key in (key for key in ("best", "mean", "worst") if key in values):
            result = Reference(values[key], fleet, tolerance_of(quoted, key), instance.signs[0])
            found.setdefault(instance.name, []).append(
                EarlierResult(result, quoted.algorithm + QUOTED)
            )
    return found


def is_record(results: Results, instance: str, cost: float, vehicles: float | None) -> bool:
    earlier = earlier_results(results).get(instance, [])
    return bool(earlier) and all(one.result.side_of(cost, vehicles) == -1 for one in earlier)


def old_record(results: Results, instance: str) -> EarlierResult:
    """The best of the earlier results. The best-known value stays unless another beats it."""
    best, *others = earlier_results(results)[instance]
    for other in others:
        theirs, ours = other.result, best.result
        if ours.side_of(theirs.value, theirs.fleet or None) == -1:
            is_closer = abs(theirs.value - ours.value) <= theirs.tolerance
            best = best if is_closer and theirs.fleet == ours.fleet else other
    return best


@cached_per_results
def record_runs(results: Results) -> pd.DataFrame:
    """The study's runs that are records, and as good as its best on their instance."""
    runs = best_first(results.runs)
    runs = runs[runs["instance"].isin(list(earlier_results(results)))]
    best = runs.groupby("instance")[["fleet", "cost"]].transform("first")
    runs = runs[are_equal(runs["cost"], best["cost"]) & (runs["fleet"] == best["fleet"])]
    rows = runs[["instance", "cost", "vehicles"]].itertuples(index=False)
    return runs.loc[[is_record(results, *row) for row in rows]]
