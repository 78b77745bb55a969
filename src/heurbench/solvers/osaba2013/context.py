"""What stays fixed during a run: the problem, and the choices that the paper leaves open."""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import NDArray

from heurbench.kernels.network import Network, network_of
from heurbench.problems.routing.problem import RoutingProblem

OX, MOX, OBX, HX, HRX = range(5)
"""Crossovers: order, modified order and order-based for tours; half and half random for routes."""

Share = Annotated[float, Ge(0), Le(1)]


class OperatorChoices(NamedTuple):
    """The solvers' `best_routes`, `rest`, `when_full`, `mox` and `mox_share`, for kernels."""

    best_per_customer: bool = False
    keep_routes: bool = True
    open_when_full: bool = False
    one_cut_mox: bool = False
    mox_share: float = 0.125


class GaContext(NamedTuple):
    """The instance as the kernels read it, and the choices for the operators.

    A solution's fitness is its length, plus `penalty` for each violation. A violation is a route
    too many or too few, or a route of pickups only. The operators keep every other constraint
    themselves.
    """

    network: Network
    pickup: NDArray[np.bool_]
    """For each node, whether it is a backhaul customer."""
    tsp: bool
    symmetric: bool
    fewest_routes: int
    most_routes: int
    penalty: float
    """More than any solution's length, so a fitness below it means a feasible solution."""
    choices: OperatorChoices


def context_of(problem: RoutingProblem, choices: OperatorChoices) -> GaContext:
    """Prepare a TSP, a CVRP or a problem with backhauls for the kernels."""
    network, backhauls = network_of(problem), problem.kind == "vrpb"
    distances = network.distances
    return GaContext(
        network,
        pickup=np.array(problem.backhaul if backhauls else np.zeros(len(distances)), np.bool_),
        tsp=problem.kind == "tsp",
        symmetric=problem.matrix is None or bool((distances == distances.T).all()),
        fewest_routes=int(problem.vehicles or 0) if backhauls else 0,
        most_routes=int(problem.vehicles or problem.n),
        penalty=1 + 4 * problem.n * float(distances.max()),
        choices=choices,
    )
