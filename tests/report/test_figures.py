import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.colors import to_rgb
from matplotlib.text import Text

from heurbench.analysis.results import Results
from heurbench.report.figures import anytime, canvas
from heurbench.report.figures.draw import drawings
from heurbench.report.figures.ranks import cliques
from heurbench.report.write_figures import write_figures
from heurbench.study.presentation.choices import FIGURES, FigureChoice
from tests.analysis.made import TWO_OBJECTIVES, VEHICLES_FIRST, known, made, point, runs
from tests.report.studies import HOSTILE, WORSE, large_study


@pytest.fixture(autouse=True)
def theme():
    with rc_context(canvas.theme()):
        yield


def drawn(results, kind, **keys):
    return list(drawings(results, FigureChoice(figure=kind, **keys)))


def legend_of(figure):
    (legend,) = figure.legends
    return {t.get_text(): h for t, h in zip(legend.get_texts(), legend.legend_handles, strict=True)}


def test_every_kind_is_saved_as_pdf_and_png(awkward):
    for kind in FIGURES:
        pdf, png = (next((awkward / "figures").glob(f"{kind}*.{s}")) for s in ("pdf", "png"))
        assert png.read_bytes().startswith(b"\x89PNG")
        assert pdf.read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in pdf.read_bytes()


def test_labels_are_drawn_as_they_are_and_keep_their_look(awkward):
    results = Results(awkward)
    whole = legend_of(drawn(results, "attainment")[0].figure)
    part = legend_of(drawn(results, "size", algorithms=["plain", WORSE])[0].figure)
    assert list(whole)[:2] == [HOSTILE, WORSE]
    for name, line in part.items():
        assert (line.get_color(), line.get_marker()) == (
            whole[name].get_color(),
            whole[name].get_marker(),
        )


def test_the_first_colours_differ_in_grey_and_all_markers_differ():
    greys = sorted(np.dot(to_rgb(colour), [0.3, 0.59, 0.11]) for colour in canvas.COLOURS[:4])
    assert np.diff(greys).min() > 0.15
    assert len(set(canvas.MARKERS)) == len(set(canvas.COLOURS)) == 12


def test_twelve_algorithms_on_300_instances_stay_legible(tmp_path):
    results = Results(large_study(tmp_path))
    for kind in ("boxplot", "critical_difference", "profile"):
        ((figure, _, _),) = drawn(results, kind)
        figure.draw_without_rendering()
        labels = [t for t in figure.findobj(Text) if "memetic" in t.get_text() and t.get_visible()]
        boxes = [label.get_window_extent() for label in labels]
        assert len(boxes) == 12
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
        assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)


def test_of_a_large_grid_the_best_are_drawn_and_that_is_said(tmp_path):
    rows = [run for k in range(30) for run in runs(f"ga[k={k}]", "x", [100.0 - k])]
    ((figure, caption, _),) = drawn(Results(made(tmp_path, rows)), "convergence")
    assert list(legend_of(figure)) == [f"ga[k={k}]" for k in range(22, 30)]
    assert "the best 8 of 30" in caption


def test_convergence_is_the_median_so_far_and_waits_for_half_of_the_runs(tmp_path):
    traces = [
        [point(130, 0.01), point(101, 0.5)],
        [point(120, 0.1), point(102, 0.5)],
        [point(103, 0.5)],
    ]
    rows = runs("a", "x", [{"cost": trace[-1]["cost"], "trace": trace} for trace in traces])
    ((figure, _, _),) = drawn(Results(made(tmp_path, rows, {"x": known(100)})), "convergence")
    x, y = figure.axes[0].lines[0].get_data()
    np.testing.assert_allclose(y[x.searchsorted([0.05, 0.2, 0.9])], [np.nan, 30, 2])


def test_convergence_of_long_and_short_traces_is_found_a_few_shares_at_a_time(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(anytime, "MOST_LEVELS", 35)
    traces = [
        [point(200 - 90 * share, share) for share in np.linspace(0, 1, length) ** power]
        for length, power in [(400, 2), (3, 3), (120, 1), (121, 4), (300, 5)]
    ]
    rows = runs("a", "x", [{"cost": trace[-1]["cost"], "trace": trace} for trace in traces])
    ((figure, _, _),) = drawn(Results(made(tmp_path, rows, {"x": known(100)})), "convergence")
    x, y = figure.axes[0].lines[0].get_data()
    so_far = [[min(p["cost"] for p in one if p["cpu_seconds"] <= t) for t in x] for one in traces]
    np.testing.assert_allclose(y, np.median(so_far, axis=0) - 100)


def test_runs_that_miss_the_target_keep_the_curve_below_one(tmp_path):
    rows = runs("a", "x", [100, 100.5, 110, "failed"])
    ((figure, _, _),) = drawn(Results(made(tmp_path, rows, {"x": known(100)})), "time_to_target")
    assert figure.axes[0].lines[0].get_ydata()[-1] == 0.5


def test_a_profile_counts_an_unsolved_instance_against_its_algorithm(tmp_path):
    costs = {"x": (10, 11), "y": (12, 10), "z": (10, "failed"), "w": (10, 10)}
    rows = [r for i, pair in costs.items() for k in (0, 1) for r in runs("ab"[k], i, [pair[k]])]
    ((figure, _, _),) = drawn(Results(made(tmp_path, rows)), "profile")
    one, other = (line.get_xydata()[:2] for line in figure.axes[0].lines)
    np.testing.assert_allclose([one, other], [[[1, 0.75], [1.2, 1]], [[1, 0.5], [1.1, 0.75]]])


def test_bars_join_the_longest_stretches_within_the_critical_difference():
    assert cliques([1, 1.5, 2, 2.4, 5], 1) == [(1, 2), (1.5, 2.4)]


@pytest.mark.parametrize(
    ("facts", "results"),
    [
        (known(0), [0, 3]),
        ({"maximise": True}, [-5, -7]),
        (VEHICLES_FIRST | known(9, vehicles=1), [(2, 5.0), (3, 4.0)]),
        (TWO_OBJECTIVES, [[[1, 2, 3]], "failed"]),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_odd_results_and_a_failed_algorithm_are_drawn(tmp_path, facts, results):
    rows = [r for i in "xy" for r in runs("a", i, results) + runs("b", i, ["failed"] * 2)]
    study = Results(made(tmp_path, rows, dict.fromkeys("xy", facts)))
    found = {kind: drawn(study, kind) for kind in FIGURES}
    assert found["boxplot"]
    assert found["fronts" if "objectives" in facts else "convergence"]


def test_figures_that_no_longer_apply_are_removed(tmp_path):
    rows = runs("a", "x", [1, 2])
    write_figures(made(tmp_path, rows, figures=["boxplot", "heatmap"]))
    assert {path.name for path in (tmp_path / "figures").iterdir()} == {
        "boxplot.pdf",
        "boxplot.png",
    }
    write_figures(made(tmp_path, rows, figures=[]))
    assert not list((tmp_path / "figures").iterdir())
