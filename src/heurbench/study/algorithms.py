"""Checks a study's algorithms, and expands them into cells.

A cell is the runs of one variant of an algorithm on one instance, with one budget and number of
processes.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from heurbench.common.formulas import Variables
from heurbench.common.mistakes import Key, Mistake, under, unknown
from heurbench.fingerprints.inputs import EntryPoint
from heurbench.fingerprints.sources import Source
from heurbench.fingerprints.syntax import imports_in
from heurbench.fingerprints.units import unit
from heurbench.runs.traits import BUDGET_KEYS
from heurbench.study.budgets import resolve_budget, seconds
from heurbench.study.cells import TUNING, Cell, Environment, Interpreter, Question, SolverCode
from heurbench.study.commands import command_solver, empty_words, without_words
from heurbench.study.instances import LoadedInstance
from heurbench.study.interpreters import can_import, find_interpreter
from heurbench.study.model import Budget, StudyFile, Tune
from heurbench.study.outline import AlgorithmOutline
from heurbench.study.problem_code import UsersProblem, with_problem
from heurbench.study.program_keys import require_command
from heurbench.study.solvers import Solver, depending_on, with_entry_point
from heurbench.study.tuning.space import Configuration
from heurbench.study.variants import Variants

FindSolver = Callable[[str, Environment, Interpreter | None, str], Solver]


class CheckedAlgorithm:
    """One entry of `algorithms`. Making it checks all that does not depend on an instance."""

    def __init__(self, name: str, study: StudyFile, folder: Path, find: FindSolver) -> None:
        self.name, self._study = name, study
        self._written = written = study.algorithms[name]
        self._codes: dict[tuple[str, bool, tuple[int, ...]], SolverCode] = {}
        with under("algorithms", name):
            env = tuple(sorted(written.env.items()))
            require_command(written)
            if written.build is not None and (not written.build.strip() or "\0" in written.build):
                raise Mistake("must be a command, such as `make`", "build")
            with under("python"):
                python = self._python(env, folder)
            entry = EntryPoint(str(folder), observe=written.observe, ignore=tuple(written.ignore))
            entry = replace(entry, sites=tuple(map(entry.name, python.sites if python else ())))
            if written.command is None:
                with under("solver"):
                    solver = find(written.solver or "", env, python, written.build or "")
            else:
                solver = command_solver(written, entry, env, python)
            self.solver = depending_on(with_entry_point(solver, entry), written.depends)
            self.variants = Variants(name, written, self.solver)
            self._check_processes()
        if not solver.code.module:
            self.solver = depending_on(self.solver, study.depends)

    @property
    def budgets(self) -> dict[str, Budget]:
        """The study's budgets, after this algorithm has replaced or dropped some."""
        chosen = {
            name: self._written.budgets.get(name, b) for name, b in self._study.budgets.items()
        }
        return {name: budget for name, budget in chosen.items() if budget}

    @property
    def cells_per_instance(self) -> int:
        return len(self.variants) * len(self.budgets) * len(self._written.processes)

    @property
    def tune(self) -> Tune | None:
        return self._written.tune

    @property
    def tuning_budget(self) -> tuple[Budget, Key]:
        """The budget of a tuning's runs, and the key under which it is written."""
        assert self.tune
        key = ("algorithms", self.name, "tune", "budget")
        if isinstance(self.tune.budget, Budget):
            return self.tune.budget, key
        budgets = self._study.budgets | self.budgets
        name = self.tune.budget or next(iter(self.budgets or budgets))
        if name not in budgets:
            raise Mistake(unknown("budget", name, budgets), *key)
        return budgets[name], self._key_of_budget(name)

    def cells(
        self,
        study: str,
        point: AlgorithmOutline,
        loaded: LoadedInstance,
        patterns: set[str],
        problem: UsersProblem | None,
        configuration: Configuration | None = None,
        for_tuning: bool = False,
    ) -> Iterator[Cell]:
        """The cells of one variant on one instance, which `patterns` match.

        `configuration` has the values of tuned parameters. `for_tuning` takes the tuning's budget.
        """
        written, variables, kind = self._written, loaded.variables, loaded.instance.definition
        budgets = {name: (one, self._key_of_budget(name)) for name, one in self.budgets.items()}
        with under("algorithms", self.name):
            if (kinds := self.solver.traits.problems) and kind.name not in kinds:
                cause = f"{point.solver} solves {', '.join(kinds)}, and not {kind.name}"
                raise Mistake(cause, "solver")
            params, arguments = self.variants.bind(point, configuration or {}, variables)
            with under("expected_seconds"):
                expected = _seconds(written.expected_seconds, variables)
        grace = self._grace(variables)
        for name, (budget, key) in (
            {TUNING: self.tuning_budget} if for_tuning else budgets
        ).items():
            with under(*key):
                limits, timeout = resolve_budget(budget, patterns, variables)
                self._check_budget(limits, loaded)
                if why := self._refusal(loaded, problem, params, limits):
                    raise Mistake(f"{self.name} cannot do this run: {why}")
            limits_time = limits.keys() & {"cpu_seconds", "wall_seconds"}
            if not timeout and not limits_time:
                with under(*(("algorithms", self.name) if written.timeout else ()), "timeout"):
                    general = self._study.timeout if written.timeout is None else written.timeout
                    timeout = _seconds(general, variables)
            for processes in written.processes:
                yield Cell(
                    study=study,
                    algorithm=point.label,
                    budget=name,
                    code=self._code(kind.family, processes > 1, problem, params),
                    instance=loaded.file,
                    params=params,
                    arguments=arguments,
                    limits=limits,
                    processes=processes,
                    timeout=timeout,
                    memory_mb=written.memory_mb or self._study.memory_mb,
                    expected_seconds=expected,
                    resources=tuple(sorted(written.resources.items())),
                    grace=grace if limits_time else None,
                    tolerance=loaded.outline.tolerance_of(limits.get("target")),
                    reference_rating=self._study.reference_rating,
                )

    def _python(self, env: Environment, folder: Path) -> Interpreter | None:
        written = self._written
        if written.python is None:
            return None
        if not written.python.strip() or "\0" in written.python:
            raise Mistake("must name an interpreter, such as env/bin/python")
        return find_interpreter(written.python, env, folder, is_built=bool(written.build))

    def _key_of_budget(self, name: str) -> Key:
        own = ("algorithms", self.name) if name in self._written.budgets else ()
        return *own, "budgets", name

    def _grace(self, variables: Variables) -> float | None:
        is_own = self._written.grace is not None
        written = self._written.grace if is_own else self._study.grace
        with under(*(("algorithms", self.name) if is_own else ()), "grace"):
            return 0.0 if written == 0 else _seconds(written, variables)

    def _check_processes(self) -> None:
        code = self.solver.code
        if max(self._written.processes) == 1 or code.command or code.threads or code.unbuilt:
            return
        if not self.solver.traits.parallel:
            raise Mistake(f"{code.name} runs in one process", "processes")
        if not can_import(code.python, "mpi4py"):
            remedy = "install heurbench with its `mpi` extra"
            if code.python and "mpi4py" not in code.python.lent:
                remedy = f"install it for {code.python.name}"
            raise Mistake(f"several processes need mpi4py: {remedy}", "processes")

    def _check_budget(self, limits: dict[str, Any], loaded: LoadedInstance) -> None:
        traits, instance, command = self.solver.traits, loaded.instance, self.solver.code.command
        for key in limits:
            if key not in traits.budgets:
                how = (
                    f"its command has no {{{key}}}"
                    if command
                    else f"it takes {', '.join(traits.budgets)}"
                )
                raise Mistake(f"{self.name} cannot honour {key}: {how}", key)
        if unfilled := self.solver.code.placeholders.intersection(BUDGET_KEYS) - limits.keys():
            raise Mistake(f"{self.name}'s command has {{{min(unfilled)}}}, which this budget lacks")
        if limits.keys() == {"evaluations"} and not self.solver.counts_evaluations:
            why = f"{self.name} would never stop, as it does not call run.count(evaluations=...)"
            raise Mistake(why, "evaluations")
        if "target" in limits and len(instance.objectives) > 1:
            raise Mistake("a target needs a single objective", "target")
        if isinstance(limits.get("target"), dict) and not instance.definition.has_routes:
            raise Mistake(f"a solution of {instance.kind} has no vehicles", "target")

    def _refusal(
        self,
        loaded: LoadedInstance,
        problem: UsersProblem | None,
        params: dict[str, Any],
        limits: dict[str, Any],
    ) -> str | None:
        if ask := self.solver.ask:
            own = str(problem.file) if problem else None
            return ask(Question(loaded.file, own, params, limits, comes_again=bool(self.tune)))
        refuse = self.solver.traits.refuse
        return refuse(loaded.instance.problem, params, limits) if refuse else None

    def _code(
        self, family: str, parallel: bool, problem: UsersProblem | None, params: dict[str, Any]
    ) -> SolverCode:
        """The solver's code, together with that of the problem and of the harness that runs it."""
        dropped = empty_words(self.solver.code, params)
        if (family, parallel, dropped) not in self._codes:
            code = without_words(self.solver.code, dropped)
            if problem:
                code = with_problem(code, problem)
            assert code.entry
            is_users = bool(problem or not code.module or code.python or code.build)
            uses_numba = not code.command and any(map(_imports_numba, code.watched))
            harness = _harness_units(family, bool(code.command), parallel and not code.threads)
            self._codes[family, parallel, dropped] = replace(
                code,
                units=tuple(dict.fromkeys([*code.units, *map(unit, harness)])),
                entry=code.entry if is_users or code.entry.linked else None,
                uses_numba=uses_numba and can_import(code.python, "numba"),
            )
        return self._codes[family, parallel, dropped]


def _harness_units(family: str, command: bool, parallel: bool) -> list[str]:
    """The units that compute distances and costs, and that seed a run and enforce its budget."""
    if command:
        return ["harness", family, "programs"]
    return ["harness", family, "functions", *(["ranks"] if parallel else [])]


@cache
def _imports_numba(source: Source) -> bool:
    if not source.path.endswith(".py"):
        return False
    imports = imports_in(Path(source.path).read_bytes())
    return any(wanted.name.partition(".")[0] == "numba" for wanted in imports)


def _seconds(value: str | float | None, variables: Variables) -> float | None:
    return None if value is None else seconds(value, variables)
