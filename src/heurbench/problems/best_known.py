"""Finds the best-known value of an instance.

It comes from the catalog, from a solution file in the instance's folder, or from a user's table.
"""

import csv
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Protocol, TypeVar

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.spreadsheet import CsvRow, find_sheet, read_table, sheet_in
from heurbench.common.text import read_text
from heurbench.problems.catalog import FOLDER, CatalogEntry
from heurbench.problems.instance import Instance
from heurbench.problems.load import bare_name
from heurbench.problems.solutions import parse_solutions
from heurbench.problems.stated_cost import feasible_distances, fitting_distance, is_explained

_COLUMNS = {
    "instance": ("name", "instance name"),
    "value": (
        "cost",
        "best known",
        "best known value",
        "best known cost",
        "bks",
        "best",
        "optimum",
    ),
    "vehicles": ("routes",),
    "distance": (),
    "objective": (),
    "source": ("reference",),
    "optimal": ("proven optimal", "proven", "is optimal"),
    "bound": ("best bound", "dual bound"),
}
_YES, _NO = ("yes", "y", "true", "1", "x", "*", "optimal"), ("no", "n", "false", "0", "-", "")
_NO_BOUND = ("", "-", "–", "—", "na", "n/a", "nan", "inf", "-inf")
COARSEST_ROUNDING = 0.001
"""As a share of the value."""
EXACT = 15
"""The decimals of a value that the checker has computed."""
_EXTENSION = re.compile(r"\.(vrp|vrptw|a?tsp|txt|csv|xlsx|dat|fsp)$", re.I)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[-. ]+(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(-\d\d)?"
)
_CONVENTIONS = {"euc_2d": "round", "exact_2d": "exact"}
T = TypeVar("T")


@dataclass(frozen=True)
class BestKnown:
    """The value that results on one instance are measured against."""

    value: float
    vehicles: int | None = None
    proven_optimal: bool = False
    """Whether it is optimal for the study's fleet. A cost below `value - tolerance` is an error."""
    quoted: bool = False
    """Whether it was taken from a publication, rather than recomputed from a solution."""
    source: str = ""
    decimals: int | None = None
    """Those with which `value` was given. If None, those that it takes to write it."""

    @property
    def tolerance(self) -> float:
        """By how much a cost may differ from `value`, and still equal it."""
        return tolerance(self.value, self.decimals)


@dataclass(frozen=True)
class KnownBound:
    """A value that no solution can beat, from a user's table."""

    value: float
    decimals: int
    vehicles: int | None
    """Where vehicles come first, it holds only for solutions with this many."""
    source: str


def decimals_in(number: str) -> int:
    """How many decimals a number is written with: 2 for `5.10`, and 0 for `5e3`."""
    return max(0, -int(Decimal(number).as_tuple().exponent))


def tolerance(value: float, decimals: int | None = None) -> float:
    """The error that rounding to these decimals can have left in a value.

    Nobody rounds a result by more than `COARSEST_ROUNDING`, so a short value such as 0.02 is
    taken to be nearly exact.
    """
    if decimals is None:
        decimals = decimals_in(repr(float(value)).removesuffix(".0"))
    rounding = min(0.5 * 10.0**-decimals, COARSEST_ROUNDING * abs(value))
    return rounding + 1e-12 * (abs(value) or 1)


def lookup(entry: CatalogEntry, instance: Instance) -> BestKnown | None:
    """The catalog's value under the instance's own distance, objective and capacity, or None."""
    row = _catalog_values().get(
        (entry.set, entry.name, instance.distance or "", instance.objective)
    )
    if row is None or (entry.capacity and instance.problem.capacity != entry.capacity):
        return None
    vehicles = int(row["vehicles"]) if row["vehicles"] else None
    assumed = int(row["fleet"]) if row["fleet"] else None
    # An optimum for a free fleet stays one under any limit that it meets.
    same_fleet = instance.vehicles == assumed or (
        not assumed and (instance.vehicles or 0) >= (vehicles or 0)
    )
    return BestKnown(
        float(row["value"]),
        vehicles,
        proven_optimal=same_fleet and row["proven_optimal"] == "true",
        quoted=row["verified"] != "true",
        source=row["source"],
        decimals=decimals_in(row["value"]),
    )


