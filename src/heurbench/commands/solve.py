"""`heurbench solve`: one run, under the same clock and checker as in a study."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from heurbench.commands.options import ProfileOption

Limit = Annotated[str | None, Option(help="A limit of the budget.", metavar="AMOUNT")]


def solve(
    solver: Annotated[str, Argument(help="A built-in's name, or file.py:function.")],
    instance: Annotated[str, Argument(help="A file, or a catalog name such as cmt/CMT1.")],
    param: Annotated[
        list[str] | None, Option("--param", "-p", help="NAME=VALUE. May be repeated.")
    ] = None,
    seed: int = 1,
    iterations: Limit = None,
    evaluations: Limit = None,
    cpu_seconds: Limit = None,
    wall_seconds: Limit = None,
    stall: Limit = None,
    target: Limit = None,
    processes: Annotated[int, Option(help="MPI ranks or threads, for a parallel solver.")] = 1,
    distance: Annotated[str | None, Option(help="exact, round or trunc1.")] = None,
    objective: Annotated[str | None, Option(help="distance or vehicles-then-distance.")] = None,
    vehicles: Annotated[str | None, Option(help="The most routes allowed, or 'free'.")] = None,
    capacity: Annotated[float | None, Option(help="For a CSV of customers.")] = None,
    problem: Annotated[str | None, Option(help="Your own problem's Python file.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the solution here.")
    ] = None,
    profile: ProfileOption = False,
) -> None:
    """Do one run, and print its checked solution. Nothing is stored.

    Limits may use n, as in a study. Without any, the run gets 5 CPU seconds. Exits 1 if the run
    is faulty, and then shows what the solver printed. A breakpoint() opens the debugger.

    \b
    heurbench solve savings_ants cmt/CMT1 --iterations '2*n' -p alpha=1
    heurbench solve solver.py:solve depot.vrp --cpu-seconds 2 -o depot.sol
    """
    from heurbench.common.errors import InputError
    from heurbench.common.statuses import SOUND
    from heurbench.pipeline.single_run import SingleRun, perform, summary

    limits = {
        "iterations": iterations,
        "evaluations": evaluations,
        "stall": stall,
        "cpu_seconds": cpu_seconds,
        "wall_seconds": wall_seconds,
        "target": target,
    }
    if malformed := [text for text in param or () if "=" not in text]:
        raise InputError(f"--param takes NAME=VALUE, not {malformed[0]!r}")
    if output and not output.absolute().parent.is_dir():
        raise InputError("there is no such folder", output.parent)
    params = {name: _typed(value) for name, _, value in (p.partition("=") for p in param or ())}
    keys = {
        "distance": distance,
        "objective": objective,
        "capacity": capacity,
        "vehicles": vehicles and _typed(vehicles),
        "problem": problem,
    }
    budget = {key: _typed(value) for key, value in limits.items() if value}
    run = SingleRun(solver, instance, seed, params, processes, budget, keys)
    row, text = perform(run, debugging=True, profiling=profile)
    if row["status"] not in SOUND:
        print(f"{row.get('log', '')}{row['status']}: {row['message']}", file=sys.stderr)
        raise Exit(1)
    print(summary(row), file=sys.stderr)
    print(text, end="")
    if output and text:
        output.write_text(text)


def _typed(text: str) -> Any:
    """A number, true, false, null or a list as JSON has them; anything else is text."""
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except ValueError:
        return text
