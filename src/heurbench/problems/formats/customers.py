"""Reads a spreadsheet of customers, which has a row for each node with its x, y and demand."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_NODES
from heurbench.common.spreadsheet import (
    CsvRow,
    CsvSheet,
    find_sheet,
    plain_title,
    read_table,
    rows_of,
)
from heurbench.common.text import numbered_lines, quoted
from heurbench.problems.formats.nodes import NodeValues, RoutingFile

COLUMNS = {
    "id": (
        *("no", "nr", "number", "index", "node", "node id", "city", "stop", "client"),
        *("customer", "customer id", "customer no", "customer number", "cust no", "cust id"),
    ),
    "name": ("label", "customer name", "location", "site"),
    "type": ("kind", "role"),
    "x": ("x coord", "x coordinate", "coord x", "x pos", "pos x", "easting"),
    "y": ("y coord", "y coordinate", "coord y", "y pos", "pos y", "northing"),
    "demand": ("demands", "quantity", "qty", "load", "weight"),
    "ready": ("ready time", "earliest", "tw early", "tw start", "open"),
    "due": ("due date", "due time", "latest", "tw late", "tw end", "close"),
    "service": ("service time", "service duration"),
}
_NUMERIC = ("demand", "ready", "due", "service")
_CHANGES_PROBLEM = re.compile(
    r"time|window|^tw|deadline|duration|capacity|pickup|backhaul|deliveries|prize|profit|volume"
    r"|demand|release|vehicle|^z$"
)
_FOOTER = re.compile(
    r"((grand\W*)?totals?|sum|sources?|notes?|exported|generated)\b", re.IGNORECASE
)


def instance_text_in(path: Path) -> str:
    """The text of an instance's file. Of a workbook, that is its sheet of customers as CSV."""
    return read_table(path, lambda text: find_sheet(text, path, COLUMNS, ("x", "y")))


def customer_nodes(text: str, path: Path, capacity: float | None) -> RoutingFile:
    """Read a CSV of customers. One that has only names and coordinates is a TSP."""
    sheet = find_sheet(text, path, COLUMNS, ("x", "y")) or _refuse_format(text, path)
    _check_header(sheet, capacity)
    if text.count("\n") > MAX_NODES:
        for line, _ in islice(numbered_lines(text), MAX_NODES + sheet.line, None):
            raise InputError(f"the rows are past the limit of {MAX_NODES:,} nodes", path, line)
    sheet.rows.extend(rows_of(sheet, text))
    if sheet.rows and _is_units(sheet.rows[0]):
        del sheet.rows[0]
    while sheet.rows and _is_footer(sheet.rows[-1]):
        sheet.rows.pop()
    if not 2 <= len(sheet.rows) <= MAX_NODES:
        cause = f"an instance has 2 to {MAX_NODES:,} rows, not {len(sheet.rows):,}"
        raise InputError(cause, path, sheet.line)
    places = {row.line: (row.number("x"), row.number("y")) for row in sheet.rows}
    rows = _in_order(sheet.rows)
    nodes = RoutingFile(path, len(rows), depot=_depot(rows))
    nodes.coordinates = np.array([places[row.line] for row in rows])
    if "demand" in sheet.header and capacity:
        depot, lines = rows[nodes.depot], [row.line for row in rows]

        def values(column: str) -> list[float]:
            return [
                0.0 if row is depot and not row.text(column) else row.number(column) for row in rows
            ]

        nodes.capacity, nodes.demands = capacity, NodeValues(np.array(values("demand")), lines)
        if "service" in sheet.header:
            nodes.service_times = NodeValues(np.array(values("service")), lines)
        if "due" in sheet.header:
            windows = np.column_stack([values("ready"), [row.number("due") for row in rows]])
            nodes.time_windows = NodeValues(windows, lines)
    return nodes


