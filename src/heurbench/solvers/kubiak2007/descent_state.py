"""The state that the descent and the scans of its three neighbourhoods share."""

from typing import NamedTuple

from heurbench.kernels.network import Ints, Network
from heurbench.kernels.random import State
from heurbench.solvers.kubiak2007.cache import DeltaCache
from heurbench.solvers.kubiak2007.routes import RouteArrays

EVALUATIONS, HITS, INVALIDATIONS, MOVES = 0, 1, 2, 3
EVENTS = ("evaluations", "hits", "invalidations", "moves")


class DescentState(NamedTuple):
    """The instance, the current solution, the cache, the settings and the counters of a descent.

    Each `scan_*` function takes this and the move to beat, and returns that move or a better one.
    """

    network: Network
    routes: RouteArrays
    cache: DeltaCache
    greedy: bool
    """Whether a scan ends at its first improvement."""
    lexicographic: bool
    """Whether 2-opt keeps running loads, or sums them for every pair of edges."""
    shuffled: bool
    """Whether a greedy step tries the operators in a random order, each from a random start."""
    skips_forbidden: bool
    """Whether a forbidden move is skipped, or is priced like any other and then turned down."""
    least_gain: float
    """A move must gain more than this: a rounding error could otherwise make the search cycle."""
    counters: Ints
    """A row for each of the OPERATORS, and a column for each of the EVENTS."""
    order: Ints
    """Scratch space for the order in which one step tries the operators."""
    state: State
