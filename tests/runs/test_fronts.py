"""A run's front and its snapshots, against slow and obvious twins."""

import numpy as np
import pytest

from heurbench.execution.outcome import outcome_of, rescaled
from heurbench.problems.checking import Checked
from heurbench.runs import snapshots
from heurbench.runs.run import Run
from tests.runs.test_run import toy


def run_of(budget, **facts):
    return Run(toy(lambda point: Checked([[0]], tuple(point)), **facts), 1, budget)


def naive_front(points, signs):
    signed = np.unique(np.array(points) * signs, axis=0)
    return [(p * signs).tolist() for p in signed if (signed <= p).all(axis=1).sum() == 1]


@pytest.mark.parametrize(
    "up", [(False, True), (True, True), (True, False, False), (False, False, False, True)]
)
def test_a_front_follows_each_direction(up):
    signs, rng = np.where(up, -1, 1), np.random.default_rng(1)
    near_a_plane = rng.multinomial(60, [1 / len(up)] * len(up), 700) + rng.integers(
        3, size=(700, 1)
    )
    points = (near_a_plane * signs).tolist()
    facts = {"maximise": True} if all(up) else {"directions": up}
    at_once, one_by_one = run_of({}, **facts), run_of({}, **facts)
    at_once.report_front(points)
    for point in points:
        one_by_one.report(point)
    for outcome in map(outcome_of, (at_once, one_by_one)):
        assert outcome["front"] == outcome["snapshots"][-1]["front"] == naive_front(points, signs)


def test_only_a_new_point_ends_a_stall():
    run = run_of({"stall": 9}, directions=(False, True))
    for front, left in [([(1, 1), (2, 2)], 9), ([(2, 2)], 8), ([(3, 2)], 7), ([(3, 3)], 9)]:
        run.exhausted()
        run.report_front(front)
        assert run.remaining("stall") == left


@pytest.mark.parametrize("budget", [{"evaluations": 3000}, {"evaluations": 10**9}, {"stall": 5}])
def test_snapshots_are_few_true_and_spread_over_both_kinds_of_axis(budget):
    run = run_of(budget)
    for count in range(1, 3001):
        run.count(evaluations=1, iterations=1)
        run.report((-count, -count))
    kept = outcome_of(run)["snapshots"]
    counts = np.array([one["evaluations"] for one in kept])
    assert [one["front"] for one in kept] == [[[-count, -count]] for count in counts]
    assert (len(kept), counts[0], counts[-1]) == (snapshots.MOST_SNAPSHOTS, 1, 3000)
    assert np.diff(counts).min() > 0 and np.diff(counts).max() <= 200
    assert (counts[1:] / counts[:-1]).max() <= 2
    if budget == {"evaluations": 3000}:
        assert {round(3000 * mark) for mark in snapshots.MARKS} <= set(counts)


def test_a_large_front_is_thinned_in_its_snapshots_only():
    run = run_of({})
    run.report_front((x, -x) for x in range(2500))
    outcome = outcome_of(run)
    (front,) = (one["front"] for one in outcome["snapshots"])
    assert len(outcome["front"]) == 2500 and 990 < len(front) <= snapshots.MOST_POINTS
    assert (front[0], front[-1]) == ([0, 0], [2499, -2499])


def test_times_are_scaled_and_counts_are_not():
    snapshot = {"front": [[1, 2]], "cpu_seconds": 1, "wall_seconds": 2, "evaluations": 3}
    scaled = rescaled({"snapshots": [snapshot]}, 10)["snapshots"]
    assert scaled == [snapshot | {"cpu_seconds": 10, "wall_seconds": 20}]
