"""An engine, as Python drives it."""

import math
from functools import partial

import numpy as np

from heurbench.kernels.random import State
from heurbench.solvers.ruin_recreate.kernels.annealing import Climate, anneal
from heurbench.solvers.ruin_recreate.kernels.commit import LENGTH, VEHICLES, new_best
from heurbench.solvers.ruin_recreate.kernels.insertion import BLINKS, Insertion
from heurbench.solvers.ruin_recreate.kernels.lanes import WIDTH
from heurbench.solvers.ruin_recreate.kernels.penalties import Pricing
from heurbench.solvers.ruin_recreate.kernels.removal import CUT, MOST_STRINGS, Removal
from heurbench.solvers.ruin_recreate.kernels.routes import (
    FEWEST,
    FLEET,
    OVERLOADED,
    PADDING,
    Routes,
    new_routes,
)
from heurbench.solvers.ruin_recreate.kernels.state import (
    Engine,
    lay_out,
    read_rows,
    start_record,
    survey_all,
)
from heurbench.solvers.ruin_recreate.parameters import Settings
from heurbench.solvers.ruin_recreate.phase import Pace
from heurbench.solvers.ruin_recreate.prepared import Terrain, fewest_routes
from heurbench.solvers.ruin_recreate.solution import NOBODY, Tours

LOWEST_PRICE, FIRST_PRICE = 0.05, 20.0
"""Of overloading by a mean demand, in `Terrain.unit`. From a low start, routes would merge."""
RISE, MOST_RISE = 0.25, 8.0
"""Of the prices' logarithm in `settle`: at each step, and in all."""
TRUST = 0.8
SPLIT_DEPTH = 4.0
CELLS = 2**16
"""What the rows may take in all, unless the routes to start from need more."""

Rank = tuple[float, float]
"""Of a solution: its routes, or 0 if they do not count, and its length. Lower is better."""


class Search:
    """One solution under way, with at most `fleet` routes, and the best that it has been."""

    def __init__(
        self,
        terrain: Terrain,
        settings: Settings,
        random: State,
        start: Tours,
        fleet: int,
        vehicles_first: bool,
        *,
        guessing: bool = True,
    ) -> None:
        exact, used = terrain.exact, len(start.sizes)
        slots = min(max(fleet, used), used + max(8, used // 8), terrain.n)
        longest = max(2 * int(start.sizes.max()) + 16, CELLS // slots)
        routes = new_routes(exact.nodes, slots, min(longest, terrain.most_stops + 3))
        routes.tally[FEWEST] = fewest_routes(exact)
        self.engine = Engine(
            exact=exact,
            places=terrain.places,
            routes=routes,
            best=new_best(routes),
            removal=_removal(terrain, settings),
            insertion=_insertion(terrain, settings, routes, guessing),
            pricing=_pricing(terrain, routes),
            random=random,
            turn=np.zeros(3),
            vehicles_first=vehicles_first,
            noise=1e-5 * terrain.unit,
        )
        self._slots, self._seeds = slots, start.customers
        self.restart(start, fleet)

    def restart(self, tours: Tours, fleet: int) -> None:
        """Forget the best solution, and go on from these routes, which must be feasible."""
        self.engine.routes.tally[FLEET] = min(fleet, self._slots)
        if not (self.holds(tours) and lay_out(self.engine, *tours, NOBODY)):
            raise ValueError("the routes to start from break a limit")
        if self.engine.insertion.stride:
            survey_all(self.engine)

    def holds(self, tours: Tours) -> bool:
        """Whether the rows have room for these routes."""
        longest = self.engine.routes.width - PADDING
        return len(tours.sizes) <= self._slots and tours.sizes.max() <= longest

    def anneal(self, pace: Pace, climate: Climate, scale: float = 1.0) -> None:
        """One call of the kernel."""
        pace.call(partial(anneal, self.engine, self._seeds, climate), scale)

    def forget_best(self) -> None:
        """Let the current solution be the best, or if it is overloaded the next that is not."""
        start_record(self.engine)

    def settle(self, pace: Pace, temperature: float) -> None:
        """Raise the prices for a while, until the current solution is feasible."""
        tally, before = self.engine.routes.tally, self.log_price
        climate = Climate(temperature, overloaded=1.0, gain=0.0, focus=0.8)
        while tally[OVERLOADED] and not pace.run.spent() and self.log_price < before + MOST_RISE:
            self.log_price += RISE
            self.anneal(pace, climate, scale=0.03)
        self.log_price = before

    @property
    def rank(self) -> Rank:
        """Of the best solution. Its length is infinite while there is none."""
        length, vehicles = self.engine.best.value[[LENGTH, VEHICLES]].tolist()
        return vehicles if self.engine.vehicles_first else 0.0, length

    @property
    def found(self) -> bool:
        """Whether there is a best solution."""
        return bool(self.engine.best.value[LENGTH] < math.inf)

    @property
    def log_price(self) -> float:
        """Of the factor that the prices of all routes share."""
        return float(self.engine.pricing.logs[-1])

    @log_price.setter
    def log_price(self, log: float) -> None:
        self.engine.routes.price[:] *= math.exp(log - self.log_price)
        self.engine.pricing.logs[-1] = log

    def best(self) -> Tours:
        """The best feasible solution."""
        routes, best = self.engine.routes, self.engine.best
        return Tours(*read_rows(best.node, best.size[: routes.slots], routes.width))

    def current(self) -> Tours:
        """The solution under way, which may be overloaded or leave customers out."""
        routes = self.engine.routes
        return Tours(*read_rows(routes.stops.node, routes.size[: routes.slots], routes.width))


def _pricing(terrain: Terrain, routes: Routes) -> Pricing:
    logs = np.zeros(routes.slots + 1)
    logs[-1] = math.log(FIRST_PRICE / LOWEST_PRICE)
    mean_demand = float(terrain.exact.demand[1:].mean()) or 1.0
    return Pricing(LOWEST_PRICE * terrain.unit / mean_demand, logs, np.zeros(2))


def _removal(terrain: Terrain, settings: Settings) -> Removal:
    return Removal(
        near=terrain.near.ravel(),
        reach=terrain.near.shape[1],
        mean_removed=settings.removed,
        longest_string=settings.string_length,
        split_rate=settings.split_rate,
        split_depth=SPLIT_DEPTH,
        swap_rate=settings.swap_rate,
        removed=np.zeros(terrain.n + WIDTH, np.float32),
        cuts=np.zeros(CUT * MOST_STRINGS, np.int32),
    )


def _insertion(terrain: Terrain, settings: Settings, routes: Routes, guessing: bool) -> Insertion:
    nodes, stride = terrain.exact.nodes, routes.slots if guessing else 0
    blinks = np.zeros(BLINKS + WIDTH, np.float32)
    # Any fixed scatter will do: each scan enters the ring at a random place.
    scatter = np.random.default_rng(0).permutation(BLINKS)
    blinks[scatter[: round(settings.blink_rate * BLINKS)]] = np.inf
    ranks, weights = zip(*terrain.orders, strict=True)
    urn = np.repeat(np.arange(len(ranks), dtype=np.int32) * np.int32(nodes), weights)
    return Insertion(
        guess=np.zeros(max(nodes * stride, routes.slots), np.float32),
        stride=stride,
        blinks=blinks,
        ranks=np.concatenate(ranks).astype(np.float32),
        orders=urn,
        urn=len(urn),
        keys=np.zeros(nodes + WIDTH, np.float32),
        queue=np.zeros(nodes, np.int32),
        trust=np.float32(TRUST),
    )
