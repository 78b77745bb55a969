"""The `tuning` table: each tuned parameter's range, its default, and the value that won."""

from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.view import View
from heurbench.report.notes import name_of
from heurbench.report.table import Column, Table, Tables
from heurbench.report.wording import MISSING, counted, listed, phrase
from heurbench.study.outline import TuningOutline
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.tuning.space import Dimension, Range, comparisons_in
from heurbench.study.variants import spelled

COLUMNS = [
    Column("type", "Type"),
    Column("domain", "Values", "prose"),
    Column("condition", "Only if", "prose"),
    Column("default", "Default", "figure"),
    Column("tuned", "Tuned", "figure", bold=True),
    Column("effect", "Effect (%)", "percent", decimals=0),
]


def tunings_in(view: View) -> list[TuningOutline]:
    """The tunings on which the algorithms of a view rest."""
    variants = (view.results.algorithms[label] for label in view.cells["algorithm"].unique())
    labels = {variant.tuning_label for variant in variants}
    return [one for one in view.results.outline.tunings if one.label in labels]


def tuning(view: View, choice: TableChoice) -> Tables | None:
    found = tunings_in(view)
    shown = [_table(one, name_of(view.results, one.label), choice) for one in found]
    return Tables(pd.concat(map(_frame, found)), shown) if shown else None


def _frame(one: TuningOutline) -> pd.DataFrame:
    sizes = {effect.name: max(effect.loss) for effect in one.effects}
    total = sum(sizes.values())
    rows = [
        {
            "algorithm": one.label,
            "parameter": dimension.name,
            **_described(dimension),
            "default": _value(one.starting_values, dimension.name),
            "tuned": _value(one.winner, dimension.name),
            "effect": 100 * sizes[dimension.name] / total if total else float("nan"),
        }
        for dimension in one.space.dimensions
    ]
    return pd.DataFrame(rows)


def _described(dimension: Dimension) -> dict[str, str]:
    domain = dimension.domain
    if isinstance(domain, Range):
        kind = "integer" if domain.whole else "real"
        if domain.log:
            kind += ", log scale"
        values = f"[{domain.low:.15g}, {domain.high:.15g}]"
    else:
        kind = "ordinal" if domain.ordered else "categorical"
        words = list(map(spelled, domain.values))
        if domain.ordered and len(words) > 6 and len(set(np.diff(domain.values).round(9))) == 1:
            words[2:-1] = ["..."]
        values = ", ".join(words)
    conditions = (_condition(name, some) for name, some in dimension.conditions.items())
    return {"type": kind, "domain": values, "condition": " and ".join(conditions)}


def _condition(name: str, wanted: list[Any]) -> str:
    """Such as `mode = swap or shift`, or `k = 1 or > 4`."""
    sign = "" if comparisons_in(wanted[0]) else "= "
    return f"{name} {sign}{' or '.join(map(spelled, wanted))}"


def _value(values: dict[str, Any], name: str) -> str:
    return spelled(values[name]) if name in values else ""


def _table(one: TuningOutline, name: str, choice: TableChoice) -> Table:
    frame = _frame(one)
    columns = [c for c in COLUMNS if c.key != "condition" or frame["condition"].any()]
    notes = [
        f"Tuned on {listed(one.instances)}, in {counted(one.runs, 'run')} of"
        f" {counted(one.configurations, 'configuration')}."
        + (f" {one.faulty:,} of the runs were faulty." if one.faulty else ""),
        "Effect: the parameter's share of all that the model expects from changing one parameter of"
        " the winner at a time, from its best value to its worst. It is an estimate.",
    ]
    if one.defaults_won:
        notes.append("The defaults won the race.")
    title = phrase(choice.title or "Parameters and tuned values", " of ", name)
    labels = [Column("parameter", "Parameter")]
    return Table(title, frame.replace("", MISSING), labels, columns, notes=notes)
