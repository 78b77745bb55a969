"""The types through which the rest of heurbench sees any problem.

A `Problem` is the data that a solver is given. A `Kind`, such as `cvrp`, reads it from a file under
the study's `Options`, and returns an `Instance`: the problem together with its checker and its
kind. Other code asks that kind to read, write or draw a solution, and never tests the kind's name.
So a new kind of problem needs no change to the pipeline.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_NUMBER
from heurbench.common.text import number_row
from heurbench.problems.checking import Checked, is_nested

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DISTANCES = ("exact", "round", "trunc1")


@dataclass(frozen=True, eq=False)
class Problem:
    """The data of a built-in problem. Its name is not part of its digest."""

    name: str
    lists_vehicles: ClassVar[bool] = False
    """Whether its vehicles differ, so that a solution has one list for each of them."""

    def make_read_only(self) -> None:
        """Lock its arrays, so that a solver cannot change what the checker sees."""
        for one in fields(self):
            if isinstance(array := getattr(self, one.name), np.ndarray):
                array.flags.writeable = False


@dataclass(frozen=True)
class Options:
    """What a study says about how to read an instance. None leaves it to the file."""

    distance: str | None = None
    objective: str | None = None
    vehicles: int | str | None = None
    """A number, or "free"."""
    capacity: float | None = None

    def validate(self, path: Path, objectives: tuple[str, ...] = ()) -> None:
        """Raise InputError if an option has a value that no built-in problem takes."""
        for key, known in (("distance", DISTANCES), ("objective", objectives)):
            if (value := getattr(self, key)) not in (None, *known):
                raise InputError(f"{key} must be one of {', '.join(known)}, not {value!r}", path)
        fleet = self.vehicles
        if fleet not in (None, "free") and (type(fleet) is not int or not 0 < fleet <= MAX_NUMBER):
            cause = f"vehicles must be a positive whole number or free, not {fleet!r}"
            raise InputError(cause, path)
        if self.capacity is not None and not 0 < self.capacity <= MAX_NUMBER:
            raise InputError(f"capacity must be a positive number, not {self.capacity!r}", path)


AS_IN_FILE = Options()


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem with its checker, and the facts that planning and analysis need."""

    name: str
    problem: Any
    """What a solver is given."""
    check: Callable[[Any], Checked]
    """Returns a solution's values, or raises Infeasible, whatever it is given."""
    definition: "Kind" = field(repr=False)
    """Its kind, which reads, writes and draws its solutions."""
    digest: str
    """A hash of the data as read and of the convention; not of the name, path or file layout."""
    n: int | None
    m: int | None = None
    distance: str | None = None
    objective: str = "distance"
    """distance, vehicles-then-distance, makespan, makespan-tardiness, or cost (custom)."""
    objectives: tuple[str, ...] = ("distance",)
    """The name of each objective. A custom problem's checker may return more than it names."""
    maximise: bool = False
    """Whether every objective is maximised."""
    vehicles: int | None = None
    depot: int = 0
    """The depot's place among the file's nodes, from 0. Tour files use the file's numbering."""
    directions: tuple[bool, ...] = ()
    """If only some of its objectives are maximised: for each, whether it is."""

    @property
    def kind(self) -> str:
        """The name of its kind: one of the registry's, or `custom` for a user's own problem."""
        return self.definition.name


class Recognised(IntEnum):
    """How sure a kind is that a file is its own. The surest kind reads it."""

    NO = 0
    IF_NO_OTHER = 1
    BY_SHAPE = 2
    """The file has no keywords, but its numbers are laid out as the kind's are."""
    BY_KEYWORD = 3
    BY_NAME = 4
    """The file names this very kind, in a format that several share."""


