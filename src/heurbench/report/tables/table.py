"""What a table's maker returns, and its caption."""

from dataclasses import dataclass

import pandas as pd

from heurbench.analysis.view import View
from heurbench.report.sheet import Sheet
from heurbench.study.presentation.choices import Choice


@dataclass
class Table:
    frame: pd.DataFrame
    """For programs: the CSV."""
    sheets: list[Sheet]


def caption(choice: Choice, default: str, view: View, *details: str) -> str:
    """The budget is named where the study has several."""
    several = view.results.cells["budget"].nunique() > 1 and len(view.budgets) == 1
    budget = f"budget {view.budgets[0]}" if several else ""
    return ", ".join(filter(None, [choice.title or default, *details, budget]))
