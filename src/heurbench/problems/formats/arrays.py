"""Makes a built-in problem of arrays, with the checks that a file of it would pass through.

The arrays are called as the problem's fields are, or as the usual generators of learning-based
solvers call them. Those keep the depot apart from the customers, and may have divided the demands
by the capacity.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_MATRIX_NODES, MAX_NODES, MAX_NUMBER, MAX_OPERATIONS
from heurbench.common.mistakes import unknown
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.formats.nodes import NodeValues, RoutingFile
from heurbench.problems.formats.shops import MAX_TIME
from heurbench.problems.instance import DISTANCES, Problem
from heurbench.problems.jobshop.problem import JobShop
from heurbench.problems.routing.problem import RoutingProblem

FIELDS: dict[str, tuple[int, *tuple[str, ...]]] = {
    "coordinates": (2, "coords", "locs", "loc", "node_xy", "node_coord", "points"),
    "depot": (1, "depot_xy"),
    "matrix": (2, "distances", "dist", "distance_matrix", "dist_matrix", "cost_matrix"),
    "demands": (1, "demand", "node_demand", "demand_linehaul"),
    "capacity": (0, "vehicle_capacity"),
    "time_windows": (2,),
    "service_times": (1, "service_time", "durations"),
    "backhaul": (1,),
    "vehicles": (0,),
    "max_duration": (0,),
    "distance": (0,),
    "objective": (0,),
    "speed": (0,),
    "num_depots": (0,),
    "times": (2, "processing_times"),
    "due_dates": (1,),
    "machines": (2,),
}
"""For each field, the number of axes that it has in one instance, and its other names."""
_FIELD_OF = {name: field for field, row in FIELDS.items() for name in (field, *row[1:])}
_OF_SHOPS = {"times", "due_dates", "machines"}
_OF_TOURS = {"coordinates", "matrix", "distance", "speed"}
_LARGEST_DIVISOR = 10_000
"""The largest number by which whole demands are recognised to have been divided."""


def from_arrays(name: str = "arrays", **arrays: ArrayLike | None) -> Any:
    """Make a `RoutingProblem`, `FlowShop` or `JobShop` of arrays or lists. Raises InputError.

    The arrays that are given decide which it is. They are copied, and distances are exact unless
    `distance` says otherwise.

    >>> from_arrays(coordinates=[[0, 0], [0, 3], [4, 0]], demands=[0, 1, 2], capacity=2).kind
    'cvrp'
    >>> from_arrays(times=[[3, 1], [2, 2]], machines=[[0, 1], [1, 0]]).kind
    'jobshop'
    """
    problem = problem_of(name, arrays)
    problem.make_read_only()
    return problem


def problem_of(name: str, arrays: Mapping[str, Any], capacity: float | None = None) -> Problem:
    """The problem in one instance's arrays. `capacity` is a study's, for arrays that have none."""
    given = _Arrays(arrays)
    if given.keys() & _OF_SHOPS:
        return _shop(name, given, may_count_from_one=True)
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


def checked_copy(problem: Problem) -> Problem:
    """Check a problem that a user has constructed, and copy its arrays. Raises InputError."""
    values = {one.name: getattr(problem, one.name) for one in fields(problem)}
    copies: dict[str, Any] = {
        k: np.array(v) for k, v in values.items() if isinstance(v, np.ndarray)
    }
    if not isinstance(problem, RoutingProblem | FlowShop | JobShop):
        return replace(problem, **copies)
    given = _Arrays({key: value for key, value in values.items() if key in FIELDS})
    made: Any
    try:
        if isinstance(problem, RoutingProblem):
            nodes = _nodes(given)
            if problem.kind == "tsp" and nodes.demands and not nodes.demands.values.any():
                nodes.demands = None
            made = _routing(problem.name, nodes, given)
        else:
            made = _shop(problem.name, given, may_count_from_one=False)
        if made.kind != problem.kind:
            raise InputError(f"its kind is {problem.kind!r}, but its data are a {made.kind}'s")
    except InputError as error:
        raise InputError(f"{problem.name}: {error.cause}") from None
    copies |= {one.name: getattr(made, one.name) for one in fields(made)}
    return replace(cast(Problem, problem), **copies)


def fields_of(names: Iterable[str]) -> dict[str, str]:
    """The name under which each field is given. Raises InputError at an unknown or second one."""
    found: dict[str, str] = {}
    for name in names:
        if name not in _FIELD_OF:
            raise InputError(unknown("array", name, _FIELD_OF))
        if (first := found.setdefault(_FIELD_OF[name], name)) != name:
            raise InputError(f"`{first}` and `{name}` mean the same: give only one")
    return found


class _Arrays(dict[str, Any]):
    """What was given for each field. Messages call a field as the user did."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        self.names = fields_of(name for name, value in arrays.items() if value is not None)
        super().__init__({field: arrays[name] for field, name in self.names.items()})

    def called(self, field: str) -> str:
        return f"`{self.names.get(field, field)}`"

    def numbers(self, field: str, *shapes: tuple[int | None, ...]) -> NDArray[np.float64]:
        """A copy of a field, which must have one of the shapes. None is any length."""
        if field not in self:
            raise InputError(f"`{field}` is missing")
        try:
            array = np.asarray(self[field])
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{self.called(field)} is not an array of numbers: {error}") from None
        if array.dtype.kind not in "biuf":
            raise InputError(f"{self.called(field)} must hold numbers, not {array.dtype.name}")
        if not any(_fits(array.shape, shape) for shape in shapes):
            wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
            raise InputError(f"{self.called(field)} needs the shape {wanted}, not {array.shape}")
        values = array.astype(np.float64, order="C")
        is_no_limit = values == math.inf if field in ("capacity", "max_duration") else False
        wrong = ~((np.abs(values) <= MAX_NUMBER) | is_no_limit)
        self.refuse(field, values, wrong, f"finite, and at most {MAX_NUMBER:g}")
        return values

    def whole(self, field: str, *shapes: tuple[int | None, ...]) -> NDArray[np.int64]:
        values = self.numbers(field, *shapes)
        self.refuse(field, values, values % 1 != 0, "whole")
        return values.astype(np.int64)

    def positive(self, field: str) -> float:
        value = self.numbers(field, (), (1,)).reshape(())
        self.refuse(field, value, value <= 0, "positive")
        return float(value)

    def word(self, field: str, known: tuple[str, ...]) -> str:
        """A field that is text. The first of the `known` values is its default."""
        value = np.asarray(self.get(field, known[0]))
        if value.size != 1 or value.item() not in known:
            found = repr(value.item()) if value.size == 1 else "an array"
            raise InputError(f"`{field}` must be one of {', '.join(known)}, not {found}")
        return str(value.item())

    def refuse(self, field: str, values: NDArray[Any], wrong: Any, must_be: str) -> None:
        if wrong.any():
            place = np.argwhere(wrong)[0].tolist()
            found = f"{self.names[field]}{place or ''} is {values[*place]:.12g}"
            raise InputError(f"{found}, but must be {must_be}")


