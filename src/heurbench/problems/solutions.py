"""Solution files: `Route #k:` lines, TSPLIB and LKH tours, and bare lists of numbers."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.limits import MAX_NODES
from heurbench.common.text import last_line, numbered_lines, read_text, whole
from heurbench.problems.instance import Instance
from heurbench.problems.plain import is_nested, require_each_once
from heurbench.problems.vrplib import parse_vrplib

_ROUTE = re.compile(
    r"(?:route\s*#?\s*\d+\s*:?|(?:route|tour|order|solution)\s*:(?=[\s\d[-]*\d))(.*)", re.I
)
_COST = re.compile(r"cost\b[\s:=]*(\d+(?:\.\d+)?(?=\s|$))?", re.IGNORECASE)
_BARE = re.compile(r"[\[(\s]*-?\d[\d\s,;.\[\]()>-]*$")
_WORD = re.compile(r"(?:(?!->)[^\s,;\[\]()>])+")
_MAX_NUMBERS = 25 * MAX_NODES


class Listed(NamedTuple):
    """A solution as `Instance.check` takes it, and the cost that its file claims."""

    solution: Any
    stated: str | None = None


def read_solution(path: Path, instance: Instance) -> Any:
    """A file's solution, or the last of several, yet to be checked.

    Raises InputError if it cannot be read, and Infeasible at a tour that is no tour.
    """
    return parse_solution(read_text(path), instance, path)


def parse_solution(text: str, instance: Instance, path: Path | str = "solution") -> Any:
    """Like `read_solution`, for text already read."""
    return parse_solutions(text, instance, path)[-1].solution


def parse_solutions(text: str, instance: Instance, path: Path | str = "solution") -> list[Listed]:
    """All solutions in a text, each of which ends at a `Cost` line."""
    if re.search(r"^[^\S\n]*tour_section", text, re.IGNORECASE | re.MULTILINE):
        nodes = [node for _, node in parse_vrplib(text, Path(path)).listed("TOUR_SECTION")]
        routed = instance.kind in ("tsp", "cvrp", "vrpb", "vrptw")
        return [
            Listed(_from_tour(nodes, instance) if routed else _shaped([nodes], False, instance))
        ]
    if re.search(r"^[^\S\n]*(node_coord|edge_weight)_section|^vehicle$", text, re.I | re.M):
        raise InputError("this is an instance, not a solution", path, 1)
    labelled = any(_ROUTE.match(row) for _, row in numbered_lines(text))
    found = [
        Listed(_shaped(lists, labelled, instance), stated)
        for lists, stated in _blocks(text, labelled, path)
    ]
    if not found:
        cause = "no solution is here: expected `Route #1: ...` lines, a TOUR_SECTION or numbers"
        raise InputError(cause, path, last_line(text))
    return found


def format_solution(instance: Instance, solution: Any, cost: float | Sequence[float]) -> str:
    """The text of a .sol file, which `read_solution` reads back."""
    lists = solution if is_nested(solution) else [solution]
    rows = [" ".join(str(int(item)) for item in items) for items in lists]
    if not instance.kind.startswith("pfsp"):
        rows = [f"Route #{number}: {row}".rstrip() for number, row in enumerate(rows, 1)]
    return "\n".join([*rows, f"Cost {format_cost(cost)}", ""])


def format_cost(cost: Any) -> str:
    """One or more objectives, with every digit."""
    values = cost if hasattr(cost, "__len__") else [cost]
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)


def _blocks(
    text: str, labelled: bool, path: Path | str
) -> list[tuple[list[list[int]], str | None]]:
    blocks: list[tuple[list[list[int]], str | None]] = []
    lists: list[list[int]] = []
    count, previous = 0, -1
    for line, row in numbered_lines(text if labelled else re.sub(r"\] *, *\[", "]\v[", text)):
        if cost := _COST.match(row):
            blocks += [(lists, cost[1])] if lists else []
            lists, previous = [], -1
            continue
        route = _ROUTE.match(row)
        wrapped = line == previous + 1 and _BARE.match(row)
        if not route and not (wrapped if labelled else re.match(r"[\[(\s]*-?\d", row)):
            continue
        for part in [route[1]] if route else row.split("\v"):
            if route or not labelled:
                lists.append([])
            for word in _WORD.finditer(part):
                if word[0] != "-":
                    lists[-1].append(whole(word[0], path, line))
                if (count := count + 1) > _MAX_NUMBERS:
                    raise InputError(f"past the limit of {_MAX_NUMBERS:,} numbers", path, line)
        previous = line
    return blocks + ([(lists, None)] if lists else [])


def _shaped(lists: list[list[int]], labelled: bool, instance: Instance) -> Any:
    items = [item for one in lists for item in one]
    if instance.kind == "custom":
        return instance.check.shaped(lists)  # type: ignore[attr-defined]
    if instance.kind.startswith("pfsp"):
        if labelled and len(lists) > 1:
            return lists
        from_one = sorted(items) == list(range(1, instance.problem.n + 1))
        return [[job - from_one for job in items]]
    if instance.kind == "tsp":
        whole_tour = len(lists) == 1 and len(set(items)) == instance.n
        return _from_tour(items, instance) if whole_tour or not labelled else lists
    closed = [len(route) > 1 and route[0] == route[-1] == 0 for route in lists]
    return [route[1:-1] if ends else route for route, ends in zip(lists, closed, strict=True)]


def _from_tour(nodes: list[int], instance: Instance) -> list[list[int]]:
    """A cycle through the file's nodes. As in LKH, numbers past the last node are the depot."""
    size, first = len(instance.problem.demands), int(0 not in nodes)
    if nodes[-1:] == [-1] or (len(nodes) > 1 and nodes[0] == nodes[-1]):
        nodes = nodes[:-1]
    if instance.kind == "tsp":
        require_each_once(nodes, range(first, first + size), "city")
    places = [node - first for node in nodes]
    ours = [
        0 if k == instance.depot or k >= size else k + (0 <= k < instance.depot) for k in places
    ]
    if 0 not in ours:
        raise Infeasible("the tour does not visit the depot")
    start = ours.index(0)
    routes: list[list[int]] = []
    for node in ours[start:] + ours[:start]:
        if node:
            routes[-1].append(node)
        else:
            routes.append([])
    return routes
