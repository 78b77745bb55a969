"""A capacitated routing problem in a form that compiled code accepts: a named tuple of arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heurbench.problems.routing.problem import RoutingProblem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

TOLERANCE = 1e-9
"""A load or a duration may exceed its limit by this much, to allow for rounding errors."""


class Network(NamedTuple):
    """The data of a routing problem.

    The arrays are read-only, and index 0 is the depot. An absent limit is infinite.
    """

    distances: Floats
    demands: Floats
    service: Floats
    """The service time at each node."""
    capacity: float
    max_duration: float
    """The limit on a route's travel plus service."""


def network_of(problem: RoutingProblem) -> Network:
    """Convert a problem, always to the same types, so that each kernel is compiled only once."""
    return Network(
        _frozen(problem.distances),
        _frozen(problem.demands),
        _frozen(problem.service_times),
        float(problem.capacity),
        float(problem.max_duration),
    )


def _frozen(values: ArrayLike) -> Floats:
    view = np.ascontiguousarray(values, dtype=np.float64).view()
    view.flags.writeable = False
    return view
