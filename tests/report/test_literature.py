"""The summary as a paper's main table, quoted results in tests, unchecked runs, and records."""

import json

import pytest
from scipy.stats import wilcoxon

from heurbench.analysis.quoted import quoted_comparisons
from heurbench.analysis.results import Results
from heurbench.analysis.scores import run_scores
from heurbench.analysis.view import View
from heurbench.problems.load import read_instance
from heurbench.report.files import load_state
from heurbench.report.freshness import stale_steps
from heurbench.report.write_tables import write_tables
from heurbench.store.parts import Store, as_table
from heurbench.study.presentation.keys import Presentation
from tests.analysis.made import VEHICLES_FIRST, known, macros, made, runs, shown, table, text_of

MAIN = {"table": "summary", "bold": "all", "count_best": True, "mark_records": True}
NAMES = "stuvwxyz"


def quote(algorithm, instance, cite=None, cpu_factor=None, **printed):
    """A quoted result, from its values as they were printed."""
    return {
        **{"algorithm": algorithm, "instance": instance, "cite": cite, "cpu_factor": cpu_factor},
        "values": {key: float(text) for key, text in printed.items()},
        "decimals": {key: len(text.partition(".")[2]) for key, text in printed.items()},
    }


def study(folder, rows, instances, quoted=(), outline=None, **keys):
    labels = [(label, label) for label in dict.fromkeys(row["algorithm"] for row in rows)]
    presentation = Presentation(**keys).resolve(folder, labels, ["short"]) | {"quoted": quoted}
    return made(folder, rows, instances, outline={"presentation": presentation} | (outline or {}))


def compared(folder, rows, instances, quoted, **keys):
    view = View.of(Results(study(folder, rows, instances, quoted, **keys)))
    return {(one.name, statistic): one for statistic, one in quoted_comparisons(view, "a")}


def test_a_main_table_marks_and_counts_the_best_among_all_columns(tmp_path):
    rows = runs("a", "x", [100.04, 100.84]) + runs("a", "y", [197, 205]) + runs("a", "z", [300] * 2)
    paper = {"cite": "smith_2020", "cpu_factor": 0.5}
    quoted = [
        quote("old", "x", best="100.0", mean="100.3", cpu_seconds="30", **paper),
        quote("old", "y", best="199", mean="201", cpu_seconds="50", **paper),
        quote("odd", "x", cite=r"\input{x}", best="100.1"),
    ]
    facts = {"x": known(100), "y": known(200), "z": known(300)}
    entry = MAIN | {"show": ["best", "mean", "cpu_seconds"]}
    write_tables(study(tmp_path, rows, facts, quoted, tables=[entry]))
    found = shown(tmp_path, "summary")
    assert found["x"][1:] == ["**100.04**", "100.44", "1", "**100.0**", "**100.3**", "15", "100.1"]
    assert found["y"][1:] == [r"**197.00** \*", "**201.00**", "1", "199", "**201**", "25", "–"]
    assert found["Best values"][1:] == ["2 of 2", "1 of 2", "", "1 of 2", "2 of 2", "", "0 of 1"]
    assert "multiplied by 0.5 for old [smith_2020] (quoted)." in text_of(
        tmp_path, "tables/summary.md"
    )
    tex = text_of(tmp_path, "tables/summary.tex")
    assert r"{\cite{smith_2020}}" in tex and r"\input" not in tex
    data = {(row["algorithm"], row["instance"]): row for row in table(tmp_path, "summary")}
    ours, theirs = data["a", "y"], data["old (quoted)", "y"]
    assert (ours["record"], ours["best_in"], ours["quoted"]) == ("True", "best; mean", "False")
    assert (theirs["cpu_seconds"], theirs["best_in"], theirs["cite"]) == (
        "25.0",
        "mean",
        "smith_2020",
    )
    assert len(data) == 6 and data["a", "x"]["record"] == "False"


