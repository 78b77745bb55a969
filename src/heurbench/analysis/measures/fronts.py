"""Measures of runs with several objectives. Inside this module, every objective is minimised."""

import numpy as np

from heurbench.analysis.results import Floats, Results, cached_for_all_seeds
from heurbench.common.hypervolume import reference_point


@cached_for_all_seeds
def fronts_of(results: Results) -> dict[int, Floats]:
    """Each run's front, with a row for each point. It is negated if the problem is maximised."""
    runs, found = results.runs, {}
    signs = runs["sign"].tolist()
    for rows, fronts in results.stream("front", runs.index[runs["ok"] & runs["cost"].isna()]):
        points = fronts.flatten()
        values = points.flatten().to_numpy()
        starts = np.r_[0, np.cumsum(points.value_lengths().to_numpy())].tolist()
        sizes, first = fronts.value_lengths().fill_null(0).to_pylist(), 0
        for row, size in zip(rows, sizes, strict=True):
            if size:
                flat = values[starts[first] : starts[first + size]]
                found[row] = signs[row] * flat.reshape(size, -1)
            first += size
    return found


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

    Only runs with the same instance, budget and seed are compared.
    """
    fronts, counts = fronts_of(results), np.full(len(results.runs), np.nan)
    runs = results.runs.loc[list(fronts)]
    if pool is not None:
        runs = runs[runs["algorithm"].isin(results.choices.pools[pool])]
    for rows in runs.groupby(["instance", "budget", "seed"]).groups.values():
        counts[rows] = count_non_dominated([fronts[row] for row in rows.tolist()])
    return counts


@cached_for_all_seeds
def reference_points(results: Results) -> dict[str, Floats]:
    """The hypervolume's reference point for each instance.

    It is taken from all the instance's runs, so that pools and budgets can be compared.
    """
    fronts, found = fronts_of(results), {}
    for name, rows in results.runs.loc[list(fronts)].groupby("instance").groups.items():
        found[name] = reference_point(np.concatenate([fronts[row] for row in rows.tolist()]))
    return found


def reference_point_text(results: Results, name: str) -> str:
    """An instance's reference point as text, with the negation for maximising undone."""
    sign = -1 if results.instances[name].maximise else 1
    point = reference_points(results).get(name)
    return "" if point is None else f"({', '.join(f'{sign * x:.12g}' for x in point)})"


@cached_for_all_seeds
def hypervolumes(results: Results) -> Floats:
    if not results.with_fronts:
        return results.per_run({})
    import moocore

    volume = {name: moocore.Hypervolume(point) for name, point in reference_points(results).items()}
    names, fronts = results.runs["instance"].tolist(), fronts_of(results)
    return results.per_run({row: volume[names[row]](front) for row, front in fronts.items()})


def median_attainment(fronts: list[Floats]) -> Floats:
    """The corners of the region that at least half of the fronts reach, for two objectives."""
    import moocore

    owner = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    corners = moocore.eaf(np.concatenate(fronts), owner, percentiles=[50])[:, :2]
    return corners[np.argsort(corners[:, 0])]
