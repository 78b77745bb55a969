"""Each claim of a paper with our value and a verdict, and the conclusions that rest on them."""

from typing import NamedTuple

import pandas as pd

from heurbench.analysis.measures.lookup import measure
from heurbench.analysis.published.judging import Finding, judge_shape, judge_values
from heurbench.analysis.results import Results, cached_per_results
from heurbench.study.presentation.claims import Claim
from heurbench.study.presentation.vocabulary import SOLVED

OUTCOMES = {
    "fails": {"worse", "differs"},
    "untested": {"not run", "not comparable"},
    "unclear": {"unclear"},
    "holds": {"reproduced", "better"},
}
"""A conclusion has the first of these outcomes that any of its values calls for."""
COLUMNS = [
    *("claim", "printed", "measured", "tolerance", "verdict", "note", "quick"),
    *("low", "high", "conclusion"),
]


@cached_per_results
def verdicts(results: Results) -> pd.DataFrame:
    """A row for each printed value or claim.

    Besides `COLUMNS`, it has the claim's `number`, `title` and `remark`, the value's `row` and
    `column` in the paper's table, its `failed` runs, and the `findings` that concern it alone,
    which `details` joins.
    """
    paper, rows = results.choices.published, []
    for number, claim in enumerate(paper.claims if paper else []):
        for found in _findings(results, claim):
            if claim.not_comparable:
                found.verdict, found.notes, found.tolerance = "not comparable", [], None
            quick = ["quick run"] if results.outline.quick else []
            remarks = [claim.not_comparable, claim.note]
            details = "; ".join(findings := found.notes + _fewer_runs(results, claim, found.cells))
            low, high = found.interval or (None, None)
            place = ", ".join(filter(None, [found.row, found.column]))
            rows.append(
                {
                    "claim": f"{claim.text}: {place}" if place else claim.text,
                    "printed": found.printed,
                    "measured": found.measured,
                    "tolerance": str(found.tolerance or ""),
                    "verdict": found.verdict,
                    "note": "; ".join(filter(None, [*remarks, details, *quick])),
                    "quick": results.outline.quick,
                    "low": low,
                    "high": high,
                    "conclusion": claim.conclusion,
                    "number": number,
                    "title": claim.text,
                    "remark": "; ".join(filter(None, remarks)),
                    "row": found.row,
                    "column": found.column,
                    "details": details,
                    "findings": findings,
                    "failed": int(measure(results, "failed + bound_only")[found.cells].sum()),
                }
            )
    return pd.DataFrame(rows, dtype=object)


def _findings(results: Results, claim: Claim) -> list[Finding]:
    if not claim.points or (claim.form != "values" and not claim.points[0].side.algorithms):
        return [Finding("")]
    return judge_values(results, claim) if claim.form == "values" else [judge_shape(results, claim)]


def _fewer_runs(results: Results, claim: Claim, cells: list[int]) -> list[str]:
    """Notes on faulty runs, and on a number of runs that differs from the paper's."""
    if not cells:
        return []
    ours, notes = int(measure(results, SOLVED)[cells].min()), []
    if failed := int(measure(results, "failed")[list(set(cells))].sum()):
        notes.append(f"{failed} faulty run{'s' if failed > 1 else ''} left out")
    if bounds := int(measure(results, "bound_only")[list(set(cells))].sum()):
        notes.append(f"{bounds} run{'s' if bounds > 1 else ''} with only a bound left out")
    if claim.runs and ours != claim.runs:
        notes.append(f"{ours} run{'' if ours == 1 else 's'}, the paper {claim.runs}")
    return notes


class MainConclusion(NamedTuple):
    name: str
    text: str
    outcome: str
    verdicts: list[str]
    """Those of the values that it rests on."""


def conclusions(results: Results) -> list[MainConclusion]:
    paper, frame, found = results.choices.published, verdicts(results), []
    for name, text in (paper.conclusions if paper else {}).items():
        own = frame["verdict"][frame["conclusion"] == name].tolist()
        outcome = next(word for word, causes in OUTCOMES.items() if not causes.isdisjoint(own))
        found.append(MainConclusion(name, text, outcome, own))
    return found
