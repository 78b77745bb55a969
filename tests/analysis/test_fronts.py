import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.analysis.comparison import standings
from heurbench.analysis.measures.fronts import (
    attained_shares,
    count_non_dominated,
    median_attainment,
    reference_point_text,
)
from heurbench.analysis.results import Results
from heurbench.report.answer import answer
from heurbench.report.figures.draw import drawings
from heurbench.report.write_tables import write_tables
from heurbench.study.presentation.choices import FigureChoice
from tests.analysis.made import TWO_OBJECTIVES, made, runs, table, text_of, view_of


def pools(objectives):
    points = st.tuples(*[st.integers(0, 4)] * objectives)  # so few values make ties and duplicates
    return st.lists(st.lists(points, min_size=1, max_size=6), min_size=1, max_size=5)


def dominates(one, other):
    return one != other and all(a <= b for a, b in zip(one, other, strict=True))


def recount(fronts):
    pool = [point for front in fronts for point in front]
    return [sum(not any(dominates(q, p) for q in pool) for p in front) for front in fronts]


@given(pools(2) | pools(3) | pools(4))
def test_non_dominated_counts_equal_a_brute_force_recount(fronts):
    assert count_non_dominated([np.array(f, float) for f in fronts]).tolist() == recount(fronts)


@pytest.mark.parametrize("sign", [1, -1])
def test_each_seed_budget_and_pool_is_counted_apart(tmp_path, sign):
    points = np.random.default_rng(3).integers(0, 6, (2, 3, 5, 4, 2))
    rows = [
        run
        for budget, of_budget in zip("xy", points, strict=True)
        for name, fronts in zip("abc", of_budget, strict=True)
        for run in runs(name, "shop", (sign * fronts).tolist(), budget=budget)
    ]
    facts = {"shop": TWO_OBJECTIVES | {"maximise": sign < 0}}
    view = view_of(tmp_path, rows, facts, pools={"two": ["a", "b"]})
    for part, size in ((view, 3), (view.in_pool("two"), 2)):
        counts = [[recount(one[:size, seed].tolist()) for seed in range(5)] for one in points]
        expected = np.mean(counts, axis=1).ravel()
        np.testing.assert_allclose(part.values("non_dominated"), expected)
        np.testing.assert_allclose(part.values("ratio"), expected / 4)


@pytest.mark.parametrize(("sign", "text"), [(1, "(11, 22)"), (-1, "(-11, -22)")])
def test_the_hypervolume_is_the_area_up_to_the_stated_point(tmp_path, sign, text):
    rows = runs("a", "shop", [[[0, sign * 20], [sign * 10, 0]]])
    rows += runs("b", "shop", [[[sign * 5, sign * 10]]])
    view = view_of(tmp_path, rows, {"shop": TWO_OBJECTIVES | {"maximise": sign < 0}})
    assert reference_point_text(view.results, "shop", "short") == text
    assert view.values("hypervolume").tolist() == pytest.approx([10 * 2 + 22, 6 * 12])


def test_a_dominated_algorithm_or_another_budget_moves_no_hypervolume(tmp_path):
    rows = runs("knee", "x", [[[30, 30]]]) + runs("ends", "x", [[[0, 100], [100, 0]]])
    poor = runs("bad", "x", [[[999, 999]]]) + runs("ends", "x", [[[-5, 999]]], budget="other")
    view = view_of(tmp_path, rows + poor, {"x": TWO_OBJECTIVES}).where("budget", ["short"])
    assert view.values("hypervolume").tolist() == pytest.approx([80 * 80, 2 * 1100 - 100, 0])


@pytest.mark.parametrize(
    ("best", "point"), [([50, 20], "(55, 22)"), ([50, 0], "(55, 5)"), ([0, 0], "(0.1, 0.1)")]
)
def test_a_single_best_point_has_a_reference_point_too(tmp_path, best, point):
    view = view_of(tmp_path, runs("a", "x", [[best], [[99, 99]]]), {"x": TWO_OBJECTIVES})
    assert reference_point_text(view.results, "x", "short") == point


@given(pools(2))
def test_the_median_surface_is_what_half_of_the_runs_attain(fronts):
    corners = median_attainment([np.array(front, float) for front in fronts])
    for goal in np.ndindex(5, 5):
        attaining = sum(any((np.array(p) <= goal).all() for p in front) for front in fronts)
        assert (corners <= goal).all(axis=1).any() == (2 * attaining >= len(fronts))


def test_with_a_seed_of_its_own_an_algorithm_meets_every_seed_of_the_others(tmp_path):
    rows = runs("ga", "x", [[[2, 2]], [[0, 0]], [[2, 2], [0, 5]]]) + runs("exact", "x", [[[1, 1]]])
    view = view_of(tmp_path, rows, {"x": TWO_OBJECTIVES}, own_seeds={"exact": [1]})
    assert view.values("non_dominated").tolist() == pytest.approx([2 / 3, 2 / 3])


def mixed(points):
    return (np.array(points) * [1, -1]).tolist()


MIXED = {"x": TWO_OBJECTIVES | {"directions": (False, True)}}


