"""Makes a routing problem of arrays, with the checks that a file of it would pass through.

The generators of learning-based solvers keep the depot apart from the customers, and may have
divided the demands by the capacity.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_MATRIX_NODES, MAX_NODES
from heurbench.problems.formats.array_fields import Arrays
from heurbench.problems.formats.nodes import NodeValues, RoutingFile
from heurbench.problems.instance import DISTANCES
from heurbench.problems.routing.problem import RoutingProblem

_OF_TOURS = {"coordinates", "matrix", "distance", "speed"}
_LARGEST_DIVISOR = 10_000
"""The largest number by which whole demands are recognised to have been divided."""


def routing_problem_of(name: str, given: Arrays, capacity: float | None) -> RoutingProblem:
    """`capacity` is a study's, for arrays that have none."""
    if given.kind:
        nodes = _nodes(given)
        if given.kind == "tsp" and nodes.demands and not nodes.demands.values.any():
            nodes.demands = None
        return _routing(name, nodes, given)
    if "demands" not in given and (others := given.keys() - _OF_TOURS):
        raise InputError(f"{given.called(min(others))} needs `demands`: a TSP has only places")
    nodes = _nodes(given)
    if nodes.demands:
        stated = nodes.capacity if "capacity" in given else capacity
        if capacity not in (None, stated):  # its units would be in doubt
            raise InputError(f"it has a capacity of {stated:g}, which `capacity` cannot replace")
        demands, nodes.capacity = _loads(nodes.demands.values, stated, given)
        nodes.demands = nodes.demands._replace(values=demands)
    return _routing(name, nodes, given)


def _nodes(given: Arrays) -> RoutingFile:
    """The arrays of a routing problem, each with the depot first."""
    coordinates = matrix = None
    if "coordinates" in given or "depot" in given:
        coordinates = given.numbers("coordinates", (None, 2))
        if "depot" in given:
            coordinates = np.vstack([given.numbers("depot", (2,), (1, 2)), coordinates])
        size = len(coordinates)
    elif "matrix" in given:
        size = len(given.numbers("matrix", (None, None)))
    else:
        raise InputError("give `coordinates` or `matrix` for routing, or `times` for a shop")
    most = MAX_MATRIX_NODES if "matrix" in given else MAX_NODES
    if not 2 <= size <= most:
        raise InputError(f"such an instance has 2 to {most:,} nodes, not {size:,}")
    nodes = RoutingFile(Path(), size, coordinates=coordinates)
    if "matrix" in given:
        nodes.matrix = matrix = given.numbers("matrix", (size, size))
        np.fill_diagonal(matrix, 0)
        given.refuse("matrix", matrix, matrix < 0, "0 or more")
    lines = list(range(size))  # so that a refusal's line is its node

    def of_each_node(field: str, *shapes: tuple[int, ...]) -> NDArray[np.float64]:
        values = given.numbers(field, (size,), (size - 1,), *shapes)
        return values if values.size == size else np.append(0, np.broadcast_to(values, size - 1))

    if "demands" in given:
        nodes.demands = NodeValues(of_each_node("demands"), lines)
    if "service_times" in given:
        nodes.service_times = NodeValues(of_each_node("service_times", ()), lines)
    if "time_windows" in given:
        nodes.time_windows = NodeValues(given.numbers("time_windows", (size, 2)), lines)
    if "backhaul" in given:
        flags = of_each_node("backhaul")
        wrong = (flags != 0) & ((flags != 1) | (np.arange(size) == 0))
        given.refuse("backhaul", flags, wrong, "true or false, and false for the depot")
        nodes.backhaul = flags.astype(bool)
    if "capacity" in given:
        nodes.capacity = given.positive("capacity")
    if "max_duration" in given:
        nodes.max_duration = given.positive("max_duration")
    if "vehicles" in given:
        given.whole("vehicles", (), (1,))
        nodes.vehicles = int(given.positive("vehicles"))
    for field in sorted(given.keys() & {"speed", "num_depots"}):
        if given.positive(field) != 1:
            raise InputError(f"`{field}` must be 1")
    return nodes


def _routing(name: str, nodes: RoutingFile, given: Arrays) -> RoutingProblem:
    metrics = (*DISTANCES, "CEIL_2D", "GEO", "ATT")
    listed = ("EXPLICIT", *DISTANCES)
    nodes.distance = given.word("distance", metrics if nodes.matrix is None else listed)
    objective: Any = given.word("objective", ("distance", "vehicles-then-distance"))
    try:
        return replace(nodes.problem(name), objective=objective)
    except InputError as error:
        raise InputError(f"node {error.line}: {error.cause}") from None


def _loads(
    demands: NDArray[np.float64], capacity: float | None, given: Arrays
) -> tuple[NDArray[np.float64], float]:
    """The demands and the capacity that were meant, before any division and rounding.

    In single precision, shares of a capacity that fill a vehicle may add up to more than 1. So the
    whole numbers from which they came are restored. Those also spare solvers any rounding.
    """
    called, is_whole = given.called("demands"), not (demands % 1).any()
    may_be_shares = not is_whole and demands.max() <= 1
    is_generated = given.names["demands"] != "demands"
    if capacity is None and not (may_be_shares and is_generated):
        raise InputError(f"{called} needs a `capacity`")
    capacity = capacity or 1
    if is_whole or capacity == math.inf:
        return demands, capacity
    if np.asarray(given["demands"]).dtype == np.float16:
        raise InputError(f"{called} is too coarse as float16 to tell when a vehicle is full")
    is_single = np.array_equal(demands, demands.astype(np.float32))
    precision = float(np.finfo(np.float32 if is_single else np.float64).eps)
    if may_be_shares and capacity > 1:
        fits_all = demands.sum() <= capacity
        is_divided = _are_whole(demands * capacity, precision).all()
        if is_generated and is_divided and fits_all:
            return np.round(demands * capacity), capacity
        if fits_all or (is_generated and is_divided):
            raise InputError(
                f"it is not clear whether {called} has been divided by the capacity of"
                f" {capacity:g}: if so give a capacity of 1, and otherwise scale both so that a"
                " demand is above 1"
            )
    values = np.append(demands, capacity)
    divisors = np.arange(1, min(_LARGEST_DIVISOR, 0.01 / precision / values.max()) + 1)
    for value in np.unique(values):
        if not len(divisors := divisors[_are_whole(value * divisors, precision)]):
            break
    if len(divisors):
        values = np.round(values * divisors[0]) / (1 if capacity == 1 else divisors[0])
    elif is_single:  # the decimals that were written
        values = values.astype(np.float32).astype(str).astype(np.float64)
    return values[:-1], float(values[-1])


def _are_whole(values: NDArray[Any], precision: float) -> NDArray[np.bool_]:
    return np.abs(values - np.round(values)) <= precision * np.abs(values)
