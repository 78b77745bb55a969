"""Runs PyVRP (Wouda, Lan and Kool 2024) under heurbench's clock and checker."""

import math
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.constants import MAX_VALUE

from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver

FINEST_SCALE = 1e6
# PyVRP multiplies a violation by up to 1e5 in 64 bits, and a forbidden edge is 1.8e13 long.
LARGEST_TOTAL = 1e12
LARGEST_RATIO = 100
"""Loads are scaled up if the longest distance is many more times the largest demand than this."""


def _refuse(problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    if problem.time_windows is not None and problem.max_duration < math.inf:
        return "PyVRP counts waiting in a route's duration, and this instance's limit does not"
    return None


@solver(
    problems=("tsp", "cvrp", "vrpb", "vrptw"),
    budgets=("iterations", "stall", "cpu_seconds", "wall_seconds", "target"),
    peer="pyvrp",
    refuse=_refuse,
)
def solve(problem: RoutingProblem, run: Run) -> None:
    """PyVRP's iterated local search, with its own defaults."""
    search = pyvrp.IteratedLocalSearchParams(callbacks=_NewBestReporter(problem, run))
    pyvrp.solve(
        _model(problem),
        stop=lambda best_cost: run.exhausted(),
        seed=run.seed if run.seed < 2**32 else int(run.rng.integers(2**32)),
        collect_stats=False,
        params=pyvrp.SolveParams(ils=search),
    )


class _NewBestReporter(pyvrp.IteratedLocalSearchCallbacks):
    """Reports each new best as PyVRP finds it."""

    def __init__(self, problem: RoutingProblem, run: Run) -> None:
        self._run = run
        self._routes = problem.vehicles if problem.kind == "vrpb" else None

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        allowed = best.distance() < MAX_VALUE and self._routes in (None, best.num_routes())
        if best.is_feasible() and allowed:
            with self._run.clock:
                routes = best.routes()
                self._run.report([[at.idx + 1 for at in r if at.is_client()] for r in routes])


def _model(problem: RoutingProblem) -> pyvrp.ProblemData:
    """Translate the problem into PyVRP's integers.

    Loads and times are rounded up and their limits down, so what is feasible there is feasible
    here.
    """
    scale, size = _scale(problem), len(problem.demands)

    def up(values: Any) -> Any:
        return np.ceil(_scaled(values, scale)).astype(np.int64)

    def down(values: Any) -> Any:
        return np.floor(_scaled(values, scale)).astype(np.int64)

    weight = _load_weight(problem)
    loads, service = up(problem.demands) * weight, up(problem.service_times)
    pickup = np.zeros(size, bool) if problem.backhaul is None else problem.backhaul
    vehicle: dict[str, Any] = {"capacity": [int(loads.sum())]}
    if problem.capacity < problem.demands.sum():
        vehicle["capacity"] = [int(down(problem.capacity)) * weight]
    windows: list[dict[str, Any]] = [{}] * size
    if problem.time_windows is not None:
        ready, due = up(_windows(problem)[:, 0]), down(_windows(problem)[:, 1])
        service = service + (ready > due)  # a window that holds no integer opens one unit early
        windows = [{"tw_early": min(a, b), "tw_late": b} for a, b in zip(ready, due, strict=True)]
    if problem.max_duration < math.inf:
        vehicle["shift_duration"] = int(down(problem.max_duration))
    costs = _costs(problem, scale)
    if problem.objective == "vehicles-then-distance":
        vehicle["fixed_cost"] = int(scale * (problem.distances[0] + problem.distances[:, 0]).sum())
    clients = [
        pyvrp.Client(
            node,
            delivery=[0 if pickup[node] else loads[node]],
            pickup=[loads[node] if pickup[node] else 0],
            service_duration=service[node],
            **windows[node],
        )
        for node in problem.customers
    ]
    fleet = 1 if problem.kind == "tsp" else min(problem.vehicles or size, size - 1)
    places = np.zeros((size, 2)) if problem.coordinates is None else problem.coordinates
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in places.tolist()],
        clients,
        [pyvrp.Depot(0, **windows[0])],
        [pyvrp.VehicleType(fleet, **vehicle, **windows[0])],
        [costs],
        [up(problem.distances)],
    )


def _costs(problem: RoutingProblem, scale: float) -> Any:
    """The edges' costs as integers. With backhauls, they also forbid a pickup before a delivery."""
    costs = np.rint(problem.distances * scale).astype(np.int64)
    if problem.backhaul is not None:
        if problem.vehicles:
            # PyVRP's fleet is an upper limit. Each further route saves one of these surcharges.
            costs[1:, 1:] += 2 * costs.max() + 1
        costs[0, problem.backhaul] = MAX_VALUE
        costs[np.ix_(problem.backhaul, np.flatnonzero(~problem.backhaul)[1:])] = MAX_VALUE
        np.fill_diagonal(costs, 0)
    return costs


def _load_weight(problem: RoutingProblem) -> int:
    """A further factor for loads so small beside the distances that no penalty would deter."""
    ratio = problem.distances.max() / (problem.demands.max() or math.inf)
    return max(1, int(ratio / LARGEST_RATIO))


def _windows(problem: RoutingProblem) -> NDArray[np.float64]:
    """The time windows, with due dates that no route can reach brought forward.

    Such due dates would otherwise force a coarser scale.
    """
    assert problem.time_windows is not None
    longest = problem.distances.max(axis=1).sum() + problem.service_times.sum()
    return np.minimum(
        problem.time_windows, math.ceil(problem.time_windows[:, 0].max() + longest) + 1
    )


def _scale(problem: RoutingProblem) -> float:
    """The least power of ten that makes the data whole, or the finest that cannot overflow.

    Loads are scaled too, as by PyVRP's own reader, since its penalties are bounded.
    """
    data = [problem.demands, problem.service_times, problem.distances]
    if problem.time_windows is not None:
        data.append(_windows(problem))
    total = len(problem.demands) * max(1.0, *(float(values.max()) for values in data))
    finest = min(FINEST_SCALE, 10.0 ** math.floor(math.log10(LARGEST_TOTAL / total)))
    scale = min(1.0, finest)
    while scale < finest and not all(_is_whole(values, scale) for values in data):
        scale *= 10
    return scale


def _is_whole(values: NDArray[Any], scale: float) -> bool:
    # One row mostly settles it, and saves going through a large matrix for each scale.
    parts = (_scaled(part, scale) for part in (values[:1], values))
    return all(np.array_equal(part, np.rint(part)) for part in parts)


def _scaled(values: Any, scale: float) -> Any:
    """`values * scale`, without the floating-point noise that would round 1.1 * 10 up to 12."""
    product = np.asarray(values, np.float64) * scale
    nearest = np.rint(product)
    return np.where(np.abs(product - nearest) <= 1e-15 * product, nearest, product)
