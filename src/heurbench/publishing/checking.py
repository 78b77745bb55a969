"""Puts stored solutions through the checker again, and compares their stored costs.

`Checking` does so for a study's Parquet files, for `heurbench report --check`. `refuted` does so
for rows of the store, before `heurbench keep` or `export` vouches for them.
"""

import math
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import chdir
from functools import lru_cache
from pathlib import Path
from typing import Any

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.terminal import first_lines
from heurbench.fingerprints.importing import Importer
from heurbench.problems.checking import WrongShape
from heurbench.problems.instance import Instance
from heurbench.problems.load import read_instance
from heurbench.publishing.stored_study import StoredStudy
from heurbench.report.solutions import lists_of_point
from heurbench.store.parts import RowKey, RowsMissing, Store
from heurbench.store.runs_file import open_runs
from heurbench.store.solutions import stored_solution
from heurbench.store.streaming import PLACE, in_order, read_group
from heurbench.study.cells import Cell, InstanceFile
from heurbench.study.functions import users_module

_STORED = ["seed", "status", "cost", "vehicles", "solution", "solution_json", "front"]
_COLUMNS = ["algorithm", "instance", "budget", *_STORED]
TOLERANCE = 1e-12
"""Another machine may round a square root or a sum otherwise in its last bits."""


class Checking:
    """Adds up what the checker says of the runs in several files."""

    def __init__(self, study: StoredStudy) -> None:
        self._study, self._instance = study, lru_cache(4)(self._read)
        self.faults: dict[str, None] = {}
        """A line for each run whose solution does not give its values."""
        self.unchecked: dict[str, None] = {}
        """A line for each instance that could not be read."""

    def check(self, folder: Path) -> int:
        """Check the study's files in a folder, and return the number of runs that were checked."""
        count = 0
        for file in (name for name in self._study.runs if (folder / name).is_file()):
            for run in _runs(folder / file):
                if _has_a_solution(run) and (instance := self._instance(file, run["instance"])):
                    count += 1
                    if fault := _fault(instance, run):
                        which = "{algorithm} on {instance}, budget {budget}, seed {seed}"
                        self.faults[f"{which.format(**run)}: {fault}"] = None
        return count

    def _read(self, file: str, name: str) -> Instance | None:
        try:
            if self._study.has_other_data(file, name):
                raise InputError("its data or its convention are not those of the runs")
            return self._study.load(file, name).instance
        except InputError as error:
            self.unchecked[f"{name}: {error}"] = None
            return None


def refuted(rows: Iterable[tuple[RowKey, Cell]], store: Store) -> list[str]:
    """A line for each stored row whose solution does not give its values under today's checker.

    Each row comes with the cell of a study that is to show it.
    """
    pairs = sorted(rows, key=lambda pair: (pair[1].instance.path, pair[1].instance.digest))
    found, faults = store.find((key for key, _ in pairs), _STORED), []

    @lru_cache(1)
    def read(file: InstanceFile, problem: str | None) -> Instance:
        module = users_module(Path(problem), Path.cwd(), importer) if problem else None
        return read_instance(file.path, file.name, file.options, module)

    try:
        with Importer().active() as importer:
            batches = in_order(found, len(pairs), Path(tempfile.gettempdir()))
            for run in (run for some in batches for run in some.to_pylist()):
                if not _has_a_solution(run):
                    continue
                cell = pairs[run[PLACE]][1]
                with chdir(cell.code.study_folder):  # as in a run, for a checker that opens files
                    fault = _fault(read(cell.instance, cell.code.problem), run)
                if fault:
                    which = f"{cell.algorithm} on {cell.instance.name}, budget {cell.budget}"
                    faults.append(f"{which}, seed {run['seed']}: {fault}")
    except RowsMissing as missing:
        cause = f"{missing.count} of the runs can no longer be read: run the study again"
        raise InputError(cause, store.folder) from None
    return list(dict.fromkeys(faults))


def with_lines(cause: str, lines: list[str]) -> str:
    """A message that lists the first of some lines under their cause."""
    return "\n  ".join([cause, *first_lines(lines)])


def _runs(path: Path) -> Iterator[dict[str, Any]]:
    with open_runs(path) as file:
        for group in range(file.num_row_groups):
            for rows in read_group(file, group, _COLUMNS):
                yield from rows.to_pylist()


def _has_a_solution(run: dict[str, Any]) -> bool:
    """A run that was imported with only its cost has none."""
    return run["status"] == "ok" and stored_solution(run) is not None


def _fault(instance: Instance, run: dict[str, Any]) -> str | None:
    """What is wrong with a run's solution, or with that of a point of its front, if anything."""
    stored, front, is_json = stored_solution(run), run["front"], bool(run.get("solution_json"))
    if run["cost"] is not None:
        readings = [stored] if is_json else _readings(stored or [])
        return _disagreement(instance, readings, [run["cost"]], run["vehicles"])
    if not front or not isinstance(stored, list) or len(front) != len(stored):
        return "it has neither a cost nor a solution for each point of a front"
    each = ([one] if is_json else _readings(lists_of_point(instance, one)) for one in stored)
    points = zip(each, front, strict=True)
    return next(filter(None, (_disagreement(instance, *point) for point in points)), None)


def _readings(lists: list[list[int]]) -> list[Any]:
    """A single list is stored alike whether the solver gave it as `[a, b]` or as `[[a, b]]`."""
    return [lists, lists[0]] if len(lists) == 1 else [lists]


def _disagreement(
    instance: Instance, readings: list[Any], values: list[float], *vehicles: int | None
) -> str | None:
    """What is wrong, unless one of the ways to read a stored solution gives its values."""
    others, refusals, wrong_shapes = list[str](), list[str](), list[str]()
    for solution in readings:
        try:
            found = instance.check(solution)
        except Infeasible as refusal:
            kind = wrong_shapes if isinstance(refusal, WrongShape) else refusals
            kind.append(f"the solution is infeasible: {refusal}")
            continue
        pairs = zip(found.objectives, values, strict=False)
        if len(found.objectives) != len(values) or not all(
            math.isclose(*pair, rel_tol=TOLERANCE) for pair in pairs
        ):
            computed, stored = (", ".join(map(repr, some)) for some in (found.objectives, values))
            others.append(f"the solution costs {computed}, but {stored} is stored")
        elif vehicles and found.vehicles != vehicles[0]:
            others.append(
                f"the solution has {found.vehicles} vehicles, but {vehicles[0]} is stored"
            )
        else:
            return None
    return [*others, *refusals, *wrong_shapes][0]
