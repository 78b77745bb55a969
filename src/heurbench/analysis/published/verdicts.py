"""The `published` table: each claim of a paper, with our value and a verdict."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd

from heurbench.analysis.measures.lookup import measure
from heurbench.analysis.measures.ranking import rounded_for_ties
from heurbench.analysis.published.judge import Finding, digits, judge
from heurbench.analysis.published.measured import FLEET_OF, NotRun, fleet_side, reading, side_good
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.study.presentation.vocabulary import Better
from heurbench.study.published.model import Claim, Point, Printed, Tolerance

COLUMNS = ["claim", "printed", "measured", "tolerance", "verdict", "note", "quick"]


@cached_per_results
def verdicts(results: Results) -> pd.DataFrame:
    """A row for each printed value or claim.

    Besides `COLUMNS`, it has the claim's `number`, `title` and `remark`, the value's `row` and
    `column` in the paper's table, and the `details` that concern this value alone.
    """
    paper, rows = results.choices.published, []
    for number, claim in enumerate(paper.claims if paper else []):
        for found in _findings(results, claim):
            if claim.not_comparable:
                found.verdict, found.notes, found.tolerance = "not comparable", [], None
            quick = ["quick run"] if results.outline.quick else []
            remarks = [claim.not_comparable, claim.note]
            details = "; ".join([*found.notes, *_fewer_runs(results, claim, found.cells)])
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
                    "number": number,
                    "title": claim.text,
                    "remark": "; ".join(filter(None, remarks)),
                    "row": found.row,
                    "column": found.column,
                    "details": details,
                }
            )
    return pd.DataFrame(rows, dtype=object)


def _findings(results: Results, claim: Claim) -> list[Finding]:
    if not claim.points or (claim.form != "values" and not claim.points[0].side.algorithms):
        return [Finding("")]
    if claim.form != "values":
        return [_of_all_points(results, claim)]
    findings = [_of_point(results, claim, point) for point in claim.points]
    return findings + (_overall(results, claim, findings) if claim.overall else [])


def _good(results: Results, claim: Claim, point: Point) -> Better:
    if point.better:
        return point.better
    if point.against is None:
        return side_good(results, point.side)
    return (
        "higher" if claim.compare == "wins" else "lower" if claim.compare == "losses" else "neither"
    )


def _of_point(results: Results, claim: Claim, point: Point) -> Finding:
    assert point.printed, "the reader requires it"
    printed = point.printed
    found = Finding(printed.text, tolerance=point.tolerance, row=point.row, column=point.column)
    if not point.side.algorithms:
        return found
    try:
        if claim.compare == "sign":
            from heurbench.analysis.published.signs import judge_sign  # SciPy is slow to import

            judge_sign(results, claim, point, found)
            return found
        value, found.cells = reading(results, claim, point)
        found.measured = value
        found.verdict = judge(value, printed, point.tolerance, _good(results, claim, point))
        if printed.vehicles is not None:
            _judge_fleet(found, _fleet(results, claim, point), printed.vehicles, value)
    except NotRun as missing:
        found.verdict, found.measured = "not run", None
        found.notes.append(str(missing))
    return found


def _fleet(results: Results, claim: Claim, point: Point) -> float:
    side = point.side.model_copy(update={"measure": FLEET_OF[point.side.measure]})
    return reading(results, claim, Point(side=side)).value


def _judge_fleet(found: Finding, ours: float, printed: float, distance: float) -> None:
    found.measured = f"{round(ours, 2):g}/{distance:.2f}"
    if abs(ours - printed) > 0.005:  # a mean fleet is printed with two decimals
        found.verdict = "better" if ours < printed else "worse"


def _overall(results: Results, claim: Claim, findings: list[Finding]) -> list[Finding]:
    """Judge the mean of each column, taking the same rows from the paper and from our runs."""
    columns, means = defaultdict(list), []
    for point, found in zip(claim.points, findings, strict=True):
        columns[point.column].append((point, found))
    for column, rows in columns.items():
        points = [point for point, found in rows if found.measured is not None]
        part = f"{len(points)} of the {len(rows)}" if 0 < len(points) < len(rows) else len(rows)
        shown = [p.printed for p in points or [point for point, _ in rows] if p.printed]
        theirs = Printed(text="", value=float(np.mean([one.value or 0 for one in shown])))
        found = Finding(digits(theirs.value or 0), row=f"mean of {part}", column=column)
        found.tolerance = claim.overall
        means.append(found)
        if not points:
            continue
        readings = [reading(results, claim, point) for point in points]
        found.measured = value = float(np.mean([one.value for one in readings]))
        found.cells = [cell for one in readings for cell in one.cells]
        found.verdict = judge(value, theirs, claim.overall, _good(results, claim, points[0]))
        if all(one.vehicles is not None for one in shown):
            fleet = float(np.mean([one.vehicles or 0 for one in shown]))
            found.printed = f"{round(fleet, 2):g}/{theirs.value:.2f}"
            ours = float(np.mean([_fleet(results, claim, point) for point in points]))
            _judge_fleet(found, ours, fleet, value)
    return means


def _of_all_points(results: Results, claim: Claim) -> Finding:
    """Judge a claim about all its points together: an order, a ridge or a rank correlation."""
    first = claim.points[0]
    higher = (first.better or side_good(results, first.side)) == "higher"
    theirs = np.array(
        [point.printed.value if point.printed else 0 for point in claim.points], float
    )
    printed = claim.whole
    if claim.form == "ridge" and printed is None:
        ridge = _ridge(claim, theirs, higher)
        printed = Printed(text=digits(ridge), value=ridge)
    relation = " > " if higher else " < "
    found = Finding(printed.text if printed else relation.join(p.row for p in claim.points))
    try:
        readings = [reading(results, claim, point) for point in claim.points]
    except NotRun as missing:
        found.notes.append(str(missing))
        return found
    ours = np.array([one.value for one in readings])
    found.cells = [cell for one in readings for cell in one.cells]
    if printed is None:
        _judge_order(results, claim, found, ours, higher)
    elif claim.form == "ridge":
        _judge_whole(found, _ridge(claim, ours, higher), printed, first.tolerance)
    elif np.ptp(rounded_for_ties(ours)) == 0 or np.ptp(theirs) == 0:
        found.verdict = "worse"
        found.notes.append("no correlation: all cells of one side are equal")
    else:
        ranks = pd.DataFrame({"ours": rounded_for_ties(ours), "theirs": theirs}).rank()
        _judge_whole(found, float(ranks.corr().iloc[0, 1]), printed, None)
        found.notes.append(f"Spearman correlation over {len(ours)} cells")
    return found


def _judge_whole(found: Finding, value: float, printed: Printed, room: Tolerance | None) -> None:
    found.measured, found.tolerance = value, room
    found.verdict = judge(value, printed, room, "neither")


def _judge_order(
    results: Results, claim: Claim, found: Finding, ours: Floats, higher: bool
) -> None:
    fleets = [
        _fleet(results, claim, point) if fleet_side(results, point.side) else 0
        for point in claim.points
    ]
    keys = zip(fleets, rounded_for_ties(-ours if higher else ours), strict=True)
    found.verdict = "reproduced" if all(a < b for a, b in pairwise(keys)) else "worse"
    found.measured = ", ".join(
        (f"{digits(fleet)}/" if fleet else "") + digits(value)
        for fleet, value in zip(fleets, ours, strict=True)
    )


def _ridge(claim: Claim, values: Floats, higher: bool) -> float:
    """The median position of the `claim.top` best points, and of any that tie with the last."""
    keys = rounded_for_ties(-values if higher else values)
    best = keys <= np.sort(keys)[: claim.top][-1]
    return float(np.median(np.array([point.position for point in claim.points], float)[best]))


def _fewer_runs(results: Results, claim: Claim, cells: list[int]) -> list[str]:
    """Notes on faulty runs, and on a number of runs that differs from the paper's."""
    if not cells:
        return []
    ours, notes = int(measure(results, "runs - failed")[cells].min()), []
    if failed := int(measure(results, "failed")[list(set(cells))].sum()):
        notes.append(f"{failed} faulty run{'s' * (failed > 1)} left out")
    if claim.runs and ours != claim.runs:
        notes.append(f"{ours} run{'s' * (ours != 1)}, the paper {claim.runs}")
    return notes
