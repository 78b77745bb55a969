"""Logs of runs: how they are read, and what the checker makes of each row."""

import pytest

from heurbench.common.errors import InputError
from heurbench.execution.logged import logged_outcome
from heurbench.pipeline.race import Race
from heurbench.pipeline.replay import replay
from heurbench.planning.staleness import History
from heurbench.problems.load import read_instance
from heurbench.store.layout import Layout
from heurbench.study.read import read_studies
from heurbench.study.request import RaceRequest, request_from

# The depot and its customers are the corners of a rectangle of 3 by 4.
BOX = """NAME: box
TYPE: CVRP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 2
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 1
3 1
4 1
DEPOT_SECTION
1
-1
"""
STUDY = """\
instances: [box-1.vrp, box-2.vrp]
seeds: 2
budgets: {short: {cpu_seconds: 1}}
algorithms:
  old: {runs: logs/old.csv}
"""
HEADER = "instance,seed,cost,seconds,vehicles,solution\n"
TWO_BUDGETS = STUDY.replace("1}}", "1}, long: {cpu_seconds: 9}}")


def read(folder, log, study=STUDY, **settings):
    (folder / "logs").mkdir(exist_ok=True)
    (folder / "logs/old.csv").write_text(log)
    (folder / "s.yaml").write_text(study)
    for name in ("box-1", "box-2"):
        (folder / f"{name}.vrp").write_text(BOX)
    [found] = read_studies(request_from({"study": str(folder / "s.yaml"), **settings}))
    return found


def outcomes(study):
    found = []
    for cell in study.cells:
        file = cell.instance
        instance = read_instance(file.path, file.name, file.options, None)
        found.append(logged_outcome(cell.logged, instance))
    return found


def test_runs_have_the_logs_seeds_and_no_limits(tmp_path):
    log = "instance,seed,cost,note\nBOX-1.vrp,70,20\nbox-1,9007199254740993,-\nbox-2,5,18\nz,1,3\n"
    study = read(tmp_path, log, seeds=1)
    runs = [(cell.instance.name, seed, cell.limits) for cell, seed in study.runs]
    assert runs == [("box-1", 70, {}), ("box-1", 2**53 + 1, {}), ("box-2", 5, {})]
    [old] = study.outline.algorithms
    assert (old.imported, old.seeds) == ("logs/old.csv", [5, 70, 2**53 + 1])
    assert study.outline.all_seeds == {1}  # or a new log would move the seeds of a tuning
    assert study.outline.notices == [
        "old is imported from logs/old.csv: 3 runs on 2 instances (2 with an unchecked cost, 1"
        " with no result). It has no times.",
        "Not imported from logs/old.csv: 1 run for no instance of the study (z).",
        "Columns of logs/old.csv that are not read: note.",
    ]


def test_a_fingerprint_holds_its_own_row_however_that_is_saved(tmp_path):
    def names(log):
        return [run.fingerprint for run in read(tmp_path, log).runs]

    before = names("instance,seed,cost,seconds\nbox-1,1,20.5,90\nbox-1,2,18,30\n")
    assert names("Old runs\n\nSeed;Cost;Time (min);Instance\n2;18;0,5;box-1\n1;20,5;1,5;box-1") == (
        before
    )
    after = names("instance,seed,cost,seconds\nbox-1,1,20.5,90\nbox-1,2,19,30\n")
    assert after[0] == before[0] and after[1] != before[1]


