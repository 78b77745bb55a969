"""Finds the function that an algorithm runs, ours or a user's, and all its code."""

import importlib
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.fingerprints.sources import PACKAGE, is_library, users_roots
from heurbench.fingerprints.units import built_in_modules, unit, users_code
from heurbench.problems.errors import InputError
from heurbench.runs.importing import Importer
from heurbench.runs.provenance import version_of
from heurbench.runs.spec import Program
from heurbench.runs.traits import Traits
from heurbench.study.mistakes import Mistake, unknown
from heurbench.study.parameters import Signature, signature_of
from heurbench.study.paths import expand, missing_file

_COUNTING = re.compile(rb"\b(count|evaluations)\b")


@dataclass(frozen=True)
class Solver:
    program: Program
    """Without the code of the problem and the budget, which depends on the instance."""
    signature: Signature
    traits: Traits

    @cached_property
    def counts_evaluations(self) -> bool:
        """False only for a user's function whose code plainly cannot."""
        if not self.program.file:
            return True
        paths = [Path(source.path) for source in self.program.watched]
        own = [p for p in paths if not p.is_relative_to(PACKAGE) or "solvers" in p.parts]
        return any(p.suffix != ".py" or _COUNTING.search(p.read_bytes()) for p in own)


def built_in_names() -> list[str]:
    return list(built_in_modules())


def built_in(name: str) -> ModuleType:
    if name not in built_in_names():
        hint = unknown("solver", name, built_in_names())
        raise Mistake(hint if "did you mean" in hint else f"{hint}, or file.py:function")
    try:
        return importlib.import_module(built_in_modules()[name])
    except ModuleNotFoundError as error:
        cause = f"{name} needs the package {error.name}: install heurbench with its `peers` extra"
        raise Mistake(cause) from None


def function_solver(text: str, folder: Path) -> Solver:
    """`text` is a built-in's name, `file.py:function`, or `file.py` for its `solve`."""
    if match := re.fullmatch(r"(.*\.py)(?:: ?(\w+))?", text):
        file, name = (folder / match[1]).resolve(), match[2] or "solve"
        with Importer().active() as importer:  # alone: two solvers' helpers may share a name
            module, roots = users_module(file, folder, importer), users_roots()
            sources, units = users_code(file, "solver", roots)
        place: dict[str, Any] = {"file": str(file), "roots": tuple(map(str, roots))}
    else:
        text, name = text.lower(), "solve"
        module = built_in(text)
        sources, units = [], [unit(text)]
        place = {"module": module.__name__}
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        raise Mistake(
            unknown("function", name, (k for k, v in vars(module).items() if callable(v)))
        )
    try:
        signature = signature_of(function)
    except (TypeError, ValueError):
        raise Mistake(f"{name} must take (problem, run), and then its parameters") from None
    traits: Traits = getattr(function, "traits", Traits())
    identity = f"{name} {traits.peer} {version_of(traits.peer)}" if traits.peer else name
    program = Program(
        text, str(folder), tuple(sources), identity, tuple(units), function=name, **place
    )
    return Solver(program, signature, traits)


def users_module(file: Path, folder: Path, importer: Importer) -> ModuleType:
    """Import a user's file. Whatever goes wrong is told with its line."""
    if not file.is_file():
        raise Mistake(missing_file(file))
    try:
        with redirect_stdout(sys.stderr):
            return importer.load(file, folder)
    except SyntaxError as error:
        raise InputError(error.msg, error.filename or file, error.lineno) from None
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if _is_theirs(f.filename)]
        place = (frames[-1].filename, frames[-1].lineno) if frames else (file, None)
        raise InputError(f"importing it raised {type(error).__name__}: {error}", *place) from None


def depending_on(solver: Solver, patterns: list[str], folder: Path) -> Solver:
    """The solver with further files: by name, by glob, or a whole folder."""
    program = solver.program
    for pattern in patterns:
        matches = expand(pattern, folder)
        if not matches:
            raise Mistake(missing_file(folder / pattern), "depends")
        for match in matches:
            for file in sorted(match.rglob("*")) if match.is_dir() else [match]:
                inner = file.relative_to(match.parent).parts
                litter = any(p.startswith(".") or p == "__pycache__" for p in inner[1:])
                if file.is_file() and not litter:
                    program = with_file(program, file, f"depends {'/'.join(inner)}")
    return replace(solver, program=program)


def with_file(program: Program, file: Path, role: str) -> Program:
    """Adds a file; and if it is Python, what it imports. A link is followed anew at each check."""
    sources, units = users_code(file, role, [file.resolve().parent, Path(program.folder)])
    return replace(program, sources=(*program.sources, *sources), units=(*program.units, *units))


def _is_theirs(name: str) -> bool:
    path = Path(name)
    return path.is_absolute() and not is_library(path) and not path.is_relative_to(PACKAGE)
