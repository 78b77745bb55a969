import math

import pytest

from heurbench.analysis.comparison import standings
from heurbench.analysis.instance_tests import instance_tests
from heurbench.report import trouble
from heurbench.report.answer import answer
from heurbench.report.files import load_state
from heurbench.report.write_tables import write_tables
from tests.analysis.made import (
    VEHICLES_FIRST,
    known,
    macros,
    made,
    runs,
    shown,
    table,
    text_of,
    view_of,
)

NAN = math.nan


def only(bound):
    return {"status": "bound_only", "bound": bound, "solution": None, "cpu_seconds": 9.0}


def in_a_table(value, decimals=0, vehicles=None):
    return {
        "bound": {"value": value, "decimals": decimals, "vehicles": vehicles, "source": "t.csv"}
    }


def values(view, formula):
    return pytest.approx(view.values(formula).tolist(), nan_ok=True)


@pytest.mark.parametrize("sign", [1, -1])
def test_pooled_bounds_stand_apart_from_an_algorithms_own(tmp_path, sign):
    def run(cost, bound):
        return {"cost": sign * cost, "bound": sign * bound}

    rows = runs("ga", "x", [sign * 100, sign * 125]) + runs(
        "mip", "x", [run(200, 50), only(sign * 70)]
    )
    rows += runs("mip", "x", [run(100, 100), {"status": "failed", "bound": sign * 999}], budget="l")
    view = view_of(tmp_path, rows, {"x": {"maximise": sign < 0}})
    assert values(view, "bound") == [sign * 100] * 3
    assert values(view, "gap") == [10, 50, 0]
    assert values(view, "proven") == [1, 0, 1]
    assert values(view, "own_bound") == [NAN, sign * 60, sign * 100]
    assert values(view, "own_gap") == [NAN, 75, 0]
    assert values(view, "own_proven") == [NAN, 0, 1]
    assert values(view, "failed") == [0, 0, 1] and values(view, "cpu_seconds") == [1, 5, 1]
    assert not trouble.errors(view.results)


@pytest.mark.parametrize(
    ("facts", "run", "gap", "proven"),
    [
        (known(100, proven_optimal=True), {"cost": 100}, 0, 1),
        (known(100), {"cost": 100}, NAN, NAN),
        (known(524.61, proven_optimal=True), {"cost": 524.6111}, 2.0968e-4, 0),
        (in_a_table(524.62, 2), {"cost": 524.619}, 1.9061e-4, 0),
        (in_a_table(524.62, 2), {"cost": 524.619, "bound": 524.619}, 0, 1),
        (in_a_table(90), {"cost": 100, "bound": 80}, 10, 0),
        ({}, {"cost": 1e10, "bound": 1e10 - 1}, 1e-8, 0),
        ({}, {"cost": 828, "bound": 828.0000001}, 0, 1),
        ({}, {"cost": 0, "bound": 0}, 0, 1),
        ({}, {"cost": 0, "bound": -5}, NAN, 0),
    ],
)
def test_rounding_makes_neither_a_proof_nor_an_error(tmp_path, facts, run, gap, proven):
    view = view_of(tmp_path, runs("a", "x", [run]), {"x": facts})
    assert view.values("gap")[0] == pytest.approx(gap, rel=1e-4, nan_ok=True)
    assert values(view, "proven") == [proven] and not trouble.errors(view.results)


def test_a_solution_that_beats_a_bound_is_an_error_that_names_both(tmp_path):
    rows = runs("ga", "x", [105, 100]) + runs("mip", "x", [only(101), only(95)])
    view = view_of(tmp_path, rows, {"x": in_a_table(100.2, 1)})
    start = "ga on x, budget short, seed 2: the checked cost 100 is below the bound "
    of_run, of_table = trouble.faults(view.results)
    assert of_run.startswith(f"{start}101 of mip, budget short, seed 1")
    assert of_table.startswith(f"{start}100.2 in t.csv")
    assert values(view, "bound") == [95, 95] and values(view, "own_bound") == [NAN, 95]


def test_a_bound_past_a_quoted_value_is_a_warning(tmp_path):
    view = view_of(tmp_path, runs("mip", "x", [only(101)]), {"x": known(100)})
    assert not trouble.faults(view.results)
    assert any("value 100 beats the bound 101 of mip" in one for one in trouble.warnings(view))


