"""Ranks results of every kind: by cost, profit, vehicles and then distance, or hypervolume.

A contender is an algorithm at one of its process counts.
"""

from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.measures.fronts import hypervolumes
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.view import View, common


def rounded_for_ties(values: Any) -> Floats:
    """Round to 40 bits, so that sums tie if only the order of their terms differs."""
    fraction, exponent = np.frexp(np.asarray(values, float))
    return np.ldexp(np.round(fraction * 2.0**40) / 2.0**40, exponent)


@cached_per_results
def run_values(results: Results) -> Floats:
    """The value of each run that statistical tests compare: its cost, or its hypervolume."""
    return results.runs["cost"].fillna(pd.Series(hypervolumes(results))).to_numpy(float)


def direction(results: Results, instance: str) -> int:
    """1 if lower values of `run_values` are better, else -1."""
    return -1 if instance in results.with_fronts or results.instances[instance].maximise else 1


def lexicographic(fleets: Floats, values: Floats) -> Floats:
    """Rank (fleet, value) pairs, by fleet first. The rank is NaN where the value is."""
    known, places = ~np.isnan(values), np.full(len(values), np.nan)
    pairs = np.c_[fleets, rounded_for_ties(values)][known]
    places[known] = np.unique(pairs, axis=0, return_inverse=True)[1].ravel()
    return places


@cached_per_results
def cell_means(results: Results) -> pd.DataFrame:
    """Each cell's mean `fleet` and `value`, and a `place` that orders cells by both.

    Of two cells on the same instance, the one with the lower place is the better.
    """
    fleet = results.mean_by_cell(results.runs["fleet"])
    value = results.mean_by_cell(run_values(results))
    signs = np.array([direction(results, name) for name in results.cells["instance"]])
    place = lexicographic(fleet, signs * value)
    return pd.DataFrame({"fleet": fleet, "value": value, "place": place})


def mean_matrix(view: View, column: str) -> pd.DataFrame:
    return view.matrix(cell_means(view.results)[column][view.cells.index])


def ranks_of(view: View) -> pd.DataFrame:
    """Each contender's rank by its mean, on the instances that all of them have results on."""
    return common(mean_matrix(view, "place")).rank(axis="columns")


def leaders(view: View) -> list[str]:
    """The contenders that have results, best first: by mean rank, then by mean RPD."""
    ranks = ranks_of(view)
    gaps = view.matrix("rpd_mean").loc[ranks.index, ranks.columns].dropna()
    order = pd.DataFrame({"rank": ranks.mean(), "gap": gaps.mean()})
    return list(order.sort_values(["rank", "gap"], kind="stable").index)


def run_counts(view: View) -> pd.DataFrame:
    """Each contender's `runs`, how many `failed` or were `late`, and if it is `mostly_faulty`."""
    counts = pd.DataFrame({key: view.values(key) for key in ("runs", "failed", "late")})
    counts = counts.groupby(view.cells["contender"]).sum().astype(int).loc[view.contenders]
    return counts.assign(mostly_faulty=2 * counts["failed"] > counts["runs"])
