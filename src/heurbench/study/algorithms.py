"""A study's algorithms: each point of a grid, and its cells on an instance."""

import itertools
import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from heurbench.common.formulas import Variables
from heurbench.common.mistakes import Mistake, under, unknown
from heurbench.execution.programs import placeholders
from heurbench.fingerprints.inputs import Entry
from heurbench.fingerprints.sources import Source
from heurbench.fingerprints.syntax import imports_in
from heurbench.fingerprints.units import Unit, unit
from heurbench.runs.traits import BUDGET_KEYS
from heurbench.study.budgets import resolve_budget, seconds
from heurbench.study.cells import Cell, Environment, Program
from heurbench.study.commands import command_solver
from heurbench.study.instances import Loaded
from heurbench.study.model import Budget, StudyFile
from heurbench.study.outline import AlgorithmOutline
from heurbench.study.solvers import Solver, depending_on, entered

FindSolver = Callable[[str, Environment], Solver]

_ALWAYS_TOLD = ("instance", "seed", "distance", "solution", "processes")


@dataclass(frozen=True)
class UsersProblem:
    file: Path
    sources: list[Source]
    units: list[Unit]
    roots: list[Path]


class Contender:
    """One entry of `algorithms`. Making it checks all that does not depend on an instance."""

    def __init__(self, name: str, study: StudyFile, folder: Path, find: FindSolver) -> None:
        self.name, self._study = name, study
        self._written = written = study.algorithms[name]
        self._programs: dict[tuple[str, bool], Program] = {}
        with under("algorithms", name):
            env = tuple(sorted(written.env.items()))
            entry = Entry(str(folder), observe=written.observe, ignore=tuple(written.ignore))
            with under("solver" if written.command is None else "command"):
                if written.command is None:
                    solver = find(written.solver or "", env)
                else:
                    solver = command_solver(written.command, entry, env)
            self.solver = depending_on(entered(solver, entry), written.depends)
            self._check_values()
            self._check_processes()
        if not solver.program.module:
            self.solver = depending_on(self.solver, study.depends)

    @property
    def budgets(self) -> dict[str, Budget]:
        chosen = {
            name: self._written.budgets.get(name, b) for name, b in self._study.budgets.items()
        }
        return {name: budget for name, budget in chosen.items() if budget}

    @property
    def cells_an_instance(self) -> int:
        points = math.prod(map(len, self._written.grid.values()))
        return points * len(self.budgets) * len(self._written.processes)

    def points(self) -> list[AlgorithmOutline]:
        """One for each point of the grid, the last key varying fastest."""
        grid, solver = self._written.grid, self.solver.program.solver
        points = []
        for values in itertools.product(*grid.values()):
            point = dict(zip(grid, values, strict=True))
            spelled = ",".join(f"{key}={_spelled(value)}" for key, value in point.items())
            label = f"{self.name}[{spelled}]" if point else self.name
            points.append(AlgorithmOutline(label=label, name=self.name, solver=solver, grid=point))
        return points

    def cells(
        self, study: str, point: AlgorithmOutline, loaded: Loaded, problem: UsersProblem | None
    ) -> Iterator[Cell]:
        written, variables, kind = self._written, loaded.variables, loaded.instance.kind
        with under("algorithms", self.name):
            if (kinds := self.solver.traits.problems) and kind not in kinds:
                raise Mistake(f"{point.solver} solves {', '.join(kinds)}, and not {kind}", "solver")
            params, arguments = self._bind(point, variables)
            with under("expected_seconds"):
                expected = _seconds(written.expected_seconds, variables)
        for name, budget in self.budgets.items():
            own = ("algorithms", self.name) if name in written.budgets else ()
            with under(*own, "budgets", name):
                limits, timeout = resolve_budget(budget, loaded.file.name, variables)
                self._check_budget(limits, params, loaded)
            if not timeout and not limits.keys() & {"cpu_seconds", "wall_seconds"}:
                with under(*(("algorithms", self.name) if written.timeout else ()), "timeout"):
                    general = self._study.timeout if written.timeout is None else written.timeout
                    timeout = _seconds(general, variables)
            for processes in written.processes:
                yield Cell(
                    study=study,
                    algorithm=point.label,
                    budget=name,
                    program=self._program(kind, processes > 1, problem),
                    instance=loaded.file,
                    params=params,
                    arguments=arguments,
                    limits=limits,
                    processes=processes,
                    timeout=timeout,
                    memory_mb=written.memory_mb or self._study.memory_mb,
                    expected_seconds=expected,
                    reference_rating=self._study.reference_rating,
                )

    def _bind(
        self, point: AlgorithmOutline, variables: Variables
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        given = {}
        for key, values in (("params", self._written.params), ("grid", point.grid)):
            for name, value in values.items():
                with under(key, name):
                    parameter = self.solver.signature.find(name)
                    given[parameter.name] = parameter.accept(value, variables)
        return self.solver.signature.bind(given)

    def _check_values(self) -> None:
        written, told = self._written, placeholders(self.solver.program.command)
        singles = {name: [value] for name, value in written.params.items()}
        if written.command is not None:
            for name in told - {*_ALWAYS_TOLD, *BUDGET_KEYS, *singles, *written.grid}:
                known = (*_ALWAYS_TOLD, *BUDGET_KEYS, *singles, *written.grid)
                raise Mistake(unknown("placeholder", name, known), "command")
        for key, axes in (("params", singles), ("grid", written.grid)):
            for name, values in axes.items():
                with under(key, name):
                    if written.command is not None and name in (*_ALWAYS_TOLD, *BUDGET_KEYS):
                        raise Mistake(f"{{{name}}} is filled in by the study: choose another name")
                    if written.command is not None and name not in told:
                        raise Mistake(f"the command has no {{{name}}}, and would never be told")
                    parameter = self.solver.signature.find(name)
                    for value in values:
                        if not parameter.is_arithmetic(value):
                            parameter.accept(value, {})

    def _check_processes(self) -> None:
        if max(self._written.processes) == 1 or self._written.command:
            return
        if not self.solver.traits.parallel:
            raise Mistake(f"{self.solver.program.solver} runs in one process", "processes")
        if not find_spec("mpi4py"):
            cause = "several processes need mpi4py: install heurbench with its `mpi` extra"
            raise Mistake(cause, "processes")

    def _check_budget(self, limits: dict[str, Any], params: dict[str, Any], loaded: Loaded) -> None:
        traits, instance, command = self.solver.traits, loaded.instance, self.solver.program.command
        for key in limits:
            if key not in traits.budgets:
                how = f"its command has no {{{key}}}" if command else "it takes "
                how += "" if command else ", ".join(traits.budgets)
                raise Mistake(f"{self.name} cannot honour {key}: {how}", key)
        if untold := placeholders(command).intersection(BUDGET_KEYS) - limits.keys():
            raise Mistake(f"{self.name}'s command has {{{min(untold)}}}, which this budget lacks")
        if limits.keys() == {"evaluations"} and not self.solver.counts_evaluations:
            why = f"{self.name} would never stop, as it does not call run.count(evaluations=...)"
            raise Mistake(why, "evaluations")
        if "target" in limits and len(instance.objectives) > 1:
            raise Mistake("a target needs a single objective", "target")
        if isinstance(limits.get("target"), dict) and instance.kind.startswith("pfsp"):
            raise Mistake("a flow shop has no vehicles", "target")
        if traits.refuse and (cause := traits.refuse(instance.problem, params, limits)):
            raise Mistake(f"{self.name} cannot do this run: {cause}")

    def _program(self, kind: str, parallel: bool, problem: UsersProblem | None) -> Program:
        if (kind, parallel) not in self._programs:
            program = self.solver.program
            if problem:
                program = replace(
                    program,
                    sources=tuple(dict.fromkeys([*program.sources, *problem.sources])),
                    units=(*program.units, *problem.units),
                    problem=str(problem.file),
                    roots=tuple(dict.fromkeys([*program.roots, *map(str, problem.roots)])),
                )
            assert program.entry
            is_users = bool(problem or not program.module)
            harness = _harness(kind, bool(program.command), parallel)
            self._programs[kind, parallel] = replace(
                program,
                units=tuple(dict.fromkeys([*program.units, *map(unit, harness)])),
                entry=program.entry if is_users or program.entry.linked else None,
                uses_numba=not program.command and any(map(_imports_numba, program.watched)),
            )
        return self._programs[kind, parallel]


def _harness(kind: str, command: bool, parallel: bool) -> list[str]:
    """The units that compute distances and costs, and that seed a run and enforce its budget."""
    problem = "flowshop" if kind.startswith("pfsp") else "routing"
    units = ["harness", "own_problem" if kind == "custom" else problem]
    if command:
        return [*units, "programs"]
    return [*units, "functions", *(["ranks"] if parallel else [])]


@cache
def _imports_numba(source: Source) -> bool:
    if not source.path.endswith(".py"):
        return False
    imports = imports_in(Path(source.path).read_bytes())
    return any(wanted.name.partition(".")[0] == "numba" for wanted in imports)


def _seconds(value: str | float | None, variables: Variables) -> float | None:
    return None if value is None else seconds(value, variables)


def _spelled(value: Any) -> str:
    return (
        value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), default=str)
    )
