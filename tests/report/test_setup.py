"""The paragraph on the set-up, and the table of parameters."""

from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.execution.building.compilers import CompilerCall, compilers_of
from heurbench.report.formats.latex import breakable
from heurbench.report.setup import parameters_table, setup_paragraph
from heurbench.study.presentation.quoted import Quoted
from tests.analysis.made import MACHINE, made, runs

INSTALLED = MACHINE | {"libraries": {"numpy": "2.0.0", "numba": "0.60.0", "pyvrp": "0.9"}}


def study_of(folder, rows, **algorithms):
    labels = dict.fromkeys(row["algorithm"] for row in rows)
    outlines = [
        {"label": one, "name": one.partition("[")[0], "solver": "a.py"} | algorithms.get(one, {})
        for one in labels
    ]
    return View.of(Results(made(folder, rows, outline={"algorithms": outlines})))


def test_all_algorithms_are_named_with_what_they_ran_on(tmp_path):
    now = INSTALLED | {"distribution": "Some Linux 12", "packages": {}}
    built = now | {"compilers": {"g++ 12.2.0": ["-O3 -DNDEBUG"]}}
    rows = [row for name in "abcdefghi" for row in runs(name, "x", [1], provenance=built)]
    rows += [row for k in range(5) for row in runs(f"ga[k={k}]", "x", [1], provenance=now)]
    rows += runs("net", "x", [1], provenance=now | {"packages": {"torch": "2.1"}})
    rows += runs("old", "x", [3, {"cost": 4, "solution": None}], provenance={"cpu": "Theirs"})
    view = study_of(tmp_path, rows, old={"imported": "logs.csv"})
    view.results.choices.quoted += [
        Quoted(algorithm="HGS", instance="x", values={}, cite="smith_20", cpu_factor=0.6),
        Quoted(algorithm="ILS", instance="x", values={}),
        Quoted(algorithm="Absent", instance="y", values={}),
    ]
    text = setup_paragraph(view)
    for words in (
        "We ran 15 algorithms (a, b, c, d, e, f, g, h, i, 5 variants of ga and net) on 1 instance",
        "15 runs in all. A run stopped after 10 iterations.",
        "under Some Linux 12, with heurbench",
        "Runs of net used torch 2.1.",
        "The build of a, b, c, d, e, f, g, h and i ran g++ 12.2.0 with -O3 -DNDEBUG.",
        "old (2 runs) were imported from logs, and were not obtained on this machine.",
        "The costs of 1 run of old are unchecked",
        "ILS are quoted from the literature.",
    ):
        assert words in text
    assert r"{\cite{smith_20}}, with times multiplied by a CPU factor of 0.6." in breakable(text)
    for words in ("numba", "numpy", "theirs", "absent", "every solution was checked"):
        assert words not in text.lower()
    assert "old" not in set(parameters_table(view).frame["algorithm"])


def test_older_runs_name_only_what_they_surely_used(tmp_path):
    rows = runs("peer", "x", [1], provenance=INSTALLED)
    rows += runs("cpp", "x", [1], provenance=INSTALLED, params={"model": "/home/me/w.bin", "k": 2})
    view = study_of(tmp_path, rows, peer={"solver": "pyvrp"}, cpp={"solver": "./cpp {model} {k}"})
    text = setup_paragraph(view)
    assert "Python 3.11.7. Runs of peer used NumPy 2.0.0 and PyVRP 0.9. " in text
    assert "Runs of cpp" not in text and "numba" not in text.lower()
    rows = parameters_table(view).frame.to_numpy().tolist()
    assert rows == [["peer", "pyvrp", "–"], ["cpp", "–", "model=w.bin; k=2"]]


def test_flags_come_from_compiling_the_users_code_and_hold_nothing_private(tmp_path):
    (tmp_path / "CMakeFiles").mkdir()
    for name in ("a.cpp", "CMakeFiles/trial.cpp"):
        (tmp_path / name).touch()
    lines = [
        "-O3 -I/home/me -isystem /opt/x -D FAST -DDATA=/home/me -DAPI_KEY=12 -MD -MF a.d -c a.cpp",
        "-O0 -MM a.cpp",
        "-O1 conftest.c",
        "-O2 CMakeFiles/trial.cpp",
        "-Os a.o -o solver",
    ]
    compiler = str(tmp_path / "x86_64-linux-gnu-g++-12")
    calls = [CompilerCall(compiler, str(tmp_path), ["c++", *line.split()]) for line in lines]
    assert compilers_of(calls) == {"g++": ["-O3 -DFAST -DDATA=... -DAPI_KEY=..."]}
