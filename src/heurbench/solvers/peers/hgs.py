"""Runs HGS-CVRP (Vidal 2022) through the package hygese, under heurbench's clock and checker."""

import math
from typing import Any

import hygese
import numpy as np

from heurbench.problems.routing.problem import RoutingProblem
from heurbench.runs.run import Run
from heurbench.runs.traits import solver

HGS_TOLERANCE = 1e-5
"""HGS calls a route feasible that exceeds a limit by this much. Our checker is stricter."""


def _refuse(problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]) -> str | None:
    if "stall" in budget and len(budget) > 1:
        return "HGS stops at a stall or at a time, not both: under a time limit it restarts"
    if problem.objective != "distance":
        return "HGS minimises distance only"
    if len(problem.customers) < 2:
        return "HGS needs at least 2 customers"
    if problem.matrix is not None and not np.array_equal(problem.matrix, problem.matrix.T):
        return "HGS assumes symmetric distances"
    return None


@solver(
    problems=("tsp", "cvrp"),
    budgets=("cpu_seconds", "wall_seconds", "stall"),
    peer="hygese",
    refuse=_refuse,
)
def solve(problem: RoutingProblem, run: Run) -> None:
    """Vidal's hybrid genetic search, with its own defaults. It reports once, at its end."""
    data = _model(problem)
    settings = hygese.AlgorithmParameters(
        # Its generator works modulo 2**31 - 1, and takes 0 for 1.
        seed=run.seed if 0 < run.seed < 2**31 - 1 else int(run.rng.integers(1, 2**31 - 1)),
        useSwapStar=problem.coordinates is not None,
    )
    search = hygese.Solver(settings, verbose=False)
    if "stall" in run.budget:
        settings.nbIter = min(int(run.budget["stall"]), 2**31 - 1)
    else:
        # HGS has one clock, of CPU time, and takes a limit of 0 for none.
        settings.timeLimit = max(1e-6, min(map(run.remaining, ("cpu_seconds", "wall_seconds"))))
    if data["demands"].sum() <= data.get("num_vehicles", math.inf) * data["vehicle_capacity"]:
        routes = search.solve_cvrp(data).routes
        if routes:
            run.report(routes)
    if "stall" in run.budget:
        run.stop_reason = "stall"


def _model(problem: RoutingProblem) -> dict[str, Any]:
    """Translate the problem into hygese's input, within the range of values that HGS accepts."""
    size = len(problem.demands)
    distances = problem.distances if problem.distances.any() else 1 - np.eye(size)
    demands, capacity = problem.demands, min(problem.capacity, 2 * problem.demands.sum())
    if not demands.any():
        demands, capacity = np.minimum(np.arange(size), 1), size
    length, load = _scale(distances.max()), _scale(demands.max())
    data: dict[str, Any] = {
        "distance_matrix": distances * length,
        "service_times": problem.service_times * length,
        "demands": demands * load,
        "vehicle_capacity": _limit(capacity * load, demands * load, load),
    }
    if problem.max_duration < math.inf:
        uses = np.append(data["distance_matrix"], data["service_times"])
        data["duration_limit"] = _limit(problem.max_duration * length, uses, length)
    if problem.vehicles or problem.kind == "tsp":
        data["num_vehicles"] = min(problem.vehicles or 1, size - 1)
    elif problem.max_duration < math.inf:
        data["num_vehicles"] = _fleet(problem)
    if problem.coordinates is not None:  # only for the angles around the depot
        x, y = (problem.coordinates - problem.coordinates.min(axis=0)).T
        data["x_coordinates"], data["y_coordinates"] = x, y
    return data


def _fleet(problem: RoutingProblem) -> int:
    """The vehicles to give HGS: its own default, from the loads, or more if durations need more."""
    by_load = math.ceil(1.3 * problem.demands.sum() / problem.capacity) + 3
    distances, waiting, by_duration = problem.distances, np.array(problem.customers), 0
    while len(waiting):  # the routes that nearest neighbour needs
        here, used, by_duration = 0, 0.0, by_duration + 1
        while len(waiting):
            steps = distances[here, waiting] + problem.service_times[waiting]
            fits = used + steps + distances[waiting, 0] <= problem.max_duration
            if here and not fits.any():
                break
            nearest = np.where(fits, steps, np.inf).argmin()
            here, used = waiting[nearest], used + steps[nearest]
            waiting = np.delete(waiting, nearest)
    return max(by_load, by_duration)


def _scale(largest: float) -> float:
    """A factor that brings `largest` within 0.1 to 100,000, outside which HGS refuses the data.

    It is a power of two, so that scaling rounds nothing.
    """
    return 1.0 if 0.1 <= largest <= 100_000 else 2.0 ** math.floor(math.log2(100_000 / largest))


def _limit(limit: float, uses: Any, scale: float) -> float:
    """Lower a limit by HGS's tolerance, so that what HGS accepts also passes our checker.

    It stays as it is if it and the amounts in `uses` are too coarse for so small an excess.
    """
    steps = np.append(uses, limit) / (10 * HGS_TOLERANCE)
    coarse = np.all(np.abs(steps - np.rint(steps)) < 1e-6)
    return float(limit if coarse else limit - HGS_TOLERANCE + min(1e-9, 1e-8 * scale))
