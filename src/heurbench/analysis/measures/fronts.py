"""Measures of runs with several objectives. Inside this module, every objective is minimised.

The tuner does not use this module's reference point for hypervolumes. It has its own, past all of
its runs, as it must tell poor fronts apart too.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from heurbench.analysis.measures.traces import Trace
from heurbench.analysis.results import Floats, Results, cached_for_all_seeds
from heurbench.common.errors import InputError
from heurbench.common.hypervolume import MARGIN


class Yardstick(NamedTuple):
    """What the fronts of one instance and budget are measured against."""

    best: Floats
    """The non-dominated points of all their runs."""
    point: Floats
    """The hypervolume's reference point."""
    front: Floats
    """The reference front of IGD+ and epsilon."""
    scale: Floats
    """What those two divide each objective by. The hypervolume is never scaled."""

    def measure(self, indicator: str, front: Floats) -> float:
        import moocore

        if indicator == "hypervolume":
            return float(moocore.hypervolume(front, self.point))
        function = moocore.igd_plus if indicator == "igd_plus" else moocore.epsilon_additive
        return float(function(front / self.scale, self.front / self.scale))


@cached_for_all_seeds
def fronts_of(results: Results) -> dict[int, Floats]:
    """Each run's front, with a row for each point. A maximised objective is negated."""
    runs, found = results.runs, {}
    names = runs["instance"].tolist()
    for rows, fronts in results.stream("front", runs.index[runs["ok"] & runs["cost"].isna()]):
        for row, front in zip(rows, _as_arrays(fronts), strict=True):
            if front.size:
                found[row] = front * results.instances[names[row]].signs
    return found


def _as_arrays(fronts: pa.Array) -> Iterator[Floats]:
    points = fronts.flatten()
    values, first = points.flatten().to_numpy(), 0
    starts = np.r_[0, np.cumsum(points.value_lengths().to_numpy())].astype(int).tolist()
    for size in fronts.value_lengths().fill_null(0).to_pylist():
        yield values[starts[first] : starts[first + size]].reshape(size, -1 if size else 0)
        first += size


@cached_for_all_seeds
def obtained(results: Results) -> Floats:
    """The number of points on each run's front."""
    return results.per_run({row: len(front) for row, front in fronts_of(results).items()})


def count_non_dominated(fronts: list[Floats]) -> Floats:
    """Count in each front the points that no front dominates. Equal points do not dominate."""
    import moocore

    free = moocore.is_nondominated(np.concatenate(fronts), keep_weakly=True)
    owner = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    return np.bincount(owner, free, len(fronts)).astype(float)


@cached_for_all_seeds
def non_dominated(results: Results, pool: str | None) -> Floats:
    """Count each run's points that no run of the pool dominates.

    Only runs with the same instance, budget and seed are compared. A run with one of its
    algorithm's own seeds may meet several seeds of the others, and then has the mean of its counts.
    """
    fronts, counts = fronts_of(results), defaultdict(list)
    runs = results.runs[results.runs["instance"].isin(results.with_fronts) & ~results.runs["aside"]]
    if pool is not None:
        runs = runs[runs["algorithm"].isin(results.choices.pools[pool])]
    own = runs["algorithm"].isin([label for label, one in results.algorithms.items() if one.seeds])
    seeds = runs["seed"].groupby([runs["instance"], runs["budget"], runs["cell"].where(own, -1)])
    runs = runs.assign(turn=seeds.rank("dense") - 1, turns=seeds.transform("nunique"))
    for _, some in runs.groupby(["instance", "budget"]):
        turn, turns = some["turn"].to_numpy(), some["turns"].to_numpy()
        for number in range(turns.max()):
            rows = [row for row in some.index[turn == number % turns].tolist() if row in fronts]
            if not rows:
                continue
            found = count_non_dominated([fronts[row] for row in rows])
            for row, count in zip(rows, found, strict=True):
                counts[row].append(count)
    return results.per_run({row: sum(some) / len(some) for row, some in counts.items()})


@cached_for_all_seeds
def yardsticks(results: Results) -> dict[tuple[str, str], Yardstick]:
    """That of each instance and budget that has a front. The budget "" stands for all of them.

    Unless the study fixes it, the reference point lies a tenth of the range past the worst values
    of the non-dominated points, so a dominated run moves nothing.
    """
    fronts, keys = fronts_of(results), results.choices.fronts
    found: dict[tuple[str, str], Yardstick] = {}
    runs = results.runs.loc[list(fronts), ["instance", "budget"]]
    for key, rows in pd.concat([runs, runs.assign(budget="")]).groupby([*runs]).groups.items():
        import moocore

        points = np.concatenate([fronts[row] for row in rows.tolist()])
        best, signs = points[moocore.is_nondominated(points)], results.instances[key[0]].signs
        fixed = keys.point_of(key[0])
        given = results.choices.reference_fronts.get(keys.file_of(key[0]))
        if cause := keys.misfit(key[0], best.shape[1], given):
            raise InputError(f"fronts: {cause}. Mend that, and no run is repeated")
        point = np.multiply(fixed, signs) if fixed else best.max(axis=0) + MARGIN * _extent(best)
        front = np.multiply(given, signs) if given else best
        scale = _extent(front) if keys.normalise else np.ones(best.shape[1])
        found[key] = Yardstick(best, point, front, scale)
    return found


