"""`heurbench check`: the true cost of a solution file."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from heurbench.common.errors import Infeasible, InputError

if TYPE_CHECKING:
    from heurbench.problems.instance import Instance, Options


def check(
    instance: Annotated[str, typer.Argument(help="A file, or a catalog name such as cmt/CMT1.")],
    solution: Annotated[
        Path, typer.Argument(help="'Route #1: ...' lines, a TSPLIB tour, orders of jobs, or JSON.")
    ],
    distance: Annotated[
        str | None,
        typer.Option(help="exact, round or trunc1. Default: the set's custom, else the header's."),
    ] = None,
    vehicles: Annotated[
        str | None, typer.Option(help="The most routes allowed, or 'free'. Default: the file's.")
    ] = None,
    capacity: Annotated[
        float | None, typer.Option(help="A vehicle's capacity. A CSV of customers needs it.")
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(help="distance or vehicles-then-distance; makespan ignores due dates."),
    ] = None,
    problem: Annotated[
        Path | None, typer.Option(help="Your own problem: a Python file with read and evaluate.")
    ] = None,
) -> None:
    """Check a solution, and print its true cost on the last line.

    Routes list customers 1..n and leave out the depot. The file's own Cost line is not trusted.
    Exits 0 if the solution is feasible, 1 if it is not, and 2 if a file cannot be read.

    \b
    heurbench check cmt/CMT1 mine.sol
    heurbench check R101.txt mine.sol --distance exact
    heurbench check customers.csv mine.sol --capacity 200
    """
    from heurbench.common.text import number_row, read_text
    from heurbench.problems.instance import Options
    from heurbench.problems.solutions import parse_solutions
    from heurbench.problems.stated_cost import feasible_distances, fitting_distance, is_explained

    fleet = int(vehicles) if vehicles and vehicles.isdecimal() and len(vehicles) < 20 else vehicles
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # --capacity warns
        loaded, remark = _load(instance, Options(distance, objective, fleet, capacity), problem)
    last = None
    try:
        listed = parse_solutions(read_text(solution), loaded, solution)
        print(loaded.definition.describe(loaded) + remark)
        for last in listed:
            found = loaded.check(last.solution)
    except Infeasible as refusal:
        print(f"infeasible: {refusal}")
        if last and (others := feasible_distances(loaded, last)):
            print(f"it is feasible with --distance {' or '.join(others)}")
        raise typer.Exit(1) from None
    if len(listed) > 1:
        print(f"the file holds {len(listed)} solutions, all feasible; the last is")
    routes = "" if found.vehicles is None else f", {found.vehicles} route(s)"
    print(f"feasible{routes}")
    stated = listed[-1].stated
    if fitting := fitting_distance(loaded, listed[-1], found.cost):
        print(f"the file states a cost of {stated}, which is its cost with --distance {fitting}")
    elif stated and not is_explained(loaded, stated, found.cost):
        advice = ", which no --distance explains" if loaded.distance else ""
        print(f"the file states a cost of {stated}{advice}")
    print(number_row(found.objectives))


def _load(name: str, options: Options, problem: Path | None) -> tuple[Instance, str]:
    """The instance, and a remark if its set has a custom on distances that the file omits."""
    from heurbench.fingerprints.importing import import_users_file
    from heurbench.problems import catalog
    from heurbench.problems.fetch import fetch
    from heurbench.problems.load import bare_name, load_member
    from heurbench.problems.own_problem import custom_instance
    from heurbench.problems.registry import read_file

    module = import_users_file(problem) if problem else None
    if member := load_member(name, options, module):
        return member, ""
    path = Path(name)
    in_a_set = name.partition("/")[0].casefold() in catalog.sets()
    if _exists(path) or not (in_a_set or (not path.suffix and len(path.parts) <= 2)):
        entry = None if problem else catalog.identify(path, options.capacity)
    else:
        entry, *others = catalog.find(name)
        if others:
            raise InputError(f"{name} is {len(others) + 1} instances: name one of them")
        path = fetch(entry)
    if module:
        return custom_instance(module, path, bare_name(path), options), ""
    if entry is None:
        return read_file(path, options, bare_name(path)), ""
    resolved = entry.resolve(options)
    remark = "" if resolved == options else f" (the custom of the set {entry.set})"
    return read_file(path, resolved, entry.name), remark


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return True  # the reader says what is wrong with it
