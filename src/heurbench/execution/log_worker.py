"""Stands in for the worker in a batch of imported runs, which need neither a solver nor a clock.

A supervised run costs milliseconds, and a log may have many thousands of rows. So the checker runs
in the job's own process, and such a batch has no other runs.
"""

import sys
import time
import traceback
from contextlib import ExitStack, chdir
from functools import lru_cache
from types import ModuleType

from heurbench.common.errors import InputError
from heurbench.execution.batch import Batch, Task
from heurbench.execution.logged import logged_outcome
from heurbench.execution.outcome import fault
from heurbench.execution.todays_problem import load_problem
from heurbench.fingerprints.distributions import version_of
from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.sources import Changed, SourceGuard
from heurbench.problems.instance import Instance
from heurbench.problems.load import read_instance
from heurbench.store.journal import Row
from heurbench.study.cells import InstanceFile, SolverCode, canonical


class LogWorker:
    """Checks the runs of one batch. They are of one study, and so have one problem."""

    def __init__(self, batch: Batch) -> None:
        self._guard, self._stack = SourceGuard(), ExitStack()
        self._problems: dict[SolverCode, ModuleType | None] = {}
        self._instance = lru_cache(maxsize=1)(self._read)
        # Nothing is said of this machine, as the runs were not made on it.
        ours = {"heurbench": version_of("heurbench"), "commit": batch.site.commit}
        self._provenance = canonical(ours)

    def perform(self, task: Task) -> Row:
        """The run's row for the store. Raises Changed if its code or data is not as planned."""
        cell, run = task.cell, task.cell.logged
        assert run
        with chdir(cell.code.folder):  # as in a run, for a checker that opens files
            self._load(cell.code)
            instance = self._instance(cell.instance, cell.code)
            try:
                outcome = logged_outcome(run, instance)
            except Exception as error:  # a user's checker may raise anything
                outcome = fault("failed", f"{type(error).__name__}: {error}")
                outcome["log"] = traceback.format_exc()
        self._guard.confirm([run.file] if run.file else [])
        return {
            **outcome,
            **cell.recipe,
            "fingerprint": task.fingerprint,
            "seed": task.seed,
            "stored": max(time.time_ns(), task.after + 1),
            "provenance": self._provenance,
        }

    def close(self) -> None:
        self._stack.close()

    def _load(self, code: SolverCode) -> None:
        if code not in self._problems:
            self._guard.confirm(code.watched)
            sys.path[:0] = code.roots
            importer = self._stack.enter_context(Importer(code.watched).active())
            self._problems[code] = load_problem(code, importer)

    def _read(self, file: InstanceFile, code: SolverCode) -> Instance:
        try:
            instance = read_instance(file.path, file.name, file.options, self._problems[code])
        except InputError:
            raise Changed(file.path) from None
        if instance.digest != file.digest:
            raise Changed(file.path)
        return instance
