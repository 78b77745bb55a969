"""Says which tests were made, in the same words in the answer, the tables and the figures."""

import pandas as pd

from heurbench.analysis.statistics.headline import headline
from heurbench.analysis.statistics.intervals import Estimate
from heurbench.analysis.view import View
from heurbench.report.wording import counted, fixed

METHODS = {
    "mann-whitney": "Mann-Whitney test with Holm's correction",
    "wilcoxon": "Wilcoxon's signed-rank test with Holm's correction",
    "friedman": "Friedman's test, then Nemenyi's",
}


def interval(estimate: Estimate, places: int = 2) -> str:
    """`[low, high]`, or nothing if there is no interval."""
    if pd.isna(estimate.low):
        return ""
    return f"[{fixed(estimate.low, places)}, {fixed(estimate.high, places)}]"


def too_few_runs(tests: pd.DataFrame) -> list[str]:
    """A sentence on those of these tests that could not have been significant, if there are any."""
    needed = tests["runs_needed"].dropna()
    if needed.empty:
        return []
    some = len(needed) < tests["p"].count()
    where = f"In {len(needed):,} of {counted(len(tests), 'test')}, there" if some else "There"
    return too_few_seeds(int(needed.max()), where)


def too_few_seeds(needed: int | None, start: str = "There") -> list[str]:
    lack = "are too few runs for any significance on a single instance"
    return [f"{start} {lack}: it takes {needed} seeds."] if needed else []


def too_few_instances(needed: int | None) -> list[str]:
    sentence = f"There are too few instances for any significance across them: it takes {needed}."
    return [sentence] if needed else []


def tests_sentences(view: View) -> list[str]:
    """What a paper's set-up says of the tests. Nothing, if there is nothing to compare."""
    found = [one for _, budget in view.each("budget") if (one := headline(budget)) and one.leads]
    if not found:
        return []
    across = sorted({one.test for one in found} - {"mann-whitney"})
    clauses = [f"on each instance by the {METHODS['mann-whitney']}"]
    if any(choice.test == "t" for choice in view.results.choices.tables or []):
        clauses[0] += " and by Student's t test"
    clauses += [f"across instances by {METHODS[test]}" for test in across]
    return [
        f"Algorithms were compared {', and '.join(clauses)}.",
        f"All tests are two-sided, at the level {found[0].level:g}.",
    ]
