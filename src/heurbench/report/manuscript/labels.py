"""The labels by which a manuscript refers to tables."""

import re
from collections import Counter
from collections.abc import Sequence

from heurbench.report.files import FileNames
from heurbench.report.sheet import ReportSheet


def table_labels(
    name: str, sheets: Sequence[ReportSheet], budgets: Sequence[str], prefix: str
) -> list[list[str]]:
    """Each sheet's labels: `tab:<prefix>:<name>:<budget>`, and for the first also without budget.

    Further sheets of the same budget are numbered from 2.
    """
    stem, plain = ":".join(filter(None, ["tab", prefix, name])), FileNames()
    stems = {budget: f"{stem}:{plain(budget)}" for budget in budgets}
    seen: Counter[str] = Counter()
    labels = []
    for sheet in sheets:
        own = stems.get(_budget_of(sheet, budgets), stem)
        seen[own] += 1
        labels.append([own if seen[own] == 1 else f"{own}:{seen[own]}"])
    if labels and stem not in seen:
        labels[0].insert(0, stem)
    return labels


def _budget_of(sheet: ReportSheet, budgets: Sequence[str]) -> str:
    """Where there are several budgets, `layout.caption` has named the sheet's own."""
    if len(budgets) == 1:
        return budgets[0]
    either = "|".join(map(re.escape, sorted(budgets, key=len, reverse=True)))
    found = re.findall(f", budget ({either})(?=$|[:,] )", sheet.caption)
    return found[-1] if found else ""
