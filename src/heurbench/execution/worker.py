"""The worker does a batch's runs under supervision, and makes each one's row for the store.

    worker -- host -- fork of the host, for a user's solver -- a user's program
       `----- mpiexec or srun -- for each rank: supervisor -- host

It runs no solver's code itself, so that it outlives any fault. It compares the solver's files with
the plan before and after each run, so that no run is stored under the fingerprint of other code.
"""

import math
import time
from collections.abc import Callable
from pathlib import Path

import psutil

from heurbench.common.linux.process_tree import adopt_orphans, is_alive
from heurbench.execution.batch import Batch, Task, host_key
from heurbench.execution.conditions import settle_waiting, was_held_up
from heurbench.execution.host import Host, MakeHost
from heurbench.execution.launch import launch
from heurbench.execution.observing.method import best_observer
from heurbench.execution.outcome import Outcome, rescaled
from heurbench.execution.processes import end_descendants
from heurbench.execution.provenance import machine, packages_used
from heurbench.execution.speed import rating_of
from heurbench.execution.supervisor import Supervisor
from heurbench.execution.watchdog import Suspended, SuspensionWatch
from heurbench.fingerprints.distributions import version_of
from heurbench.fingerprints.inputs import NOT_ITS_OWN, parse_inputs
from heurbench.fingerprints.sources import Changed, SourceGuard
from heurbench.runs.clock import SharedClock
from heurbench.store.journal import Row
from heurbench.study.cells import BY_WALL_TIME, Interpreter, SolverCode, canonical


class Worker:
    """Does the runs of one batch, one at a time. It ends all children of this process.

    It gives up when the process `owner` has gone, so that killing Snakemake leaves nothing behind.
    `on_pulse` is shown the run's clock now and then. `make_host` is as in `Supervisor`.
    """

    def __init__(
        self,
        batch: Batch,
        work: Path,
        owner: int | None = None,
        on_pulse: Callable[[SharedClock], None] = lambda _: None,
        make_host: MakeHost = Host,
    ) -> None:
        self._batch, self._work, self._on_pulse = batch, work, on_pulse
        self._supervisor = Supervisor(batch, self._pulse, make_host=make_host)
        self._guard = SourceGuard()
        self._confirmed: SolverCode | None = None
        self._owner = psutil.Process(owner) if owner else None
        self._looked = time.monotonic()
        self._suspension, self._may_lose = SuspensionWatch(), math.inf
        is_rated = any(task.cell.reference_rating for task in batch.tasks)
        self._rating = rating_of(batch.site.cpu_rating) if is_rated else None
        self._was_held_up = False
        adopt_orphans()

    def perform(self, task: Task) -> Row:
        """Do a run, and return its row for the store.

        Raises Changed if its code or data is not as planned. A run that is judged by wall time is
        done again if it was suspended for over a hundredth of its time.

        It is also done again, once, if it waited for a core for over a tenth of its time. But that
        would only double the work under a load that lasts: if the run before it was held up to the
        end, or if there are more jobs than cores.
        """
        may_repeat = not self._was_held_up and not self._batch.site.debugging
        first: Row | None = None
        while True:
            started = time.time_ns() // 1000
            try:
                outcome = self._attempt(task)
            except Suspended:
                self._supervisor.abandon()
                end_descendants()
                continue
            is_crowded = outcome.pop("is_crowded", False)
            self._was_held_up = was_held_up(outcome, task.cell)
            row = self._row(task, outcome, started)
            if first:  # a solver may crash on the files that its first attempt has left
                return first if row["status"] == "failed" else row
            if is_crowded or not (self._was_held_up and may_repeat):
                return row
            first = row

    def _attempt(self, task: Task) -> Outcome:
        cell, site = task.cell, self._batch.site
        scale = cell.scale(self._rating)
        self._leave_if_orphaned()
        if cell.code is not self._confirmed:  # else that was done a moment ago, after the last run
            self._guard.confirm(cell.code.watched)
        self._confirmed = None
        self._suspension.restart()
        is_by_wall_time = cell.limits.keys() & BY_WALL_TIME
        self._may_lose = 0.01 * (cell.seconds or 0) if is_by_wall_time else math.inf
        if cell.uses_mpi:
            log = self._supervisor.log
            outcome = launch(task, site, scale, self._work, log, self._pulse)
        else:
            outcome = self._supervisor.perform(task, scale)
        self._pulse()
        if "changed" in outcome:
            raise Changed(outcome["changed"])
        self._guard.confirm(cell.code.watched)
        self._confirmed = cell.code
        settle_waiting(outcome, cell.processes)
        return rescaled(outcome, 1 / scale)

    def dismiss(self, code: SolverCode) -> None:
        """End the host of a solver that will not run again."""
        self._supervisor.dismiss(host_key(code))

    def close(self) -> None:
        self._supervisor.close()
        end_descendants()

    def _row(self, task: Task, outcome: Outcome, started: int) -> Row:
        site = self._batch.site
        rating = {"cpu_rating": self._rating} if task.cell.reference_rating else {}
        if rating and site.cpu_rating == "auto":
            rating["rated_by_probe"] = True
        versions = outcome.pop("environment", None)
        environment: dict[str, object] = {"environment": versions} if versions else {}
        environment["project_commit"] = site.project_commits.get(task.cell.code)
        if (entry := task.cell.code.entry) and "inputs" not in outcome:  # no rank has started
            outcome["inputs"] = entry.without_inputs(best_observer() if entry.observe else None)
        if python := task.cell.code.python:
            environment |= _software_of(python, outcome["inputs"])
        else:
            environment["packages"] = packages_used(
                task.cell, versions or {}, outcome.get("inputs")
            )
        if compilers := site.compilers.get(task.cell.code):
            environment["compilers"] = compilers
        return {
            **outcome,
            **task.cell.recipe,
            "fingerprint": task.fingerprint,
            "seed": task.seed,
            "started": started,
            "stored": max(time.time_ns(), task.after + 1),
            "timeout": task.cell.time_limit(),
            "provenance": canonical({**machine(), "commit": site.commit, **rating, **environment}),
        }

    def _pulse(self) -> None:
        self._on_pulse(self._supervisor.shared_clock)
        self._leave_if_orphaned()
        if self._suspension.look() > self._may_lose:
            raise Suspended

    def _leave_if_orphaned(self) -> None:
        if self._owner and time.monotonic() - self._looked > 0.5:
            self._looked = time.monotonic()
            if not is_alive(self._owner):
                raise KeyboardInterrupt


def _software_of(python: Interpreter, inputs: str) -> dict[str, object]:
    """What replaces our own versions in the provenance of a run in another Python."""
    libraries = {
        name: version_of(name) if version == NOT_ITS_OWN else version
        for name, version in parse_inputs(inputs).packages_of_its_python.items()
    }
    return {"interpreter": python.name, "python": python.version, "libraries": libraries}
