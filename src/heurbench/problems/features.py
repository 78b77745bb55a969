"""Features of instances: numbers by which a study's results can be ordered, grouped and explained.

No unit of the ledger imports this module, so an edit to it reruns nothing. Every plan computes the
features of all its instances, so each takes a few passes over the nodes and never all distances.
"""

import math
import reprlib
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import redirect_stdout
from numbers import Real
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurbench.common.errors import InputError
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.instance import Instance
from heurbench.problems.jobshop.problem import JobShop
from heurbench.problems.own_problem import OwnProblem
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.problems.routing.variant import VariantProblem

Named = Iterator[tuple[str, float]]
CUSTOMERS_IN_A_SQUARE = 3
"""The mean number in the squares by which clustering is measured."""


def features_of(instance: Instance) -> dict[str, float]:
    """All features but `n` and `m`, which an instance has anyway. One without a value is left out.

    Ours have six digits, so that they are the same on every machine.
    """
    problem, found = instance.problem, dict[str, float]()
    with np.errstate(all="ignore"):
        if isinstance(problem, RoutingProblem | VariantProblem):
            found = dict(_of_routing(problem))
        elif isinstance(problem, FlowShop | JobShop):
            found = dict(_of_a_shop(problem))
    found = {name: float(f"{value:.6g}") for name, value in found.items()}
    if isinstance(kind := instance.definition, OwnProblem) and hasattr(kind.module, "features"):
        assert kind.module
        found |= _of_the_user(kind.module, instance)
    return {name: value for name, value in found.items() if math.isfinite(value)}


def _of_routing(problem: Any) -> Named:
    """The variants of routing have only some of these fields each."""
    depots = len(getattr(problem, "depots", [0]))
    if hasattr(problem, "depot_count"):
        yield "depots", depots
    yield from _of_loads(problem)
    if (windows := getattr(problem, "time_windows", None)) is not None and problem.n:
        opens, closes = windows[0]
        widths = np.diff(windows[depots:].clip(opens, closes))
        yield "window_tightness", 1 - widths.mean() / (closes - opens)
    if (backhaul := getattr(problem, "backhaul", None)) is not None and problem.n:
        yield "backhaul_share", backhaul.sum() / problem.n
    if problem.coordinates is not None:
        depots = 0 if problem.kind == "tsp" else depots
        yield from _of_places(problem.coordinates[:depots, :2], problem.coordinates[depots:, :2])


def _of_loads(problem: Any) -> Named:
    if hasattr(problem, "requests"):  # loads leave on the way, so their sum bounds no fleet
        yield "load_share", problem.demands[problem.requests[:, 0]].mean() / problem.capacity
        return
    load = float(problem.demands.sum())
    if (backhaul := getattr(problem, "backhaul", None)) is not None:
        load = max(pickups := float(problem.demands[backhaul].sum()), load - pickups)
    capacity = problem.capacities.mean() if hasattr(problem, "capacities") else problem.capacity
    if 0 < (full_loads := load / capacity) < math.inf:
        routes = math.ceil(full_loads * (1 - 1e-12))
        yield "customers_per_route", problem.n / routes
        yield "tightness", full_loads / (problem.vehicles or routes)


def _of_places(depots: NDArray[np.float64], customers: NDArray[np.float64]) -> Named:
    """Both are measured in the rectangle around the customers."""
    if (count := len(customers)) < 2:
        return
    places = np.ascontiguousarray(customers.T)  # whose rows are far quicker to reduce
    low = places.min(axis=1, keepdims=True)
    sides = places.max(axis=1, keepdims=True) - low
    if len(depots):
        away = np.hypot(*(depots.T - low - sides / 2))
        yield "eccentricity", 2 * away.sum() / len(depots) / np.hypot(*sides.ravel())
    if (across := math.isqrt(count // CUSTOMERS_IN_A_SQUARE)) > 1 and sides.all():
        column, row = np.minimum((places - low) / sides * across, across - 1).astype(np.intp)
        held = np.bincount(column * across + row)
        yield "clustering", across**2 * (held @ held - count) / (count * (count - 1))  # Morisita's


def _of_a_shop(problem: FlowShop | JobShop) -> Named:
    times = problem.times.astype(float)
    if isinstance(problem, JobShop):
        loads = np.bincount(problem.machines.ravel(), times.ravel())
    else:
        loads = times.sum(axis=0)
    yield "jobs_per_machine", problem.n / problem.m
    yield "time_variation", times.std() / times.mean()
    yield "bottleneck", loads.max() / loads.mean()
    if isinstance(problem, FlowShop) and problem.due_dates is not None:
        yield "due_date_tightness", 1 - problem.due_dates.mean() / loads.max()


def _of_the_user(module: ModuleType, instance: Instance) -> dict[str, float]:
    file = module.__file__
    try:
        with redirect_stdout(sys.stderr):
            found = module.features(instance.problem)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        cause = f"features raised {type(error).__name__}: {error} (on {instance.name})"
        raise InputError(cause, file, lines[-1] if lines else None) from None
    if not isinstance(found, Mapping):
        raise InputError(f"features must return a dict of numbers, not {reprlib.repr(found)}", file)
    for name, value in found.items():
        if not (isinstance(name, str) and name and isinstance(value, Real | np.bool_ | None)):
            cause = f"features must give a number for each name, not {reprlib.repr({name: value})}"
            raise InputError(f"{cause} (on {instance.name})", file)
    # Twelve digits make 0.1 + 0.2 and 0.3 one value.
    return {n: math.nan if v is None else float(f"{float(v):.12g}") for n, v in found.items()}
