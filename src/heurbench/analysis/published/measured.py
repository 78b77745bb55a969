"""Computes from our runs the value that a paper's claim is about, and its sampling error."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from heurbench.analysis.caveats import counts
from heurbench.analysis.differences import speedup_of
from heurbench.analysis.measures.lookup import measure
from heurbench.analysis.measures.speedup import baseline_of
from heurbench.analysis.results import (
    LABELS,
    Floats,
    Results,
    cached_for_all_seeds,
    cached_per_results,
)
from heurbench.analysis.significance import are_equal
from heurbench.common.formulas import evaluate
from heurbench.study.presentation.claims import Claim, ClaimPoint, Side
from heurbench.study.presentation.vocabulary import FLEET_OF, SOLVED, Better, good_side, is_pooled

MOST_GROUPS = 20
"""More seeds than this are left out in groups."""

_ONE_RUN = "one run does not show the sampling error"

Interval = tuple[float, float]
COUNTED = ("wins", "ties", "losses")


class NotRun(Exception):
    """The runs that a claim needs are missing. The message says which."""


class Reading(NamedTuple):
    value: float
    cells: list[int]
    """The cells that the value was computed from."""


def reading(results: Results, claim: Claim, point: ClaimPoint) -> Reading:
    """Measure one point of a claim: a single side's value, or a comparison of two sides."""
    ours, cells = by_instance(results, point.side, claim.reference)
    if point.against is None:
        return Reading(combined(ours, point.side), cells)
    theirs, more = by_instance(results, point.against, claim.reference)
    with np.errstate(all="ignore"):
        if claim.compare in COUNTED:
            lead = _lead(results, claim, point.side, point.against, ours, theirs)
            value = np.sum(lead == 1 - COUNTED.index(claim.compare))
        elif claim.compare == "mean_ratio":
            value = np.mean(ours / theirs)
        else:
            operator = np.subtract if claim.compare == "difference" else np.divide
            value = operator(combined(ours, point.side), combined(theirs, point.against))
    if not np.isfinite(value):
        raise NotRun("the ratio's denominator is zero")
    return Reading(float(value), cells + more)


def combined(values: Floats, side: Side) -> float:
    """Reduce the values of a side's instances to one, as its `over` says."""
    return float(getattr(np, side.over)(values))


def side_good(results: Results, side: Side) -> Better:
    """Whether lower or higher values of a side's measure are better, or neither."""
    known = [results.instances[name] for name in side.instances if name in results.instances]
    return good_side(side.measure, any(instance.maximise for instance in known))


def fleet_side(results: Results, side: Side) -> Side | None:
    """The side that measures the vehicles behind a distance, if vehicles come first."""
    known = [results.instances[name] for name in side.instances if name in results.instances]
    if side.measure in FLEET_OF and known and all(one.vehicles_first for one in known):
        return side.model_copy(update={"measure": FLEET_OF[side.measure]})
    return None


def fleet(results: Results, side: Side) -> float:
    """The vehicles behind a side's best or mean distance."""
    vehicles = side.model_copy(update={"measure": FLEET_OF[side.measure]})
    return combined(by_instance(results, vehicles, None)[0], side)


def by_instance(results: Results, side: Side, reference: str | None) -> tuple[Floats, list[int]]:
    """A side's value on each of its instances, and the cells that the values come from."""
    if side.quoted:
        return _quoted(results, side), []
    cells = cells_of(results, side)
    if is_pooled(side.measure):
        _require_pool(results, side.pool)
    each = measure(results, side.measure, side.pool, reference)[cells]
    with np.errstate(invalid="ignore"):
        values = side.positions @ each / each.sum(axis=0) if side.positions else each.mean(axis=0)
    _require_values(side, values)
    return values, cells.ravel().tolist()


def cells_of(results: Results, side: Side) -> np.ndarray:
    """A side's cell numbers, with a row for each algorithm and a column for each instance."""
    index, found = _index(results), []
    for label in side.algorithms:
        options = {
            name: [
                cell
                for cell, budget, processes in index.get((label, name), [])
                if side.budget in (None, budget) and side.processes in (None, processes)
            ]
            for name in side.instances
        }
        if absent := [name for name, cells in options.items() if not cells]:
            with_n = f" with {side.processes} processes" if side.processes else ""
            raise NotRun(f"{label} has not run{with_n} on {_some(absent, side)}")
        if any(len(cells) > 1 for cells in options.values()):
            raise NotRun(f"the claim must say which `budget` or `processes` of {label} it means")
        found.append([cells[0] for cells in options.values()])
    return np.array(found)