def from_solution_file(
    path: Path, instance: Instance, distance_is_chosen: bool = False
) -> BestKnown | None:
    """Check NAME.sol, NAME.opt.tour or NAME.tour in the instance's folder, and take its cost.

    A solution that is infeasible under the study's options gives a warning and no value. One whose
    stated cost belongs to another distance raises InputError, or warns if `distance_is_chosen`.
    """
    for suffix in (".sol", ".opt.tour", ".tour"):
        file = path.with_name(bare_name(path) + suffix)
        if file == path or not file.is_file():
            continue
        try:
            if known := _from_solution(file, instance, distance_is_chosen):
                return known
        except Infeasible as refusal:
            warnings.warn(f"{file} gives no best-known value: {refusal}", stacklevel=2)
    return None


def _from_solution(file: Path, instance: Instance, distance_is_chosen: bool) -> BestKnown | None:
    parsed = parse_solutions(read_text(file), instance, file)[-1]
    stated, own = parsed.stated, instance.distance

    def require_choice(fitting: str | None, otherwise: str) -> None:
        if fitting and not distance_is_chosen:
            raise InputError(
                f"its cost of {stated} holds under `distance: {fitting}`, but {instance.name} is"
                f" read with {own} distances, under which {otherwise}. Set `distance: {fitting}`"
                f" (for `heurbench solve`, --distance {fitting}), or the distance that you mean",
                file,
            )

    try:
        found = instance.check(parsed.solution)
    except Infeasible as refusal:
        require_choice(fitting_distance(instance, parsed, None), "the solution is infeasible")
        if others := feasible_distances(instance, parsed):
            hint = f"it is feasible under `distance: {'` or `'.join(others)}`"
            raise Infeasible(f"{refusal}; {hint}") from None
        raise
    if len(found.objectives) > 1:
        return None
    source, cost = file.name, f"{found.cost:.12g}"
    if fitting := fitting_distance(instance, parsed, found.cost):
        require_choice(fitting, f"the solution costs {cost}")
        source += f", found for {fitting} distances"
        notice = (
            f"{file.name} states a cost of {stated}, which holds under `distance: {fitting}`. Its"
            f" cost of {cost} under {own} distances is taken as the best known, but it was not"
            " found for those, so a lower cost need not be a record."
        )
        warnings.warn(notice, stacklevel=2)
    elif stated and not is_explained(instance, stated, found.cost):
        notice = f"{file.name} states a cost of {stated}, but its checked cost of {cost} is used."
        warnings.warn(notice, stacklevel=2)
    return BestKnown(found.cost, found.vehicles, source=source, decimals=EXACT)


class ReadAs(Protocol):
    """An instance or its outline: what decides which row of a table is for it."""

    @property
    def name(self) -> str: ...
    @property
    def distance(self) -> str | None: ...
    @property
    def objective(self) -> str: ...


@dataclass(frozen=True)
class BestKnownTable:
    """A user's table of values. A row without a distance or an objective holds for any."""

    values: dict[tuple[str, str, str], BestKnown]
    bounds: dict[tuple[str, str, str], KnownBound]

    def lookup(self, instance: ReadAs) -> BestKnown | None:
        return _entry_for(instance, self.values)

    def bound_of(self, instance: ReadAs) -> KnownBound | None:
        return _entry_for(instance, self.bounds)


def _entry_for(instance: ReadAs, entries: dict[tuple[str, str, str], T]) -> T | None:
    name = instance.name.casefold()
    for distance in ((instance.distance or "").casefold(), ""):
        for objective in (instance.objective, ""):
            if found := entries.get((name, distance, objective)):
                return found
    return None


def instances_of(rows: Sequence[CsvRow], names: Iterable[str]) -> list[str]:
    """The instance of each row of a table: by its name in the study, if it is among `names`.

    A row may spell a name in any case, with a folder, and with a file's extension. The table may
    have other instances too. Raises InputError at a row that seems meant for an instance that has
    none, as it differs only in punctuation or in leading zeros.
    """
    known = {name.casefold(): name for name in names}
    found = [instance_named(row.text("instance"), known) for row in rows]
    has_days = not known or any(map(_DATE.search, known.values()))
    by_essence = {_letters_and_numbers(name): name for name in known.values()}
    cases = [tuple(map(row.text, ("algorithm", "distance", "objective"))) for row in rows]
    given = set(zip(cases, found, strict=True))
    for row, case, name in zip(rows, cases, found, strict=True):
        if not has_days and _DATE.fullmatch(name):
            raise row.error(
                f"a spreadsheet has made the date {name} of an instance's name: format the column"
                " as text, and type the name again"
            )
        meant = by_essence.get(_letters_and_numbers(name))
        if meant and name.casefold() not in known and (case, meant) not in given:
            raise row.error(
                f"{row.text('instance')!r} is not quite the study's instance {meant!r}: correct the"
                " name, or delete the row if it is for another instance"
            )
    return found


