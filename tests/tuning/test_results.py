"""Which of two stored runs a tuning takes for the better."""

from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pytest

from heurbench.store.streaming import PLACE
from heurbench.study.outline import InstanceOutline
from heurbench.tuning.results import result_of, results_of


def result(limits=(), instance=(), cost=5, vehicles=3, seconds=0.5, iterations=1, **row):
    limits = dict(limits or {"cpu_seconds": 1})
    deadlines = {key: 1.1 * limits[key] for key in limits if key.endswith("seconds")}
    cell = SimpleNamespace(limits=limits, deadlines=deadlines, seconds=limits.get("cpu_seconds"))
    cell.tolerance = 0
    last = {"cpu_seconds": seconds, "wall_seconds": seconds, "iterations": iterations}
    row = {"status": "ok", "late": False, "cost": cost, "vehicles": vehicles, "last": last} | row
    outline = InstanceOutline(name="i", kind="cvrp", **dict(instance))
    return result_of(row, cell, outline, np.array([10, 10]))


TARGET = {"target": 5, "cpu_seconds": 1}


@pytest.mark.parametrize(
    ("shared", "better", "worse"),
    [
        ({}, {"cost": 4, "vehicles": 9}, {}),
        ({"instance": {"maximise": True}}, {"cost": 6}, {}),
        ({"instance": {"objective": "vehicles-then-distance"}}, {"cost": 9, "vehicles": 2}, {}),
        ({}, {"cost": 9}, {"seconds": 1.2, "late": True}),
        ({}, {"cost": 4, "late": True}, {}),
        ({"limits": TARGET}, {"seconds": 0.1, "iterations": 9}, {"cost": 1}),
        ({"limits": TARGET}, {"seconds": 0.9}, {"cost": 6, "seconds": 0.1}),
        ({"limits": TARGET}, {"cost": 6, "seconds": 0.9}, {"cost": 7}),
        ({"limits": TARGET, "instance": {"maximise": True}}, {"seconds": 0.9}, {"cost": 4}),
        ({"limits": {"target": 5, "iterations": 9}}, {"seconds": 9}, {"iterations": 2}),
        ({"cost": None}, {"front": [[1, 9], [5, 5]]}, {"front": [[5, 5]]}),
    ],
)
def test_the_better_run_has_the_lesser_result(shared, better, worse):
    assert result(**shared, **better) < result(**shared, **worse)


def test_faults_have_no_result_and_rounding_errors_tie():
    assert result(status="no_solution") is None
    assert result(cost=0.1 + 0.2) == result(cost=0.3)
    assert result(cost=None, front=[[1, 9], [5, 5]]).value == -29


def test_each_objective_has_its_own_direction():
    fronts = [[[1.0, 9.0]], [[1.0, 2.0]], [[5.0, 9.0]]]
    alike = {"status": "ok", "late": False, "cost": None, "trace": []}
    rows = [{PLACE: place, "front": front, **alike} for place, front in enumerate(fronts)]
    store = SimpleNamespace(find=lambda *_: [pa.Table.from_pylist(rows)])
    outline = InstanceOutline(name="i", kind="custom", directions=(False, True))
    best, *others = results_of(store, [], [(None, outline)] * 3)
    assert best < min(others)
