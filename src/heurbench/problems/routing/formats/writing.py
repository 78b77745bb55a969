"""Writes problems in the formats that the readers take."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.routing.problem import RoutingProblem

_METRICS = {"round": "EUC_2D", "exact": "EXACT_2D", "trunc1": "EXACT_2D"}


def vrplib_text(problem: RoutingProblem, comment: str = "") -> str:
    """Any routing problem. No header says `trunc1`, so that is written as exact."""
    metric = _METRICS.get(problem.distance, problem.distance)
    lines = [f"NAME : {problem.name}", *([f"COMMENT : {comment}"] if comment else [])]
    lines += [f"TYPE : {problem.kind.upper()}", f"DIMENSION : {len(problem.demands)}"]
    lines += [f"EDGE_WEIGHT_TYPE : {metric if problem.matrix is None else 'EXPLICIT'}"]
    if problem.kind != "tsp":
        limits = {
            "CAPACITY": problem.capacity,
            "VEHICLES": problem.vehicles or math.inf,
            "DISTANCE": problem.max_duration,
        }
        lines += [f"{key} : {_row([limit])}" for key, limit in limits.items() if limit < math.inf]
    if problem.matrix is not None:
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += map(_row, problem.matrix)
    lines += _section("NODE_COORD_SECTION", problem.coordinates)
    if problem.kind != "tsp":
        lines += _section("DEMAND_SECTION", problem.demands)
        if problem.service_times.any():
            lines += _section("SERVICE_TIME_SECTION", problem.service_times)
        lines += _section("TIME_WINDOW_SECTION", problem.time_windows)
        if problem.backhaul is not None:
            lines += ["BACKHAUL_SECTION", _row([*(np.flatnonzero(problem.backhaul) + 1), -1])]
        lines += ["DEPOT_SECTION", "1", "-1"]
    return "\n".join([*lines, "EOF", ""])


def solomon_text(problem: RoutingProblem) -> str:
    """A problem with coordinates and time windows. A free fleet becomes one vehicle a customer."""
    assert problem.coordinates is not None and problem.time_windows is not None
    columns = (problem.coordinates, problem.demands, problem.time_windows, problem.service_times)
    lines = [problem.name, "", "VEHICLE", "NUMBER     CAPACITY"]
    lines += [_row([problem.vehicles or problem.n, problem.capacity], 8), "", "CUSTOMER"]
    lines += ["CUST NO.    XCOORD.    YCOORD.     DEMAND READY TIME   DUE DATE SERVICE TIME", ""]
    lines += [_row([node, *row], 10)[2:] for node, row in enumerate(np.column_stack(columns))]
    return "\n".join([*lines, ""])


def flowshop_text(problem: FlowShop, seed: int = 0) -> str:
    """Taillard's layout, or ParadisEO's if there are due dates."""
    if problem.due_dates is None:
        lines = ["number of jobs, number of machines and initial seed :"]
        lines += [_row([problem.n, problem.m, seed], 11), "processing times :"]
        lines += [_row(machine, 3) for machine in problem.times.T]
    else:
        lines = [str(problem.n), str(problem.m), str(seed)]
        for job, times in enumerate(problem.times):
            lines += [str(job), str(problem.due_dates[job]), _row(times)]
    return "\n".join([*lines, ""])


def _section(name: str, rows: Any) -> list[str]:
    if rows is None:
        return []
    return [name, *(_row([node, *np.atleast_1d(row)]) for node, row in enumerate(rows, 1))]


def _row(values: Iterable[Any], width: int = 0) -> str:
    return " ".join(repr(float(value)).removesuffix(".0").rjust(width) for value in values)
