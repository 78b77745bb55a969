"""The counts, means and time left that the display and `heurbench status` show."""

import io
import os
import socket
import subprocess
import sys
from dataclasses import replace

import pytest
from rich.console import Console

from heurbench.commands.status import status
from heurbench.common.terminal import rough_time
from heurbench.execution.batch import Batch, Site
from heurbench.pipeline.batch_job import finished_runs
from heurbench.pipeline.progress import events
from heurbench.pipeline.progress.means import AlgorithmMean, RankingSoFar, RunCount
from heurbench.pipeline.progress.planned import MainEventWriter, main_events
from heurbench.pipeline.progress.tracker import ProgressSoFar, Tracker
from heurbench.pipeline.progress.view import display, plain_line
from heurbench.planning.staleness import History
from heurbench.planning.tunings import plan_studies
from heurbench.runs.clock import PAUSED, RUNNING, SharedClock
from heurbench.store.layout import Layout
from heurbench.study.read import read_studies
from heurbench.study.request import Request
from tests.workflow.project import RANDOM_SOLVER

X, Y = "demo-cvrp-30", "demo-cvrp-50"
STUDY = {
    "instances": f"[bundled/{X}, bundled/{Y}]",
    "seeds": 2,
    "budgets": "{b: {cpu_seconds: 10}}",
    "algorithms": "{a: {solver: mine.py}, b: {solver: mine.py, params: {depth: 9}}}",
}


class Running:
    """A study whose runs are all in one batch, and end as the test says."""

    def __init__(self, project, **keys):
        project.write("mine.py", RANDOM_SOLVER)
        text = "".join(f"{key}: {value}\n" for key, value in (STUDY | keys).items())
        studies = read_studies(Request(study=str(project.write("study.yaml", text))))
        layout = Layout(project.folder / "results")
        self.work = layout.work / "abc"
        self.work.mkdir(parents=True)
        (plan,) = plan_studies(studies, History(layout), None, proposing=True)
        self.tasks = plan.tunings[0].rounds.tasks if plan.tunings else plan.tasks
        self.main = MainEventWriter(self.work, layout.store, [plan.study.name], cores=1)
        self.main.planned([plan], {"batch-1": Batch(Site("store"), self.tasks)})
        self.marker = self.work / "batch-1.done"
        self.job, self.tracker = events.JobEventWriter(self.marker), Tracker(self.work)

    def progress(self):
        """What the live display would show, but for the time so far."""
        self.tracker.catch_up()
        return replace(self.tracker.progress(), seconds=0)

    def seen_afresh(self):
        """The same for a reader that comes only now, as `heurbench status` does."""
        tracker = Tracker(self.work)
        tracker.catch_up()
        return replace(tracker.progress(), seconds=0)

    def end(self, algorithm, instance, *results, budget="b"):
        """A result is a cost, (vehicles, cost) or a status."""
        cells = [(t.cell.algorithm, t.cell.instance.name, t.cell.budget) for t in self.tasks]
        places = [p for p, cell in enumerate(cells) if cell == (algorithm, instance, budget)]
        for place, result in zip(places, results, strict=False):
            fleet, cost = result if isinstance(result, tuple) else (3, result)
            row = {"status": "ok", "cost": cost, "vehicles": fleet, "wall_seconds": 10}
            self.job.ended(
                place, {"status": cost, "message": "why"} if isinstance(cost, str) else row
            )
        return self.tracker.catch_up()

    def means(self, part=0):
        means = self.progress().rankings[part].algorithms
        return [(one.name, one.rpd and round(one.rpd, 9), one.averaged) for one in means]


def drawn(progress, width=80, height=22):
    console = Console(file=io.StringIO(), width=width)
    console.print(display(progress, width, height))
    return console.file.getvalue()


