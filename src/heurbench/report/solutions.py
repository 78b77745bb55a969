"""Each instance's best solution: its `.sol` file, and whether it beats a best-known value."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.measures.fronts import budget_free_volumes
from heurbench.analysis.records import old_record, record_runs
from heurbench.analysis.reference import result_text
from heurbench.analysis.results import Results, best_runs
from heurbench.common.errors import Infeasible, InputError
from heurbench.common.files import write
from heurbench.fingerprints.importing import import_users_file
from heurbench.problems.instance import Instance
from heurbench.problems.load import kind_named, read_instance
from heurbench.report.files import FileNames, keep_only
from heurbench.report.table import Column, Table
from heurbench.store.solutions import stored_solution
from heurbench.study.outline import InstanceOutline


def users_problem(instance: InstanceOutline) -> ModuleType | None:
    """The module of a user's own problem, if it presents solutions and is on this machine."""
    is_at_hand = instance.problem and Path(instance.problem).is_file()
    return import_users_file(str(instance.problem)) if is_at_hand else None


def lists_of_point(instance: Instance | None, stored: list[int]) -> list[list[int]]:
    """The solution at one point of a front, which stores it as one list with -1 between its parts.

    In a user's own problem -1 may also be a value, so the checker decides which is meant.
    """
    if instance and -1 in stored:
        parts: list[list[int]] = [[]]
        for number in map(int, stored):
            parts.append([]) if number == -1 else parts[-1].append(number)
        for reading in (stored, parts):
            with suppress(Infeasible):
                return instance.check(reading).solution
    return [stored]


def fetch_solutions(results: Results, rows: Iterable[int]) -> tuple[dict[int, Any], set[int]]:
    """The solutions at these rows, and the rows that have them as JSON."""
    found = results.fetch("solution", rows)
    texts = results.fetch("solution_json", (row for row, one in found.items() if one is None))
    found |= {row: stored_solution({"solution_json": text}) for row, text in texts.items()}
    return found, set(texts)


def _read_again(outline: InstanceOutline) -> Instance | None:
    """An instance of a user's own problem, if its module and its file are on this machine."""
    with suppress(InputError):
        if module := users_problem(outline):
            return read_instance(outline.path, outline.name, outline.options, module)
    return None


def write_solutions(results: Results) -> dict[str, Path]:
    """Write each instance's best solution, and return the paths by instance.

    With several objectives, the file holds the front with the greatest hypervolume.
    """
    runs, names, written = results.runs, FileNames(), {}
    volumes = pd.Series(budget_free_volumes(results)).sort_values(ascending=False, kind="stable")
    best = pd.concat([best_runs(runs), runs.loc[volumes.index].drop_duplicates("instance")])
    solutions, as_json = fetch_solutions(results, best.index)
    fronts = results.fetch("front", best.index[best["cost"].isna()])
    for row, name, cost in best.sort_values("instance")[["instance", "cost"]].itertuples():
        instance = results.instances[name]
        kind = kind_named(instance.kind, users_problem(instance))
        if row in as_json:
            points = (solutions[row], fronts[row]) if np.isnan(cost) else ([solutions[row]], [cost])
            text = "".join(map(kind.solution_text, *points))
        elif np.isnan(cost):
            again = _read_again(instance)
            members = (lists_of_point(again, stored) for stored in solutions[row])
            text = "".join(map(kind.solution_text, members, fronts[row]))
        else:
            text = kind.solution_text(solutions[row], cost)
        written[name] = write(results.folder / "solutions" / f"{names(name)}.sol", text)
    keep_only(results.folder / "solutions", written.values(), [".sol"])
    return written


def own_records(results: Results, files: dict[str, Path]) -> Table | None:
    """For the page, the records among the study's own runs, with their files."""
    rows = []
    for run in record_runs(results).drop_duplicates("instance").sort_values("cell").itertuples():
        instance, old = results.instances[run.instance], old_record(results, run.instance).result
        ours = result_text(instance, run.cost, run.vehicles)
        theirs = result_text(instance, old.value, old.fleet)
        which = f"budget {run.budget}, seed {run.seed}"
        if (known := instance.best_known) and known.vehicles and run.vehicles != known.vehicles:
            which += f"; it uses {run.vehicles:.0f} vehicles, the best known {known.vehicles}"
        path = files[run.instance].relative_to(results.folder).as_posix()
        rows.append((run.instance, ours, theirs, run.contender, which, path))
    columns = [
        Column("instance", "Instance"),
        Column("ours", "Ours", "figure", bold=True),
        Column("theirs", "Best known", "figure"),
        Column("contender", "Algorithm", "name"),
        Column("run", "Run", "prose"),
        Column("file", "File"),
    ]
    frame = pd.DataFrame(rows, columns=[column.key for column in columns])
    note = "The checker accepted each. Before you claim a record, compare conventions and fleets."
    title = "Solutions that beat a best-known value"
    return Table(title, frame, columns[:1], columns[1:], notes=[note]) if rows else None
