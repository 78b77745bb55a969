"""Judges our values against those that a paper printed.

`judge_values` gives a verdict on each value or significance sign of a claim, and on the mean of
each column. `judge_shape` gives one on all of a claim's points together: on their order, their
ridge or their rank correlation.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from heurbench.analysis.fair_time import advantage
from heurbench.analysis.instance_tests import run_tests, verdict
from heurbench.analysis.measures.fronts import indicator_values
from heurbench.analysis.measures.lookup import measure
from heurbench.analysis.published.measured import (
    COUNTED,
    NotRun,
    Reading,
    TooFewRuns,
    cells_of,
    fleet,
    fleet_side,
    interval,
    reading,
    side_good,
    speedup_interval,
)
from heurbench.analysis.results import Floats, Results
from heurbench.analysis.significance import are_equal, places, student_t
from heurbench.common.formulas import names_in
from heurbench.study.presentation.claims import (
    SIGNS,
    Claim,
    ClaimPoint,
    PrintedValue,
    Side,
    Tolerance,
)
from heurbench.study.presentation.vocabulary import INDICATORS, OF_EXTREME_RUNS, Better

VERDICTS = ("reproduced", "better", "worse", "differs", "unclear", "not comparable", "not run")
_SIGN_OF = {"better": "+", "worse": "-", "not significant": "*"}
AHEAD = PrintedValue(text="> 0", low=0, strict=True)


@dataclass
class Finding:
    """A row of the `published` table, before it gets its claim's text."""

    printed: str
    verdict: str = "not run"
    measured: float | str | None = None
    tolerance: Tolerance | None = None
    interval: tuple[float, float] | None = None
    row: str = ""
    column: str = ""
    notes: list[str] = field(default_factory=list)
    cells: list[int] = field(default_factory=list)


def _judge(value: float, printed: PrintedValue, tolerance: Tolerance | None, good: Better) -> str:
    """Give the verdict on a value.

    It is `reproduced` within the tolerance or the printed bounds. Outside them it is `better` on
    the side that `good` names, and `worse` otherwise.
    """
    low = printed.low if printed.value is None else printed.value
    high = printed.high if printed.value is None else printed.value
    low = -math.inf if low is None else low - _allowance(low, tolerance, printed.strict)
    high = math.inf if high is None else high + _allowance(high, tolerance, printed.strict)
    if low <= value <= high:
        return "reproduced"
    return "better" if good == ("lower" if value < low else "higher") else "worse"


def _straddles(
    ends: tuple[float, float], printed: PrintedValue, tolerance: Tolerance | None
) -> bool:
    """Whether an interval holds both values that count as reproduced and values that do not."""
    low, high = (_judge(end, printed, tolerance, "lower") for end in ends)
    return low != high


def _allowance(limit: float, tolerance: Tolerance | None, strict: bool) -> float:
    """How far past `limit` a value may lie.

    A tiny margin absorbs rounding errors, so that 1.4 is within 0.3 of 1.1, and 1 is not strictly
    above 1.
    """
    epsilon = 1e-12 * max(1, abs(limit))
    return (tolerance.around(limit) if tolerance else 0) + (-epsilon if strict else epsilon)


def digits(value: float) -> str:
    """Format a value with enough digits to judge it: at least three significant ones."""
    if value == round(value) and abs(value) < 1e15:
        return f"{value + 0.0:.0f}"
    if 0.1 <= abs(value) < 1e15:
        return f"{value:.{2 if abs(value) >= 10 else 3}f}"
    return f"{value:.3g}"


def judge_values(results: Results, claim: Claim) -> list[Finding]:
    findings = [_of_point(results, claim, point) for point in claim.points]
    return findings + (_overall(results, claim, findings) if claim.overall else [])


def _good(results: Results, claim: Claim, point: ClaimPoint) -> Better:
    if point.better:
        return point.better
    if point.against is None:
        return side_good(results, point.side)
    return (
        "higher" if claim.compare == "wins" else "lower" if claim.compare == "losses" else "neither"
    )