def test_means_are_of_the_instances_that_all_share(project):
    project.write("known.csv", f"instance,value\n{X},100\n")
    study = Running(project, best_known="known.csv")
    study.end("a", X, 110, 130), study.end("b", Y, 200)
    assert study.means() == [("a", None, 0), ("b", None, 0)]
    assert "No mean yet" in drawn(study.progress())
    assert study.end("b", X, 105, "failed") == [
        f"First fault: b on {X}, budget b, seed 2: failed: why"
    ]
    assert study.means() == [("a", 20, 2), ("b", 5, 1)]  # fewer faulty runs come first
    assert study.end("a", Y, 300, "timeout") == []
    assert study.means() == [("a", (20 + 50) / 2, 3), ("b", 2.5, 2)]
    progress = study.progress()
    assert "Against the study's best so far on 1 of them" in drawn(progress)
    assert (
        plain_line(progress) == "7 of 8 runs done, 2 faulty; 0:00:00 so far, about 10 seconds left"
    )


def test_an_algorithm_without_a_solution_takes_no_instance_from_the_others(project):
    project.write("known.csv", f"instance,value\n{X},100\n{Y},100\n")
    study = Running(project, best_known="known.csv")
    (
        study.end("a", X, 110),
        study.end("a", Y, 130),
        study.end("b", X, 105),
        study.end("b", Y, "failed"),
    )
    assert study.means() == [("a", 20, 2), ("b", 5, 1)]
    assert "5.00%†  over 1 run on 1 of them" in drawn(study.progress())


def test_a_maximised_problem_with_two_labels_for_one_run(project):
    project.write(
        "own.py", "MAXIMISE = True\nread = lambda path: {'n': 1}\nevaluate = lambda p, s: 1"
    )
    project.write("x.txt", "1")
    algorithms = STUDY["algorithms"][:-1] + ", twin: {solver: mine.py}}"
    study = Running(project, problem="own.py", instances="[x.txt]", algorithms=algorithms)
    study.end("a", "x", 90, 70), study.end("b", "x", 100)
    assert study.means() == [("b", 0, 1), ("a", 20, 2), ("twin", 20, 2)]


def test_vehicles_come_first_and_budgets_stay_apart(project):
    budgets = "{b: {iterations: 1}, long: {iterations: 9}, aim: {target: 5, cpu_seconds: 1}}"
    study = Running(project, objective="vehicles-then-distance", budgets=budgets)
    study.end("a", X, (4, 50), (3, 100)), study.end("b", X, (3, 120))
    study.end("a", X, (3, 80), budget="long"), study.end("a", X, (3, 90), budget="aim")
    assert study.means() == [("b", 50, 1), ("a", None, 2)]
    assert study.means(1) == [("a", 0, 1), ("b", None, 0)]
    assert study.means(2) == [("a", None, 0), ("b", None, 0)]
    text = drawn(study.progress())
    assert "a  +0.50       -  over 2 runs" in text and "Runs stop at a target" in text


def test_fronts_have_no_rpd(project):
    instances = "[bundled/demo-flow-20x10]"
    study = Running(project, instances=instances, objective="makespan-tardiness")
    study.end("a", study.tasks[0].cell.instance.name, None)
    assert "Fronts have no RPD" in drawn(study.progress())


def test_a_tunings_runs_are_in_no_mean_and_its_faults_are_no_faults(project):
    tune = "{instances: [bundled/demo-cvrp-70], runs: 60, space: {depth: {min: 1, max: 9}}}"
    study = Running(project, algorithms=f"{{a: {{solver: mine.py, tune: {tune}}}}}")
    study.job.ended(0, {"status": "ok", "cost": 5, "wall_seconds": 10})
    study.job.ended(1, {"status": "failed"}), study.job.ended(2, {"status": "failed"})
    (notice,) = study.tracker.catch_up()
    assert notice.startswith("Note: the tuning of a met a faulty run")
    assert plain_line(study.progress()).split("; ") == [
        "Tuning a, round 1: 3 of 60 runs, 2 faulty",
        "0 of 4 runs done, 0 faulty",
        "0:00:00 so far, at least 11 minutes left",  # 57 runs, the winner's 4 and the defaults' 4
    ]
    assert study.means() == [("a", None, 0)]


