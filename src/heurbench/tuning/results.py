"""Says how good each stored run of a tuning was, whatever the problem and the budget aim at.

A hypervolume's reference point lies past all of the tuning's runs, unlike that of the tables. The
tuner must tell poor fronts apart too.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from heurbench.common.hypervolume import reference_point
from heurbench.problems.checking import Checked
from heurbench.runs.best import Order
from heurbench.runs.clock import Times
from heurbench.runs.run import is_past_a_count
from heurbench.store.parts import RowKey, Store
from heurbench.store.streaming import PLACE
from heurbench.study.cells import Cell
from heurbench.study.outline import InstanceOutline
from heurbench.tuning.trials import Result

Row = dict[str, Any]
_COLUMNS = ["status", "late", "cost", "vehicles", "front", "trace"]


def results_of(
    store: Store, keys: Sequence[RowKey], cells: Sequence[tuple[Cell, InstanceOutline]]
) -> list[Result | None]:
    """The result of the run with each key, or None if it has no solution."""
    rows = [row for _, row in sorted(_rows(store, keys), key=lambda pair: pair[0])]
    fronts = defaultdict(list)
    for row, (_, instance) in zip(rows, cells, strict=True):
        if row["status"] == "ok" and row["front"]:
            row["front"] = np.array(row["front"]) * instance.signs
            fronts[instance.name].append(row["front"])
    corners = {name: reference_point(np.concatenate(some)) for name, some in fronts.items()}
    return [
        result_of(row, cell, instance, corners.get(instance.name))
        for row, (cell, instance) in zip(rows, cells, strict=True)
    ]


def result_of(row: Row, cell: Cell, instance: InstanceOutline, corner: Any) -> Result | None:
    """Rank a run by its hypervolume, by its effort to reach a target, or else by its objective.

    A run whose only solution came late is worse than all that kept to the budget, or slow values
    would be rewarded. One that missed the target is worse than all that reached it.
    """
    if row["status"] != "ok":
        return None
    if row["cost"] is None:
        import moocore

        return Result((bool(row["late"]),), _tied(-moocore.hypervolume(row["front"], corner)))
    last, order = row["last"], Order(instance.maximise, instance.vehicles_first)
    is_late = Times(last["cpu_seconds"], last["wall_seconds"]).are_past(cell.deadlines)
    is_late |= is_past_a_count(cell.limits, last)
    found = Checked([], (row["cost"],), row["vehicles"])
    if "target" in cell.limits and order.reaches(found, cell.limits["target"], cell.tolerance):
        return Result((is_late, False), math.log(_effort(last, cell) + 1e-6))
    fleet, cost = order.key(row["cost"], row["vehicles"])
    return Result((is_late, True, int(fleet)), _tied(cost))


def _effort(point: Row, cell: Cell) -> float:
    """The wall time up to a point of the trace. Under a budget that is no time, its count."""
    counts = [] if cell.seconds else [k for k in ("evaluations", "iterations") if k in cell.limits]
    return float(next((point[k] for k in counts if point[k] is not None), point["wall_seconds"]))


def _tied(value: float) -> float:
    """Rounded, so that sums tie if only the order of their terms differs."""
    return float(f"{value:.12g}")


def _rows(store: Store, keys: Sequence[RowKey]) -> Iterator[tuple[int, Row]]:
    """Each row with its key's place. Of its trace, only the last point is kept."""
    for table in store.find(keys, _COLUMNS):
        for row, trace in zip(table.drop_columns("trace").to_pylist(), table["trace"], strict=True):
            points = trace.values
            yield row[PLACE], row | {"last": points[-1].as_py() if points else None}
