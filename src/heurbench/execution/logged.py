"""Makes the outcome of a run that comes from a log, by checking its solution if it has one."""

import re
from pathlib import Path

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.text import read_text
from heurbench.execution.outcome import Outcome, fault
from heurbench.problems.checking import CheckedJson
from heurbench.problems.instance import Instance
from heurbench.problems.solutions import parse_solutions
from heurbench.problems.stated_cost import agrees, feasible_distances, fitting_distance
from heurbench.study.cells import LoggedRun

_BEFORE_A_ROUTE = re.compile(r"[ \t,;|]+(?=route\s*#?\s*\d+\s*:|cost\b)", re.I)


def logged_outcome(run: LoggedRun, instance: Instance) -> Outcome:
    """It has no trace. A run without a solution keeps the cost that its log states."""
    outcome: Outcome = {"late": False}
    if run.cpu_seconds is not None:
        outcome["cpu_seconds"] = run.cpu_seconds
    if run.wall_seconds is not None:
        outcome["wall_seconds"] = run.wall_seconds
    if run.solution:
        try:
            return outcome | _checked(run, instance)
        except InputError as error:
            line = f", line {error.line}" if run.file and error.line else ""
            return outcome | fault("invalid", f"{_which(run)}{line} cannot be read: {error.cause}")
    if run.cost is None:
        return outcome | fault("no_solution", "the log has no cost for this run")
    vehicles = run.vehicles if instance.definition.has_routes else None
    return outcome | {"status": "ok", "cost": float(run.cost), "vehicles": vehicles}


def _checked(run: LoggedRun, instance: Instance) -> Outcome:
    parsed = None
    try:
        parsed = parse_solutions(_text(run), instance)[-1]
        found = instance.check(parsed.solution)
    except Infeasible as refusal:
        others = feasible_distances(instance, parsed) if parsed else []
        hint = f"; it is feasible under `distance: {'` or `'.join(others)}`" if others else ""
        return fault("invalid", f"{_which(run)} is infeasible: {refusal}{hint}")
    if (stated := run.cost or parsed.stated) and not agrees(stated, found.cost):
        cause = f"the stated cost is {stated}, but {_which(run)} costs {found.cost:.12g}"
        if fitting := fitting_distance(instance, parsed._replace(stated=stated), found.cost):
            cause += f"; the stated cost holds under `distance: {fitting}`"
        return fault("invalid", cause)
    if None not in (run.vehicles, found.vehicles) and run.vehicles != found.vehicles:
        cause = f"the log states {run.vehicles} vehicles, but {_which(run)} has {found.vehicles}"
        return fault("invalid", cause)
    outcome: Outcome = {"status": "ok", "cost": found.cost, "vehicles": found.vehicles}
    if isinstance(found, CheckedJson):
        return outcome | {"solution_json": found.text}
    return outcome | {"solution": found.solution}


def _text(run: LoggedRun) -> str:
    """In a cell, the lines of a solution's routes may have been joined."""
    if run.file:
        return read_text(Path(run.file.path))
    has_routes = run.solution[:5].casefold() == "route"
    return _BEFORE_A_ROUTE.sub("\n", run.solution) if has_routes else run.solution


def _which(run: LoggedRun) -> str:
    return f"the solution {run.solution}" if run.file else "the log's solution"
