"""Reads an instance, the same way for the plan and for the worker."""

from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.problems.instance import Instance, Options
from heurbench.problems.load import load_instance
from heurbench.problems.own_problem.kind import custom_instance


def read_instance(
    path: Path, name: str, options: dict[str, Any], problem: ModuleType | None
) -> Instance:
    """`problem` is the module of a user's own problem."""
    if problem:
        return custom_instance(problem, path, name, Options(**options))
    return load_instance(path, Options(**options), name)
