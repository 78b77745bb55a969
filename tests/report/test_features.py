"""Groups, tables and figures that go by the features of instances, and the curve of a grid."""

from itertools import permutations

import numpy as np
import pytest
import scipy.stats
from matplotlib import rc_context

from heurbench.analysis.comparison import standings
from heurbench.analysis.features import spearman
from heurbench.analysis.groups import groups_of
from heurbench.common.mistakes import Mistake
from heurbench.report.figures import canvas
from heurbench.report.figures.curve import is_geometric
from heurbench.report.figures.draw import drawings
from heurbench.report.tables.features import features
from heurbench.study.keys import validated
from heurbench.study.presentation.choices import FigureChoice, TableChoice
from heurbench.study.presentation.keys import Presentation
from heurbench.study.presentation.needs import require_features
from tests.analysis.made import known, runs, view_of


def study(folder, count=14, maximise=False, faulty=(), **keys):
    """`mine` loses on the first 3 instances, ties on the next, and gains with the tightness."""
    rows, facts, sign = [], {}, -1 if maximise else 1
    for k in range(count):
        rows += runs("old", f"i{k}", [1000 + sign * 50])
        rows += runs("mine", f"i{k}", ["failed" if k in faulty else 1000 + sign * (53 - k)])
        own = {"tightness": k / 20, "noise": 5 * k % 7, "same": 1} | ({"rare": k} if k < 5 else {})
        facts[f"i{k}"] = known(1000) | {"n": 10 + k % 2, "features": own, "maximise": maximise}
    return view_of(folder, rows, facts, **keys)


def drawn(view, kind, **keys):
    with rc_context(canvas.theme()):
        return list(drawings(view.results, FigureChoice(figure=kind, **keys)))


@pytest.mark.parametrize("maximise", [False, True])
def test_the_table_finds_the_feature_with_which_a_lead_goes(tmp_path, maximise):
    view = study(tmp_path, maximise=maximise)
    found, turned = (
        features(view, TableChoice(table="features", algorithms=pair)).data.set_index("feature")
        for pair in (["mine", "old"], ["old", "mine"])
    )
    assert set(found.index) == {"tightness", "noise", "n"}
    assert found["favoured"].tolist() == turned["favoured"].tolist() == ["mine", "", ""]
    assert found.loc["tightness", ["correlation", "p_adjusted"]].tolist() == pytest.approx(
        [1, 3e-4]
    )
    expected = scipy.stats.spearmanr([5 * k % 7 for k in range(14)], range(14)).statistic
    assert found.at["noise", "correlation"] == pytest.approx(expected)
    assert found["correlation"].tolist() == (-turned["correlation"]).tolist()
    assert found["p"].tolist() == turned["p"].tolist()


def test_a_fault_is_the_greatest_loss_and_few_instances_say_nothing(tmp_path):
    choice = TableChoice(table="features", algorithms=["mine", "old"])
    found = features(study(tmp_path / "a", faulty=[13]), choice).data.set_index("feature")
    expected = scipy.stats.spearmanr(range(14), [*range(13), -99]).statistic
    assert found.at["tightness", "correlation"] == pytest.approx(expected)
    assert features(study(tmp_path / "b", count=9), choice) is None


def test_the_p_of_a_correlation_holds_with_ties_and_with_many_instances():
    x, y = np.arange(7.0), np.array([0, 0, 0, 0, 1, 0, 2.0])
    ranks = scipy.stats.rankdata(y) - 4
    exact = np.mean(abs(np.array(list(permutations(ranks))) @ x) >= abs(ranks @ x))
    assert spearman(x, y)[1] == pytest.approx(exact, abs=0.01)
    assert spearman(x[::-1], y[::-1]) == spearman(x, y)
    many = np.random.default_rng(0).integers(0, 50, (2, 400))
    assert spearman(*many) == pytest.approx(tuple(scipy.stats.spearmanr(*many)))


def test_groups_go_by_values_by_ranges_and_by_names(tmp_path):
    groups = {"size": {"by": "n"}, "t": {"by": "tightness", "cuts": [0.05, 0.15]}, "one": "i0"}
    view = study(tmp_path, 4, groups=groups | {"loose": {"by": "tightness", "max": 0.05}})
    assert groups_of(view.results) == {
        **{"size = 10": ["i0", "i2"], "size = 11": ["i1", "i3"], "t < 0.05": ["i0"]},
        **{"0.05 ≤ t < 0.15": ["i1", "i2"], "t ≥ 0.15": ["i3"]},
        **{"one": ["i0"], "loose": ["i0", "i1"]},
    }
    for keys, cause in [
        ({"groups": {"g": {"by": "tightnes"}}}, "did you mean 'tightness'"),
        ({"groups": {"g": {"by": "n", "cuts": [2, 1]}}}, "must ascend"),
        ({"groups": {"g": {"by": "n", "cuts": 2, "min": 1}}}, "either"),
        ({"figures": [{"figure": "size", "x": "depth"}]}, "unknown feature 'depth'"),
    ]:
        with pytest.raises(Mistake, match=cause):
            require_features(validated(Presentation, keys), view.results.outline.instances)


def test_size_goes_by_any_feature_and_scatter_counts_as_the_comparison_does(tmp_path):
    view = study(tmp_path, 18)
    (axes,) = drawn(view, "size", x="tightness")[0].figure.axes
    middles = np.arange(1, 18, 3)
    assert axes.lines[1].get_xydata() == pytest.approx(np.c_[middles / 20, 5.3 - middles / 10])
    (figure, *_), found = drawn(view, "scatter", algorithms=["old", "mine"])[0], standings(view)
    (axes,), pair = figure.axes, found.compare("old", "mine")
    assert (axes.get_ylabel(), axes.get_xlabel()) == ("old", "mine")
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[5.3, 5], [5.2, 5], [5.1, 5]]))
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [
        f"old better ({pair.wins})",
        f"tie ({pair.ties})",
        f"mine better ({pair.losses})",
    ]


@pytest.mark.parametrize(
    ("values", "names", "scale", "places"),
    [
        (["8", "2", "4"], "abc", "log", [2, 4, 8]),
        (["0.1", "0.2", "0.5"], "a", "log", [0.1, 0.2, 0.5]),
        (["0", "5", "15"], "ab", "linear", [0, 5, 15]),
        (['"swap"', '"2opt"', "true"], "ab", "linear", [0, 1, 2]),
    ],
)
def test_a_curve_has_the_intervals_of_the_comparison(tmp_path, values, names, scale, places):
    rng, labels = np.random.default_rng(0), [f"ga[k={value}]" for value in values]
    rows = [r for k in labels for n in names for r in runs(k, n, rng.uniform(101, 110, 4).tolist())]
    view = view_of(tmp_path, rows, dict.fromkeys(names, known(100)))
    (axes,) = drawn(view, "curve")[0].figure.axes
    assert (axes.get_xscale(), list(axes.lines[0].get_xdata())) == (scale, places)
    bars = np.array(axes.collections[0].get_segments())[:, :, 1]
    expected = [standings(view).mean_rpd(label) for label in labels]
    found = np.c_[axes.lines[0].get_ydata(), bars].tolist()
    assert np.array(sorted(found)) == pytest.approx(np.array(sorted(expected)))


def test_only_values_that_grow_by_factors_get_a_logarithmic_axis():
    assert is_geometric(np.array([0, 1, 10, 100])) and is_geometric(np.array([1, 2, 5, 10, 20]))
    assert not any(map(is_geometric, map(np.array, [[1, 2, 3, 4, 5], [1, 100], [-1, 1, 10, 100]])))
