"""What stays fixed during a run: the problem, and the choices that the paper leaves open."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurbench.kernels.network import Network, network_of

OX, MOX, OBX, HX, HRX = range(5)


class Choices(NamedTuple):
    """The solvers' `best_routes`, `rest`, `when_full`, `mox` and `mox_share`, for kernels."""

    best_per_customer: bool = False
    keep_routes: bool = True
    open_when_full: bool = False
    one_cut_mox: bool = False
    mox_share: float = 0.125


class Setting(NamedTuple):
    """A solution's fitness is its length, plus `penalty` for each fault.

    A fault is a route too many or too few, or a route of pickups only. The operators keep every
    other constraint themselves.
    """

    network: Network
    pickup: NDArray[np.bool_]
    tsp: bool
    symmetric: bool
    fewest_routes: int
    most_routes: int
    penalty: float
    """More than any solution's length, so a fitness below it means a feasible solution."""
    choices: Choices


def setting_of(problem: Any, choices: Choices) -> Setting:
    """The setting of a TSP, a CVRP or a problem with backhauls."""
    network, backhauls = network_of(problem), problem.kind == "vrpb"
    distances = network.distances
    return Setting(
        network,
        pickup=np.array(problem.backhaul if backhauls else np.zeros(len(distances)), np.bool_),
        tsp=problem.kind == "tsp",
        symmetric=problem.matrix is None or bool((distances == distances.T).all()),
        fewest_routes=int(problem.vehicles or 0) if backhauls else 0,
        most_routes=int(problem.vehicles or problem.n),
        penalty=1 + 4 * problem.n * float(distances.max()),
        choices=choices,
    )