def test_a_long_pause_is_told_but_not_many_checks(project, monkeypatch):
    study, now = Running(project), [0.0]
    monkeypatch.setattr(events.time, "monotonic", lambda: now[0])

    def seen(state, paused_each):
        clock = SharedClock(state=state)
        study.job.began(0)
        for _ in range(8):
            now[0], clock.paused_wall = now[0] + 0.2, clock.paused_wall + paused_each
            study.job.look_at(clock)
        return study.progress().loading

    assert [seen(PAUSED, 0.1), seen(RUNNING, 0), seen(PAUSED, 0)] == [[], [], ["a"]]
    assert study.progress().running == 1
    study.main.job_failed("batch-1")
    assert study.progress().running == 0


def test_a_late_reader_sees_what_the_live_display_sees(project):
    study = Running(project)
    study.end("a", X, 110, 130), study.end("b", X, 105, "failed"), study.end("b", Y, 200)
    assert study.seen_afresh() == study.progress()
    assert study.progress().runs == RunCount(total=8, done=5, faulty=1)


def test_the_failure_of_a_job_does_not_hide_its_retry(project):
    study = Running(project)
    study.job.began(0)
    study.main.job_failed("batch-1")
    assert study.progress().running == study.seen_afresh().running == 0
    events.JobEventWriter(study.marker).began(0)
    assert study.progress().running == study.seen_afresh().running == 1


def test_half_a_line_waits_and_a_damaged_one_is_passed_over(project):
    study = Running(project)
    line = events.as_line(events.RunEnded(3, "ok", None, 100, 3, 10))
    with study.marker.with_suffix(events.SUFFIX).open("ab", buffering=0) as file:
        file.write(b"\0\0\xff\n" + line[:20])
        assert study.progress().runs.done == 0 and finished_runs(study.marker) == set()
        file.write(line[20:] + line)
        assert study.progress().runs.done == 1 and finished_runs(study.marker) == {3}


@pytest.mark.parametrize("width, height", [(80, 22), (40, 8), (120, 50)])
def test_many_awkward_names_fit_the_screen(width, height):
    names = [f"[/bold]\x1b[2J\n:smile:{'x' * 90}[k={k}]" for k in range(100)]
    means = [AlgorithmMean(name=name, total=9, done=1, averaged=1, rpd=-1e-7) for name in names]
    facts = {"measure": "rpd", "instances": 2, "shared": 1, "own_best": 1, "algorithms": means}
    parts = [RankingSoFar(title=f"budget {k}", **facts) for k in range(9)]
    progress = ProgressSoFar(runs=RunCount(total=9), rankings=parts, compiling=names)
    text = drawn(progress, width, height)
    assert len(text.splitlines()) <= height and "\x1b" not in text + plain_line(progress)
    if width >= 80:
        assert (
            "[/bold]?[2J" in text and "[k=0]  0.00%  over 1 run" in text and "more, which" in text
        )


def test_status_tells_a_running_invocation_from_a_dead_one(project, monkeypatch, capsys):
    work = Running(project).work
    start, *rest = main_events(work).read()
    monkeypatch.chdir(project.folder)
    (ended := subprocess.Popen([sys.executable, "-S", "-c", ""])).wait()

    def said(host, pid, age=0):
        path = work / events.MAIN_FILE
        path.write_bytes(b"".join(map(events.as_line, [replace(start, host=host, pid=pid), *rest])))
        os.utime(path, (then := path.stat().st_mtime - age, then))
        status("study.yaml")
        return capsys.readouterr().out

    assert "study: running on login7" in said("login7", ended.pid)
    assert "was last heard of 10 minutes ago" in said("login7", 1, age=600)
    killed = said(socket.gethostname(), ended.pid)
    assert "no runs are under way" in killed and "was killed" in killed and "8 missing" in killed


def test_rough_times():
    assert [rough_time(s) for s in (0.01, 6.2, 600, 5400, 4e6)] == [
        *("1 second", "6 seconds", "10 minutes", "1.5 hours", "1,111 hours")
    ]


def test_a_run_with_only_a_bound_is_no_fault_but_ranks_last(project):
    running = Running(project)
    running.end("a", X, 100, "bound_only")
    running.end("b", X, 200, 200)
    assert not running.tracker.catch_up()
    progress = running.progress()
    assert (progress.runs.done, progress.runs.faulty) == (4, 0)
    assert [one.name for one in progress.rankings[0].algorithms] == ["b", "a"]
