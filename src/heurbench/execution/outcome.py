"""How a run ended, as the columns that the store keeps."""

from typing import Any

from heurbench.runs.run import Run

Outcome = dict[str, Any]


def fault(status: str, message: str) -> Outcome:
    """A faulty run has no cost, so that it cannot reach a mean."""
    return {"status": status, "message": message.encode(errors="replace").decode()[:2000]}


def outcome_of(run: Run) -> Outcome:
    """Of a run whose solver has returned, and whose clock has been stopped."""
    work = {
        "evaluations": run.evaluations,
        "iterations": run.iterations,
        "cpu_seconds": run.clock.cpu(),
        "wall_seconds": run.clock.wall(),
        "stop_reason": run.stop_reason or "finished",
        "counters": {str(name): _number(name, value) for name, value in run.counters.items()},
        "series": {str(name): values for name, values in run.series.items()},
    }
    if run.refusal:
        return work | fault("invalid", run.refusal)
    if run.front:
        solutions = [_in_one_list(found.solution) for found in run.front]
        front = [list(found.objectives) for found in run.front]
        return work | {"status": "ok", "solution": solutions, "front": front}
    if not run.best:
        return work | fault("no_solution", "the solver reported no solution")
    best = {"cost": run.best.cost, "vehicles": run.best.vehicles, "solution": run.best.solution}
    return work | best | {"status": "ok", "trace": [point._asdict() for point in run.trace]}


def rescaled(outcome: Outcome, factor: float) -> Outcome:
    """The outcome with all its times multiplied."""

    def scaled(row: dict[str, Any]) -> dict[str, Any]:
        return row | {
            key: row[key] * factor for key in ("cpu_seconds", "wall_seconds") if key in row
        }

    if factor == 1:
        return outcome
    trace = {"trace": [scaled(point) for point in outcome["trace"]]} if "trace" in outcome else {}
    return scaled(outcome) | trace


def _in_one_list(parts: list[list[int]]) -> list[int]:
    """A front has one list a solution, so the lists of a user's solution are joined by -1."""
    return [number for part in parts for number in (-1, *part)][1:]


def _number(name: Any, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise TypeError(f"run.counters[{name!r}] must be a number, not {value!r}") from None