def _refuse_format(text: str, path: Path) -> CsvSheet:
    """Raise the InputError for a file that has no header with x and y."""
    degrees = {"lat": ("latitude",), "lon": ("lng", "long", "longitude")}
    if sheet := find_sheet(text, path, degrees, degrees):
        cause = "latitude and longitude are not places in a plane: project them to columns x and y"
        raise InputError(cause, path, sheet.line)
    raise InputError(
        "this is no known format: VRPLIB and TSPLIB have a DIMENSION, Solomon's has a VEHICLE"
        " heading, a flow shop starts with its numbers of jobs and machines, and a CSV has a header"
        " with x, y and demand",
        path,
        next(numbered_lines(text))[0],
    )


def _check_header(sheet: CsvSheet, capacity: float | None) -> None:
    def refuse(cause: str) -> InputError:
        return InputError(cause, sheet.path, sheet.line)

    numeric = {plain_title(title) for name in _NUMERIC for title in (name, *COLUMNS[name])}
    known = sheet.header.values()
    others = [title for place, title in enumerate(sheet.titles) if title and place not in known]
    for title in others:
        if plain_title(title) in numeric or _CHANGES_PROBLEM.search(plain_title(title)):
            raise refuse(
                f"the column {quoted(title)} may change the problem: remove it, or make it the"
                f" one column for {', '.join(_NUMERIC[:-1])} or {_NUMERIC[-1]}"
            )
    if ("ready" in sheet.header) != ("due" in sheet.header):
        raise refuse("time windows need both a ready and a due column")
    if "demand" not in sheet.header and (others or capacity or sheet.header.keys() & _NUMERIC):
        raise refuse("there is no demand column; a TSP has only id, name, x and y, and no capacity")
    if "demand" in sheet.header and not capacity:
        raise refuse("a CSV states no capacity: give `capacity:` in the study, or --capacity")


def _is_units(row: CsvRow) -> bool:
    """Whether the row below the header gives units, such as km, rather than a node."""
    bare = not any(map(str.isdigit, "".join(row.cells))) and not _says_depot(row)
    return bare and all(row.text(axis).casefold() not in ("", "nan") for axis in "xy")


def _is_footer(row: CsvRow) -> bool:
    first = next(cell for cell in row.cells if cell)
    placed = all(re.search(r"\d", row.text(axis)) for axis in "xy")
    exact_total = first.casefold().rstrip(":") in ("total", "sum", "grand total")
    return exact_total or (bool(_FOOTER.match(first)) and not placed)


def _says_depot(row: CsvRow) -> bool:
    return any(plain_title(row.text(column)) == "depot" for column in ("id", "name", "type"))


def _in_order(rows: list[CsvRow]) -> list[CsvRow]:
    """Sort the rows by their ids if those are numbers. Refuses repeated and missing nodes."""
    numbered = all(
        re.fullmatch(r"\d{1,18}([.,]0+)?", row.text("id")) or _says_depot(row) for row in rows
    )
    seen: dict[object, CsvRow] = {}
    for row in rows:
        label = row.text("id")
        digits = re.match(r"\d{1,18}", label)
        key = (int(digits[0]) if digits else -1) if numbered else tuple(row.cells)
        if key in seen and (numbered or label or row.text("name")):
            raise row.error(f"this node is repeated (first on line {seen[key].line})")
        seen[key] = row
    if not numbered:
        return rows
    ids = sorted(key for key in seen if isinstance(key, int))
    run = [node for node in ids if node >= 0]
    # Customer numbers may be sparse, but one hole in 1, 2, 3, ... is a row that was lost.
    if run and run[0] <= 1 and run[-1] - run[0] < 1.1 * len(run) + 1:
        for wanted, node in enumerate(run, run[0]):
            if node != wanted:
                raise seen[node].error(f"node {wanted} is missing: add its row, or renumber")
    return [seen[node] for node in ids]


def _depot(rows: list[CsvRow]) -> int:
    named = [place for place, row in enumerate(rows) if _says_depot(row)]
    if len(named) > 1:
        raise rows[named[1]].error("this is a second depot, and one is supported")
    no_demand = [
        k for k, row in enumerate(rows) if not row.text("demand") or not row.number("demand")
    ]
    if named or len(no_demand) == 1 or 0 in no_demand:
        return (named or no_demand)[0]
    raise rows[0].error("which row is the depot? Name it depot, or put it first with demand 0")