def _of_point(results: Results, claim: Claim, point: ClaimPoint) -> Finding:
    assert point.printed, "the reader requires it"
    printed = point.printed
    found = Finding(printed.text, tolerance=point.tolerance, row=point.row, column=point.column)
    if not point.side.algorithms:
        return found
    try:
        if claim.compare == "sign":
            _judge_sign(results, claim, point, found)
            return found
        value, found.cells = reading(results, claim, point)
        found.measured = value
        good = _good(results, claim, point)
        found.verdict = _judge(value, printed, point.tolerance, good)
        if printed.vehicles is not None:
            _judge_fleet(found, fleet(results, point.side), printed.vehicles, value)
        if claim.compare not in COUNTED and (point.against or printed.value is None):
            _allow_for_chance(results, claim, point, found, printed, good)
        _qualify(results, claim, point, found)
    except NotRun as missing:
        found.verdict, found.measured = "not run", None
        found.notes.append(str(missing))
    return found


def _allow_for_chance(
    results: Results,
    claim: Claim,
    point: ClaimPoint,
    found: Finding,
    printed: PrintedValue,
    good: Better,
) -> None:
    """Keep the verdict on a comparison or a bound only if all of its interval would get it."""
    try:
        if point.side.measure == "speedup" and len(found.cells) == 1:
            found.interval = speedup_interval(results, found.cells[0])
        else:
            found.interval = interval(results, lambda part: reading(part, claim, point))
    except TooFewRuns as cause:
        found.verdict = "unclear"
        found.notes.append(str(cause))
        return
    if found.interval and _straddles(found.interval, printed, point.tolerance):
        found.verdict = "unclear"


def _qualify(results: Results, claim: Claim, point: ClaimPoint, found: Finding) -> None:
    """Withdraw or reword a verdict that would say more than the runs do."""
    extreme = not OF_EXTREME_RUNS.isdisjoint(names_in(point.side.measure))
    # Which of two algorithms has the better best run can be asked of any number of runs.
    absolute = point.against is None or (point.printed and point.printed.value is not None)
    other_runs = claim.runs and (measure(results, "runs")[found.cells] != claim.runs).any()
    if extreme and absolute and other_runs:
        found.verdict, found.tolerance = "not comparable", None
        found.notes.append("a best or worst run depends on the number of runs")
    elif point.baseline and found.verdict in ("better", "worse"):
        found.verdict = "differs"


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
        theirs = PrintedValue(text="", value=float(np.mean([one.value or 0 for one in shown])))
        found = Finding(digits(theirs.value or 0), row=f"mean of {part}", column=column)
        found.tolerance = claim.overall
        means.append(found)
        if not points:
            continue
        readings = [reading(results, claim, point) for point in points]
        found.measured = value = float(np.mean([one.value for one in readings]))
        found.cells = [cell for one in readings for cell in one.cells]
        found.verdict = _judge(value, theirs, claim.overall, _good(results, claim, points[0]))
        if all(one.vehicles is not None for one in shown):
            vehicles = float(np.mean([one.vehicles or 0 for one in shown]))
            found.printed = f"{round(vehicles, 2):g}/{theirs.value:.2f}"
            ours = float(np.mean([fleet(results, point.side) for point in points]))
            _judge_fleet(found, ours, vehicles, value)
        _qualify(results, claim, points[0], found)
    return means


