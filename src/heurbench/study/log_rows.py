"""Reads the log that an algorithm's `runs` names: a table with a row for each run."""

import os
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.spreadsheet import CsvRow, CsvSheet, read_sheet
from heurbench.common.text import quoted
from heurbench.fingerprints.sources import Source, read_source
from heurbench.problems.best_known import instances_of
from heurbench.study.cells import LoggedRun

_COLUMNS = {
    "instance": ("instance name", "name"),
    "seed": ("random seed",),
    "cost": ("total cost", "objective value"),
    "seconds": ("time", "run time", "running time"),
    "cpu_seconds": ("cpu", "cpu time"),
    "wall_seconds": ("wall", "wall time", "wall clock", "elapsed", "elapsed time"),
    "vehicles": ("routes",),
    "solution": ("solution file",),
    "budget": (),
    "algorithm": (),
}
_NOTHING = ("", "-", "--", "–", "—", "−", "na", "n/a", "#n/a", "nan", "none", "null")
_UNIT = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]*?)\.?\s*[)\]]\s*$")
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
_LIKE_A_PATH = re.compile(r'[^\n\[\]{}"#]*\.[A-Za-z]\w*|[^\s\[\]{}"]*[/\\][^\s\[\]{}"]*')


@dataclass
class RunLog:
    """What a log has for a study."""

    files: dict[str, Source]
    """The log itself and the solution files that it names, by their paths."""
    runs: dict[tuple[str, str], list[tuple[LoggedRun, CsvRow]]] = field(default_factory=dict)
    """By instance and budget, in the order of their seeds."""
    unmatched: dict[str, list[str]] = field(default_factory=dict)
    """Under `instance` and `budget`, the name in each row that the study does not have."""
    unread: list[str] = field(default_factory=list)
    """The titles of the columns that mean nothing to us."""


def read_log(path: Path, instances: Iterable[str], budgets: Collection[str]) -> RunLog:
    """Read the rows for these instances and budgets. Raises InputError at one that is unclear."""
    sheet, names = read_sheet(path, _COLUMNS, ("instance", "seed", "cost")), set(instances)
    _require_one_algorithm(sheet)
    if len(budgets) > 1 and "budget" not in sheet.header:
        raise InputError(
            f"the study has the budgets {', '.join(budgets)}: add a column `budget`, or drop the"
            f" others from this algorithm, as with `budgets: {{{list(budgets)[-1]}: null}}`",
            path,
            sheet.line,
        )
    log = RunLog({str(path): read_source(path, "log")})
    log.unread = [t for at, t in enumerate(sheet.titles) if t and at not in sheet.header.values()]
    by_spelling = {name.casefold(): name for name in budgets} | {name: name for name in budgets}
    lines: dict[tuple[str, str, int], int] = {}
    for row, instance in zip(sheet.rows, instances_of(sheet.rows, names), strict=True):
        if not instance:
            raise row.error("instance is empty")
        if instance not in names:
            log.unmatched.setdefault("instance", []).append(instance)
            continue
        if not (written := row.text("budget")) and len(budgets) > 1:
            raise row.error(f"budget is empty: choose from {', '.join(budgets)}")
        written = written or next(iter(budgets))
        if not (budget := by_spelling.get(written) or by_spelling.get(written.casefold())):
            log.unmatched.setdefault("budget", []).append(written)
            continue
        run = _run_in(row, log.files)
        if (instance, budget, run.seed) in lines:
            first = lines[instance, budget, run.seed]
            raise row.error(f"{instance} with seed {run.seed} is repeated from line {first}")
        lines[instance, budget, run.seed] = row.line
        log.runs.setdefault((instance, budget), []).append((run, row))
    for some in log.runs.values():
        some.sort(key=lambda pair: pair[0].seed)
    return log


def _require_one_algorithm(sheet: CsvSheet) -> None:
    named = [row for row in sheet.rows if row.text("algorithm")]
    for row in named:
        if (name := row.text("algorithm")) != (first := named[0].text("algorithm")):
            raise row.error(
                f"this run is of {quoted(name)}, and the first of {quoted(first)}: give each"
                " algorithm a log of its own"
            )


def _run_in(row: CsvRow, files: dict[str, Source]) -> LoggedRun:
    """A row's run. The file of its solution is added to `files`."""
    cost = None
    if _has(row, "cost"):
        row.number("cost")
        cost = row.digits("cost")
    solution = row.text("solution") if _has(row, "solution") else ""
    file = _file_named(solution, row, files) if solution else None
    seconds = _seconds(row, "seconds", None)
    return LoggedRun(
        seed=_whole(row, "seed"),
        cost=cost,
        vehicles=_whole(row, "vehicles") if _has(row, "vehicles") else None,
        cpu_seconds=_seconds(row, "cpu_seconds", seconds),
        wall_seconds=_seconds(row, "wall_seconds", seconds),
        solution=solution,
        file=file,
    )


def _has(row: CsvRow, column: str) -> bool:
    return row.text(column).casefold() not in _NOTHING


def _whole(row: CsvRow, column: str) -> int:
    if not row.text(column).isdecimal():  # a seed may be longer than any other number
        row.number(column)
    value = Decimal(row.digits(column))
    if not 0 <= value < 2**63 or value % 1:
        cause = f"{column} must be a whole number from 0 to 2^63 - 1"
        raise row.error(f"{cause}, not {quoted(row.text(column))}")
    return int(value)


def _seconds(row: CsvRow, column: str, otherwise: float | None) -> float | None:
    """A time, whose column may have a unit in its title."""
    if not _has(row, column):
        return otherwise
    sheet = row.sheet
    unit = _UNIT.search(title := sheet.titles[sheet.header[column]])
    if not (factor := _SECONDS_IN.get(unit[1].casefold() if unit else "s")):
        cause = f"the unit of {quoted(title)} is none of s, ms, min and h"
        raise InputError(cause, sheet.path, sheet.line)
    if (value := row.number(column)) < 0:
        raise row.error(f"{column} cannot be negative, as {quoted(row.text(column))} is")
    return value * factor


def _file_named(cell: str, row: CsvRow, files: dict[str, Source]) -> Source | None:
    """The file that a solution's cell names. None if the cell is the solution itself."""
    path = os.path.normpath(row.sheet.path.parent / cell.replace("\\", "/"))
    if path not in files and os.path.isfile(path):  # noqa: PTH113  (it may be too long for a name)
        files[path] = read_source(Path(path), "solution")
    if path not in files and len(cell) < 1000 and _LIKE_A_PATH.fullmatch(cell):
        raise row.error(f"the solution {quoted(cell)} is no file, as seen from the log's folder")
    return files.get(path)
