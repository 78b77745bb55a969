"""Imports a solver's function, and reads what it declares.

An algorithm's own Python may do this too (`function_process.py`), so nothing here needs pydantic.
"""

import inspect
import os
import re
import sys
import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, unknown
from heurbench.fingerprints.distributions import version_of
from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.sources import users_roots
from heurbench.fingerprints.units import built_in_modules
from heurbench.runs.built_in import built_in
from heurbench.runs.traits import Traits
from heurbench.study.cells import Environment
from heurbench.study.paths import missing_file


class Declared(NamedTuple):
    """A function's parameters. With `takes_any`, it accepts other names too."""

    parameters: dict[str, tuple[Any, Any]]
    """The annotation and the default of each."""
    takes_any: bool


class Function(NamedTuple):
    """What importing a solver shows."""

    declared: Declared
    traits: Traits
    peer_version: str | None
    roots: tuple[str, ...]
    """Where the user's modules are imported from."""


def file_and_name(text: str, folder: Path) -> tuple[Path | None, str]:
    """The file of `file.py:function` or of `file.py`, and the function. A built-in has no file."""
    if match := re.fullmatch(r"(.*\.py)(?:: ?(\w+))?", text):
        return (folder / match[1]).resolve(), match[2] or "solve"
    if text.lower() not in built_in_modules():
        cause = unknown("solver", text.lower(), built_in_modules())
        raise Mistake(cause if "did you mean" in cause else f"{cause}, or file.py:function")
    return None, "solve"


def import_function(text: str, folder: Path, importer: Importer, python: str = "") -> Function:
    """Import a solver in this process. `python` is the algorithm's name for it, if it has one."""
    file, name = file_and_name(text, folder)
    module = users_module(file, folder, importer) if file else _built_in_module(text, python)
    declared = require_a_solver(function := function_in(module, name), name)
    traits: Traits = getattr(function, "traits", Traits())
    roots = tuple(map(str, users_roots())) if file else ()
    return Function(declared, traits, traits.peer and version_of(traits.peer), roots)


def function_in(module: ModuleType, name: str) -> Callable[..., Any]:
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        raise Mistake(
            unknown("function", name, (k for k, v in vars(module).items() if callable(v)))
        )
    return function


def require_a_solver(function: Callable[..., Any], name: str) -> Declared:
    try:
        return declared_by(function)
    except (TypeError, ValueError):
        raise Mistake(f"{name} must take (problem, run), and then its parameters") from None


def users_module(file: Path, folder: Path, importer: Importer) -> ModuleType:
    """Import a file that a study names."""
    if not file.is_file():
        raise Mistake(missing_file(file))
    return importer.load_or_explain(file, folder)


def _built_in_module(name: str, python: str) -> ModuleType:
    try:
        built_in(name)
    except InputError as error:
        if python and isinstance(missing := error.__context__, ModuleNotFoundError):
            cause = f"{name} needs the package {missing.name}: install it for {python}"
            raise Mistake(cause) from None
        raise Mistake(error.cause) from None
    return sys.modules[built_in_modules()[name]]


def declared_by(function: Callable[..., Any]) -> Declared:
    """Read a solver's parameters. Raises TypeError unless it takes a problem and a run."""
    signature = inspect.signature(function)
    taken = signature.bind_partial(None, None).arguments
    parameters = {
        name: (_annotation(function, p.annotation), p.default)
        for name, p in signature.parameters.items()
        if name not in taken and p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)
    }
    return Declared(parameters, any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()))


def _annotation(function: Callable[..., Any], annotation: Any) -> Any:
    """Resolve one annotation alone, so that one with an unimported type does not spoil the rest."""
    if annotation is inspect.Parameter.empty:
        return Any
    holder = type("Holder", (), {"__annotations__": {"value": annotation}})
    try:
        names = getattr(inspect.unwrap(function), "__globals__", {})
        return typing.get_type_hints(holder, names, include_extras=True)["value"]
    except Exception:
        return Any


@contextmanager
def importing(env: Environment, folder: Path) -> Iterator[Importer]:
    """Lets a solver's module find its variables when it is imported for the plan."""
    with Importer().active() as importer:  # which restores the variables and the path
        os.environ.update(env)
        searched = dict(env).get("PYTHONPATH", "").split(os.pathsep)
        sys.path[:0] = [str(folder / entry) for entry in searched if entry]
        yield importer