def _fits(shape: tuple[int, ...], wanted: tuple[int | None, ...]) -> bool:
    lengths = zip(shape, wanted, strict=True)
    return len(shape) == len(wanted) and all(one in (None, length) for length, one in lengths)


def _shop(name: str, given: _Arrays, may_count_from_one: bool) -> FlowShop | JobShop:
    if others := given.keys() - {"times", "machines" if "machines" in given else "due_dates"}:
        shop = "job shop" if "machines" in given else "flow shop"
        raise InputError(f"a {shop} has no {given.called(min(others))}")
    times = given.whole("times", (None, None))
    if not 0 < times.size <= MAX_OPERATIONS:
        raise InputError(f"a shop has 1 to {MAX_OPERATIONS:,} operations, not {times.size:,}")
    given.refuse("times", times, (times < 0) | (times > MAX_TIME), f"in 0 to {MAX_TIME:,}")
    if "machines" not in given:
        due_dates = given.whole("due_dates", (len(times),)) if "due_dates" in given else None
        return FlowShop(name, times, due_dates)
    machines = given.whole("machines", times.shape)
    first = int(may_count_from_one and machines.min() == 1)
    each = np.arange(first, first + times.shape[1])
    for job in np.flatnonzero((np.sort(machines) != each).any(axis=1)):
        raise InputError(f"job {job} must visit each of the machines {first} to {each[-1]} once")
    return JobShop(name, machines - first, times)


def _nodes(given: _Arrays) -> RoutingFile:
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


def _routing(name: str, nodes: RoutingFile, given: _Arrays) -> RoutingProblem:
    metrics = (*DISTANCES, "CEIL_2D", "GEO", "ATT")
    listed = ("EXPLICIT", *DISTANCES)
    nodes.distance = given.word("distance", metrics if nodes.matrix is None else listed)
    objective: Any = given.word("objective", ("distance", "vehicles-then-distance"))
    try:
        return replace(nodes.problem(name), objective=objective)
    except InputError as error:
        raise InputError(f"node {error.line}: {error.cause}") from None


def _loads(
    demands: NDArray[np.float64], capacity: float | None, given: _Arrays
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