@dataclass(frozen=True)
class Kind:
    """A kind of problem, such as the CVRP: it knows its files, its solutions and their drawing.

    A subclass sets `family`, and writes `recognise` and `read`. The other methods are optional.
    """

    name: str
    """As tables and `@solver(problems=...)` call it, such as `cvrp`."""

    family: ClassVar[str]
    """The name of the kinds that share its code. The ledger has a unit of this name."""
    objectives: ClassVar[tuple[str, ...]] = ()
    """The values that a study's `objective` may have for this kind."""
    has_routes: ClassVar[bool] = False
    """Whether a solution has a number of vehicles, which a budget's target may name."""
    has_fleet: ClassVar[bool] = False
    """Whether that number can vary, so that the report states it and any limit on it."""

    @property
    def solution_form(self) -> str:
        """What its solutions may hold: one of the `FORMS` of `any_solution.py`."""
        return "integers"

    def recognise(self, head: str) -> Recognised:
        """Say how sure it is that a file whose text starts with `head` is of this kind.

        If the file has sections, `head` ends with the names of those that come later.
        """
        return Recognised.NO

    def read(self, text: str, path: Path, name: str, options: Options) -> Instance:
        """The instance in a file that it recognised. Raises InputError, with the line."""
        raise NotImplementedError

    def instance(self, problem: Any) -> Instance:
        """Make an instance, with its checker, of a problem that is in memory."""
        raise NotImplementedError

    def instance_text(self, problem: Any) -> str:
        """The text of an instance file that `read` reads back."""
        raise NotImplementedError

    def describe(self, instance: Instance) -> str:
        """One line, such as `CMT1: cvrp, n 50, distance exact`."""
        facts = {key: getattr(instance, key) for key in ("n", "m", "vehicles", "distance")}
        known = [f"{key} {value}" for key, value in facts.items() if value is not None]
        return ", ".join([f"{instance.name}: {self.name}", *known])

    def why_impossible(self, instance: Instance) -> str | None:
        """Say why an instance has no feasible solution, but only if that is certain."""
        return None

    def under_other_distances(self, instance: Instance) -> dict[str, Instance]:
        """The instance under each value of a study's `distance` that would change it."""
        return {}

    def in_other_layouts(self, instance: Instance) -> Iterator[Instance]:
        """What a file of the same data may read as, since formats imply different conventions."""
        return iter(())

    def other_units(self, instance: Instance) -> tuple[int, ...]:
        """The factors by which it is customary to multiply the cost that a solution file states."""
        return ()

    def solution_from_text(self, instance: Instance, text: str) -> Any:
        """Parse a solution in the kind's own format, or return None to try the common formats."""

    def solution_from_lists(
        self, instance: Instance, lists: list[list[int]], labelled: bool
    ) -> Any:
        """What the checker takes, from a file's lines of numbers.

        They are `labelled` if each began with a word, as in `Route #1:`.
        """
        return lists

    def solution_from_numbered(
        self, instance: Instance, lists: list[list[int]], numbers: list[int]
    ) -> Any:
        """What the checker takes, from `Route #k:` lines. `numbers` holds each line's k."""
        return self.solution_from_lists(instance, lists, labelled=True)

    def solution_from_tour(self, instance: Instance, nodes: list[int]) -> Any:
        """What the checker takes, from the TOUR_SECTION of a TSPLIB file."""
        return self.solution_from_lists(instance, [nodes], labelled=False)

    def solution_lines(self, lists: list[list[int]]) -> list[str]:
        """The lines of a solution file, apart from its cost."""
        rows = (" ".join(map(str, items)) for items in lists)
        return [f"Route #{number}: {row}".rstrip() for number, row in enumerate(rows, 1)]

    def solution_text(self, solution: Any, cost: Any) -> str:
        """The text of a .sol file, which `read_solution` reads back."""
        lists = [
            list(map(int, items)) for items in (solution if is_nested(solution) else [solution])
        ]
        return with_cost(self.solution_lines(lists), cost)

    def can_draw(self, instance: Instance | None = None) -> bool:
        """Whether it can draw solutions at all, or those of a given instance."""
        return type(self).draw is not Kind.draw

    def draw(self, axes: "Axes", instance: Instance, lists: list[list[int]]) -> None:
        """Draw a solution, given as `Checked.solution` holds it."""
        raise NotImplementedError


def with_cost(lines: list[str], cost: Any) -> str:
    """The text of a solution file: these lines, and one with the cost or the objectives."""
    costs = number_row(cost if hasattr(cost, "__len__") else [cost])
    return "\n".join([*lines, f"Cost {costs}", ""])


def head_of(text: str) -> str:
    """The part of a file by which it is recognised."""
    return text.lstrip()[:20_000]
