"""Keeps today's `problem` apart from a solver of another revision, in the process that has both.

Each may import a module of one name, and open a data file by one relative path. So the problem has
modules, an import path and a working directory of its own, which are in force while it is called.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.fingerprints.importing import Importer, is_users
from heurbench.fingerprints.revisions import snapshot_of
from heurbench.study.cells import SolverCode


def load_problem(code: SolverCode, importer: Importer) -> ModuleType | None:
    """Import a user's problem for a host, before its solver is imported."""
    if not code.problem:
        return None
    if not code.revision:
        return importer.load(Path(code.problem), Path(code.folder))
    today = _Surroundings(code.study_folder)
    with today.in_force():
        module = importer.load(Path(code.problem), Path(code.study_folder))
    stand_in = ModuleType(module.__name__)
    vars(stand_in).update(vars(module))
    for name in ("read", "read_arrays", "evaluate"):
        if callable(function := getattr(module, name, None)):
            setattr(stand_in, name, today.around(function))
    return stand_in


class _Surroundings:
    """The modules, import path and working directory of the problem."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._path = [entry for entry in sys.path if not snapshot_of(entry)]
        self._modules: dict[str, ModuleType] = {}
        self._solvers: set[str] = set()
        """The names of the solver's modules."""
        self._known = set(sys.modules)
        self._count = len(sys.modules)
        """While there are this many modules, none has been imported. A report must stay quick."""
        self._turn = threading.RLock()

    def around(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def call(*arguments: Any, **options: Any) -> Any:
            with self._turn, self.in_force():
                return function(*arguments, **options)

        return call

    @contextmanager
    def in_force(self) -> Iterator[None]:
        self._solvers |= self._newly_imported()
        aside = {name: sys.modules.pop(name) for name in self._solvers if name in sys.modules}
        sys.modules.update(self._modules)
        self._count = len(sys.modules)
        path, folder = sys.path, os.getcwd()  # noqa: PTH109  (this runs around every report)
        sys.path = self._path
        os.chdir(self._folder)
        try:
            yield
        finally:
            os.chdir(folder)
            sys.path = path
            names = self._modules.keys() | self._newly_imported()
            self._modules = {name: sys.modules.pop(name) for name in names if name in sys.modules}
            sys.modules.update(aside)
            self._count = len(sys.modules)

    def _newly_imported(self) -> set[str]:
        """The names of the user's modules, if any has come since the sides last changed."""
        if len(sys.modules) == self._count:
            return set()
        new = sys.modules.keys() - self._known
        users = {name for name in new if is_users(sys.modules[name])}
        self._known |= new - users
        return users
