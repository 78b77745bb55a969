"""Anytime measures, from each run's trace of improvements."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from heurbench.analysis.reference import rpd
from heurbench.analysis.results import Floats, Results, cached_for_all_seeds
from heurbench.study.outline import InstanceOutline

CLOCKS = ("cpu_seconds", "wall_seconds")
START_GAP = 10.0
"""DIMACS's primal integral starts from 1.1 times the best known, and never exceeds that."""


class Trace(NamedTuple):
    cost: Floats
    vehicles: Floats
    cpu_seconds: Floats
    wall_seconds: Floats
    evaluations: Floats
    iterations: Floats


def traces(results: Results, rows: Iterable[int]) -> Iterator[tuple[int, Trace]]:
    """Each row with its trace, in file order. Only a few are in memory, unless they are kept."""
    for here, lists in results.stream("trace", rows):
        points = lists.flatten()
        fields = [
            points.field(f).to_numpy(zero_copy_only=False).astype(float) for f in Trace._fields
        ]
        ends = np.cumsum(lists.value_lengths().fill_null(0).to_numpy()).tolist()
        for row, start, end in zip(here, [0, *ends[:-1]], ends, strict=True):
            yield row, Trace(*(field[start:end] for field in fields))


def without_counts(results: Results, read: Iterable[tuple[int, Trace]], count: str) -> list[int]:
    """The rows whose traces do not tell their `evaluations` or `iterations`, as a program's."""
    totals = results.runs[count].to_numpy()
    return [
        row for row, trace in read if np.isnan(totals[row]) or np.isnan(getattr(trace, count)).any()
    ]


def primal_integral(times: Floats, gaps: Floats, limit: float) -> float:
    """The mean over time of the best solution's RPD, which is capped at `START_GAP`.

    This equals DIMACS's 100 (integral of v dt / (T x best known) - 1), where v is the best cost so
    far and T is the time limit.
    """
    edges = np.minimum(np.concatenate(([0.0], times, [limit])), limit)
    levels = np.minimum(np.concatenate(([START_GAP], gaps)), START_GAP)
    return float(levels @ (edges[1:] - edges[:-1]) / limit)


def arrival(trace: Trace, target: Any, instance: InstanceOutline, clock: str) -> float:
    """The time at which a run first reached the target, or NaN if it never did.

    The target is a cost, or a mapping with `cost` and `vehicles` as in a budget.
    """
    wanted = target if isinstance(target, Mapping) else {"cost": target}
    there = np.ones(len(trace.cost), bool)
    if (cost := wanted.get("cost")) is not None:
        excess = cost - trace.cost if instance.maximise else trace.cost - cost
        there = excess <= instance.tolerance_of(cost) + 1e-12 * abs(cost)
    if (fleet := wanted.get("vehicles")) is not None:
        there &= ~(trace.vehicles > fleet)
        there |= (trace.vehicles < fleet) & instance.vehicles_first
    return float(getattr(trace, clock)[there.argmax()]) if there.any() else np.nan


def time_limit(limits: Mapping[str, Any]) -> str | None:
    """The name of the clock that these limits bound, if any. CPU time goes before wall time."""
    return next((clock for clock in CLOCKS if clock in limits), None)


@cached_for_all_seeds
def primal_integrals(results: Results) -> Floats:
    """The primal integral of each run that has a time limit.

    A faulty run scores `START_GAP`. A run whose budget has a target gets NaN, since it might have
    gone on improving.
    """
    runs, cells, known = results.runs, results.cells, results.references
    values = known["value"][(known["fleet"] == 0) & (known["value"].abs() > 0)].to_dict()
    settings = {
        cell: (clock, limits[clock], values[name], sign)
        for cell, name, limits, sign in cells[["instance", "limits", "sign"]].itertuples()
        if (clock := time_limit(limits)) and "target" not in limits and name in values
    }
    wanted = runs["cell"].isin(list(settings))
    found, cell_of_row = np.where(wanted, START_GAP, np.nan), runs["cell"].tolist()
    for row, trace in traces(results, runs.index[wanted & runs["ok"]]):
        clock, limit, value, sign = settings[cell_of_row[row]]
        found[row] = primal_integral(getattr(trace, clock), rpd(trace.cost, value, sign), limit)
    return found


@cached_for_all_seeds
def times_to_target(results: Results) -> Floats:
    """Each run's wall seconds to its budget's target; NaN if it has none, or missed it."""
    runs, cells = results.runs, results.cells
    targets = {
        cell: (limits["target"], results.instances[name])
        for cell, name, limits in cells[["instance", "limits"]].itertuples()
        if "target" in limits
    }
    found, cell_of_row = np.full(len(runs), np.nan), runs["cell"].tolist()
    for row, trace in traces(results, runs.index[runs["ok"] & runs["cell"].isin(list(targets))]):
        target, instance = targets[cell_of_row[row]]
        found[row] = arrival(trace, target, instance, "wall_seconds")
    return found


@cached_for_all_seeds
def late_reporters(results: Results) -> list[str]:
    """The contenders that never reported a solution before the last tenth of a time limit."""
    runs, limits = results.runs, results.cells["limits"].tolist()
    cell_of_row, names = runs["cell"].tolist(), runs["contender"].tolist()
    timed = [cell for cell, one in enumerate(limits) if time_limit(one)]
    solved = runs["contender"][runs["cost"].notna() & runs["cell"].isin(timed)]
    suspects = dict.fromkeys(solved)
    for row, trace in traces(results, solved.index):
        clock = time_limit(own := limits[cell_of_row[row]]) or ""
        if (getattr(trace, clock) < 0.9 * own[clock]).any():
            suspects.pop(names[row], None)
        if not suspects:
            break
    return list(suspects)


@cached_for_all_seeds
def times_to_best(results: Results) -> Floats:
    """The CPU seconds at which each run found its best solution."""
    solved = traces(results, results.runs.index[results.runs["cost"].notna()])
    return results.per_run({row: trace.cpu_seconds[-1] for row, trace in solved if len(trace.cost)})