def instance_named(written: str, known: Mapping[str, str]) -> str:
    """The study's name for an instance, or else its bare name. `known` is by case-folded names."""
    file = re.split(r"[/\\]", written)[-1]
    spellings = (written, file, bare := _EXTENSION.sub("", file))
    return next((known[s.casefold()] for s in spellings if s.casefold() in known), bare)


def _letters_and_numbers(name: str) -> tuple[str, ...]:
    without_zeros = re.sub(r"(?<![\d.])0+(?=\d)", "", name.casefold())
    return tuple(re.findall(r"\d+|[^\W\d_]", without_zeros))


def read_best_known(path: Path, names: Iterable[str] = ()) -> BestKnownTable:
    """Read a table with the columns instance and value or bound, and any others of `_COLUMNS`.

    `names` are those of the study's instances.
    """
    values: dict[tuple[str, str, str], BestKnown] = {}
    bounds: dict[tuple[str, str, str], KnownBound] = {}
    text = read_table(path, lambda text: find_sheet(text, path, _COLUMNS, ("instance",)))
    has_bounds = find_sheet(text, path, _COLUMNS, ("instance", "bound"))
    rows = sheet_in(text, path, _COLUMNS, ("instance", "bound" if has_bounds else "value")).rows
    for row, name in zip(rows, instances_of(rows, names), strict=True):
        distance, objective = (row.text(column).casefold() for column in ("distance", "objective"))
        key = (name.casefold(), _CONVENTIONS.get(distance, distance), objective)
        if key[1] not in ("", "exact", "round", "trunc1", "ceil_2d", "geo", "att", "explicit"):
            raise row.error(
                f"distance names a convention, such as exact or round, not {distance!r}"
            )
        if not name or key in values or key in bounds:
            raise row.error(f"{row.text('instance')} is repeated" if name else "instance is empty")
        if row.text("value"):
            values[key] = _row_value(row, path)
        if row.text("bound").casefold() not in _NO_BOUND:
            bound, decimals = row.number("bound"), decimals_in(row.digits("bound"))
            bounds[key] = KnownBound(bound, decimals, _fleet_of(row), path.name)
    if not values and not bounds:
        raise InputError("the table has no values", path, 1)
    return BestKnownTable(values, bounds)


def _fleet_of(row: CsvRow) -> int | None:
    vehicles = row.number("vehicles") if row.text("vehicles") else None
    if vehicles is not None and (vehicles < 1 or vehicles % 1):
        raise row.error(f"vehicles must be a positive whole number, not {vehicles:g}")
    return None if vehicles is None else int(vehicles)


def _row_value(row: CsvRow, path: Path) -> BestKnown:
    fleet, source = _fleet_of(row), row.text("source") or path.name
    value = row.number("value")
    decimals = decimals_in(row.digits("value"))
    return BestKnown(value, fleet, _is_optimal(row, value), True, source, decimals)


def _is_optimal(row: CsvRow, value: float) -> bool:
    """The column says yes or no, or it holds the optimum itself."""
    word = row.text("optimal").casefold()
    if word in (*_YES, *_NO):
        return word in _YES
    if not word.lstrip("-−")[:1].isdigit():
        raise row.error(f"optimal must be yes or no, not {row.text('optimal')!r}")
    return row.number("optimal") in (1, value)  # pandas writes 1.0 in a column that has gaps


@cache
def _catalog_values() -> dict[tuple[str, ...], dict[str, str]]:
    with (FOLDER / "best_known.csv").open(encoding="utf-8", newline="") as file:
        keys = ("set", "name", "distance", "objective")
        return {tuple(row[key] for key in keys): row for row in csv.DictReader(file)}