def _judge_sign(results: Results, claim: Claim, point: ClaimPoint, finding: Finding) -> None:
    """Fill in `finding`. As in the papers, t is positive if the first algorithm is the better."""
    assert point.against and point.printed, "the reader requires them"
    level, side = results.choices.tests.level, point.side
    sign = -1 if side_good(results, side) == "higher" else 1
    if point.printed.samples and claim.runs:
        moments = point.printed.samples
        (again,) = student_t(*moments[:2], claim.runs, *moments[2:], claim.runs)
        theirs = _SIGN_OF.get(verdict(again.p, level, sign * again.statistic))
        result = f"t = {-sign * again.statistic:.2f} ({theirs})" if theirs else again.note
        finding.notes.append(f"from the printed means and deviations: {result}")
    cells, others = (cells_of(results, one)[0, :1] for one in (side, point.against))
    values = None
    if side.measure.endswith("_seconds"):
        values = results.runs[side.measure].to_numpy()
    elif side.measure in INDICATORS:
        values, sign = sign * indicator_values(results, side.measure), 1
    else:
        sign = results.cells.at[cells[0], "direction"]
    (outcome,) = run_tests(results, cells, others, claim.test, values).itertuples()
    ours = _SIGN_OF.get(verdict(outcome.p, level, outcome.shift))
    if ours is None:
        raise NotRun(f"no test: {outcome.note}")
    ahead, behind = (others, cells) if outcome.shift > 0 else (cells, others)
    if outcome.p < level and advantage(results, ahead, behind):
        raise NotRun("no test: the machine served the side that is ahead faster")
    shown = claim.test == "t" and not math.isnan(outcome.statistic)
    t = f"t = {-sign * outcome.statistic:.2f}, " if shown else ""
    finding.notes.append(f"ours: {t}p = {outcome.p:.2g}")
    if shown:
        finding.notes.append("here t is positive if the first algorithm is the better")
    step = SIGNS.index(ours) - SIGNS.index(point.printed.text)
    finding.verdict = "reproduced" if step == 0 else "better" if step > 0 else "worse"
    if step and ours == "*":
        finding.verdict = "unclear"
    finding.measured, finding.cells, finding.tolerance = ours, [*cells, *others], None


def judge_shape(results: Results, claim: Claim) -> Finding:
    first = claim.points[0]
    higher = (first.better or side_good(results, first.side)) == "higher"
    theirs = np.array(
        [point.printed.value if point.printed else 0 for point in claim.points], float
    )
    printed = claim.whole
    if claim.form == "ridge" and printed is None:
        ridge = _ridge(claim, theirs, higher)
        printed = PrintedValue(text=digits(ridge), value=ridge)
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
    elif not places(ours).any() or np.ptp(theirs) == 0:
        found.verdict = "worse"
        found.notes.append("no correlation: all cells of one side are equal")
    else:
        ranks = pd.DataFrame({"ours": places(ours), "theirs": theirs}).rank()
        _judge_whole(found, float(ranks.corr().iloc[0, 1]), printed, None)
        found.notes.append(f"Spearman correlation over {len(ours)} cells")
    return found


def _judge_whole(
    found: Finding, value: float, printed: PrintedValue, room: Tolerance | None
) -> None:
    found.measured, found.tolerance = value, room
    found.verdict = _judge(value, printed, room, "neither")


def _judge_order(
    results: Results, claim: Claim, found: Finding, ours: Floats, higher: bool
) -> None:
    sides = [point.side for point in claim.points]
    fleets = [fleet(results, side) if fleet_side(results, side) else 0 for side in sides]
    found.measured = ", ".join(
        (f"{digits(vehicles)}/" if vehicles else "") + digits(value)
        for vehicles, value in zip(fleets, ours, strict=True)
    )
    try:
        steps = {_judge_step(results, claim, *pair, higher) for pair in pairwise(sides)}
    except TooFewRuns as cause:
        steps = {"unclear"}
        found.notes.append(str(cause))
    found.verdict = next(one for one in ("worse", "unclear", "reproduced") if one in steps)


def _judge_step(results: Results, claim: Claim, first: Side, second: Side, higher: bool) -> str:
    """Judge whether `first` leads `second`. Where vehicles come first, unequal fleets decide."""
    fleets = fleet_side(results, first), fleet_side(results, second)
    if fleets[0] and fleets[1] and fleet(results, first) != fleet(results, second):
        first, second, higher = fleets[0], fleets[1], False

    def lead(part: Results) -> Reading:
        one, other = (reading(part, claim, ClaimPoint(side=side)) for side in (first, second))
        excess = 0.0 if are_equal(one.value, other.value) else one.value - other.value
        return Reading(excess if higher else -excess, one.cells + other.cells)

    if (ends := interval(results, lead)) and _straddles(ends, AHEAD, None):
        return "unclear"
    return _judge(lead(results).value, AHEAD, None, "neither")


def _ridge(claim: Claim, values: Floats, higher: bool) -> float:
    """The median position of the `claim.top` best points, and of any that tie with the last."""
    keys = places(-values if higher else values)
    best = keys <= np.sort(keys)[: claim.top][-1]
    return float(np.median(np.array([point.position for point in claim.points], float)[best]))
