"""Benchmark routing and scheduling metaheuristics, from a study file to a paper's tables.

The names here are the public API, which docs/reference/api.md describes. Each is imported when it
is first used, so that `import heurbench` is quick and loads neither pandas nor Numba.
"""

from importlib import import_module
from typing import Any

_MODULE_OF = {
    "FlowShop": "problems.flowshop.problem",
    "Infeasible": "common.errors",
    "InputError": "common.errors",
    "JobShop": "problems.jobshop.problem",
    "RoutingProblem": "problems.routing.problem",
    "Run": "runs.run",
    "Scorer": "pipeline.scoring.scorer",
    "built_in": "runs.built_in",
    "check_routes": "problems.routing.check",
    "check_schedule": "problems.jobshop.check",
    "from_arrays": "problems.formats.arrays",
    "load_instance": "problems.load",
    "load_runs": "analysis.load",
    "read_job_shop": "problems.formats.shops",
    "read_vrplib": "problems.formats.vrplib",
    "run_study": "pipeline.from_python",
    "solve": "pipeline.from_python",
    "solver": "runs.traits",
    "MultiDepotProblem": "problems.routing.mdvrptw",
    "check_multi_depot": "problems.routing.mdvrptw",
    "generate_multi_depot": "problems.generate",
    "read_multi_depot": "problems.routing.mdvrptw",
    "MixedFleetProblem": "problems.routing.hfvrp",
    "check_mixed_fleet": "problems.routing.hfvrp",
    "generate_mixed_fleet": "problems.generate",
    "read_mixed_fleet": "problems.routing.hfvrp",
    "PickupDeliveryProblem": "problems.routing.pdptw",
    "check_pickup_delivery": "problems.routing.pdptw",
    "generate_pickup_delivery": "problems.generate",
    "read_pickup_delivery": "problems.routing.pdptw",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("heurbench")
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'heurbench' has no attribute {name!r}")
    return getattr(import_module(f"heurbench.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*_MODULE_OF, "__version__"]
