"""The values that an algorithm gives its solver: `params`, `grid`, `tune` and `ablate`.

An algorithm has a variant for each point of its grid, and one more for each value in `ablate`.
"""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any

from heurbench.common.formulas import Variables
from heurbench.common.mistakes import Mistake, under, unknown
from heurbench.runs.traits import BUDGET_KEYS
from heurbench.study.model import Algorithm
from heurbench.study.outline import AlgorithmOutline
from heurbench.study.parameters import REQUIRED, Parameter
from heurbench.study.program_keys import key_with
from heurbench.study.solvers import Solver
from heurbench.study.tuning.keys import read_space
from heurbench.study.tuning.space import Configuration, Space

_STUDYS_PLACEHOLDERS = ("instance", "seed", "distance", "solution", "processes", *BUDGET_KEYS)


class Variants:
    """Making it checks all names, and all values that do not depend on an instance."""

    def __init__(self, name: str, written: Algorithm, solver: Solver) -> None:
        self._name, self._written, self._solver = name, written, solver
        tuned = written.tune.space if written.tune else {}
        known = (*_STUDYS_PLACEHOLDERS, *written.params, *written.grid, *tuned, "scratch")
        for placeholder in solver.code.placeholders - set(known):
            raise Mistake(
                unknown("placeholder", placeholder, known), *key_with(placeholder, written)
            )
        self._fixed = dict(self._checked("params", written.params.items()))
        points = ((key, value) for key, values in written.grid.items() for value in values)
        in_grid = dict(self._checked("grid", points))
        with under("tune", "space"):
            self.space = read_space(tuned, self._find, self._fixed) if tuned else Space(())
        self._ablations = [
            (key, value)
            for key, given in written.ablate.items()
            for value in self._ablated_values(key, given)
        ]
        ablated = dict(self._checked("ablate", self._ablations))
        own_space = [] if written.tuned_as else self._tuned
        for key, names in ((("tune", "space"), own_space), (("ablate",), ablated)):
            if both := in_grid.keys() & names:
                raise Mistake("it stands in `grid` too", *key, min(both))

    def __len__(self) -> int:
        return math.prod(map(len, self._written.grid.values())) * (1 + len(self._ablations))

    def __iter__(self) -> Iterator[AlgorithmOutline]:
        """The points of the grid, the last key varying fastest. Its ablations follow each."""
        grid, code = self._written.grid, self._solver.code
        for values in itertools.product(*grid.values()):
            point = dict(zip(grid, values, strict=True))
            whole = AlgorithmOutline(
                label=label_of(self._name, point),
                name=self._name,
                solver=code.name,
                grid=point,
                threads=code.threads,
            )
            yield whole
            for ablated in ({key: value} for key, value in self._ablations):
                label = label_of(self._name, point | ablated)
                yield whole.model_copy(
                    update={"label": label, "ablated": ablated, "ablation_of": whole.label}
                )

    @property
    def starting_values(self) -> dict[str, Any]:
        """What each tuned parameter would be without tuning, if it has a value then."""
        values = self._solver.signature.defaults | self._fixed
        return {name: values[name] for name in self._tuned if name in values}

    @property
    def defaults(self) -> Configuration | None:
        """The configuration without tuning: empty if outside the space, and None if incomplete."""
        return self.space.containing(self.starting_values) or (None if self._stand_ins else {})

    def as_params(self, variant: AlgorithmOutline, configuration: Configuration) -> dict[str, Any]:
        """The `params` that would run a variant with a configuration, and without any tuning."""
        tuned = configuration or self.starting_values
        return self._fixed | variant.grid | self._stand_ins | tuned

    def bind(
        self, variant: AlgorithmOutline, configuration: Configuration, variables: Variables
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """All values on one instance, and those that differ from the solver's defaults."""
        layers = [
            (("params",), self._written.params),
            (("tune", "space"), self._stand_ins | configuration),
            (("params",), self._written.on_top),
            (("grid",), variant.grid),
            (("ablate",), variant.ablated),
        ]
        given = {}
        for key, values in layers:
            for name, value in values.items():
                with under(*key, name):
                    parameter = self._solver.signature.find(name)
                    given[parameter.name] = parameter.accept(value, variables)
        return self._solver.signature.bind(given)

    @property
    def _tuned(self) -> list[str]:
        return [dimension.name for dimension in self.space.dimensions]

    @property
    def _stand_ins(self) -> dict[str, Any]:
        """A tuned parameter without a default needs some value even while it is not active."""
        return {
            one.name: one.domain.at(0.5)
            for one in self.space.dimensions
            if one.name not in self._fixed and self._find(one.name).default is REQUIRED
        }

    def _ablated_values(self, key: str, given: Any) -> list[Any]:
        """A list is several values, unless it is one value of a parameter that takes lists."""
        if not isinstance(given, list) or not given:
            return [given]
        with under("ablate", key):
            parameter = self._find(key)
        if parameter.annotation is not Any:
            try:
                parameter.checked(given)
            except Mistake:
                return given
            return [given]
        tuned = {one.name: one.domain.at(0.5) for one in self.space.dimensions}
        usual = (self._solver.signature.defaults | self._fixed | tuned).get(parameter.name)
        if usual == [] or (usual is None and not self._written.command):  # it may take any list
            return [given]
        return given if _depth(given) > _depth(usual) else [given]

    def _checked(self, key: str, pairs: Any) -> Iterator[tuple[str, Any]]:
        for name, value in pairs:
            with under(key, name):
                parameter = self._find(name)
                checked = parameter.checked(value)
            yield parameter.name, checked

    def _find(self, name: str) -> Parameter:
        if self._written.command is not None:
            if name in _STUDYS_PLACEHOLDERS:
                raise Mistake(f"{{{name}}} is filled in by the study: choose another name")
            if name not in self._solver.code.placeholders:
                raise Mistake(f"the command has no {{{name}}}, and would never be told")
        return self._solver.signature.find(name)


def _depth(value: Any) -> int:
    """How deeply lists are nested in a value: 0 for a number, and 1 for a list of numbers."""
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def label_of(name: str, values: dict[str, Any]) -> str:
    """A label such as `ga[k=2,mode=swap]`."""
    pairs = ",".join(f"{key}={spelled(value)}" for key, value in values.items())
    return f"{name}[{pairs}]" if values else name


def spelled(value: Any) -> str:
    """A parameter's value as a study file would have it."""
    return (
        value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), default=str)
    )
