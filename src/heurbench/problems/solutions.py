"""Reads solution files, and the cost that they state.

The common formats are `Route #k:` lines, the tours of TSPLIB and LKH, and bare lists of numbers.
The instance's kind may try a format of its own first, and says what the numbers mean. A user's
problem that takes more than whole numbers also has `Solution` lines, and JSON.
"""

import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_NODES
from heurbench.common.text import last_line, numbered_lines, quoted, read_text, whole
from heurbench.problems.any_solution import HOW_TO_ALLOW, INTEGERS, JSON
from heurbench.problems.formats.vrplib import parse_vrplib
from heurbench.problems.instance import Instance

_ROUTE = re.compile(
    r"(?!solution\s*:\s*\d+\s*/)"  # SINTEF's `Solution: 17 / 2693.41` gives vehicles and distance
    r"(?:route\s*#?\s*(\d+)\s*:?|(?:route|tour|order|solution)\s*:(?=[\s\d[-]*\d))(.*)",
    re.I,
)
_COST = re.compile(r"cost\b", re.I)
BOUND_LINE = re.compile(
    r"^[^\S\n]*+bound[ \t:=]++([-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d{1,3})?|[-+]?inf(?:inity)?)"
    r"[^\S\n]*+$",
    re.I | re.M,
)
"""Nothing else may stand on the line, as programs speak of bounds in many other senses."""
SOLUTION_LINE = re.compile(
    r"""^[ \t]*+solution[ \t:=]++
    ( [\[{"].*[\]}"] | true | false
      | (?:[-+]?(?:\.?\d[\d.]*+(?:e[-+]?\d++)?|nan|inf(?:inity)?)(?![^\s,;])[ \t,;]*+)++ )
    [^\S\n]*+$""",
    re.I | re.M | re.X,
)
"""A whole solution on one line, as JSON or as numbers. `Solution found in 3 s` is none."""
_JSON_SCALAR = re.compile(r"true|false|-?(0|[1-9]\d*+)(\.\d++)?([eE][-+]?\d++)?")
_COST_LINE = re.compile(r"^[^\S\n]*+cost\b.*", re.I | re.M)
_STATED = re.compile(
    r"""(?: ^[^\w\n]*+ (?:comment\W{1,3})? | (?<=") )  # at the start of a line, or a key of JSON
    (?: (?: (?P<total>total|overall) | best | final | optimal | optimum | solution | tour )[ _-]? )*
    (?: (?P<cost>cost|obj(?:ective)?(?:[ _]function)?) | (?P<makespan>makespan|c_?max)
      | (?P<distance>(?:travel(?:l?ed)?[ _])?(?:distance|length)|solution(?=\W+\d+[ ]*/)) )
    (?:[ _]?(?:value|found|is))? (?:[ ]?\([^()\n]{0,20}\))? [ \t:="$€£]++
    (?:\d++(?:_|[ ]*/[ ]*))?  # LKH's penalty, or SINTEF's number of vehicles
    (?P<number> [-+]? (?: \d++ (?:[.,'’]\d++|[ \xa0\u202f]\d{3}(?!\d))*+ | \.\d++ )
      (?:\.?e[-+]?\d{1,2})?+ ) (?![\d%])""",
    re.I | re.M | re.X,
)
_COST_ALONE = re.compile(r"\s*(\d+(?:\.\d+)?)[^\S\n]*\n")
"""Cordeau's files of routes start with their cost."""
_BARE = re.compile(r"[\[(\s]*-?\d[\d\s,;.\[\]()>-]*$")
_STARTS_A_LIST = re.compile(r"[\[(\s]*-?\d|\[[\[\s]*\][\d\s,\[\]]*$")
_REALS = re.compile(r"[\[(\s]*[-+]?(?:\.?\d|nan\b|inf\b)", re.I)
_BARE_REALS = re.compile(r"(?:[\d\s,;.\[\]()e+-]|nan|inf)*+$", re.I)
_WORD = re.compile(r"(?:(?!->)[^\s,;\[\]()>])+")
_MAX_NUMBERS = 25 * MAX_NODES


