"""The instance, twice: in single precision to search with, and exactly to verify with.

Under `trunc1` all lengths and times are in tenths, as the checker counts them.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.solvers.ruin_recreate.kernels.lanes import Lanes, floor, gather, load, root
from heurbench.solvers.ruin_recreate.kernels.pointers import pasted

Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]
Indices = NDArray[np.int32]

GRAIN = 1e-6
"""The share of a limit by which single precision may pass it, lest rounding hide a tight fit."""
HUGE = 1e18
PLANAR = {"exact": 0.0, "round": 0.5, "trunc1": 0.0, "CEIL_2D": 0.999}
"""The conventions that are computed from coordinates, with what is added before rounding down."""


class Exact(NamedTuple):
    """The data as the checker has them. The matrix is flat, and empty on the plane."""

    x: Doubles
    y: Doubles
    matrix: Doubles
    demand: Doubles
    service: Doubles
    ready: Doubles
    due: Doubles
    capacity: float
    max_duration: float
    nodes: int
    planar: bool
    rounds: bool
    ceils: bool
    offset: float
    scale: float


class Places(NamedTuple):
    """Coordinates are measured from the depot, and times from its opening."""

    x: Singles
    y: Singles
    outward: Singles
    inward: Singles
    """The transpose of `outward`, the matrix."""
    demand: Singles
    service: Singles
    ready: Singles
    due: Singles
    alone: Singles
    """The length of a route to this customer only, or infinity if it breaks a limit."""
    capacity: np.float32
    max_duration: np.float32
    offset: np.float32
    nodes: int
    planar: bool
    rounds: bool
    timed: bool
    limited: bool
    reversible: bool
    """Whether a stretch of a route may be turned round at no cost."""


def exact_of(problem: Any) -> Exact:
    """Only an instance that is not on the plane is asked for its matrix."""
    nodes, rule = len(problem.demands), problem.distance
    planar = problem.matrix is None and rule in PLANAR
    scale = 10.0 if rule == "trunc1" else 1.0

    def scaled(values: Any) -> Doubles:
        values = np.array(values, np.float64).ravel()
        return values if scale == 1 else (values * scale).round(8)

    x, y = np.array(problem.coordinates.T if planar else np.zeros((2, nodes)), float, order="C")
    windows = problem.time_windows
    ready, due = ([0.0] * nodes, [math.inf] * nodes) if windows is None else windows.T
    return Exact(
        x,
        y,
        scaled([] if planar else problem.distances),
        np.array(problem.demands, np.float64),
        scaled(problem.service_times),
        scaled(ready),
        scaled(due),
        float(min(problem.capacity, 2 * problem.demands.sum() + 1)),
        float(problem.max_duration * scale),
        nodes,
        planar,
        rule != "exact",
        rule == "CEIL_2D",
        PLANAR.get(rule, 0.0),
        scale,
    )


def places_of(exact: Exact, alone: Doubles) -> Places:
    """The same data in single precision."""

    def single(values: Any) -> Singles:
        return np.clip(values, -HUGE, HUGE).astype(np.float32).ravel()

    matrix = exact.matrix.reshape(-1, exact.nodes)
    timed = bool(np.isfinite(exact.due).any())
    return Places(
        single((exact.x - exact.x[0]) * exact.scale),
        single((exact.y - exact.y[0]) * exact.scale),
        single(matrix),
        single(matrix.T),
        single(exact.demand),
        single(exact.service),
        single(exact.ready - exact.ready[0]),
        single((exact.due - exact.ready[0]) * (1 + GRAIN)),
        alone.astype(np.float32),
        np.float32(exact.capacity * (1 + GRAIN)),
        np.float32(min(exact.max_duration * (1 + GRAIN), HUGE)),
        np.float32(exact.offset),
        exact.nodes,
        exact.planar,
        exact.rounds,
        timed,
        exact.max_duration < math.inf,
        not timed and (exact.planar or bool(np.array_equal(matrix, matrix.T))),
    )


@pasted
def exact_distance(exact: Exact, tail: int, head: int) -> float:
    """The checker's distance, to the last bit."""
    if not exact.planar:
        return float(exact.matrix[tail * exact.nodes + head])
    dx, dy = exact.x[tail] - exact.x[head], exact.y[tail] - exact.y[head]
    length = math.sqrt(dx * dx + dy * dy)
    if exact.ceils:
        return float(np.ceil(length))
    return float(np.floor(exact.scale * length + exact.offset)) if exact.rounds else length


@pasted
def distance(places: Places, tail: int, head: int) -> Any:
    """In single precision."""
    if not places.planar:
        return places.outward[tail * places.nodes + head]
    dx, dy = places.x[tail] - places.x[head], places.y[tail] - places.y[head]
    length = np.sqrt(dx * dx + dy * dy)
    return np.floor(length + places.offset) if places.rounds else length


@pasted
def distances(places: Places, matrix: Singles, customer: int, stops: Any, at: int) -> Lanes:
    """Between a customer and eight stops in a row. Off the plane, `matrix` gives the direction."""
    if not places.planar:
        return gather(matrix, customer * places.nodes, load(stops.node, at))
    dx, dy = load(stops.x, at) - places.x[customer], load(stops.y, at) - places.y[customer]
    lengths = root(dx * dx + dy * dy)
    return floor(lengths + places.offset) if places.rounds else lengths
