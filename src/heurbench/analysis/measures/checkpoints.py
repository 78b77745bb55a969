"""The results at shares of the budget, from each run's trace of improvements or snapshots."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from heurbench.analysis.measures.fronts import chosen_values, front_traces, without_snapshots
from heurbench.analysis.measures.traces import traces
from heurbench.analysis.reference import rpd
from heurbench.analysis.results import LABELS, Floats
from heurbench.analysis.view import View
from heurbench.study.presentation.choices import AXES
from heurbench.study.presentation.vocabulary import SOLVED

COLUMNS = [*LABELS, "at", "runs", "mean", "rpd_mean", "unsolved", "mean_of_solved"]
COLUMNS += ["vehicles_mean", "failed", "late"]
UNBROKEN = ["ok", "no_solution", "bound_only"]
"""The statuses of the runs whose progress is shown."""


def with_histories(view: View) -> View:
    """Leave out the cells in which a run has a front, but no snapshots."""
    lacking = view.results.runs["cell"][without_snapshots(view.results)]
    return View(view.results, view.cells[~view.cells.index.isin(lacking)], view.pool)


def with_checkpoints(view: View) -> View:
    """The cells whose budget has shares: a time, or a count that runs keep."""
    view = with_histories(view).with_traces()
    divisible = pd.Series(False, view.cells.index)
    for axis in AXES:
        limited = [axis in limits for limits in view.cells["limits"]]
        divisible |= np.array(limited, bool) & _is_kept(view, axis)
    return View(view.results, view.cells[divisible])


def at_checkpoints(view: View, shares: Sequence[float]) -> pd.DataFrame:
    """A row for each cell and share, indexed by cell, with `COLUMNS`, `contender` and `counted`.

    `unsolved` counts the runs that have no solution by then. While there is one, the cell has no
    mean, since that of the other runs would flatter it. Runs that crashed, hung or gave an
    infeasible solution are not `counted`, as they are left out of every mean. The `mean` of fronts
    is that of the study's indicator.
    """
    runs = view.runs[view.runs["status"].isin(UNBROKEN)]
    known = view.results.references.loc[runs["instance"]]
    costs, fleets = _best_so_far(view, runs, shares)
    frames = []
    for cost, fleet, share in zip(costs.T, fleets.T, shares, strict=True):
        gap = rpd(cost, known["value"].to_numpy(), runs["sign"].to_numpy())
        comparable = (known["fleet"].to_numpy() == 0) | (known["fleet"].to_numpy() == fleet)
        each = pd.DataFrame(
            {"mean": cost, "rpd_mean": np.where(comparable, gap, np.nan), "vehicles_mean": fleet}
        )
        cell = runs["cell"].to_numpy()
        means, lacking = each.groupby(cell).mean(), each.isna().groupby(cell).sum()
        frame = view.cells[[*LABELS, "contender"]].join(means.where(lacking == 0))
        frames.append(
            frame.assign(
                at=share,
                unsolved=lacking["mean"].reindex(frame.index, fill_value=0),
                counted=runs["cell"].value_counts().reindex(frame.index, fill_value=0),
                mean_of_solved=means["mean"],
                **{key: view.values(key).astype(int) for key in ("runs", "failed", "late")},
            )
        )
    return pd.concat(frames).sort_index(kind="stable")


def _is_kept(view: View, axis: str) -> pd.Series:
    """Whether each cell's runs keep this time or count. A cell without results may well do so."""
    return (view.values(axis) > 0) | (view.values(SOLVED) == 0)


def _best_so_far(view: View, runs: pd.DataFrame, shares: Sequence[float]) -> tuple[Floats, Floats]:
    """The cost and the vehicles of each run (down) at each share (across); NaN without a solution.

    A share ends when that share of any limit is spent. At the share 1 stands the run's result,
    which may have arrived within the grace.
    """
    at = np.array(shares, float)
    costs, fleets = np.full((2, len(runs), len(at)), np.nan)
    limits, cells = view.cells["limits"].to_dict(), runs["cell"].tolist()
    counting = {axis: (runs[axis] > 0).tolist() for axis in AXES}
    place_of = {row: place for place, row in enumerate(runs.index)}
    read = front_traces if view.has_fronts else traces
    for row, trace in read(view.results, runs.index[runs["ok"]]):
        place = place_of[row]
        own = limits[cells[place]]
        spent = [getattr(trace, a) / own[a] for a in AXES if a in own and counting[a][place]]
        if spent:
            found = np.fmax.reduce(spent).searchsorted(at * (1 + 1e-12), "right")
            costs[place] = np.r_[np.nan, trace.cost][found]
            fleets[place] = np.r_[np.nan, trace.vehicles][found]
    for final, column in ((costs, "cost"), (fleets, "vehicles")):
        final[:, at == 1] = runs[[column]].where(runs["ok"], axis=0).to_numpy()
    if view.has_fronts:
        costs[:, at == 1] = chosen_values(view.results)[runs.index, None]
    return costs, fleets