def test_a_quoted_distance_competes_only_with_its_fleet(tmp_path):
    rows = runs("a", "x", [(3, 100)]) + runs("a", "y", [(3, 100)]) + runs("a", "z", [(3, 100)])
    quoted = [
        quote("old", "x", best="120", vehicles_best="2", mean="50"),
        quote("old", "y", best="90", vehicles_best="4", mean="50"),
        quote("old", "z", best="50"),
    ]
    facts, tables = dict.fromkeys("xyz", VEHICLES_FIRST), [MAIN | {"show": ["best"]}]
    ((key, one),) = compared(tmp_path, rows, facts, quoted, tables=tables).items()
    assert (key[1], one.wins, one.ties, one.losses) == ("best", 1, 0, 1)
    write_tables(tmp_path)
    found = shown(tmp_path, "summary")
    assert [found[name][1:] for name in "xyz"] == [
        ["3/100", "**2/120**"],
        [r"**3/100** \*", "4/90"],
        ["3/100", "–/50"],
    ]


@pytest.mark.parametrize("sign", [1, -1])
def test_quoted_means_meet_means_and_bests_meet_bests(tmp_path, sign):
    rows = [run for name in NAMES for run in runs("a", name, [sign * 100.04, sign * 109.96])]
    excess = [1, 2, 3, 4, 5, 6, -7]
    quoted = [
        quote("old", name, best=f"{sign * 100:.1f}", mean=f"{sign * (105 + more):.1f}")
        for name, more in zip(NAMES, excess, strict=False)
    ]
    facts = dict.fromkeys(NAMES, known(sign * 100) | {"maximise": sign < 0})
    means, bests = compared(tmp_path, rows, facts, quoted).values()
    assert (means.wins, means.ties, means.losses, bests.ties) == (1, 0, 6, 7)
    assert means.test.result.p == pytest.approx(wilcoxon(excess).pvalue)
    assert means.test.p_adjusted == pytest.approx(2 * means.test.result.p)
    assert (means.main.worse_by.value, bests.main.worse_by.value) == pytest.approx((2, 0))


def test_a_fault_counts_against_our_mean_and_a_late_run_bars_a_win(tmp_path):
    quoted = [quote("old", name, best="150", mean="160") for name in NAMES]
    late = {"cost": 100, "late": True}
    rows = [run for name in NAMES for run in runs("a", name, [late, "failed"])]
    means, bests = compared(tmp_path, rows, {}, quoted).values()
    assert (means.wins, means.verdict, bests.losses, bests.verdict) == (8, "better", 8, "withheld")


def test_quoting_changes_nothing_among_our_own_algorithms(tmp_path):
    rows = [r for k, n in enumerate(NAMES) for r in runs("a", n, [101]) + runs("b", n, [102 + k])]
    quoted = [quote("old", name, mean=f"{103 + k}") for k, name in enumerate(NAMES)]
    plain, both = tmp_path / "plain", tmp_path / "both"
    for folder, some in ((plain, []), (both, quoted)):
        write_tables(study(folder, rows, dict.fromkeys(NAMES, known(100)), some, tables=["ranks"]))
    *own, against_a, against_b = table(both, "ranks")
    assert own == [row | {"compared": ""} for row in table(plain, "ranks")]
    assert macros(plain).items() < macros(both).items()
    assert (against_a["algorithm"], against_a["compared"]) == ("old (quoted)", "means")
    assert (against_a["outcome"], float(against_b["p_adjusted"])) == ("worse", 2 * 2 / 2**8)
    assert macros(both)["hbLossesOfMeansOldQuoted"] == "8"
    (claim, _), (same, text) = (load_state(one, "tables")["answer"][0] for one in (plain, both))
    assert claim == same and "on 8 instances, old (quoted) is significantly worse than a" in text


