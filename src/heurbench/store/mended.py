"""Finds the stored runs that a fault of heurbench, which has since been mended, may have spoiled.

The ledger lists those faults in order, and each row notes how many were listed when it was made.
A run that a later fault could *reach* stays done, with a notice. A run whose row has the fault's
*sign* has met it, and is stale.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from heurbench.fingerprints.ledger import LEDGER, Mend
from heurbench.fingerprints.units import built_in_modules
from heurbench.problems.solutions import BOUND_LINE
from heurbench.runs.run import COUNTS
from heurbench.store.journal import Row
from heurbench.store.parts import Attempt, Attempts, RowKey, Store, key_of
from heurbench.store.recipe import parse_code, parse_recipe
from heurbench.store.streaming import PLACE
from heurbench.study.cells import BY_TIME, BY_WALL_TIME, Cell
from heurbench.study.outline import InstanceOutline

_WITHOUT_NUMBA = ("pyvrp", "hgs", "cp_sat")
_WITHOUT_A_RESULT = ("no_solution", "invalid")
_WITH_A_POOL = re.compile(r"omp|blas|mkl|numpy|numba")
"""The libraries whose number of threads a variable sets."""
_ONE_CORE = 1.25
"""The most CPU time for each second of wall time that one busy thread is taken to explain."""
_SLACK_SECONDS = 0.05


@dataclass(frozen=True)
class Setting:
    """What a stored run was given, and the ledger's units that its solver uses."""

    solver: str
    params: dict[str, Any]
    limits: dict[str, Any]
    processes: int
    units: tuple[str, ...]

    @property
    def is_users(self) -> bool:
        """Whether it ran code of the user's: a solver, or a problem."""
        return self.solver not in built_in_modules() or "own_problem" in self.units

    @property
    def is_timed(self) -> bool:
        return not BY_TIME.isdisjoint(self.limits)


REACH: dict[str, Callable[[Setting], bool]] = {
    "users": lambda run: run.is_users,
    "timed or users": lambda run: run.is_timed or run.is_users,
    "users with counts": lambda run: run.is_users and not run.limits.keys().isdisjoint(COUNTS),
    "timed with Numba": lambda run: run.is_timed and run.solver not in _WITHOUT_NUMBA,
    "users with threads": lambda run: (
        run.is_users and run.processes > 1 and "ranks" not in run.units
    ),
    "many workers without relaxation": lambda run: (
        run.processes >= 6 and not run.params.get("linear_relaxation")
    ),
}
"""Which runs of its units a fault could reach, by the name that the ledger gives under `reach`."""


def faults_mended_since(attempt: Attempt, units: tuple[str, ...]) -> list[Mend]:
    return _mended_since(attempt.recipe, attempt.code, units)


@cache
def _mended_since(recipe: str, code: str, units: tuple[str, ...]) -> list[Mend]:
    since = LEDGER.mended[parse_code(code).mended :]
    later = [one for one in since if set(one.units) & set(units)]
    if not later:
        return []
    given = parse_recipe(recipe)
    run = Setting(given.solver, given.params, given.limits, given.processes, units)
    return [one for one in later if not one.reach or REACH[one.reach](run)]


class FaultsMet:
    """Looks for the signs of mended faults in a store's rows."""

    def __init__(self, store: Store, attempts: Attempts) -> None:
        self._store, self._attempts = store, attempts

    def reason(
        self, run: str, attempt: Attempt, cell: Cell, instance: InstanceOutline
    ) -> str | None:
        """Why this attempt at the fingerprint `run` is stale, if it has met such a fault."""
        for mend in faults_mended_since(attempt, cell.code.unit_names):
            if _shows(mend.sign, attempt, cell, instance, lambda: self._rows[key_of(run, attempt)]):
                return f"met a fault of an earlier heurbench ({mend.note.rstrip('.')})"
        return None

    @cached_property
    def _rows(self) -> dict[RowKey, Row]:
        """Further columns of the attempts whose signs lie there. Few stores have any."""
        keys = [
            key_of(run, attempt)
            for run, attempts in self._attempts.items()
            for attempt in attempts
            if parse_code(attempt.code).mended < len(LEDGER.mended)
            if attempt.status in _WITHOUT_A_RESULT or _has_a_sign_in_its_times(attempt.recipe)
        ]
        found = self._store.find(keys, ["log", "cpu_seconds", "provenance"])
        return {keys[row[PLACE]]: row for rows in found for row in rows.to_pylist()}


@cache
def _has_a_sign_in_its_times(recipe: str) -> bool:
    given = parse_recipe(recipe)
    return given.processes > 1 or not BY_WALL_TIME.isdisjoint(given.limits)


def _shows(
    sign: str, attempt: Attempt, cell: Cell, instance: InstanceOutline, row: Callable[[], Row]
) -> bool:
    """Whether an attempt shows what the ledger names under `sign`."""
    match sign:
        case "always":
            return True
        case "vehicles first":
            has_no_steps = instance.kind != "pdptw" or cell.limits.keys() == {"target"}
            return instance.vehicles_first and has_no_steps
        case "lost bound":
            is_lost = attempt.status == "no_solution"
            return is_lost and bool(cell.code.module or BOUND_LINE.search(row()["log"] or ""))
        case "function without a solution":
            return attempt.status == "no_solution" and not (cell.code.command or cell.code.module)
        case "terminal codes":
            return attempt.status in _WITHOUT_A_RESULT and "\x1b" in (row()["log"] or "")
        case "too many cores" if attempt.status == "ok" and cell.limits.keys() & BY_WALL_TIME:
            most = _ONE_CORE * cell.processes * (attempt.wall_seconds or 0) + _SLACK_SECONDS
            return bool(row()["cpu_seconds"] > most)
        case "one core" if attempt.status == "ok":
            libraries = " ".join(json.loads(row()["provenance"]).get("environment", ()))
            has_a_pool = cell.code.threads or _WITH_A_POOL.search(libraries)
            most = _ONE_CORE * (attempt.wall_seconds or 0)
            return bool(has_a_pool) and row()["cpu_seconds"] < most
    return False
