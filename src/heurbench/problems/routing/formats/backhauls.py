"""Two dialects of VRPLIB that mark backhauls in a table, where LKH lists their ids."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from heurbench.common.errors import InputError
from heurbench.common.text import numbered_lines
from heurbench.problems.vrplib import NodeTable, VrplibFile

COORDINATES, BACKHAULS = "NODE_COORD_SECTION", "BACKHAUL_SECTION"
DEPOT_TYPE, DELIVERY_TYPE, PICKUP_TYPE = -1, 0, 1


def has_amounts(file: VrplibFile) -> bool:
    """Whether BACKHAUL_SECTION has a row `id amount` for each node, as in PyVRP's files."""
    if BACKHAULS not in file.sections or len(_first_row(file, BACKHAULS)) != 2:
        return False
    # A list of ids leaves out the depot and a customer, so it has fewer words than there are nodes.
    return any(islice(file.words(BACKHAULS), file.dimension, None))


def with_amounts(file: VrplibFile, demands: NodeTable, amounts: NodeTable) -> NodeTable:
    """One table of what is delivered or picked up at each node, with the line that gives it."""
    if file.text("TYPE").upper().split()[:1] != ["VRPB"]:
        cause = f"amounts in {BACKHAULS} need TYPE VRPB, in which deliveries come before pickups"
        raise file.error(BACKHAULS, cause)
    is_pickup = amounts.values[:, 0] != 0
    if len(both := np.flatnonzero(is_pickup & (demands.values[:, 0] != 0))):
        cause = f"node {both[0] + amounts.first} has both a demand and a backhaul amount"
        cause += ": simultaneous pickup and delivery is not supported"
        raise InputError(cause, file.path, amounts.lines[both[0]])
    lines = np.where(is_pickup, amounts.lines, demands.lines).tolist()
    return NodeTable(demands.values + amounts.values, lines, demands.first)


def has_types(file: VrplibFile) -> bool:
    """Whether the rows of NODE_COORD_SECTION are `id type x y`, as in Queiroga's files."""
    row = _first_row(file, COORDINATES) if COORDINATES in file.sections else []
    return len(row) == 4 and row[1] in ("-1", "0", "1")


def pickups_by_type(file: VrplibFile, table: NodeTable, depot: int) -> NDArray[np.bool_]:
    """Whether each node is a pickup, from a table whose first column is the node's type."""
    if BACKHAULS in file.sections:
        raise file.error(BACKHAULS, f"{COORDINATES} already marks the backhauls")
    for node, found in enumerate(table.values[:, 0]):
        if found not in ((DEPOT_TYPE,) if node == depot else (DELIVERY_TYPE, PICKUP_TYPE)):
            cause = "in a row `id type x y`, the type is -1 for the depot, 0 for a delivery"
            cause += f" and 1 for a pickup, but node {node + table.first} has {found:g}"
            raise InputError(cause, file.path, table.lines[node])
    return np.asarray(table.values[:, 0] == PICKUP_TYPE)


def _first_row(file: VrplibFile, section: str) -> list[str]:
    return next(numbered_lines(*file.section(section)), (0, ""))[1].split(None, 4)
