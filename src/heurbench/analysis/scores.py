"""Each run's score, which orders all the runs on one instance under one budget. Lower is better.

| the question       | the score                      | last of all                |
| a cost or a profit | the cost                       | faulty runs                |
| vehicles first     | the fleet, then the distance   | faulty runs                |
| a target           | the time of arrival            | faulty runs, and misses    |
| several objectives | the study's indicator          | faulty runs                |

Between two cells, the share of faulty runs decides before any mean does. A faulty run gets no
penalty value: that would have to come from other runs, and making one of those worse could then
help its algorithm. A run with only a bound is no fault, but scores as a faulty run does.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heurbench.analysis.measures.fronts import chosen_values, whole_values
from heurbench.analysis.measures.speedup import expected_times
from heurbench.analysis.measures.traces import times_to_target
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.significance import are_equal, places, vargha_delaney
from heurbench.problems.best_known import tolerance

Cells = NDArray[np.intp]


@cached_per_results
def run_scores(results: Results) -> pd.DataFrame:
    """Each run's `fleet` and `value`, and the `place` that they give it.

    The runs that come last of all have NaN for both, and share the last place.
    """
    runs = results.runs
    is_timed = results.cells["question"].eq("target").to_numpy()[runs["cell"].to_numpy(int)]
    result = _unrounded(runs).fillna(
        runs["cell"].map(results.cells["direction"]) * chosen_values(results)
    )
    value = result.mask(is_timed, times_to_target(results))
    fleet = runs["fleet"].mask(is_timed, 0.0).where(value.notna())
    place = places(value.isna(), fleet.fillna(0), value.fillna(0))
    return pd.DataFrame({"fleet": fleet, "value": value, "place": place})


def _unrounded(runs: pd.DataFrame) -> pd.Series:
    """The signed costs. An unchecked one ties with a checked one that rounds to it."""
    signed = runs["signed"].copy()
    if not runs["unchecked"].any():
        return signed
    for _, some in runs[runs["cost"].notna()].groupby(["instance", "budget", "fleet"]):
        checked = some["signed"][~some["unchecked"]].to_numpy()
        for row, value in some["signed"][some["unchecked"]].items() if len(checked) else ():
            if abs((nearest := checked[abs(checked - value).argmin()]) - value) <= tolerance(value):
                signed[row] = nearest
    return signed


def in_points(results: Results) -> Floats:
    """A row for each run: whether it comes last of all, its fleet, and its value in points.

    A point is 1% of the instance's reference, or of its whole hypervolume. Of IGD+ or epsilon it
    is 0.01. For a time of arrival it is 0.01 of the natural logarithm, and so about 1% of the time.
    """
    scores, known = run_scores(results), _cell_scores(results)
    cell, value = results.runs["cell"].to_numpy(int), scores["value"]
    usual = value.abs().groupby(results.runs["instance"]).transform("mean").replace(0, 1)
    scale = np.where(known.scale[cell] > 0, known.scale[cell], usual)
    points = np.where(known.is_timed[cell], np.log(value.clip(lower=1e-6)), value / scale)
    return np.column_stack([value.isna(), scores["fleet"], 100 * points]).astype(float)


class _CellScores(NamedTuple):
    """Each field has an item for each cell."""

    is_timed: NDArray[np.bool_]
    """Whether it is compared by the time to a target."""
    faulty: Floats
    """The share of its runs that have no solution."""
    fleet: Floats
    """The mean fleet of its other runs."""
    value: Floats
    """Their mean value. Under a target, it is the expected time."""
    scale: Floats
    """What counts as 100% on its instance."""


@cached_per_results
def _cell_scores(results: Results) -> _CellScores:
    cells, runs, scores = results.cells, results.runs, run_scores(results)
    is_timed = cells["question"].eq("target").to_numpy()
    scale = cells["instance"].map(results.references["value"]).abs()
    return _CellScores(
        is_timed=is_timed,
        faulty=(~runs["ok"]).groupby(runs["cell"]).mean().to_numpy(),
        fleet=np.nan_to_num(results.mean_by_cell(scores["fleet"])),
        value=np.where(is_timed, expected_times(results), results.mean_by_cell(scores["value"])),
        scale=np.where(cells["question"] == "fronts", whole_values(results), scale),
    )


def mean_differences(results: Results, cells: Cells, others: Cells) -> tuple[Floats, Floats]:
    """By how much each cell is worse on average than another on the same instance.

    The first array says what decides: 2 for the share of faulty runs, 1 for the fleet, and 0 for
    the value, in percent. The second holds that difference. So a run that turns faulty always
    counts against its cell, although it may improve the mean of the other runs.
    """
    known = _cell_scores(results)
    faulty, fleet, value = (
        (field[cells], field[others]) for field in (known.faulty, known.fleet, known.value)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = known.scale[cells]
        scale = np.where(scale > 0, scale, (np.abs(value[0]) + np.abs(value[1])) / 2)
        percent = np.where(are_equal(*value), 0, 100 * (value[0] - value[1]) / scale)
        never = np.isinf(value[0]) * 1.0 - np.isinf(value[1])  # no run reached the target
    tiers = np.select([~are_equal(*faulty), ~are_equal(*fleet)], [2, 1], 0)
    sizes = [np.where(never, never, np.nan_to_num(percent)), np.subtract(*fleet)]
    return tiers, np.choose(tiers, [*sizes, np.subtract(*faulty)])


def differences(results: Results, cells: Cells, others: Cells) -> tuple[Floats, Floats]:
    """The observations of ranks and of tests across instances, given as by `mean_differences`.

    An expected time would reward a run that gives up early. So under a target, the difference is
    the percentage of pairs of runs that the cell loses, less that which it wins.
    """
    tiers, sizes = mean_differences(results, cells, others)
    for at in np.flatnonzero(_cell_scores(results).is_timed[cells]):
        one, other = (_places_in_cells(results)[side[at]] for side in (cells, others))
        tiers[at], sizes[at] = 0, 200 * vargha_delaney(one, other) - 100
    return tiers, sizes


@cached_per_results
def _places_in_cells(results: Results) -> list[Floats]:
    place = run_scores(results)["place"].to_numpy()
    return [place[rows] for rows in results.rows_of_cell]
