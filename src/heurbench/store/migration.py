"""Brings what earlier releases stored into today's form, as it is read.

No other module knows an older form of a row or a record, and no part is ever rewritten for its age.

- Release 0.2.0 wrote format 2. Its rows lack `read_budget` and all columns after it, and `late`
  tells only of time limits.
- Release 0.1.0 wrote format 1. Its rows also lack `inputs`, `late` and `command`, and `code` lists
  our own files in place of units. It kept no record of a study, and its outlines lack `whole`.

Each batch job imports this module. So it works on plain JSON and Arrow data, and does not import
the types that need Pydantic.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.fingerprints.ledger import CONSTANTS
from heurbench.fingerprints.units import built_in_modules
from heurbench.runs.clock import Times
from heurbench.runs.run import COUNTS, is_past_a_count
from heurbench.store.layout import Layout
from heurbench.store.schema import LABELS, TUNING_LABELS
from heurbench.study.cells import Cell, InstanceFile, SolverCode, canonical

if TYPE_CHECKING:
    from heurbench.store.parts import Attempt, Attempts
    from heurbench.store.record import RecordedCell
    from heurbench.study.outline import Extent, Outline, Whole

Json = dict[str, Any]
_ADDED_COLUMNS = (
    *("inputs", "late", "command"),
    *("read_budget", "speed", "waited_seconds", "bound", "solution_json", "snapshots"),
)
_STUDY_FILE_NOTE = ".state/source"
"""Where 0.1.0 noted a study's file in its folder of results."""


# Rows


def with_added_columns(rows: pa.Table, columns: Sequence[str]) -> pa.Table:
    """Some rows of a part, with nulls for those of `columns` that its format did not have yet."""
    for name in _ADDED_COLUMNS:
        if name in columns and name not in rows.column_names:
            rows = rows.append_column(name, pa.nulls(len(rows)))
    return rows


def code_summary(data: Json) -> Json:
    """The column `code`, in which 0.1.0 listed our own files beside the user's."""
    if "units" not in data:
        files = data["files"].items()
        data = data | {"files": {name: one for name, one in files if not _was_ours(name, one)}}
    return {"units": {}, "unlisted": {}, "mended": 0} | data


def _was_ours(name: str, digest: str) -> bool:
    module = f"heurbench/{name}".removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    return CONSTANTS.digests.get(module) == digest


def lateness(rows: pa.Table, cells: Sequence["RecordedCell"]) -> list[bool]:
    """The column `late` for these rows, each of which has its cell in `cells`.

    Before format 3, a row lacks all or part of that mark, but its trace tells.
    """
    late, limits_of = rows["late"].to_pylist(), cache(json.loads)
    is_older = rows["read_budget"].is_null().to_pylist()
    for row, status in enumerate(rows["status"].to_pylist()):
        if status != "ok" or late[row] or not is_older[row]:
            continue
        cell = cells[row]
        limits = limits_of(cell.limits)
        if late[row] is False and limits.keys().isdisjoint(COUNTS):
            continue
        trace = rows["trace"][row].values
        last = trace[-1].as_py() if trace else {}
        if late[row] is None and last:
            late[row] = Times(last["cpu_seconds"], last["wall_seconds"]).are_past(cell.deadlines)
        # A front and a program have no counts but their totals.
        counts = {
            key: rows[key][row].as_py() if last.get(key) is None else last[key]
            for key in ("evaluations", "iterations")
        }
        if "stall" in limits and last.get("iterations") and cell.processes == 1:
            counts["stall"] = np.diff(trace.field("iterations"), prepend=0).max()
        late[row] = late[row] or is_past_a_count(limits, counts)
    return list(map(bool, late))


def bounds(rows: pa.Table, cells: Sequence["RecordedCell"]) -> list[float | None]:
    """The column `bound` for these rows. Before it existed, `cp_sat` had a counter for it."""
    found: list[float | None] = rows["bound"].to_pylist()
    for row, cell in enumerate(cells):
        if cell.solver == "cp_sat" and found[row] is None and rows["cost"][row].is_valid:
            found[row] = dict(rows["counters"][row].as_py() or ()).get("lower_bound") or None
    return found


# Builds


def build_record(data: Json) -> Json:
    """The fields of a build's record. One that 0.2.0 wrote has no `format`."""
    if "format" in data:
        return {key: value for key, value in data.items() if key != "format"}
    return data | {
        "doubt": "an earlier version of heurbench did not build it from nothing",
        "unsorted": list(json.loads(data["inputs"]).get("files", ())),
    }


# Folders of results


def study_file_notes(layout: Layout) -> list[Path]:
    """The notes in which 0.1.0 named each folder's study file, by its absolute path."""
    return layout.in_studies(_STUDY_FILE_NOTE)