def test_each_row_is_checked_or_keeps_its_cost(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/a.sol").write_text("Route #1: 1\nRoute #2: 2 3\nCost 18\n")
    rows = [
        "18.0,7,2,a.sol",
        ',,,"[[1, 2], [3]]"',
        "18,,,Route #1: 1; Route #2: 2 3",
        "17.25,3,2,",
        "-,60,,",
        "18.2,,,a.sol",
        "18,,3,a.sol",
        "14,,,Route #1: 1 2 3",
        "18,,,lost",
    ]
    log = HEADER + "".join(f"box-1,{seed},{row}\n" for seed, row in enumerate(rows))
    found = outcomes(read(tmp_path, log))
    assert [(one["status"], one.get("cost"), one.get("solution")) for one in found[:5]] == [
        ("ok", 18, [[1], [2, 3]]),
        ("ok", 20, [[1, 2], [3]]),
        ("ok", 18, [[1], [2, 3]]),
        ("ok", 17.25, None),
        ("no_solution", None, None),
    ]
    assert (found[0]["cpu_seconds"], found[0]["wall_seconds"], found[3]["vehicles"]) == (7, 7, 2)
    assert "cpu_seconds" not in found[1]
    causes = [
        "the stated cost is 18.2, but the solution a.sol costs 18",
        "the log states 3 vehicles, but the solution a.sol has 2",
        "the log's solution is infeasible",
        "the log's solution cannot be read",
    ]
    for one, cause in zip(found[5:], causes, strict=True):
        assert one["status"] == "invalid" and cause in one["message"] and "cost" not in one


def test_a_column_for_one_clock_says_nothing_of_the_other(tmp_path):
    [found] = outcomes(read(tmp_path, "instance,seed,cost,CPU time (ms)\nbox-1,1,18,2500\n"))
    assert found["cpu_seconds"] == 2.5 and "wall_seconds" not in found


def test_rows_go_to_their_budgets(tmp_path):
    log = "instance,seed,cost,budget\nbox-1,1,20,short\nbox-1,1,18,Long\nbox-1,1,18,huge\n"
    study = read(tmp_path, log, TWO_BUDGETS)
    assert [(c.budget, c.logged.cost) for c in study.cells] == [("short", "20"), ("long", "18")]
    assert "1 run for no budget of the study (huge)" in study.outline.notices[1]
    dropped = TWO_BUDGETS.replace(".csv", ".csv, budgets: {short: null}")
    assert [c.budget for c in read(tmp_path, HEADER + "box-1,1,18\n", dropped).cells] == ["long"]


@pytest.mark.parametrize(
    ("log", "study", "told"),
    [
        (
            "box-1,1,18\nbox-1,1,20",
            STUDY,
            "old.csv, line 3: box-1 with seed 1 is repeated from line 2",
        ),
        (
            "box_01,1,18",
            STUDY,
            "old.csv, line 2: 'box_01' is not quite the study's instance 'box-1'",
        ),
        ("box-1,1,good", STUDY, "old.csv, line 2: .*cost.*'good'"),
        ("box-1,1.5,18", STUDY, "old.csv, line 2: seed must be a whole number"),
        ("box-1,1,18,-2", STUDY, "old.csv, line 2: seconds cannot be negative"),
        ("box-1,1,18,,,gone.sol", STUDY, "old.csv, line 2: the solution 'gone.sol' is no file"),
        ("other,1,18", STUDY, "has only 1 run for no instance of the study"),
        (
            "box-1,1,18",
            STUDY + "objective: vehicles-then-distance",
            "old.csv, line 2: vehicles come",
        ),
        ("box-1,1,18", TWO_BUDGETS, "old.csv, line 1: .* add a column `budget`"),
        ("box-1,1,18", STUDY.replace("cpu_seconds", "target"), "when a run reached the target"),
        ("box-1,1,18", STUDY.replace("old.csv", "new.csv"), "s.yaml, line 5: .*new.csv"),
        *(
            ("box-1,1,18", STUDY.replace(".csv", f".csv, {key}: {value}"), f"`{key}` cannot go")
            for key, value in {"solver": "neh", "grid": "{k: 1}", "seeds": 3, "build": "x"}.items()
        ),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(tmp_path, log, study, told):
    with pytest.raises(InputError, match=told):
        read(tmp_path, HEADER + log, study)


def test_two_algorithms_in_one_log_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"old\.csv, line 3: this run is of 'b'"):
        read(tmp_path, "algorithm,instance,seed,cost\na,box-1,1,18\nb,box-1,2,18\n")


def test_a_log_can_be_neither_raced_nor_replayed(tmp_path):
    study = read(tmp_path, HEADER + "box-1,1,18\n", STUDY + "  other: {runs: logs/old.csv}")
    asked = RaceRequest(candidates=["old"], against="other", answer=tmp_path / "answer")
    with pytest.raises(InputError, match="old cannot be raced: its runs are imported from logs/"):
        Race(study, asked, History(Layout(tmp_path / "results")), print)
    one = {"algorithms": "old", "instances": "box-1", "seeds": [1]}
    request = request_from({"study": str(study.file), "results": str(tmp_path / "results"), **one})
    with pytest.raises(InputError, match="old cannot be replayed"):
        replay(request, None, None, print)
