"""By how much two contenders differ on average, in the measures that answer the budget's question.

An observation is an instance's mean. On a single instance, it is a run.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heurbench.analysis.caveats import counts
from heurbench.analysis.intervals import LEVEL, Estimate, independent_difference, mean_interval
from heurbench.analysis.measures.costs import gaps
from heurbench.analysis.measures.fronts import chosen_values, whole_volumes
from heurbench.analysis.measures.speedup import log_time_terms
from heurbench.analysis.measures.traces import times_to_target
from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.scores import Cells
from heurbench.analysis.significance import are_equal

FAULTY, RPD, OBJECTIVE = "faulty runs (%)", "RPD (%)", "objective"
VEHICLES, DISTANCE, HYPERVOLUME = "vehicles", "distance (%)", "hypervolume (%)"
REACHED, TIME = "target reached (%)", "time to target (%)"
IGD_PLUS, EPSILON, UNSOLVED = "IGD+", "epsilon", "runs without a solution (%)"
OF_INDICATOR = {"hypervolume": HYPERVOLUME, "igd_plus": IGD_PLUS, "epsilon": EPSILON}
MEASURES = (
    RPD,
    OBJECTIVE,
    VEHICLES,
    DISTANCE,
    *OF_INDICATOR.values(),
    REACHED,
    TIME,
    FAULTY,
    UNSOLVED,
)
COUNTED = (FAULTY, UNSOLVED, VEHICLES, REACHED)
"""The measures that stand beside another."""
OF_EVERY_RUN = (FAULTY, UNSOLVED, REACHED, TIME)
"""The other measures cover only the runs that have a result."""


@dataclass(frozen=True)
class Difference:
    """Two contenders' means of one measure, over the instances on which both have it."""

    measure: str
    mean: float
    other_mean: float
    """For `TIME` it is 100, and `mean` is the geometric mean of the ratios in percent."""
    worse_by: Estimate
    instances: int


def differences_of(results: Results, cells: Cells, others: Cells, level: float) -> list[Difference]:
    """Set cells against others on the same instances. The first that is not 0 decides.

    Runs without a solution come first, if any. Then comes the question that most instances ask.
    """
    found, questions = [], results.cells["question"].to_numpy()[cells]
    lacking = counts(results)[["failed", "bound_only"]].iloc[np.r_[cells, others]].any()
    if lacking.any():
        measure = UNSOLVED if lacking["bound_only"] else FAULTY
        found.append(_difference(results, measure, cells, others, level))
    for question, _ in Counter(sorted(questions)).most_common():
        sides = cells[questions == question], others[questions == question]
        measures = _measures(results, question, *sides)
        found += [_difference(results, measure, *sides, level) for measure in measures]
    return found


def mean_of(results: Results, measure: str, cells: Cells, level: float = LEVEL) -> Estimate:
    """The mean of a measure over those of these cells that have it."""
    means = cell_means(results, measure)[cells]
    if len(cells := cells[~np.isnan(means)]) != 1:
        return mean_interval(means[~np.isnan(means)], level)
    values = _run_values(results, measure)[results.rows_of_cell[cells[0]]]
    found = mean_interval(values[~np.isnan(values)], level, measure == TIME)
    return Estimate(found.value) if counts(results).at[cells[0], "copies"] else found


def speedup_of(results: Results, cell: int, baseline: int, level: float = LEVEL) -> Estimate:
    """The expected time of the baseline's cell, divided by that of the other."""
    sides = (mean_of(results, TIME, np.array([one]), level) for one in (baseline, cell))
    return Estimate(*np.exp(independent_difference(*sides)).tolist())


@cached_per_results
def cell_means(results: Results, measure: str) -> Floats:
    """For `TIME`, it is the logarithm of the expected time."""
    values = results.runs["cell"].to_frame().assign(value=_run_values(results, measure))
    return np.asarray(values.groupby("cell")["value"].mean(), float)


def _measures(results: Results, question: str, cells: Cells, others: Cells) -> Iterator[str]:
    if question == "target":
        # An instance on which no run arrived has no time, and must count all the same.
        is_lacking = np.isnan(cell_means(results, TIME)[[cells, others]]).any()
        yield from (REACHED, TIME) if is_lacking else (TIME, REACHED)
    elif question == "cost":
        references = results.references["value"][results.cells["instance"][cells]]
        yield OBJECTIVE if (references == 0).all() else RPD
    elif question == "vehicles":
        yield from (VEHICLES, DISTANCE)
    else:
        yield OF_INDICATOR[results.choices.tests.indicator]


def _difference(
    results: Results, measure: str, cells: Cells, others: Cells, level: float
) -> Difference:
    means = cell_means(results, measure)
    both = ~np.isnan(means[cells] + means[others])
    if measure == DISTANCE:  # distances of different fleets cannot be compared
        both &= are_equal(*cell_means(results, VEHICLES)[[cells, others]])
    if not len(cells := cells[both]):
        return Difference(measure, np.nan, np.nan, Estimate(), 0)
    others = others[both]
    if len(cells) > 1:
        found = mean_interval(means[cells] - means[others], level)
    else:
        sides = (mean_of(results, measure, side, level) for side in (cells, others))
        found = independent_difference(*sides)
    mean, other_mean = float(means[cells].mean()), float(means[others].mean())
    offset = 100 if measure == RPD else 0  # an RPD is as precise as the cost behind it
    if are_equal(mean + offset, other_mean + offset):
        found = found._replace(value=0.0)
    is_profit = measure == OBJECTIVE and results.cells.at[cells[0], "sign"] < 0
    if measure == TIME:
        found = Estimate(*(100 * np.expm1(found)).tolist())
        mean, other_mean = 100 + found.value, 100
    elif is_profit or measure in (HYPERVOLUME, REACHED):
        found = Estimate(0.0 - found.value, 0.0 - found.high, 0.0 - found.low)
    return Difference(measure, mean, other_mean, found, len(cells))


@cached_per_results
def _run_values(results: Results, measure: str) -> Floats:
    runs = results.runs
    if measure == DISTANCE:
        reference = runs["instance"].map(results.references["value"]).astype(float)
        return np.asarray(100 * runs["cost"] / reference.where(reference > 0))
    if measure == HYPERVOLUME:
        whole = whole_volumes(results)[runs["cell"].to_numpy(int)]
        return 100 * chosen_values(results) / np.where(whole > 0, whole, 1)
    if measure in (IGD_PLUS, EPSILON):
        return chosen_values(results)
    if measure == TIME:
        return log_time_terms(results)
    if measure == REACHED:
        return 100.0 * ~np.isnan(times_to_target(results))
    if measure in (FAULTY, UNSOLVED):
        return np.asarray(100.0 * ~runs["ok"])
    if measure == RPD:  # a cell has none if any of its runs has another fleet than the reference
        return np.asarray(
            runs["rpd"].where(runs["cell"].map(gaps(results, None)["rpd_mean"]).notna())
        )
    return np.asarray(runs["cost" if measure == OBJECTIVE else "vehicles"].where(runs["ok"]), float)
