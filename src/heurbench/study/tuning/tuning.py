"""One algorithm's tuning, and the cells that any of its configurations would be run in."""

from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from heurbench.common.mistakes import Mistake
from heurbench.problems.digest import digest
from heurbench.problems.instance import Problem
from heurbench.runs.run import COUNTS
from heurbench.study.algorithms import CheckedAlgorithm
from heurbench.study.cells import Cell, SolverCode
from heurbench.study.instances import LoadedInstance
from heurbench.study.model import Tune
from heurbench.study.outline import AlgorithmOutline
from heurbench.study.problem_code import UsersProblem
from heurbench.study.tuning.space import Configuration

_CONVENTION = ("name", "distance", "objective", "vehicles")


class Matched(NamedTuple):
    """An instance, with the patterns of the budgets' `per_instance` that match it."""

    loaded: LoadedInstance
    patterns: set[str]


@dataclass(frozen=True, eq=False)
class Tuning:
    """The tuning of an algorithm, at one point of its grid if it has one."""

    study: str
    algorithm: CheckedAlgorithm
    variant: AlgorithmOutline
    keys: Tune
    training: list[Matched]
    testing: list[Matched]
    """The study's own instances."""
    problem: UsersProblem | None
    algorithms: dict[str, CheckedAlgorithm]
    """All of the study's, as some may be `like` the tuned one."""
    has_all_counters: bool = False
    """Whether its runs have those `counters` that decide nothing, as they had up to 0.2.0."""

    @property
    def label(self) -> str:
        return self.variant.label

    @property
    def processes(self) -> int:
        """The first of the algorithm's numbers of processes."""
        return self.training_cell({}, 0).processes

    def training_cell(self, configuration: Configuration, instance: int) -> Cell:
        """Raises Mistake if the solver refuses the configuration."""
        given = self.study, self.variant, *self.training[instance], self.problem, configuration
        cell = next(self.algorithm.cells(*given, for_tuning=True))
        if not (cell.code.series or cell.code.counters):
            return cell
        return replace(cell, code=_without_patterns(cell.code, self.has_all_counters))

    def untuned_cells(self) -> list[Cell]:
        """The cell on each training instance, with the values that the tuning starts from."""
        return [self.training_cell({}, instance) for instance in range(len(self.training))]

    def testing_cells(self, variant: AlgorithmOutline, configuration: Configuration) -> list[Cell]:
        """The cells of the tuned variant, or of one that rests on it, on the study's instances."""
        algorithm = self.algorithms[variant.name]
        return [
            cell
            for one in self.testing
            for cell in algorithm.cells(self.study, variant, *one, self.problem, configuration)
        ]

    def is_allowed(self, configuration: Configuration) -> bool:
        """Whether the solver accepts a configuration, on the study's instances too."""
        try:
            self.training_cell(configuration, 0)
            if self.algorithm.solver.traits.refuse or self.algorithm.solver.ask:
                self.testing_cells(self.variant, configuration)
                for instance in range(1, len(self.training)):
                    self.training_cell(configuration, instance)
        except Mistake:
            return False
        return True

    def overlap(self) -> list[str]:
        """The training instances that the study also tests on, under any name or convention."""
        tested = {mark for one in self.testing for mark in _marks(one.loaded)}
        return [one.loaded.file.name for one in self.training if _marks(one.loaded) & tested]


@cache
def _without_patterns(code: SolverCode, has_all_counters: bool) -> SolverCode:
    """Without what is only recorded, so that a new pattern does not restart a tuning."""
    counters = (one for one in code.counters if has_all_counters or one[0] in COUNTS)
    return replace(code, counters=tuple(counters), series=())


def _marks(loaded: LoadedInstance) -> set[str]:
    """What tells an instance from others: its file, and its data.

    The data of a built-in problem count without the convention, and in any order of the nodes.
    """
    marks, problem = {loaded.file.address, loaded.file.digest}, loaded.instance.problem
    if isinstance(problem, Problem):
        values = {one.name: getattr(problem, one.name) for one in fields(problem)}
        data = [_unordered(value) for key, value in values.items() if key not in _CONVENTION]
        marks.add(digest(data))
    return marks


def _unordered(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.size:
        rows = value.reshape(len(value), -1).astype(float)
        return rows[np.lexsort(rows.T)]
    return value
