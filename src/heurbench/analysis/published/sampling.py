"""The sampling error of any value that is computed from a study's runs, by the jackknife.

Whole seeds are left out, because the runs of one seed may depend on each other: they are pooled
when non-dominated solutions are counted.
"""

from collections.abc import Callable

import numpy as np

from heurbench.analysis.measures.lookup import measure
from heurbench.analysis.published.measured import NotRun, Reading
from heurbench.analysis.results import Results, cached_per_results

MOST_GROUPS = 20
"""More seeds than this are left out in groups."""

Interval = tuple[float, float]


class TooFewRuns(Exception):
    """The runs do not show how much a value varies."""


def interval(results: Results, statistic: Callable[[Results], Reading]) -> Interval | None:
    """A confidence interval for `statistic`, at the level of the study's tests.

    It is None if the value comes from quoted results alone.
    """
    from scipy import stats  # slow to import

    value, cells = statistic(results)
    if not cells:
        return None
    fewest = int(measure(results, "runs - failed")[cells].min())
    if fewest < 2:
        raise TooFewRuns("one run does not show the sampling error")
    try:
        values = np.array([statistic(part).value for part in _parts(results)])
    except NotRun:
        raise TooFewRuns("too few runs have a value to show the sampling error") from None
    error = np.sqrt((len(values) - 1) * values.var())
    degrees = min(fewest, len(values)) - 1
    reach = float(stats.t.isf(results.choices.tests.level / 2, degrees) * error)
    return value - reach, value + reach


@cached_per_results
def _parts(results: Results) -> list[Results]:
    seeds = np.unique(results.runs["seed"])
    groups = min(len(seeds), MOST_GROUPS)
    return [results.without(seeds[group::groups]) for group in range(groups)]
