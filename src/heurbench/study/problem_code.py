"""Adds a user's own problem to a solver's code, and fingerprints what can decide a run.

The files stay whole in `sources`, as none may change under a running study. `counted` has them
without what is only for show, which `fingerprints/trimming.py` finds. That is a problem's drawing,
and the user's own tables and figures in the problem's file or in the solver's.

Earlier releases fingerprinted whole files. If the store has such runs of today's files, their
digests go on standing for the trimmed ones. That is noted in the store, in `problems/`, as it
cannot be worked out once the drawing has been edited.
"""

import json
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from heurbench.common.files import write
from heurbench.fingerprints.inputs import parse_inputs
from heurbench.fingerprints.ledger import Unit
from heurbench.fingerprints.sources import Source
from heurbench.fingerprints.syntax import digest_of
from heurbench.fingerprints.trimming import FOR_PROGRAMS, may_show_runs, only_defines, trimmed
from heurbench.fingerprints.units import users_code
from heurbench.study.cells import SolverCode

NOTES = "problems"
"""The folder in the store."""


@dataclass(frozen=True)
class UsersProblem:
    """The file of a user's own problem, the code that it uses, and where that is imported from."""

    file: Path
    sources: list[Source]
    units: list[Unit]
    roots: list[Path]
    results: Path
    """The folder of results, whose store may have runs of earlier releases."""


def without_reports(solver: SolverCode, results: Path) -> SolverCode:
    """The code of a solver, whose file may also have the functions of tables and figures."""
    if not solver.file or not may_show_runs((file := Path(solver.file)).read_bytes()):
        return solver
    roots = list(map(Path, solver.roots))
    others = {s.path for s in solver.sources if s.path.endswith(".py")} - {solver.file}
    depended_on = {s.path for s in solver.sources if s.role.startswith("depends ")}
    all_count = any(path.endswith(".py") for path in depended_on)  # as that may import any other
    if not (
        rest := _rest(file, "solver", roots, others if all_count else set(), [solver.function])
    ):
        return solver
    digest, sources, units = rest
    if all_count:
        sources, units = list(solver.sources), list(solver.units)
    kept = (s for s in solver.sources if s in sources or s.path in depended_on)
    counted = (s._replace(digest=digest) if s.role == "solver" else s for s in kept)
    code = replace(solver, counted=tuple(counted), units=tuple(units))
    return _as_stored(code, solver, results / "_store")


def with_problem(solver: SolverCode, problem: UsersProblem) -> SolverCode:
    """The code of a solver's runs on a user's problem."""
    roots = [] if solver.python else problem.roots  # or ours would come before its own
    whole = replace(
        solver,
        sources=tuple(dict.fromkeys([*solver.sources, *problem.sources])),
        counted=solver.counted and tuple(dict.fromkeys([*solver.counted, *problem.sources])),
        units=(*solver.units, *problem.units),
        problem=str(problem.file),
        roots=tuple(dict.fromkeys([*solver.roots, *map(str, roots)])),
    )
    if not (deciding := _deciding(solver, problem)):
        return whole
    sources, units = deciding
    code = replace(whole, counted=tuple(sources), units=(*solver.units, *units))
    return _as_stored(code, whole, problem.results / "_store")


def _deciding(solver: SolverCode, problem: UsersProblem) -> tuple[list[Source], list[Unit]] | None:
    """All of a run's files with the problem's trimmed, and the units that the rest of it uses."""
    file, path = problem.file, str(problem.file)
    is_its_own = any(os.path.realpath(source.path) == path for source in solver.sources)
    is_depended_on = any(source.role == f"depends {file.name}" for source in solver.sources)
    if file.suffix != ".py" or is_depended_on or (is_its_own and solver.command):
        return None
    needed = [FOR_PROGRAMS] if solver.command else [solver.function]
    others = {source.path for source in solver.sources if source.path.endswith(".py")} - {path}
    if not (rest := _rest(file, "problem", problem.roots, others, needed)):
        return None
    digest, sources, units = rest
    counted = dict.fromkeys([*(solver.counted or solver.sources), *sources])
    return [s._replace(digest=digest) if s.path == path else s for s in counted], units