def test_where_vehicles_come_first_a_bound_holds_for_one_fleet(tmp_path):
    rows = runs("few", "x", [(3, 100)]) + runs("many", "x", [(4, 50)])
    view = view_of(tmp_path, rows, {"x": VEHICLES_FIRST | in_a_table(100, vehicles=3)})
    assert values(view, "gap") == [0, NAN] and values(view, "proven") == [NAN, NAN]
    assert not trouble.errors(view.results)


def test_a_run_with_only_a_bound_is_no_fault_but_ranks_last(tmp_path):
    rows = runs("ga", "x", [100, 101, 102, 103, 104]) + runs("ga", "y", [50, 50, 50, 50, 55])
    rows += runs("mip", "x", [only(90)]) + runs("mip", "y", [{"cost": 50, "bound": 50}])
    write_tables(made(tmp_path, rows, own_seeds={"mip": [1]}))
    state, found = load_state(tmp_path, "tables"), shown(tmp_path, "bounds")
    assert not (state["faulty"] or state["failures"] or text_of(tmp_path, ".state/faults.txt"))
    assert "faulty run" not in str(state["answer"]) + state["setup"]
    assert "Gave a bound but no solution" in state["answer"][0][0]
    assert "mip proved its solution optimal on 1 of 2 instances" in state["answer"][0][1]
    assert [row["mean_rank"] for row in table(tmp_path, "ranks")] == ["1.5", "1.5"]
    assert [heading for heading in found["Instance"] if "Own bound" in heading] == [
        "mip: Own bound"
    ]
    assert found["x"][1] == "90" and found["x"][-3:] == ["90", "– †", "0"]
    assert "with 5 seeds (1 to 5), but mip with 1 seed (1): 12 runs in all" in state["setup"]
    assert "from 5 runs, or 1 run for mip." in text_of(tmp_path, "tables/summary.md")
    numbers = macros(tmp_path)
    assert [numbers[f"hb{n}"] for n in ("Seeds", "SeedsMip", "ProofsMip")] == ["5", "1", "1"]


@pytest.mark.parametrize(
    ("seeds", "needed", "verdict"), [(10, 40, "not significant"), (40, 0, "better")]
)
def test_a_single_run_is_tested_as_one_and_the_seeds_that_it_takes_are_true(
    tmp_path, seeds, needed, verdict
):
    rows = runs("ga", "x", range(100, 100 + seeds)) + runs("exact", "x", [500])
    view = view_of(tmp_path, rows, own_seeds={"exact": [1]})
    [test] = instance_tests(view, [("ga", "exact")]).fillna({"runs_needed": 0}).itertuples()
    assert (test.p, test.runs_needed) == (pytest.approx(2 / (seeds + 1)), needed)
    [duel] = standings(view).leads
    assert duel.verdict == verdict and not duel.caveats
    assert "Copies" not in str(answer(view)) and math.isnan(view.values("std")[1])


def test_a_counter_keeps_its_name_where_the_measure_does_not_apply(tmp_path):
    rows = runs("a", "x", [110], counters=[("gap", 7), ("epsilon", 3)])
    view = view_of(tmp_path, rows, {"x": known(100, proven_optimal=True)})
    assert values(view, "gap") == [7] and values(view, "epsilon") == [3]


@pytest.mark.parametrize(
    ("other", "outline", "is_error"),
    [
        (2, {}, True),
        ("failed", {}, False),
        (2, {"partial": "1 of 9"}, False),
        (2, {"quick": True}, False),
    ],
)
def test_an_unknown_name_is_an_error_unless_a_run_may_yet_have_it(
    tmp_path, other, outline, is_error
):
    rows = runs("a", "x", [1], counters=[("restarts", 2)]) + runs("b", "x", [other])
    tables = [{"table": "summary", "show": ["mean", "restart"]}]
    write_tables(made(tmp_path, rows, tables=tables, outline=outline))
    state = load_state(tmp_path, "tables")
    said = "neither a measure nor a counter of any run; did you mean 'restarts'?"
    assert (said in text_of(tmp_path, ".state/faults.txt")) == is_error
    assert any(said in one for one in state["warnings"]) != is_error
    assert ("restart" in text_of(tmp_path, "tables/summary.md")) != is_error
