"""The host of a `Scorer`'s candidate. It loads the candidate, and checks it as a plan would."""

import copy
import gc
import importlib.util
import json
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, cast

from heurbench.common.mistakes import Mistake
from heurbench.execution.batch import Task
from heurbench.execution.compiling import around_imports, compiling_off
from heurbench.execution.host import Host
from heurbench.execution.outcome import Outcome, fault
from heurbench.execution.state import state_of
from heurbench.fingerprints.importing import Importer
from heurbench.fingerprints.sources import is_library
from heurbench.pipeline.scoring.messages import Candidate
from heurbench.problems.instance import Instance, Problem
from heurbench.runs.built_in import built_in
from heurbench.runs.clock import Clock
from heurbench.runs.traits import Traits
from heurbench.study.algorithms import CheckedAlgorithm
from heurbench.study.cells import Cell, InstanceFile, SolverCode, canonical
from heurbench.study.functions import function_in, require_a_solver
from heurbench.study.instances import LoadedInstance
from heurbench.study.model import Algorithm, StudyFile
from heurbench.study.parameters import signature_from
from heurbench.study.solvers import Solver


class Bench(NamedTuple):
    """What all candidates of a `Scorer` are run on: a study without algorithms."""

    study: StudyFile
    instances: dict[str, LoadedInstance]
    work: Path
    """A temporary folder."""

    def cells_of(self, solver: Solver, params: dict[str, Any]) -> Callable[[str], Cell]:
        """Gives the cell that a study with this solver has on an instance. Raises Mistake."""
        name = solver.code.name
        written = Algorithm(solver=name, params=params)
        study = self.study.model_copy(update={"algorithms": {name: written}})
        algorithm = CheckedAlgorithm(name, study, self.work, lambda *_: solver)
        [variant] = algorithm.variants
        return cache(lambda on: next(algorithm.cells("", variant, self.instances[on], set(), None)))


class CandidateHost(Host):
    """Its outcomes have further keys for `Scoring`: `params`, `libraries` and `needs_forks`."""

    def __init__(self, bench: Bench, candidate: Candidate, *arguments: Any) -> None:
        self._bench, self._candidate = bench, candidate
        self._libraries: list[str] = []
        self._objects: dict[str, Any] = {}
        self._is_in_a_library = False
        super().__init__(*arguments)
        traits = getattr(self._function, "traits", Traits())
        self._signature = signature_from(require_a_solver(self._function, candidate.name))
        self._code = replace(self._code, threads=traits.threads)
        self._cells_with = lru_cache(maxsize=1)(partial(self._checked, traits))

    def perform(self, task: Task, scale: float, folder: Path | None) -> Outcome:
        try:
            objects = {self._signature.find(name).name: one for name, one in self._objects.items()}
            checked = self._cells_with(json.dumps(task.cell.params))(task.cell.instance.name)
        except Mistake as mistake:
            place = mistake.key[3:] if mistake.key[2:3] == ("params",) else ()
            refusal = fault("failed", ": ".join([*map(str, place), mistake.cause]))
            return cast(Outcome, refusal | {"is_refused": True})
        cell = replace(task.cell, arguments=checked.arguments | objects)
        outcome = super().perform(task._replace(cell=cell), scale, folder)
        added = {"params": canonical(checked.params), "needs_forks": outcome.get("ends_its_host")}
        return cast(Outcome, outcome | added)

    def _state(self, instance: Instance) -> object:
        """A fork costs several times as much as a short run, and comparing a small state less."""
        values = [self._function, self._objects, instance.problem, instance.definition]
        if self._candidate.needs_forks and not self._is_warmed_up:
            return None
        return state_of(values, self._loaded(), could_fork=not self._is_warmed_up)

    def _solve(self, task: Task, instance: Instance, scale: float, folder: Path | None) -> Outcome:
        with around_imports(partial(self._importing, nullcontext())):
            outcome = super()._solve(task, instance, scale, folder)
        return cast(Outcome, outcome | {"libraries": self._libraries})

    def _checked(self, traits: Traits, params: str) -> Callable[[str], Cell]:
        """Check the parameters, which are given as JSON. The candidate's objects are not."""
        others = {n: one for n, one in self._signature.parameters.items() if n not in self._objects}
        code = SolverCode(self._candidate.name, "", (), "")
        solver = Solver(code, replace(self._signature, parameters=others), traits)
        return self._bench.cells_of(solver, json.loads(params))

    def _load(self, importer: Importer) -> tuple[Any, Any]:
        """The candidate's top level may hang or eat memory too, so the watchdog follows it."""
        if self._candidate.is_built_in:
            return built_in(self._candidate.name), None
        sys.path[:] = dict.fromkeys([*self._candidate.import_path, *sys.path])
        self._shared_clock.solver_pid = os.getpid()
        clock = Clock(self._shared_clock)
        with compiling_off(clock), around_imports(partial(self._importing, clock)):
            loaded = self._load_users(importer)
        clock.stop()
        return loaded

    def _load_users(self, importer: Importer) -> tuple[Any, Any]:
        candidate = self._candidate
        self._objects, function, warm_up = pickle.loads(candidate.objects)
        if function:
            if "numba" in sys.modules:
                _list_as_modules(gc.get_objects())  # those from before the fork are frozen
            return function, warm_up
        if candidate.source:
            (file := self._bench.work / "candidate.py").write_text(candidate.source, "utf-8")
        else:
            file = Path(candidate.file)
        module = importer.load(file, Path(candidate.folder))
        return function_in(module, candidate.function), getattr(module, "warm_up", None)

    @contextmanager
    def _importing(self, pause: AbstractContextManager[None], name: str) -> Iterator[None]:
        """Note a library, unless it may have drawn random numbers that later runs would share."""
        if self._is_in_a_library or not _is_installed(name.partition(".")[0]):
            yield
            return
        self._is_in_a_library = True
        try:
            with pause:
                yield
            if not self._generators.have_been_used():
                self._libraries.append(name)
        finally:
            self._is_in_a_library = False

    def _read(self, file: InstanceFile) -> Instance:
        """A distance matrix that is built here belongs to a copy, and goes with it."""
        instance = self._bench.instances[file.name].instance
        if isinstance(instance.problem, Problem):
            return replace(instance, problem=copy.copy(instance.problem))
        return instance


def _is_installed(package: str) -> bool:
    if package in sys.stdlib_module_names or package == "heurbench":
        return True
    spec = None if package == "__main__" else importlib.util.find_spec(package)
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    return any(is_library(Path(place).resolve()) for place in places if place)


class _Globals:
    """Stands in `sys.modules` for a module or a notebook whose code has been unpacked."""


def _list_as_modules(objects: list[Any]) -> None:
    """The Numba functions of listed modules are compiled once, and not for each run."""
    spaces = [one.__globals__ for one in objects if type(one) is FunctionType]
    spaces += [vars(one) for one in objects if type(one) is ModuleType]
    for names in spaces:
        if getattr(sys.modules.get(names.get("__name__", "")), "__dict__", None) is not names:
            module: Any = _Globals()
            module.__dict__ = names
            names.setdefault("__file__", str(Path("notebook").absolute()))
            sys.modules[f"<unpacked {id(names)}>"] = module