@pytest.mark.parametrize(
    ("normalise", "igd_plus", "epsilon"), [(False, (5 + 50) / 2, 50), (True, 0.5, 0.5)]
)
def test_the_indicators_against_a_given_point_and_front(tmp_path, normalise, igd_plus, epsilon):
    (tmp_path / "x.pf").write_text("0 -100\n10 0\n")
    keys = {"reference_point": [20, -200], "reference_front": "{instance}.pf"}
    rows = runs("a", "x", [mixed([[5, 50]])]) + runs("b", "x", [mixed([[30, 60]])])
    view = view_of(tmp_path, rows, MIXED, fronts=keys | {"normalise": normalise})
    assert view.values("hypervolume").tolist() == [15 * 150, 0]
    assert view.values("non_dominated").tolist() == [1, 0]
    assert (view.values("igd_plus")[0], view.values("epsilon")[0]) == (igd_plus, epsilon)
    assert reference_point_text(view.results, "x", "short") == "(20, -200)"


def test_without_a_file_the_reference_front_is_the_best_of_all_runs(tmp_path):
    rows = runs("a", "x", [mixed([[0, 8], [4, 0]])]) + runs("b", "x", [mixed([[1, 8], [5, 9]])])
    view = view_of(tmp_path, rows, MIXED)
    assert view.values("igd_plus").tolist() == [0, (0.25 + 1) / 2]
    assert view.values("epsilon").tolist() == [0, 1]


@pytest.mark.parametrize(
    ("indicator", "winner", "words"),
    [
        ("hypervolume", "knee", "a mean hypervolume of"),
        ("igd_plus", "ends", "a mean IGD+ of 0.1"),
        ("epsilon", "knee", "a mean additive epsilon of 0.3"),
    ],
)
def test_tests_ranks_and_the_answer_rest_on_the_chosen_indicator(
    tmp_path, indicator, winner, words
):
    (tmp_path / "front.csv").write_text("0,100\n1,99\n30,30\n99,1\n100,0\n")
    rows = runs("knee", "x", [[[30 + k, 30]] for k in range(5)])
    rows += runs("ends", "x", [[[k, 100], [100, 0]] for k in range(5)])
    for row in rows:
        row["solution"], row["solution_json"] = None, f"[{row['seed']}]"
    keys = {"tests": {"indicator": indicator}, "fronts": {"reference_front": "front.csv"}}
    view = view_of(tmp_path, rows, {"x": TWO_OBJECTIVES}, **keys)
    found = standings(view)
    assert found.winner == winner and found.leads[0].main.worse_by.value < 0
    assert f"{winner} wins, with {words}" in answer(view)[0][0]


def with_snapshots(*fronts):
    """They are taken after 10, 20... evaluations."""
    times = {"cpu_seconds": 0.5, "wall_seconds": 0.5, "iterations": 1}
    taken = [{"front": f, "evaluations": 10 * k, **times} for k, f in enumerate(fronts, 1)]
    return {"front": fronts[-1], "solution": [[0]] * len(fronts[-1]), "snapshots": taken}


def test_checkpoints_come_from_snapshots_and_are_never_guessed(tmp_path):
    run = with_snapshots(mixed([[9, 9]]), mixed([[5, 8]]), mixed([[1, 8]]))
    run["front"] = mixed([[1, 8], [9, 0]])  # its last snapshot was thinned
    limits = {"limits": {"evaluations": 40}}
    rows = runs("new", "x", [run], **limits) + runs("old", "x", [mixed([[1, 1]])], **limits)
    tables = [{"table": "checkpoints", "at": [0.1, 0.25, 0.6, 0.8, 1]}]
    write_tables(made(tmp_path, rows, MIXED, tables=tables, fronts={"reference_point": [10, -10]}))
    found = [(row["algorithm"], row["mean"]) for row in table(tmp_path, "checkpoints")]
    assert found == [("new", mean) for mean in ("", "1.0", "10.0", "26.0", "26.0")]
    lacking = "No snapshots of fronts were stored for 1 run of old"
    assert lacking in text_of(tmp_path, "tables/checkpoints.md")
    [drawing] = drawings(Results(tmp_path), FigureChoice(figure="convergence"))
    [curve] = drawing.figure.axes[0].lines
    assert set(curve.get_ydata()[~np.isnan(curve.get_ydata())]) == {1, 10, 26}
    assert lacking in drawing.caption


def test_more_objectives_are_drawn_and_leave_the_plots_of_two(tmp_path):
    rng, widths = np.random.default_rng(0), {"two": 2, "three": 3, "five": 5}
    rows = [
        run
        for name, width in widths.items()
        for label in "ab"
        for run in runs(label, name, rng.random((2, 4, width)).tolist())
    ]
    results = Results(made(tmp_path, rows, {name: {"kind": "custom"} for name in widths}))

    def titles(kind):
        found = drawings(results, FigureChoice(figure=kind))
        return {one.suffix: [a.get_title() for a in one.figure.axes] for one in found}

    expected = {"": ["two"], "3-objectives": ["three"] * 3, "5-objectives": ["five"]}
    assert titles("fronts") == expected
    assert titles("attainment") == {"": ["two"]}
    assert titles("attainment_difference") == {"": ["two", ""]}


def test_the_difference_of_attainment_functions_is_moocores():
    sides = np.random.default_rng(1).integers(0, 9, (2, 4, 3, 2)).astype(float)
    numbered = (np.c_[side.reshape(-1, 2), np.repeat([1, 2, 3, 4], 3)] for side in sides)
    grid = np.arange(9.0)
    ours = attained_shares(list(sides[0]), grid, grid) - attained_shares(list(sides[1]), grid, grid)
    theirs = moocore.eafdiff(*numbered)
    x, y = theirs[:, :2].astype(int).T
    assert ours.any() and (4 * ours[y, x]).tolist() == theirs[:, 2].tolist()
