"""How a run ended, as the columns that the store keeps."""

import json
from typing import Any, TypedDict, cast

from heurbench.common.text import number_row
from heurbench.problems.checking import Checked, CheckedFlat, CheckedJson
from heurbench.runs.run import NO_BOUND_ON_A_FRONT, Run


class Outcome(TypedDict, total=False):
    """Most keys are columns of the store, which docs/reference/store.md describes."""

    status: str
    late: bool
    read_budget: bool
    message: str
    log: str
    command: str | None
    cost: float
    vehicles: int | None
    solution: list[list[int]] | None
    solution_json: str
    front: list[list[float]]
    trace: list[dict[str, Any]]
    snapshots: list[dict[str, Any]]
    bound: float
    evaluations: int | None
    iterations: int | None
    cpu_seconds: float
    wall_seconds: float
    waited_seconds: float
    speed: float
    demand: float
    """The share of its cores that it was ready to use. The worker makes `waited_seconds` of it."""
    is_crowded: bool
    """Whether the machine had more jobs than cores, so that another shared one of this run's."""
    stop_reason: str
    counters: dict[str, float]
    series: dict[str, list[float]]
    inputs: str
    environment: dict[str, str]
    """The versions of the libraries that the observer saw. It goes into the provenance."""
    changed: str
    """A file that is not as it was planned. Such a run is not stored."""
    meeting: str
    """How the run met another through a file. The supervisor makes a fault of it."""
    finalised: bool
    """Whether a rank has left MPI in good order."""
    ends_its_host: bool
    """Whether the next run of this solver needs a new host."""


def fault(status: str, message: str) -> Outcome:
    """The outcome of a faulty run. It has no cost, so that it cannot enter a mean."""
    return {"status": status, "message": message.encode(errors="replace").decode()[:2000]}


def outcome_of(run: Run) -> Outcome:
    """The outcome of a run whose solver has returned, and whose clock has been stopped."""
    work: Outcome = {
        "evaluations": run.evaluations,
        "iterations": run.iterations,
        "cpu_seconds": run.clock.cpu(),
        "wall_seconds": run.clock.wall(),
        "stop_reason": run.stop_reason or "finished",
        "read_budget": run.has_read_budget,
        "counters": {str(name): _number(name, value) for name, value in run.counters.items()},
        "series": {str(name): values for name, values in run.series.items()},
    }
    if refusal := run.refusal or _wrong_bound(run):
        return work | fault("invalid", refusal)
    if front := run.front:
        work |= solution_columns(run)
        return work | {
            "status": "ok",
            "late": run.is_late,
            "front": [list(found.objectives) for found in front],
            "snapshots": run.snapshots.rows(run.order.signs),
        }
    if run.best_bound is not None:  # noise must not leave it beyond a cost
        bound, cost = run.best_bound, run.best_checked
        if cost is not None and run.order.beats(cost, bound):  # nor may rounding make it a proof
            bound += run.bound_rounding if run.order.maximise else -run.bound_rounding
        work["bound"] = cast(float, run.order.better(bound, cost))
    if not run.best and "bound" in work:
        return work | {"status": "bound_only", "late": False}
    if not run.best:
        return work | fault("no_solution", "the solver reported no solution")
    work |= solution_columns(run)
    return work | {
        "status": "ok",
        "late": run.is_late,
        "cost": run.best.cost,
        "vehicles": run.best.vehicles,
        "trace": [point._asdict() for point in run.trace],
    }


def solution_columns(run: Run) -> Outcome:
    """The run's best solution, or those of its front, in the column that can hold them."""
    if isinstance(run.best, CheckedJson):
        return {"solution": None, "solution_json": run.best.text}
    if run.best:
        return {"solution": run.best.solution}
    front = run.front
    if any(isinstance(found, CheckedJson) for found in front):
        return {"solution": None, "solution_json": f"[{','.join(map(_as_reported, front))}]"}
    return {"solution": [in_one_list(found.solution) for found in front]}


def _as_reported(found: Checked) -> str:
    if isinstance(found, CheckedJson):
        return found.text
    return json.dumps(found.solution[0] if isinstance(found, CheckedFlat) else found.solution)


def _wrong_bound(run: Run) -> str | None:
    """Why the run's bound cannot stand, if it cannot."""
    bound, cost = run.best_bound, run.best_checked
    if bound is not None and run.front:
        return NO_BOUND_ON_A_FRONT
    if bound is None or cost is None or not run.order.beats(cost, bound, run.bound_rounding):
        return None
    side = "upper" if run.order.maximise else "lower"
    return (
        f"the solver stated the {side} bound {number_row([bound])}, but its own solution of cost"
        f" {number_row([cost])} beats that"
    )


def rescaled(outcome: Outcome, factor: float) -> Outcome:
    """The outcome with all its times multiplied."""

    def scaled(row: Any) -> Any:
        times = ("cpu_seconds", "wall_seconds", "waited_seconds")
        lists = {key: list(map(scaled, row[key])) for key in ("trace", "snapshots") if key in row}
        return row | lists | {key: row[key] * factor for key in times if key in row}

    return outcome if factor == 1 else cast(Outcome, scaled(outcome))


def in_one_list(parts: list[list[int]]) -> list[int]:
    """Join a solution's lists with -1 between them, as a front stores one list a solution."""
    return [number for part in parts for number in (-1, *part)][1:]


def _number(name: Any, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise TypeError(f"run.counters[{name!r}] must be a number, not {value!r}") from None
