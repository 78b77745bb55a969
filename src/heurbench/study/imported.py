"""An algorithm with `runs`, whose runs were made elsewhere and come from a log.

Each row becomes a cell of its own, whose fingerprint holds what the row says. So the runs pass
through the plan and the store as any others do, and an edit to one row redoes just that run.
`execution/logged.py` checks them. The cells have no limits, as our budget did not bind those runs.
"""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, under
from heurbench.common.terminal import first_few, runs
from heurbench.fingerprints.inputs import EntryPoint
from heurbench.fingerprints.trimming import FOR_PROGRAMS
from heurbench.fingerprints.units import unit
from heurbench.runs.traits import Traits
from heurbench.study.algorithms import CheckedAlgorithm
from heurbench.study.budgets import resolve_budget
from heurbench.study.cells import Cell, LoggedRun, SolverCode
from heurbench.study.instances import LoadedInstance
from heurbench.study.log_rows import RunLog, read_log
from heurbench.study.model import StudyFile
from heurbench.study.outline import AlgorithmOutline
from heurbench.study.parameters import Signature
from heurbench.study.paths import is_file, missing_file
from heurbench.study.problem_code import UsersProblem, with_problem
from heurbench.study.solvers import Solver, depending_on
from heurbench.study.tuning.space import Configuration
from heurbench.study.variants import Variants

_KEYS = ("runs", "budgets")


class ImportedAlgorithm(CheckedAlgorithm):
    """Making it checks its keys. Its log is read by `read`, which must come before `cells`."""

    def __init__(self, name: str, study: StudyFile, folder: Path) -> None:
        self.name, self._study = name, study
        self._written = written = study.algorithms[name]
        self._file = written.runs or ""
        self._path = Path(os.path.normpath(folder / Path(self._file).expanduser()))
        self._log = RunLog({})
        self._by_family: dict[str, SolverCode] = {}
        with under("algorithms", name):
            for key in sorted(written.model_fields_set.difference(_KEYS)):
                raise Mistake(f"`{key}` cannot go with `runs`, as those were made elsewhere", key)
            for key in (key for key, budget in written.budgets.items() if budget):
                cause = "imported runs take no limits; only `null` may stand here, to drop a budget"
                raise Mistake(cause, "budgets", key)
            if not is_file(self._path):
                raise Mistake(missing_file(self._path), "runs")
        # The function is that of a user's problem which reads solutions, so that its code counts.
        code = SolverCode(self._file, str(folder), (), f"runs:{self._file}", function=FOR_PROGRAMS)
        solver = Solver(replace(code, entry=EntryPoint(str(folder))), Signature({}), Traits())
        self.solver = depending_on(solver, study.depends)
        self.variants = Variants(name, written, self.solver)

    def read(self, point: AlgorithmOutline, instances: list[str], is_quick: bool) -> list[str]:
        """Read the log, complete the algorithm's outline, and return notices of what was read."""
        if not self.budgets:
            return []
        self._log = log = read_log(self._path, instances, self.budgets)
        found = [run for some in log.runs.values() for run, _ in some]
        unmatched = [
            f"{runs(len(names))} for no {what} of the study ({first_few([*dict.fromkeys(names)])})"
            for what, names in log.unmatched.items()
        ]
        if not found and not is_quick:
            cause = f"it has only {' and '.join(unmatched)}" if unmatched else "it has no runs"
            raise InputError(cause, self._path)
        point.imported, point.seeds = self._file, sorted({run.seed for run in found})
        notices = [self._summary(found)] if found else []
        if unmatched:
            notices.append(f"Not imported from {self._file}: {' and '.join(unmatched)}.")
        if log.unread:
            notices.append(f"Columns of {self._file} that are not read: {first_few(log.unread)}.")
        return notices

    def cells(
        self,
        study: str,
        point: AlgorithmOutline,
        loaded: LoadedInstance,
        patterns: set[str],
        problem: UsersProblem | None,
        configuration: Configuration | None = None,
        for_tuning: bool = False,
    ) -> Iterator[Cell]:
        """A cell for each of the log's rows on one instance."""
        for name, budget in self.budgets.items():
            if not (rows := self._log.runs.get((loaded.file.name, name))):
                continue
            with under(*self._key_of_budget(name)):
                limits, _ = resolve_budget(budget, patterns, loaded.variables)
            with under("algorithms", self.name, "runs"):
                if len(loaded.instance.objectives) > 1:
                    raise Mistake("a log has one cost for a run, and there are several objectives")
                if "target" in limits:
                    raise Mistake(
                        f"a log does not say when a run reached the target of the budget {name}:"
                        f" drop that budget with `budgets: {{{name}: null}}`"
                    )
            code = self._checking_code(loaded.instance.definition.family, problem)
            for run, row in rows:
                if loaded.outline.vehicles_first and run.is_unchecked and not run.vehicles:
                    cause = f"vehicles come first on {loaded.file.name}, so a run needs"
                    raise row.error(f"{cause} its `vehicles`, or its `solution`")
                yield Cell(study, point.label, name, code, loaded.file, {}, {}, {}, logged=run)

    def _checking_code(self, family: str, problem: UsersProblem | None) -> SolverCode:
        """The code that reads and checks a solution. No observer watches it, so it has no entry."""
        if family not in self._by_family:
            code = with_problem(self.solver.code, problem) if problem else self.solver.code
            self._by_family[family] = replace(
                code,
                units=(*code.units, unit("logs"), unit(family)),
                entry=None,
                logs=tuple(self._log.files.values()),
            )
        return self._by_family[family]

    def _summary(self, found: list[LoggedRun]) -> str:
        counts = {
            "with a solution": sum(bool(run.solution) for run in found),
            "with an unchecked cost": sum(run.is_unchecked for run in found),
            "with no result": sum(not run.solution and run.cost is None for run in found),
        }
        kinds = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
        instances = len({instance for instance, _ in self._log.runs})
        is_timed = any(run.cpu_seconds is not None or run.wall_seconds is not None for run in found)
        times = "Its times are the log's own." if is_timed else "It has no times."
        return (
            f"{self.name} is imported from {self._file}: {runs(len(found))} on {instances}"
            f" instance{'' if instances == 1 else 's'} ({kinds}). {times}"
        )
