"""Applies a study's options to a problem. What has no meaning for its kind is passed over."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_NUMBER
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.instance import Options
from heurbench.problems.routing.distances import rounded
from heurbench.problems.routing.problem import RoutingProblem

DISTANCES = ("exact", "round", "trunc1")
OBJECTIVES = ("distance", "vehicles-then-distance", "makespan", "makespan-tardiness")


def validate(options: Options, path: Path) -> None:
    """Raise InputError at an option that no built-in problem takes."""
    for key, known in (("distance", DISTANCES), ("objective", OBJECTIVES)):
        if (value := getattr(options, key)) not in (None, *known):
            raise InputError(f"{key} must be one of {', '.join(known)}, not {value!r}", path)
    fleet = options.vehicles
    if fleet not in (None, "free") and (type(fleet) is not int or not 0 < fleet <= MAX_NUMBER):
        raise InputError(f"vehicles must be a positive whole number or free, not {fleet!r}", path)
    if options.capacity is not None and not 0 < options.capacity <= MAX_NUMBER:
        raise InputError(f"capacity must be a positive number, not {options.capacity!r}", path)


def routing_under(options: Options, problem: RoutingProblem, path: Path) -> RoutingProblem:
    """The problem with the study's distance, fleet and objective. Readers apply its capacity."""
    if options.distance:
        problem = replace(problem, distance=_distance(options.distance, problem, path))
    if problem.kind == "tsp":
        return problem
    if options.vehicles is not None:
        fleet = None if options.vehicles == "free" else int(options.vehicles)
        problem = replace(problem, vehicles=fleet)
    if options.objective == "vehicles-then-distance":
        problem = replace(problem, objective="vehicles-then-distance")
    return problem


def flowshop_under(options: Options, problem: FlowShop, path: Path) -> FlowShop:
    """The problem with the study's objective."""
    if options.objective == "makespan-tardiness" and problem.due_dates is None:
        raise InputError("the objective makespan-tardiness needs due dates, and it has none", path)
    return replace(problem, due_dates=None) if options.objective == "makespan" else problem


def _distance(wanted: str, problem: RoutingProblem, path: Path) -> str:
    if problem.matrix is not None:
        same = all(np.array_equal(rounded(row, wanted), row) for row in problem.matrix)
        return "EXPLICIT" if same else wanted
    if problem.distance not in ("GEO", "ATT"):
        return wanted
    if wanted != "round":
        raise InputError(
            f"{problem.distance} distances are whole numbers by definition, and have no {wanted}"
            " form: give this instance `distance: round`, or none",
            path,
        )
    return problem.distance
