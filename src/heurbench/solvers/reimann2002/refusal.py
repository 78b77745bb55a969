"""The problems that neither ant system can solve."""

from typing import Any

import numpy as np

from heurbench.kernels.network import TOLERANCE
from heurbench.problems.routing.problem import RoutingProblem


def unsuitable(
    problem: RoutingProblem, params: dict[str, Any], budget: dict[str, Any]
) -> str | None:
    """Say why the ant systems cannot solve `problem`, or return None if they can."""
    if problem.matrix is not None and not np.array_equal(problem.matrix, problem.matrix.T):
        return "its distances are asymmetric, and the ants reverse routes"
    unfit = problem.demands > problem.capacity + TOLERANCE
    if np.isfinite(problem.max_duration):
        alone = 2 * problem.distances[0] + problem.service_times
        unfit = unfit | (alone > problem.max_duration + TOLERANCE)
    if unfit[1:].any():
        return f"customer {unfit[1:].argmax() + 1} does not fit a route of its own"
    return None