class ParsedSolution(NamedTuple):
    """A solution as `Instance.check` takes it, and the cost that its file claims."""

    solution: Any
    stated: str | None = None
    """As it is written, such as `1,234.5`."""


def read_solution(path: Path, instance: Instance) -> Any:
    """A file's solution, or the last of several, yet to be checked.

    Raises InputError if it cannot be read, and Infeasible at a tour that is no tour.
    """
    return parse_solution(read_text(path), instance, path)


def parse_solution(text: str, instance: Instance, path: Path | str = "solution") -> Any:
    """Like `read_solution`, for text already read."""
    return parse_solutions(text, instance, path)[-1].solution


def parse_solutions(
    text: str, instance: Instance, path: Path | str = "solution"
) -> list[ParsedSolution]:
    """All solutions in a text, each of which ends at a `Cost` line."""
    kind, written, text = instance.definition, text, BOUND_LINE.sub("", text)
    try:
        given = written if instance.kind == "custom" else text
        if (own := kind.solution_from_text(instance, given)) is not None:
            alone = _COST_ALONE.match(text) if instance.distance else None
            return [ParsedSolution(own, alone[1] if alone else _only_cost(text, instance))]
    except InputError as error:  # a kind is given the text, and does not know its file
        raise InputError(error.cause, error.file or path, error.line) from None
    if kind.solution_form != INTEGERS:
        return _json_solutions(text, instance, path) or _in_common_formats(text, instance, path)
    try:
        return _in_common_formats(text, instance, path)
    except InputError as error:
        if instance.kind == "custom" and error.cause.startswith(
            ("expected a whole", "no solution")
        ):
            raise InputError(f"{error.cause}. {HOW_TO_ALLOW}", error.file, error.line) from None
        raise


def _json_solutions(text: str, instance: Instance, path: Path | str) -> list[ParsedSolution]:
    """The solutions on a text's `Solution` lines, or else the one JSON value that it is."""
    lines, found = list(SOLUTION_LINE.finditer(text)), []
    line, seen = 1, 0
    for match, following in zip(lines, [*lines[1:], None], strict=False):
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        if _is_meant_as_json(match[1], instance):
            solution = _json_value(match[1], path, line)
        else:
            numbers = [_real(word, path, line) for word in _WORD.findall(match[1])]
            solution = instance.definition.solution_from_lists(instance, [numbers], labelled=True)
        after = text[match.end() : following.start() if following else None]
        found.append(ParsedSolution(solution, _only_cost(after, instance)))
    value = re.sub(r"(?i)\A(\s*)solution[ \t:=]+", r"\1", _COST_LINE.sub("", text))
    if found or not _is_meant_as_json(value.strip(), instance):
        return found
    try:
        stated = _only_cost("\n".join(_COST_LINE.findall(text)), instance)
        return [ParsedSolution(_json_value(value, path, 1), stated)]
    except InputError:
        if "{" in value or '"' in value:
            raise
        return []  # lists of numbers need not be JSON


def _is_meant_as_json(text: str, instance: Instance) -> bool:
    """A single number is a list of one where a solution must be a list."""
    is_one_value = instance.definition.solution_form == JSON and _JSON_SCALAR.fullmatch(text)
    return bool(is_one_value) or text.startswith(("[", "{", '"'))


def _json_value(text: str, path: Path | str, line: int) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is no JSON: {error.msg}", path, line + error.lineno - 1) from None
    except (ValueError, RecursionError):
        raise InputError("its JSON is too deep, or a number too long", path, line) from None


def _real(word: str, path: Path | str, line: int) -> Any:
    """A finite number of any size. It is an int if it is written as one."""
    with suppress(ValueError):
        if "_" not in word and math.isfinite(value := float(word)):
            return int(word) if word.lstrip("+-").isdecimal() else value
    raise InputError(f"expected a finite number, found {quoted(word)}", path, line)