def remove_study_file_note(folder: Path) -> None:
    (folder / _STUDY_FILE_NOTE).unlink(missing_ok=True)


def may_name_the_original(note: Path, study_file: Path, project: Path) -> bool:
    """Whether a note may have been copied with its project, and still names the original's file."""
    return note.match(_STUDY_FILE_NOTE) and not study_file.is_relative_to(project)


def with_whole(outline: "Outline", whole: "Whole | None") -> "Outline":
    """0.1.0 did not note what the whole study asked for, so what it asks for now stands in."""
    return outline if outline.whole else outline.model_copy(update={"whole": whole})


def extent_of_tables(state: Json) -> "Extent":
    """From the state that a study's tables left. 0.1.0 noted only whether they were quick."""
    from heurbench.study.outline import Extent

    return Extent(state.get("extent", Extent.PART if state.get("quick") else Extent.WHOLE))


# Records of studies


def record_of_results(
    folder: Path, outlines: Mapping[str, "Outline"], winners: Sequence[str], attempts: "Attempts"
) -> Json:
    """The JSON of a record, for a folder of results that has none in the store.

    `outlines` has the outline of each Parquet file in the folder, and `winners` names the files
    with the tunings' winners.
    """
    return {
        "manifests": {
            name: {"outline": outline, **_cells_and_codes(folder / name, attempts)}
            for name, outline in outlines.items()
        },
        "texts": {name: (folder / name).read_text() for name in winners},
        "keys": {},
        "packed": None,
    }


def keys_shown_by(
    outline: "Outline", budgets: Json, algorithms: list[str], seeds: list[int]
) -> tuple[dict[str, str], dict[str, str]]:
    """For a record without its study's keys: the JSON of those that it shows, then and now.

    The arguments after `outline` are what the study has now.
    """
    pairs: dict[str, tuple[Any, Any]] = {"budgets": (outline.budgets, budgets)}
    if not outline.narrowed:
        pairs["algorithms"] = sorted({one.name for one in outline.algorithms}), sorted(algorithms)
        pairs["seeds"] = outline.seeds, seeds
    then, now = ({key: canonical(pair[side]) for key, pair in pairs.items()} for side in (0, 1))
    return then, now


def _cells_and_codes(path: Path, attempts: "Attempts") -> Json:
    """A row's attempt is the stored one with its fingerprint and its wall time."""
    present = pq.read_schema(path).names
    labels = [name for name, _ in LABELS + TUNING_LABELS if name in present and name != "seed"]
    rows = pq.read_table(path, columns=[*labels, "seed", "fingerprint", "wall_seconds"])
    cells: list[Json] = []
    codes: dict[str, int] = {}
    for row in rows.to_pylist():
        stored = attempts.get(row["fingerprint"], [])
        attempt = next((one for one in stored if one.wall_seconds == row["wall_seconds"]), None)
        own = {name: row[name] for name in labels}
        if not cells or not own.items() <= cells[-1].items():
            code = codes.setdefault(canonical(_code(row["solver"], attempt)), len(codes))
            cells.append(own | {"code": code, "deadlines": _deadlines(row, attempt)})
            cells[-1] |= {key: [] for key in ("seeds", "fingerprints", "shown", "after")}
        cells[-1]["seeds"].append(row["seed"])
        cells[-1]["fingerprints"].append(row["fingerprint"])
        cells[-1]["shown"].append(attempt and attempt.stored)
        cells[-1]["after"].append(2**63)  # it was complete, so no later attempt belongs to it
    return {"codes": list(map(json.loads, codes)), "cells": cells}


def _code(solver: str, attempt: "Attempt | None") -> Json:
    """An attempt that was made under another name lists files that need not be this solver's."""
    units = ["harness", "programs" if _is_program(attempt) else "functions"]
    if solver in built_in_modules():
        units.append(solver)
    summary = None
    if attempt and json.loads(attempt.recipe)["solver"] == solver:
        summary = json.loads(attempt.code)
    return {"entry": None, "units": units, "summary": summary}


def _is_program(attempt: "Attempt | None") -> bool:
    """A program's identity is the list of its command's words."""
    return bool(attempt and json.loads(attempt.code)["identity"].startswith("["))


def _deadlines(row: Json, attempt: "Attempt | None") -> dict[str, float]:
    code = SolverCode("", "", (), "", command=(row["solver"],) if _is_program(attempt) else ())
    instance, limits = InstanceFile(row["instance"], "", {}, ""), json.loads(row["limits"])
    return Cell("", "", "", code, instance, {}, {}, limits, row["processes"]).deadlines
