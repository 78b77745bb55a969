"""An algorithm with one seed of its own, and runs with only a bound, through the commands."""

from heurbench import load_runs
from tests.publishing.desk import means

EXACT = """
def solve(problem, run, *, slack: int = 1):
    run.bound(problem["base"] - slack)
    if problem["base"] != 200:
        run.report([slack])
"""


def with_an_exact_solver(desk, keys=""):
    desk.write("other.py", EXACT)
    desk.edit("study.yaml", "other.py}", f"other.py, seeds: [7]{keys}}}")


def test_a_partial_report_and_keep_and_redo(desk):
    with_an_exact_solver(desk)
    desk.invoke(only=lambda task: task.seed != 3 and task.cell.instance.name == "a")
    assert "partial (3 of 8 runs done)" in desk.command("report")
    assert means(desk.summary()) == {("mine", "a"): 115, ("other", "a"): 101}
    setup = " ".join((desk.folder / "results/study/tables/setup.tex").read_text().split())
    assert "with 2 seeds (1 and 2), but other with 1 seed (7): 3 runs" in setup

    desk.invoke()
    desk.edit("other.py", "[slack]", "[slack + 0]")
    assert "2 runs" in desk.command("keep")
    assert "8 done, 0 missing" in desk.command("plan")
    assert "Marked 1 run" in desk.command("redo", "--status", "bound_only")


def test_a_tuned_algorithm_and_its_defaults_keep_its_seeds(desk):
    files = {"easy.txt": "300", "hard.txt": "200"}
    for name, text in files.items():
        desk.write(name, text)
    tune = ", tune: {instances: [easy.txt, hard.txt], runs: 8, space: {slack: [0, 1]}}"
    with_an_exact_solver(desk, tune)
    desk.invoke()
    [tested] = (desk.folder / "results/study/tuning").glob("*.test.parquet")
    assert list(load_runs(tested)["seed"]) == [7] * 4
    assert "bound_only" in set(load_runs(tested.with_name("other.parquet"))["status"])
    desk.command("report")
    assert "were faulty" not in (desk.folder / "results/study/report.html").read_text()
