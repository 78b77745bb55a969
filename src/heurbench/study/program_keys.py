"""Checks an algorithm's `files`, `output`, `counters` and `series`, before anything is run."""

import os
import re
from dataclasses import replace
from pathlib import PurePosixPath

from heurbench.common.mistakes import Key, Mistake, under, unknown
from heurbench.study.cells import IN_SCRATCH, SolverCode, placeholders_in
from heurbench.study.model import Algorithm, ProgramKeys

_LONGEST_NAME = 255


def require_command(written: Algorithm) -> None:
    """Refuse a program's keys on an algorithm that is a function."""
    for key in ProgramKeys.model_fields:
        if written.command is None and key in written.model_fields_set:
            raise Mistake(f"`{key}` is for a `command`, and not for a `solver`", key)


def with_program_keys(code: SolverCode, written: Algorithm) -> SolverCode:
    """Check the keys that stand beside a command, and add them to its code."""
    with under("files"):
        files = _checked_files(written.files)
    for key, patterns in (("counters", written.counters), ("series", written.series)):
        for name, pattern in patterns.items():
            with under(key, name):
                _check_counter(pattern)
    code = replace(
        code,
        build=written.build or "",
        files=files,
        output=written.output or "",
        counters=tuple(sorted(written.counters.items())),
        series=tuple(sorted(written.series.items())),
    )
    if written.output is not None:
        with under("output"):
            _check_output(written.output, code.placeholders)
    tuned = written.tune.space if written.tune else {}
    for key in ("files", "output"):
        if getattr(code, key) and "scratch" in (*written.params, *written.grid, *tuned):
            raise Mistake("it needs the folder {scratch}: give the parameter another name", key)
    if code.files and "scratch" not in placeholders_in(*code.command):
        cause = "they are written in {scratch}, of which the command does not tell the program"
        raise Mistake(cause, "files")
    if code.output and "scratch" not in code.placeholders:
        raise Mistake("neither the command nor `files` tells the program of {scratch}", "output")
    return code


def key_with(placeholder: str, written: Algorithm) -> Key:
    """The key of an algorithm under which a placeholder stands."""
    names = (name for name, text in written.files.items() if placeholder in placeholders_in(text))
    return next((("files", name) for name in names), ("command",))


def _checked_files(written: dict[str, str]) -> tuple[tuple[str, str], ...]:
    paths: dict[PurePosixPath, str] = {}
    for name, text in written.items():
        path = PurePosixPath(name)
        if not _stays_inside(path) or placeholders_in(name) or name.endswith("/"):
            cause = "must be the plain name of a file inside the scratch folder, such as run.par"
            raise Mistake(cause, name)
        for other in paths:
            if path.is_relative_to(other) or other.is_relative_to(path):
                raise Mistake(f"it takes the place of {other}", name)
        paths[path] = text
    return tuple(sorted((str(path), text) for path, text in paths.items()))


def _check_output(pattern: str, told: set[str]) -> None:
    """Outside its own folder, a run could find what another run has left."""
    inside = pattern.removeprefix(IN_SCRATCH)
    if inside == pattern or not _stays_inside(PurePosixPath(inside)):
        raise Mistake('must name files inside the scratch folder, as in "{scratch}/*.sol"')
    known = sorted({"seed", "processes", "distance", *told} - {"instance", "solution", "scratch"})
    for name in sorted(placeholders_in(inside) - set(known)):
        raise Mistake(unknown("placeholder", name, known) + ". A * stands for any text")


def _check_counter(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groups
    except (re.error, OverflowError, RecursionError) as error:
        raise Mistake(f"this is no regular expression: {error}") from None
    if not groups:
        raise Mistake(r"put parentheses around the number, as in 'Trials = (\d+)'")


def _stays_inside(path: PurePosixPath) -> bool:
    """Whether this can be the name of a file in a folder, or in one of its subfolders."""
    return (
        bool(path.parts)
        and not path.is_absolute()
        and all(part != ".." and "\0" not in part for part in path.parts)
        and all(len(os.fsencode(part)) <= _LONGEST_NAME for part in path.parts)
    )
