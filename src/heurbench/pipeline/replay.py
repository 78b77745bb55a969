"""Does one run of a study again in the foreground, for `heurbench replay`. Nothing is stored."""

import os
import shlex
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.statuses import SOUND
from heurbench.execution.batch import Site, Task
from heurbench.execution.programs.call import program_call
from heurbench.execution.speed import rating_of
from heurbench.fingerprints.sources import Changed
from heurbench.pipeline.builds import built
from heurbench.pipeline.single_run import perform_task, solution_text, summary
from heurbench.planning.plan import Plan
from heurbench.planning.staleness import History
from heurbench.planning.tunings import plan_studies
from heurbench.store.journal import Row
from heurbench.store.layout import Layout
from heurbench.store.parts import Store, key_of
from heurbench.study.cells import Cell
from heurbench.study.read import read_studies
from heurbench.study.request import Request, selected

Say = Callable[[str], None]


def replay(
    request: Request, budget: str | None, processes: int | None, say: Say, profiling: bool = False
) -> bool:
    """Do the run that a request is narrowed to, and return whether it was without fault.

    The command line, the solver's output and the solution go to the standard output.
    """
    read_at, studies = time.time(), read_studies(request)
    studies, history = built(studies, read_at, request, say), History(Layout(request.folder))
    plans = plan_studies(studies, history, None)
    plan, cell = _chosen(plans, request, budget, processes)
    [seed], [instance] = request.seeds, plan.study.outline.instances
    if cell.reference_rating and not request.cpu_rating:
        raise InputError(f"{plan.study.name} has a reference_rating: set cpu_rating too")
    folder = Path(tempfile.mkdtemp(prefix="heurbench-replay-")).resolve()
    rating = rating_of(request.cpu_rating)
    limits = cell.scaled_limits(cell.scale(rating))
    call = program_call(cell, seed, instance.distance, folder, limits)
    if cell.code.command:
        is_here = Path(cell.code.folder) == Path.cwd()
        print(
            call.line if is_here else f"cd {shlex.quote(cell.code.folder)} && {call.line}",
            flush=True,
        )
    say(f"Replaying {cell.algorithm} on {instance.name}, budget {cell.budget}, seed {seed}.")
    site = Site("", cpu_rating=rating, launcher=request.mpi_launcher, foreground=folder)
    try:
        row = perform_task(Task(cell, seed), replace(site, debugging=True, profiling=profiling))
    except Changed as change:
        raise InputError(f"{change}: give the same command again") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        if os.fspath(folder) in call.line:
            folder.mkdir(mode=0o700)
            call.write_files()
            say(f"{folder} is left as the run found it, so that the line above can be run again.")
    if row["status"] in SOUND:
        say(summary(row))
        print(solution_text(row, instance), end="", flush=True)
    say(f"This run: {_result(row)}. {_stored(history.selection.store, plan, Task(cell, seed))}")
    return row["status"] in SOUND


def _chosen(
    plans: list[Plan], request: Request, budget: str | None, processes: int | None
) -> tuple[Plan, Cell]:
    """The cell that is asked for. Of several budgets or numbers of processes, it is the first."""
    if len(plans) > 1:
        raise InputError(f"name one study of {', '.join(plan.study.name for plan in plans)}")
    [plan] = plans
    labels = [one.label for one in plan.study.outline.algorithms]
    labels = [label for label in labels if label in request.algorithms] or labels
    instances = [one.name for one in plan.study.outline.instances]
    for option, names in (("--algorithm", labels), ("--instance", instances)):
        if len(names) > 1:
            raise InputError(f"{option} matches {len(names)}: name one, such as {names[0]!r}")
    plan.study.outline.require_own_runs(labels[:1], "replayed")
    if labels[0] in plan.study.waiting:
        raise InputError(f"{labels[0]} has no parameters until its tuning has ended")
    cells = [cell for cell in plan.study.cells if cell.algorithm == labels[0]]
    budgets = selected([budget] if budget else [], [cell.budget for cell in cells], "budget")
    for cell in cells:
        if cell.budget in budgets and processes in (None, cell.processes):
            return plan, cell
    raise InputError(f"the study does not run {labels[0]} with {processes} processes")


def _stored(store: Store, plan: Plan, task: Task) -> str:
    if not (attempt := plan.done[task].attempt if task in plan.done else None):
        return "The store has no such run that counts as done."
    columns = ["status", "message", "cost", "front", "late", "bound"]
    [rows] = store.find([key_of(task.fingerprint, attempt)], columns)
    return f"The stored run: {_result(rows.to_pylist()[0])}."


def _result(row: Row) -> str:
    if row["status"] == "bound_only":
        return f"the bound {row['bound']:.12g}, and no solution"
    if row["status"] != "ok":
        return f"{row['status']} ({row['message']})"
    found = f"{len(row['front'])} points" if row.get("front") else f"cost {row['cost']:.12g}"
    return f"{found}, late" if row["late"] else found
