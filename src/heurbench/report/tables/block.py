"""The table entries of one measure under one budget: rounded, the best in bold, with means.

A contender is an algorithm at one of its process counts.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from heurbench.analysis.measures.reference import references, rpd
from heurbench.analysis.published.measured import FLEET_OF
from heurbench.analysis.results import Floats
from heurbench.analysis.view import View, common
from heurbench.common.formulas import evaluate
from heurbench.report.sheet import MISSING, ReportEntry
from heurbench.report.wording import decimals, fixed
from heurbench.study.presentation.vocabulary import TERMS, good_side, term

QUOTED = " (quoted)"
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


def means_wanted(view: View) -> dict[str, list[str]]:
    """The rows of means below a table: each row's label, and the instances that it covers."""
    groups = {f"Mean, {name}": members for name, members in view.groups().items()}
    return groups | {"Mean": view.instances} if len(view.instances) > 1 else {}


def block(view: View, formula: str, quoted: bool = False, alone: bool = False) -> Block:
    """Format a measure for each instance and contender, with means and any quoted results.

    Means are over the instances on which all of our contenders have a value. A time is bold only if
    it is shown `alone`: under a time budget, which is least is mere noise.
    """
    ours = view.matrix(formula)
    shared, unit = common(ours).index, term(formula).unit
    values = _beside_quoted(view, formula) if quoted else ours
    fleets = pd.DataFrame(0.0, values.index, values.columns)
    if paired := view.vehicles_first and formula in FLEET_OF:
        fleets = _beside_quoted(view, FLEET_OF[formula])[values.columns]
    good = "lower" if alone and unit == "seconds" else good_side(formula, view.maximise)
    sign = {"lower": 1, "higher": -1, "neither": 0}[good]
    if view.vehicles_first and unit == "cost" and not paired:
        sign = 0  # a distance alone decides nothing there
    places = decimals(unit, values.to_numpy().ravel().tolist())
    fleet_places = decimals("count", fleets.to_numpy().ravel().tolist()) and 2
    rivals = ours.columns if unit == "seconds" else values.columns  # other machines' times
    found = Block({}, {}, {})
    for name in values.index:
        style = (places, fleet_places if paired else None, sign, rivals)
        found.rows[name] = _row(values.loc[name], fleets.loc[name], *style)
    mean_places = 2 if values.abs().min(axis=None) < 1e4 else 0
    for label, members in means_wanted(view).items():
        kinds = {view.results.instances[name].kind for name in members}
        over = shared.intersection(members)
        if formula in SCALED or (unit == "cost" and len(kinds) > 1):
            found.totals[label] = {name: ReportEntry("") for name in values}
            continue
        means = values.loc[over].mean(skipna=False), fleets.loc[over].mean(skipna=False)
        found.totals[label] = _row(
            *means, places or mean_places, 2 if paired else None, sign, rivals
        )
        found.covered[label] = len(over)
    return found


def _row(
    values: pd.Series,
    fleets: pd.Series,
    places: int,
    fleet_places: int | None,
    sign: int,
    rivals: pd.Index,
) -> dict[str, ReportEntry]:
    """Format one row. All entries that equal the best after rounding are bold."""
    entries, keys = {}, {}
    for name, value, fleet in zip(values.index, values.tolist(), fleets.tolist(), strict=True):
        if np.isnan(value):
            entries[name] = ReportEntry(MISSING)
            continue
        prefix = "" if fleet_places is None else f"{fixed(fleet, fleet_places)}/"
        entries[name] = ReportEntry(prefix + fixed(value, places), value)
        if not np.isnan(fleet) and name in rivals:
            keys[name] = round(fleet, 2), sign * round(value, places)
    best = min(keys.values(), default=None)
    for name, key in keys.items():
        entries[name].bold = bool(sign) and len(rivals) > 1 and key == best
    return entries


def _beside_quoted(view: View, formula: str) -> pd.DataFrame:
    """Our values of a measure, followed by a column for each algorithm with quoted results."""
    published: dict[str, dict[str, dict[str, float]]] = {}
    for one in view.results.choices.quoted:
        published.setdefault(one.algorithm + QUOTED, {})[one.instance] = one.values
    values = view.matrix(formula)
    for name, rows in published.items():
        if name not in values and not rows.keys().isdisjoint(view.instances):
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
