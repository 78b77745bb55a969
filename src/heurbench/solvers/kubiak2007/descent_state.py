"""All that one local search works on, as the scans of its neighbourhoods take it."""

from typing import NamedTuple

from heurbench.kernels.network import Ints, Network
from heurbench.kernels.random import State
from heurbench.solvers.kubiak2007.cache import Cache
from heurbench.solvers.kubiak2007.routes import Routes

EVALUATIONS, HITS, INVALIDATIONS, MOVES = 0, 1, 2, 3
EVENTS = ("evaluations", "hits", "invalidations", "moves")


class Search(NamedTuple):
    """A scan takes this and the move to beat, and returns that move or a better one."""

    network: Network
    routes: Routes
    cache: Cache
    greedy: bool
    """Whether a scan ends at its first improvement."""
    lexicographic: bool
    """Whether 2-opt keeps running loads, or sums them for every pair of edges."""
    shuffled: bool
    """Whether a greedy step tries the operators in a random order, each from a random start."""
    least_gain: float
    """A smaller gain may be a rounding error, and could make the search circle."""
    tally: Ints
    """A row an operator, a column an event."""
    order: Ints
    """Room for the operators of one step."""
    state: State