def test_runs_without_a_solution_are_marked_and_count_as_no_best(tmp_path):
    bare = dict.fromkeys(["solution", "trace", "cpu_seconds", "wall_seconds", "provenance"])
    bare |= {"iterations": None, "evaluations": None}
    timed = {"limits": {"cpu_seconds": 2}}
    rows = [run for name in "xyz" for run in runs("a", name, [100, 102], **timed)]
    rows += [run | bare for name in "xyz" for run in runs("log", name, [90, 92], **timed)]
    facts = {"x": known(95, proven_optimal=True), "y": known(95)}
    labels = [{"label": "a"}, {"label": "log", "imported": "log.csv"}]
    outline = {"algorithms": [one | {"name": one["label"], "solver": ""} for one in labels]}
    tables = [MAIN | {"show": ["mean", "best", "cpu_seconds"]}, "anytime", "checkpoints", "records"]
    write_tables(study(tmp_path, rows, facts, outline=outline, tables=tables))
    state, found = load_state(tmp_path, "tables"), shown(tmp_path, "summary")
    assert found["z"] == ["100 ‡", "101", "100", "1", "**91** ?", "**90** ?", "–"]
    assert not (state["errors"] or state["records"] or table(tmp_path, "records"))
    assert {row["caveats"] for row in table(tmp_path, "summary")} == {"", "unchecked"}
    assert text_of(tmp_path, "solutions/z.sol").endswith("Cost 100\n")
    assert shown(tmp_path, "anytime")["x"][-1].startswith("–")
    assert {row["algorithm"] for row in table(tmp_path, "checkpoints")} == {"a"}
    assert "(unchecked)" in state["answer"][0][0]
    assert "beat the proven optimum on x" in text_of(tmp_path, "tables/summary.md")
    defined = macros(tmp_path)
    assert all(defined[f"hb{name}"].endswith("{?}") for name in ("MeanRpdLog", "WinsA"))
    assert "?" not in defined["hbMeanRpdA"] and "hbCpuSecondsLog" not in defined


def test_records_are_pooled_over_the_store_checked_again_and_kept_fresh(tmp_path):
    path = tmp_path / "square.tsp"
    head = "NAME: square\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    path.write_text(f"{head}1 0 0\n2 30 0\n3 30 40\n4 0 40\nEOF\n")
    instance = read_instance(str(path), "square", {}, None)
    good, poor = instance.check([[1, 2, 3]]), instance.check([[1, 3, 2]])
    store, folder = Store(tmp_path / "_store"), tmp_path / "paper"

    def add(name, cost, solution, data=instance.digest):
        recipe = {"study": name, "algorithm": "b", "budget": "long", "data": data, "rating": None}
        recipe |= {"solver": "", "instance": "i", "params": {}, "limits": {}, "processes": 1}
        row = {"status": "ok", "cost": cost, "vehicles": good.vehicles, "solution": solution}
        row |= {"fingerprint": name, "recipe": json.dumps(recipe), "seed": 7, "stored": 1}
        store.add(as_table([row]))

    add("study", 160, poor.solution)
    add("other data", 140, good.solution, "0")
    add("other checker", 120, good.solution)
    add("imported", 100, None)
    rows = runs("a", "square", [160], solution=poor.solution, fingerprint="study")
    facts = {"square": known(180) | {"kind": "tsp", "path": str(path)}}
    write_tables(
        study(folder, rows, facts, [quote("old", "square", best="170")], tables=["records"])
    )
    (row,) = table(folder, "records")
    assert (row["old"], row["old_source"], row["new"]) == ("170.0", "old (quoted)", "160.0")
    assert "tables" not in stale_steps(folder)
    add("later", 140, good.solution)
    assert "tables" in stale_steps(folder)
    write_tables(folder)
    (row,) = table(folder, "records")
    assert (row["new"], row["study"], row["solution"]) == ("140.0", "later", "Route #1: 1 2 3")
    assert r"Route \#1: 1 2 3" in text_of(folder, "tables/records.tex")
    path.unlink()
    add("last", 150, good.solution)
    write_tables(folder)
    assert "could not be checked" in text_of(folder, "tables/records.md")


def test_a_logs_rounding_wins_nothing(tmp_path):
    logged = [row | {"solution": None} for row in runs("old", "x", [524.61, 524.59, 524.62])]
    ours = [row | {"solution": [[1]]} for row in runs("a", "x", [524.6111])]
    results = Results(made(tmp_path, ours + logged, {"x": {}}))
    results.runs["unchecked"] = results.runs["algorithm"] == "old"
    assert list(run_scores(results)["value"]) == [524.6111, 524.6111, 524.59, 524.62]
