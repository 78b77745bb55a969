"""The table entries of one measure under one budget: rounded, the best in bold, with means.

A contender is an algorithm at one of its process counts.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from heurbench.analysis.measures.reference import references, rpd
from heurbench.analysis.published.measured import FLEET_OF
from heurbench.analysis.results import Floats
from heurbench.analysis.view import View, common
from heurbench.common.formulas import evaluate
from heurbench.report.sheet import ReportEntry
from heurbench.report.wording import decimals, fixed, number_entry
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.quoted import QUOTED
from heurbench.study.presentation.vocabulary import TERMS, good_side, term

QuotedResults = dict[str, dict[str, dict[str, float]]]
"""By the heading of an algorithm's columns, then by instance, then by measure."""
SCALED = ("hypervolume",)
"""Measures whose scale depends on the instance, so that a mean over instances is meaningless."""


@dataclass
class Block:
    rows: dict[str, dict[str, ReportEntry]]
    """By instance, then by contender."""
    totals: dict[str, dict[str, ReportEntry]]
    """By the name of a mean, then by contender."""
    covered: dict[str, int]
    """How many instances each mean is over."""


def means_wanted(view: View, by_group: bool = False) -> dict[str, list[str]]:
    """The rows of means: each row's label, and the instances that it covers.

    They stand below the instances' rows or, `by_group`, in their place.
    """
    if by_group:
        groups = view.groups()
        return groups | {"All" + " instances" * ("All" in groups): view.instances}
    groups = {f"Mean, {name}": members for name, members in view.groups().items()}
    return groups | {"Mean": view.instances} if len(view.instances) > 1 else {}


def block(
    view: View,
    formula: str,
    means: Mapping[str, list[str]],
    quoted: QuotedResults,
    places: int | None = None,
    alone: bool = False,
) -> Block:
    """Format a measure for each instance and contender, with `means` and any quoted results.

    Means are over the instances on which all of our contenders have a value. A time is bold only if
    it is shown `alone`: under a time budget, which is least is mere noise.
    """
    values, unit = beside_quoted(view, formula, quoted), term(formula).unit
    shared = common(values[view.contenders]).index
    paired = view.vehicles_first and formula in FLEET_OF
    fleets = beside_quoted(view, FLEET_OF[formula], quoted) if paired else None
    good = "lower" if alone and unit == "seconds" else good_side(formula, view.maximise)
    sign = {"lower": 1, "higher": -1, "neither": 0}[good]
    if view.vehicles_first and unit == "cost" and not paired:
        sign = 0  # a distance alone decides nothing there
    mean_places = places
    if places is None or mean_places is None:
        places = decimals(unit, values.to_numpy().ravel().tolist())
        mean_places = places or (2 if values.abs().min(axis=None) < 1e4 else 0)
    whole = fleets is None or not decimals("count", fleets.to_numpy().ravel().tolist())
    ours = len(view.contenders)
    rows = _rows(values, fleets, places, 0 if whole else 2, sign, ours)
    covered = {label: shared.intersection(members) for label, members in means.items()}

    def averaged(frame: pd.DataFrame) -> pd.DataFrame:
        found = [frame.loc[over].mean(skipna=False) for over in covered.values()]
        return pd.DataFrame(found, list(covered), frame.columns)

    # The largest instances decide a mean of costs, so the least such mean is no distinction.
    totals = _rows(
        averaged(values),
        None if fleets is None else averaged(fleets),
        *(mean_places, 2, 0 if unit == "cost" else sign, ours),
    )
    for label, members in means.items():
        kinds = {view.results.instances[name].kind for name in members}
        if formula in SCALED or (unit == "cost" and len(kinds) > 1):
            totals[label] = {name: ReportEntry("") for name in values}
            del covered[label]
    return Block(rows, totals, {label: len(over) for label, over in covered.items()})


def _rows(
    values: pd.DataFrame,
    fleets: pd.DataFrame | None,
    places: int,
    fleet_places: int,
    sign: int,
    ours: int,
) -> dict[str, dict[str, ReportEntry]]:
    """Format each row. Of its first `ours` entries, those that round to the best are bold."""
    names, rows = list(values.columns), {}
    fleet_rows = (np.zeros(values.shape) if fleets is None else fleets.to_numpy()).tolist()
    for label, row, sizes in zip(values.index, values.to_numpy().tolist(), fleet_rows, strict=True):
        entries = [number_entry(value, places) for value in row]
        for entry, size in zip(entries, sizes, strict=True) if fleets is not None else ():
            if entry.value is not None:
                entry.text = f"{fixed(size, fleet_places)}/{entry.text}"
        if sign and ours > 1:
            keys = {
                place: (round(sizes[place], 2), sign * round(row[place], places))
                for place in range(ours)
                if not math.isnan(row[place] + sizes[place])
            }
            best = min(keys.values(), default=None)
            for place, key in keys.items():
                entries[place].bold = key == best
        rows[label] = dict(zip(names, entries, strict=True))
    return rows


def quoted_results(view: View, choice: TableChoice | None) -> QuotedResults:
    """The quoted results that a summary shows: those on its instances, of its `algorithms`."""
    found: QuotedResults = {}
    if choice is None or choice.kind != "summary":
        return found
    here, taken = set(view.instances), set(view.contenders)
    for one in view.results.choices.quoted:
        name = one.algorithm + QUOTED
        if one.instance in here and name not in taken and name in (choice.algorithms or [name]):
            found.setdefault(name, {})[one.instance] = one.values
    return found


def beside_quoted(view: View, formula: str, quoted: QuotedResults) -> pd.DataFrame:
    """Our values of a measure, followed by a column for each algorithm with quoted results."""
    values = view.matrix(formula)
    for name, rows in quoted.items():
        values[name] = _quoted(view, formula, rows)
    return values


def _quoted(view: View, formula: str, rows: dict[str, dict[str, float]]) -> Floats:
    """Evaluate a formula on quoted results. Their RPD is computed in the same way as ours."""
    known = references(view.results).loc[view.instances]
    frame = pd.DataFrame.from_dict(rows, orient="index", dtype=float)
    frame = frame.reindex(index=known.index, columns=list(TERMS))
    for gap, cost in (("rpd_mean", "mean"), ("rpd_min", "best")):
        frame[gap] = rpd(frame[cost], known["value"], -1 if view.maximise else 1)
    if view.vehicles_first:
        frame["rpd_mean"] = np.nan
        frame["rpd_min"] = frame["rpd_min"].where(frame["vehicles_best"] == known["fleet"])
    frame["max" if view.maximise else "min"] = frame["best"]
    value = evaluate(formula, lambda name: np.asarray(frame.get(name, np.nan), float))
    return np.broadcast_to(value, len(known))
