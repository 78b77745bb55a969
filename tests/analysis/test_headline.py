import json
from dataclasses import asdict, astuple

import numpy as np
import pytest
from scipy import stats

from heurbench.analysis.statistics.comparisons import compare
from heurbench.analysis.statistics.headline import headline
from tests.analysis.made import known, runs, view_of


def study(folder, costs, **keys):
    """`costs` holds each algorithm's runs on each instance."""
    rows = [r for a, each in costs.items() for i, c in enumerate(each) for r in runs(a, f"i{i}", c)]
    return view_of(folder, rows, {row["instance"]: known(100) for row in rows}, **keys)


def means(**costs):
    return {name: [[float(cost)] for cost in each] for name, each in costs.items()}


@pytest.mark.parametrize("others", [0, 1, 5])
def test_winning_on_all_of_16_instances_is_significant_whatever_else_runs(tmp_path, others):
    costs = {f"v{k}": 120 + k + np.arange(16) for k in range(others)}
    found = headline(study(tmp_path, means(new=[103] * 16, old=105 + np.arange(16), **costs)))
    lead = found.leads[0]
    assert (found.winner, lead.against, lead.wins, lead.losses) == ("new", "old", 16, 0)
    assert lead.p_adjusted == (others + 1) * 2 / 2**16
    assert json.loads(json.dumps(asdict(found)))["contenders"][1]["rpd"]["value"] == 12.5


def test_a_winner_must_beat_every_other_and_not_only_the_second(tmp_path):
    erratic = [103] * 15 + [90] * 5
    found = headline(study(tmp_path, means(a=[99] * 20, b=[101] * 20, c=erratic)))
    assert [(d.against, d.outcome) for d in found.leads] == [
        ("b", "better"),
        ("c", "not significant"),
    ]
    assert (found.verdict, found.winner) == ("leads", None)


def test_intervals_are_paired_repeatable_and_agree_with_scipy(tmp_path):
    rng = np.random.default_rng(0)
    old = 110 + rng.uniform(0, 20, 40)
    new = old - rng.normal(1, 1, 40)
    found = headline(study(tmp_path, means(old=old, new=new), tests={"reference": "old"}))
    (duel,) = found.duels
    assert (duel.name, duel.wins, duel.outcome) == ("new", (new < old).sum(), "better")
    for ours, sample in ((found.contenders[0].rpd, new - 100), (duel.difference, new - old)):
        theirs = stats.bootstrap((sample,), np.mean, method="percentile", random_state=1)
        expected = (sample.mean(), *theirs.confidence_interval)
        assert astuple(ours) == pytest.approx(expected, abs=0.2 * theirs.standard_error)
    again = headline(study(tmp_path, means(worst=old + 9, old=old, new=new)))
    assert astuple(again.contenders[0].rpd) == pytest.approx(astuple(found.contenders[0].rpd))


def test_on_one_instance_each_algorithms_runs_are_resampled_on_their_own(tmp_path):
    found = headline(study(tmp_path, {"a": [[100, 102]], "b": [[110, 112]]}))
    assert astuple(found.contenders[0].rpd) == pytest.approx((1, 0, 2))
    assert astuple(found.leads[0].difference) == pytest.approx((-10, -12, -8))


def test_equal_algorithms_with_many_ties_differ_no_more_often_than_the_level(tmp_path):
    """Each instance is one trial, of three runs a side or of ten."""
    rng = np.random.default_rng(4)
    costs = {a: [(100 + rng.integers(0, 2, size)).tolist() for size in (3, 10) * 300] for a in "ab"}
    outcomes = compare(study(tmp_path, costs), "mann-whitney")["outcome"]
    assert set(outcomes[::2]) == {"not significant"}
    assert 0 < (outcomes[1::2] != "not significant").mean() <= 0.05


@pytest.mark.parametrize("shape", [(7, 1, 8), (4, 10, 1)], ids=["one instance", "across"])
def test_the_best_of_equal_algorithms_wins_no_more_often_than_the_level(tmp_path, shape):
    """Each budget is one trial. A high level lets a few trials tell."""
    trials, level = 25, 0.3
    costs = 100 + np.random.default_rng(4).integers(0, 3, (trials, *shape))
    rows = [
        run
        for t, a, i in np.ndindex(costs.shape[:3])
        for run in runs(f"a{a}", f"i{i}", costs[t, a, i].tolist(), budget=f"t{t}")
    ]
    view = view_of(tmp_path, rows, tests={"level": level})
    found = [headline(trial) for _, trial in view.each("budget")]
    beating = [one for one in found if any(duel.outcome == "better" for duel in one.leads)]
    assert sum(one.winner is not None for one in found) <= level * trials
    assert beating, "the samples are large enough for a false finding"


def test_over_all_swaps_of_two_equal_algorithms_few_have_a_winner(tmp_path):
    """If two are equal, each way to swap their runs on some instances is as likely as any other.

    So the share of winners is exact, where a simulation would scatter around it.
    """
    costs = np.array([[[100, 101], [101, 101 + gap]] for gap in (0, 0, 0, 1, 1, 1, 2, 2)])
    swaps = list(np.ndindex(*[2] * len(costs)))
    rows = [
        run
        for trial, swapped in enumerate(swaps)
        for i, a in np.ndindex(len(costs), 2)
        for run in runs(f"a{a}", f"i{i}", costs[i, a ^ swapped[i]].tolist(), budget=f"t{trial}")
    ]
    winners = [headline(trial).winner for _, trial in view_of(tmp_path, rows).each("budget")]
    assert 0 < sum(map(bool, winners)) <= 0.05 * len(swaps)