def _in_common_formats(text: str, instance: Instance, path: Path | str) -> list[ParsedSolution]:
    kind = instance.definition
    if re.search(r"^[^\S\n]*tour_section", text, re.IGNORECASE | re.MULTILINE):
        nodes = [node for _, node in parse_vrplib(text, Path(path)).listed("TOUR_SECTION")]
        return [
            ParsedSolution(kind.solution_from_tour(instance, nodes), _only_cost(text, instance))
        ]
    if re.search(r"^[^\S\n]*(node_coord|edge_weight)_section|^vehicle$", text, re.I | re.M):
        raise InputError("this is an instance, not a solution", path, 1)
    labelled = any(_ROUTE.match(row) for _, row in numbered_lines(text))
    found = [
        ParsedSolution(
            kind.solution_from_numbered(instance, lists, numbers)
            if len(numbers) == len(lists)
            else kind.solution_from_lists(instance, lists, labelled),
            stated,
        )
        for lists, numbers, stated in _blocks(text, labelled, kind.solution_form != INTEGERS, path)
    ]
    if not found:
        cause = "no solution is here: expected `Route #1: ...` lines, a TOUR_SECTION or numbers"
        raise InputError(cause, path, last_line(text))
    if len(found) == 1 and not found[0].stated:
        return [found[0]._replace(stated=_only_cost(text, instance))]
    return found


def stated_costs(text: str, instance: Instance) -> list[str]:
    """The numbers that a text gives as a solution's cost, as they are written."""
    return [match["number"] for match in _statements(text, instance)]


def _statements(text: str, instance: Instance) -> list[re.Match[str]]:
    """A distance or a makespan is the cost only where it is the objective."""
    names = ("cost", *{"distance", "makespan"}.intersection(instance.objectives[:1]))
    return [match for match in _STATED.finditer(text) if any(match[name] for name in names)]


def _only_cost(text: str, instance: Instance) -> str | None:
    """The cost that a file of one solution states. Each route may have a line of its own too."""
    found = _statements(text, instance)
    for some in ([m for m in found if m["total"]], [m for m in found if m["cost"]], found):
        if len(costs := {match["number"] for match in some}) == 1:
            return costs.pop()
    return None


class _Block(NamedTuple):
    """The lines of one solution."""

    lists: list[list[int]]
    numbers: list[int]
    """The k of each line that starts with `Route #k`."""
    stated: str | None


def _blocks(text: str, labelled: bool, takes_reals: bool, path: Path | str) -> list[_Block]:
    """Split a text into solutions."""
    blocks: list[_Block] = []
    lists: list[list[int]] = []
    numbers: list[int] = []
    count, previous = 0, -1
    read: Callable[[str, Path | str, int], Any] = _real if takes_reals else whole
    for line, row in numbered_lines(text if labelled else re.sub(r"\] *, *\[", "]\v[", text)):
        if _COST.match(row):
            cost = _STATED.match(row)
            blocks += [_Block(lists, numbers, cost["number"] if cost else None)] if lists else []
            lists, numbers, previous = [], [], -1
            continue
        route = _ROUTE.match(row)
        wrapped = line == previous + 1 and _BARE.match(row)
        starts_a_list = _STARTS_A_LIST.match(row)
        if takes_reals and (reals := _REALS.match(row)):
            starts_a_list, wrapped = (
                reals,
                wrapped or (line == previous + 1 and _BARE_REALS.match(row)),
            )
        if not route and not (wrapped if labelled else starts_a_list):
            continue
        if route and route[1]:
            numbers.append(whole(route[1], path, line))
        for part in [route[2]] if route else row.split("\v"):
            if route or not labelled:
                lists.append([])
            for word in _WORD.finditer(part):
                if word[0] != "-":
                    lists[-1].append(read(word[0], path, line))
                if (count := count + 1) > _MAX_NUMBERS:
                    raise InputError(f"past the limit of {_MAX_NUMBERS:,} numbers", path, line)
        previous = line
    return blocks + ([_Block(lists, numbers, None)] if lists else [])
