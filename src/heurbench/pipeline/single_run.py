"""Does one run in this process, under the same clock and checker as a job's. Nothing is stored.

It serves `heurbench solve`, `heurbench replay` and, as a program, the function `heurbench.solve`.
"""

import pickle
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake
from heurbench.execution.batch import Batch, Site, Task
from heurbench.execution.worker import Worker
from heurbench.fingerprints.importing import import_users_file
from heurbench.pipeline.from_python import DEFAULT_BUDGET
from heurbench.problems.load import kind_named
from heurbench.store.journal import Row
from heurbench.store.solutions import stored_solution
from heurbench.study.outline import InstanceOutline
from heurbench.study.read import study_from
from heurbench.study.request import Request


class SingleRun(NamedTuple):
    """A request for one run. Each field takes the values that a study file allows for it."""

    solver: str
    instance: str
    seed: int
    params: dict[str, Any]
    processes: int
    budget: dict[str, Any]
    study_keys: dict[str, Any]
    """Such as `distance` and `problem`."""


def perform(run: SingleRun, debugging: bool = False, profiling: bool = False) -> tuple[Row, str]:
    """Do the run, and return its row and its solution as the text of a .sol file.

    The other arguments are those of a `Site`. It ends all children of this process.
    """
    algorithm = {"solver": run.solver, "params": run.params, "processes": run.processes}
    data = run.study_keys | {
        "instances": [run.instance],
        "seeds": [run.seed],
        "budgets": {"run": run.budget or DEFAULT_BUDGET},
        "algorithms": {run.solver: algorithm},
    }
    try:
        study = study_from(data, "solve", Path.cwd() / "solve", Request())
    except Mistake as mistake:
        raise mistake.as_an_argument() from None
    if len(study.runs) > 1:
        raise InputError(f"{run.instance} is {len(study.runs)} instances: name one of them")
    for notice in study.outline.notices:
        print(notice, file=sys.stderr)
    row = perform_task(Task(*study.runs[0]), Site("", debugging=debugging, profiling=profiling))
    return row, solution_text(row, study.outline.instances[0])


def perform_task(task: Task, site: Site) -> Row:
    """Do a run, and return its row. A temporary folder stands for the site's store."""
    if site.profiling and (task.cell.code.command or task.cell.uses_mpi):
        raise InputError("--profile is for a Python function in one process")
    with tempfile.TemporaryDirectory() as work:
        batch = Batch(replace(site, store=work), [task])
        with closing(Worker(batch, Path(work))) as worker:
            return worker.perform(task)


def summary(row: Row) -> str:
    """The work that a run did, its counters, and whether it was late."""
    counts = [f"{row[key]} {key}" for key in ("iterations", "evaluations") if row[key] is not None]
    work = ", ".join([*counts, f"{row['cpu_seconds']:.2f} CPU s"])
    counters = ", ".join(f"{name} {value:.15g}" for name, value in row["counters"].items())
    lines = [f"{work}; stop: {row['stop_reason']}", counters]
    if "bound" in row:
        lines.append(f"bound {row['bound']:.15g}" + ("" if "cost" in row else ", and no solution"))
    if row["late"]:
        lines.append(
            "late: an improvement came after a limit of the budget and its grace. It counts only if"
            " there was no earlier solution."
        )
    return "\n".join(filter(None, lines))


def solution_text(row: Row, instance: InstanceOutline) -> str:
    """A run's solution as the text of a .sol file, or its front. A faulty run has none."""
    if row["status"] != "ok":
        return ""
    kind = kind_named(
        instance.kind, import_users_file(instance.problem) if instance.problem else None
    )
    if "front" not in row:
        return kind.solution_text(stored_solution(row), row["cost"])
    points = zip(row["front"], stored_solution(row), strict=True)
    if row.get("solution_json"):
        return "".join(kind.solution_text(solution, values) for values, solution in points)
    return "".join(f"{' '.join(map(str, v))}: {' '.join(map(str, s))}\n" for v, s in points)


if __name__ == "__main__":  # for `heurbench.solve`: the file holds the request, and then the answer
    file = Path(sys.argv[1])
    try:
        file.write_bytes(pickle.dumps(perform(SingleRun(*pickle.loads(file.read_bytes())))[0]))
    except InputError as error:
        file.write_bytes(pickle.dumps(error))
