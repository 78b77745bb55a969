"""Checks before any run that the features and functions which a presentation names do exist."""

import ast
from itertools import chain
from pathlib import Path

from heurbench.common.mistakes import Mistake, unknown
from heurbench.fingerprints.syntax import wording_of
from heurbench.study.outline import InstanceOutline
from heurbench.study.paths import missing_file
from heurbench.study.presentation.choices import ByFeature, FunctionAddress, OutputChoice
from heurbench.study.presentation.keys import Presentation


def require_features(keys: Presentation, instances: list[InstanceOutline]) -> None:
    """Raise Mistake for a feature that none of the whole study's instances has."""
    named: dict[tuple[str | int, ...], str] = {}
    for name, group in (keys.groups or {}).items():
        if isinstance(group, ByFeature):
            named["groups", name, "by"] = group.by
    for place, entry in enumerate(keys.figures or []):
        if entry.kind == "size" and entry.x:
            named["figures", place, "x"] = entry.x
    known = [name for one in instances for name in one.all_features] if named else []
    for key, name in named.items():
        if name not in known:
            raise Mistake(unknown("feature", name, known), *key)


def require_functions(keys: Presentation, folder: Path) -> None:
    """Raise Mistake if a user's table or figure is not where the study says. Nothing is run."""
    for place, entry in chain(enumerate(keys.tables or []), enumerate(keys.figures or [])):
        if entry.function and (cause := _fault(entry, folder)):
            raise Mistake(cause, f"{entry.WORD}s", place)


def own_functions_of(keys: Presentation) -> list[FunctionAddress]:
    return [one.function for one in chain(keys.tables or [], keys.figures or []) if one.function]


def _fault(entry: OutputChoice, folder: Path) -> str | None:
    assert entry.function
    file, name = folder / entry.function.file, entry.function.name
    if not file.is_file():
        return missing_file(file)
    try:
        tree = ast.parse(source := file.read_bytes())
    except (SyntaxError, ValueError):  # the report names the line, and makes all else
        return None
    defined = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name not in defined:
        is_bound = name in wording_of(source).words or b"import *" in source
        return None if is_bound else unknown("function", name, defined)
    wanted = ["runs"] if entry.WORD == "table" else ["axes", "runs"]
    taken = defined[name].args
    count = len(taken.posonlyargs + taken.args)
    if not taken.vararg and not count - len(taken.defaults) <= len(wanted) <= count:
        return f"write def {name}({', '.join(wanted)})"
    return None