@cached_for_all_seeds
def _index(results: Results) -> dict[tuple[str, str], list[tuple[int, str, int]]]:
    index = defaultdict(list)
    for cell, label, name, budget, processes in results.cells[LABELS].itertuples():
        index[label, name].append((cell, budget, processes))
    return index


def _require_pool(results: Results, pool: str | None) -> None:
    """Require results from the whole pool: in a smaller one, fewer solutions are dominated."""
    members = results.choices.algorithms if pool is None else results.choices.pools[pool]
    if absent := set(members) - _with_results(results):
        raise NotRun(f"{len(absent)} of the pool's {len(members)} algorithms have not run")


@cached_for_all_seeds
def _with_results(results: Results) -> set[str]:
    return set(results.runs["algorithm"][results.runs["ok"]])


def _quoted(results: Results, side: Side) -> Floats:
    rows = {q.instance: q.values for q in results.choices.quoted if q.algorithm in side.algorithms}

    def lookup(key: str) -> Floats:
        return np.array([rows.get(name, {}).get(key, np.nan) for name in side.instances])

    values = np.broadcast_to(evaluate(side.measure, lookup), len(side.instances))
    _require_values(side, values)
    return values


def _require_values(side: Side, values: Floats) -> None:
    if absent := [name for name, v in zip(side.instances, values, strict=True) if np.isnan(v)]:
        raise NotRun(f"{side.algorithms[0]} has no {side.measure} on {_some(absent, side)}")


def _some(absent: list[str], side: Side) -> str:
    count = "any" if len(absent) == len(side.instances) else len(absent)
    return absent[0] if len(absent) == 1 else f"{count} of the {len(side.instances)} instances"


def _lead(
    results: Results, claim: Claim, side: Side, against: Side, ours: Floats, theirs: Floats
) -> Floats:
    """1 for each instance won, 0 for a tie, -1 for a loss."""
    gain = ours - theirs if side_good(results, side) == "higher" else theirs - ours
    tied = (np.abs(gain) <= claim.margin) | are_equal(ours, theirs)
    lead = np.where(tied, 0, np.sign(gain))
    fleets = [fleet_side(results, one) for one in (side, against)]
    if fleets[0] and fleets[1]:
        saved = by_instance(results, fleets[1], None)[0] - by_instance(results, fleets[0], None)[0]
        lead = np.where(saved == 0, lead, np.sign(saved))
    return lead


class TooFewRuns(Exception):
    """The runs do not show how much a value varies."""


def interval(results: Results, statistic: Callable[[Results], Reading]) -> Interval | None:
    """A confidence interval for `statistic`, at the level of the study's tests.

    It is the jackknife's, and None if the value comes from quoted results alone. Whole seeds are
    left out, as the runs of one seed are pooled when non-dominated solutions are counted.
    """
    value, cells = statistic(results)
    if not cells:
        return None
    fewest = int(measure(results, SOLVED)[cells].min())
    if fewest < 2 or counts(results)["copies"][cells].any():
        raise TooFewRuns(_ONE_RUN)
    try:
        values = np.array([statistic(part).value for part in _parts(results)])
    except NotRun:
        raise TooFewRuns("too few runs have a value to show the sampling error") from None
    error = np.sqrt((len(values) - 1) * values.var())
    degrees = min(fewest, len(values)) - 1
    reach = float(scipy.special.stdtrit(degrees, 1 - results.choices.tests.level / 2) * error)
    return value - reach, value + reach


def speedup_interval(results: Results, cell: int) -> Interval:
    """The interval that the table `speedup` gives, at the level of the study's tests."""
    found = speedup_of(results, cell, baseline_of(results)[cell], results.choices.tests.level)
    if np.isnan(found.low):
        raise TooFewRuns(_ONE_RUN)
    return found.low, found.high


@cached_per_results
def _parts(results: Results) -> list[Results]:
    seeds = np.unique(results.runs["seed"])
    groups = min(len(seeds), MOST_GROUPS)
    return [results.without(seeds[group::groups]) for group in range(groups)]
