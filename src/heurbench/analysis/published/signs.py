"""Checks a paper's printed significance signs (+, - and *) by the same test on our runs."""

import math

from heurbench.analysis.measures.ranking import direction
from heurbench.analysis.published.judge import Finding
from heurbench.analysis.published.measured import NotRun, cells_of, side_good
from heurbench.analysis.results import Results
from heurbench.analysis.statistics.comparisons import run_tests, verdict
from heurbench.analysis.statistics.significance import t_from_moments
from heurbench.study.published.model import Claim, Point
from heurbench.study.published.values import SIGNS

_SIGN_OF = {"better": "+", "worse": "-", "not significant": "*"}


def judge_sign(results: Results, claim: Claim, point: Point, finding: Finding) -> None:
    """Fill in `finding`. As in the papers, t is positive if the first algorithm is the better."""
    assert point.against and point.printed, "the reader requires them"
    level, side = results.choices.tests.level, point.side
    sign = -1 if side_good(results, side) == "higher" else 1
    if point.printed.samples and claim.runs:
        again = t_from_moments(point.printed.samples, claim.runs)
        theirs = _SIGN_OF.get(verdict(again.p, sign * again.statistic, level))
        result = f"t = {-sign * again.statistic:.2f} ({theirs})" if theirs else again.note
        finding.notes.append(f"from the printed means and deviations: {result}")
    cell, other = (int(cells_of(results, one)[0, 0]) for one in (side, point.against))
    values = None
    if side.measure.endswith("_seconds"):
        values = results.runs[side.measure].to_numpy()
    else:
        sign = direction(results, side.instances[0])
    ((outcome, _, shift),) = run_tests(results, [(cell, other)], claim.test, values)
    ours = _SIGN_OF.get(verdict(outcome.p, sign * shift, level))
    if ours is None:
        raise NotRun(f"no test: {outcome.note}")
    shown = claim.test == "t" and not math.isnan(outcome.statistic)
    t = f"t = {-sign * outcome.statistic:.2f}, " if shown else ""
    finding.notes.append(f"ours: {t}p = {outcome.p:.2g}")
    if shown:
        finding.notes.append("here t is positive if the first algorithm is the better")
    step = SIGNS.index(ours) - SIGNS.index(point.printed.text)
    finding.verdict = "reproduced" if step == 0 else "better" if step > 0 else "worse"
    if step and ours == "*":
        finding.verdict = "unclear"
    finding.measured, finding.cells, finding.tolerance = ours, [cell, other], None
