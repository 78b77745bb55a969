"""The `features` table: with which features the difference between two algorithms goes."""

import pandas as pd

from heurbench.analysis.comparison import standings
from heurbench.analysis.features import FEWEST_INSTANCES, correlations, leads
from heurbench.analysis.view import View
from heurbench.report.notes import name_of
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import caption
from heurbench.report.wording import phrase
from heurbench.study.presentation.choices import OutputChoice, TableChoice

COLUMNS = [
    Column("instances", "Instances", "count"),
    Column("range", "Range", "figure"),
    Column("correlation", "Correlation", "share"),
    Column("p_adjusted", "p (Holm)", "p"),
    Column("favoured", "Higher favours", "name"),
]


def chosen_pair(view: View, choice: OutputChoice) -> list[str]:
    """The two contenders that an entry names, in its order, or none if there are not two.

    Of more than two, they are the reference, or else the leader, and the best of the others.
    """
    if len(view.contenders) < 2:
        return []
    if len(view.contenders) == 2 and choice.algorithms:
        label = dict(zip(view.cells["contender"], view.cells["algorithm"], strict=True))
        order = choice.algorithms
        return sorted(view.contenders, key=lambda name: order.index(label[name]))
    found = standings(view)
    return [found.against, next(name for name in found.ranks.index if name != found.against)]


def features(view: View, choice: TableChoice) -> Tables | None:
    results, frames, shown = view.results, [], []
    for family in view.budget_families():
        if len(family.instances) < FEWEST_INSTANCES or not (pair := chosen_pair(family, choice)):
            continue
        frame = correlations(results, leads(results, family.cell_matrix()[pair]))
        if frame.empty:
            continue
        frame["favoured"] = [
            pair[rho < 0] if p < results.choices.tests.level else ""
            for rho, p in zip(frame["correlation"].tolist(), frame["p_adjusted"], strict=True)
        ]
        sides = {"budget": family.budgets[0], "algorithm": pair[0], "against": pair[1]}
        frames.append(frame.assign(**sides)[[*sides, *frame]])
        ends = zip(frame["min"], frame["max"], strict=True)
        frame["range"] = [f"{_short(low)} to {_short(high)}" for low, high in ends]
        first, second = (name_of(results, name) for name in pair)
        title = phrase("Features and the lead of ", first, " over ", second)
        note = phrase(
            "Spearman's rank correlation of each feature with the lead on each instance: above 0, ",
            first,
            " does relatively better as the feature grows. The last column is filled in where p is"
            f" below {results.choices.tests.level:g}. Features often go together, so a correlation"
            " shows no cause.",
        )
        labels, both = [Column("feature", "Feature")], family.where("contender", pair)
        title = caption(choice, title, family)
        shown.append(Table(title, frame, labels, COLUMNS, notes=[note], view=both))
    return Tables(pd.concat(frames), shown) if shown else None


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