def _rest(
    file: Path, role: str, roots: list[Path], others: set[str], needed: list[str]
) -> tuple[str, list[Source], list[Unit]] | None:
    """A trimmed file's digest, and the code that it still uses. `others` are Python files."""
    name = file.parent.name if file.stem == "__init__" else file.stem
    while True:  # the files that the rest imports may use more of it
        texts = [Path(other).read_bytes() for other in others]
        if not (rest := trimmed(file.read_bytes(), name, texts, needed, role == "problem")):
            return None
        sources, units = users_code(file, role, roots, rest.imports)
        idle = set(users_code(file, role, roots, rest.idle_imports)[0]) - {*sources}
        if not all(_only_defines(source) for source in idle):
            sources, units = users_code(file, role, roots, rest.imports + rest.idle_imports)
        if not (more := {s.path for s in sources if s.path.endswith(".py")} - others - {str(file)}):
            return rest.digest, sources, units
        others = others | more


def _only_defines(source: Source) -> bool:
    return source.path.endswith(".py") and only_defines(Path(source.path).read_bytes())


def _as_stored(code: SolverCode, whole: SolverCode, store: Path) -> SolverCode:
    """The trimmed code, under the fingerprint that the store's runs of it have."""
    if not store.is_dir():
        return code

    def pairs(sources: tuple[Source, ...]) -> list[tuple[str, str]]:
        return sorted({(source.role, source.digest) for source in sources})

    def under(noted: list[tuple[str, str]]) -> SolverCode:
        paths = {source.role: source.path for source in whole.sources}
        known = {(source.role, source.digest): source for source in code.counted}
        counted = (known.get((r, d)) or Source(r, paths.get(r, ""), d, "") for r, d in noted)
        return replace(code, counted=tuple(counted))

    note = store / NOTES / f"{digest_of(repr((code.identity, pairs(code.counted))))}.json"
    with suppress(OSError, ValueError):
        return under(json.loads(note.read_bytes()))
    # This spares each later plan the search.
    searched = note.with_name(f"{digest_of(repr((code.identity, pairs(whole.sources))))}.searched")
    with suppress(OSError):
        return whole if searched.read_text() else code
    inputs = _inputs_of_runs(whole, store)
    # Nobody watched whether a program, or a file that no import names, made use of the drawing.
    if not inputs or code.command or not all(map(_has_only_known_code, inputs)):
        with suppress(OSError):
            write(searched, "whole" if inputs else "")
        return whole if inputs else code
    noted = pairs(whole.counted or whole.sources)
    noted += [pair for unit in whole.units if unit not in code.units for pair in unit.fingerprinted]
    with suppress(OSError):
        write(note, json.dumps(noted))
    return under(noted)


def _inputs_of_runs(whole: SolverCode, store: Path) -> set[str | None]:
    """The column `inputs` of the stored runs that were fingerprinted by these whole files."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    def is_theirs(text: str) -> bool:
        return all(source.digest in text for source in whole.sources)

    found: set[str | None] = set()
    for journal in store.glob("journals/*.jsonl"):
        with suppress(OSError, ValueError, TypeError, KeyError), journal.open() as lines:
            rows = map(json.loads, filter(is_theirs, lines))
            found.update(row.get("inputs") for row in rows if is_theirs(row["code"]))
    for part in store.glob("parts/*.parquet"):
        with suppress(OSError, KeyError, pa.ArrowException), pq.ParquetFile(part) as file:
            table = file.read(["code", "inputs"])
            distinct = table.group_by(table.column_names).aggregate([]).to_pylist()
            found.update(row.get("inputs") for row in distinct if is_theirs(row["code"] or ""))
    return found


def _has_only_known_code(text: str | None) -> bool:
    inputs = parse_inputs(text) if text else None
    return bool(inputs and inputs.observer and not any(n.endswith(".py") for n in inputs.files))