def _extent(points: Floats) -> Floats:
    """Each objective's range. If it has none, its value stands in, or else the largest other."""
    extent = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), np.abs(points[0]))
    return np.where(extent > 0, extent, extent.max() or 1)


def reference_point_text(results: Results, instance: str, budget: str) -> str:
    """The hypervolume's reference point as text, with the objectives' true signs."""
    if not (found := yardsticks(results).get((instance, budget))):
        return ""
    point = found.point * results.instances[instance].signs
    return f"({', '.join(f'{x + 0.0:.12g}' for x in point)})"


@cached_for_all_seeds
def indicator_values(results: Results, indicator: str) -> Floats:
    """One of the `INDICATORS` for each run."""
    keys, known = results.runs[["instance", "budget"]].to_numpy(), yardsticks(results)
    fronts = fronts_of(results).items()
    return results.per_run({r: known[tuple(keys[r])].measure(indicator, one) for r, one in fronts})


def chosen_values(results: Results) -> Floats:
    """Each run's value of the indicator by which the study compares fronts."""
    return indicator_values(results, results.choices.tests.indicator)


def budget_free_volumes(results: Results) -> dict[int, float]:
    """The hypervolume of each run's front, in a form that can be compared between budgets."""
    names, known = results.runs["instance"].tolist(), yardsticks(results)
    fronts = fronts_of(results).items()
    return {row: known[names[row], ""].measure("hypervolume", one) for row, one in fronts}


@cached_for_all_seeds
def whole_volumes(results: Results) -> Floats:
    """For each cell, the hypervolume of all the runs on its instance and budget together."""
    known = yardsticks(results).items()
    volumes = {key: one.measure("hypervolume", one.best) for key, one in known if key[1]}
    keys = zip(results.cells["instance"], results.cells["budget"], strict=True)
    return np.array([volumes.get(key, np.nan) for key in keys], float)


def whole_values(results: Results) -> Floats:
    """For each cell, what counts as 100% of the chosen indicator. For a distance, that is 1."""
    if results.choices.tests.indicator == "hypervolume":
        return whole_volumes(results)
    return np.where(results.cells["question"] == "fronts", 1.0, np.nan)


def front_traces(results: Results, rows: Iterable[int]) -> Iterator[tuple[int, Trace]]:
    """As `traces`, from snapshots: a trace's `cost` is the chosen indicator.

    Each is kept, as it is small, and the indicator of every snapshot takes long to compute.
    """
    known, wanted = results.memory.setdefault(front_traces, {}), sorted(rows)
    known.update(_from_snapshots(results, [row for row in wanted if row not in known]))
    return ((row, known[row]) for row in wanted if row in known)


def _from_snapshots(results: Results, rows: list[int]) -> Iterator[tuple[int, Trace]]:
    """The last snapshot may have been thinned, so the run's final value stands in its place."""
    keys, final = results.runs[["instance", "budget"]].to_numpy(), chosen_values(results)
    indicator = results.choices.tests.indicator
    for here, lists in results.stream("snapshots", rows):
        taken, start = lists.flatten(), 0
        fronts = list(_as_arrays(taken.field("front")))
        axes = [taken.field(f).to_numpy(zero_copy_only=False) for f in Trace._fields[2:]]
        for row, size in zip(here, lists.value_lengths().fill_null(0).to_pylist(), strict=True):
            values, end = [], start + size
            if size:
                known = yardsticks(results)[tuple(keys[row])]
                signs = results.instances[keys[row][0]].signs
                values = [known.measure(indicator, one * signs) for one in fronts[start : end - 1]]
                values.append(final[row])
            moments = (axis[start:end].astype(float) for axis in axes)
            yield row, Trace(np.array(values, float), np.full(size, np.nan), *moments)
            start = end


@cached_for_all_seeds
def without_snapshots(results: Results) -> list[int]:
    """The runs with a front that were stored without snapshots."""
    lacking = dict.fromkeys(fronts_of(results))
    for rows, lists in results.stream("snapshots", list(lacking)):
        for row, size in zip(rows, lists.value_lengths().to_pylist(), strict=True):
            if size:
                del lacking[row]
    return list(lacking)


def attained_shares(fronts: list[Floats], across: Floats, up: Floats) -> Floats:
    """The share of the fronts that reach each point of a grid, with a row for each of `up`.

    moocore's `eafdiff` takes both sides to have as many runs, so differences come from this.
    """
    reached = np.zeros((len(up), len(across)))
    for front in fronts:
        x, y = front[np.argsort(front[:, 0])].T
        lowest = np.r_[np.inf, np.minimum.accumulate(y)][x.searchsorted(across, "right")]
        reached += lowest <= up[:, None]
    return reached / len(fronts)


def median_attainment(fronts: list[Floats]) -> Floats:
    """The corners of the region that at least half of the fronts reach, for two objectives."""
    import moocore

    owner = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    corners = moocore.eaf(np.concatenate(fronts), owner, percentiles=[50])[:, :2]
    return corners[np.argsort(corners[:, 0])]
