"""A large instance is annealed part by part, and cut up anew for each sweep."""

import math

import numpy as np

from heurbench.solvers.ruin_recreate.context import Task
from heurbench.solvers.ruin_recreate.cooling import Cooling
from heurbench.solvers.ruin_recreate.kernels.instance import Indices
from heurbench.solvers.ruin_recreate.kernels.savings import gaps_to
from heurbench.solvers.ruin_recreate.phase import Pace
from heurbench.solvers.ruin_recreate.search import Search
from heurbench.solvers.ruin_recreate.solution import Tours

MOST_SWEEPS = 40
LEAST_WORK = 60
"""Iterations a customer in one sweep, which outweigh setting a part up."""
FULL_WORK = 500
"""Iterations a customer, below which the annealing starts cooler."""
RECENT = 0.7
"""A part ends as the best feasible solution met after this share of its turn."""

Part = list[Indices]


class Sweeps:
    """One annealing of the whole instance, from the best solution so far."""

    def __init__(self, task: Task) -> None:
        self.task, self.parts = task, cut_up(task, task.best.routes())
        self._log_prices = np.full(task.terrain.n + 1, math.nan)

    def anneal(self, pace: Pace) -> None:
        """A short, cold turn of one part measures the speed, which sets the number of sweeps."""
        task, n = self.task, self.task.terrain.n
        pilot = pace.share(0.1, LEAST_WORK * sum(map(len, self.parts[0])))
        self._turn(pilot, 0, 0.9, 1.0)
        work = pace.expected / n
        sweeps = int(np.clip(work / LEAST_WORK, 1, MOST_SWEEPS))
        steps = np.linspace(1 - min(1.0, work / FULL_WORK) ** 0.3, 1, sweeps + 1).tolist()
        for sweep in range(sweeps):
            waiting = (sweeps - sweep) * n
            for index, part in enumerate(self.parts):
                size = sum(map(len, part))
                if pace.going():
                    self._turn(pace.share(size / waiting), index, *steps[sweep : sweep + 2])
                waiting -= size
            routes = [route for part in self.parts for route in part]
            task.offer(Tours.of(routes))
            if not pace.going():
                return
            self.parts = cut_up(task, routes)

    def _turn(self, pace: Pace, index: int, first: float, last: float) -> None:
        """Anneal one part, over this stretch of the cooling."""
        task, settings = self.task, self.task.settings
        customers, sizes = Tours.of(self.parts[index])
        terrain, used = task.terrain.part(customers), len(sizes)
        spare = 0 if task.vehicles_first else task.vehicles - sum(map(len, self.parts))
        found = Tours(np.arange(1, terrain.n + 1, dtype=np.int32), sizes)
        search = Search(terrain, settings, task.random, found, used + spare, task.vehicles_first)
        if not np.isnan(self._log_prices[customers]).all():
            search.log_price = float(np.nanmean(self._log_prices[customers]))
        hot, cold = settings.start_temperature, settings.end_temperature
        cooling, recent = Cooling(terrain.unit * hot, terrain.unit * min(cold, hot), 0), False
        while pace.going():
            progress = pace.progress
            length = pace.expected * 10 if pace.done else math.inf
            search.anneal(pace, cooling.at(first + (last - first) * progress, length))
            if not recent and last < 1 and progress > RECENT:
                found, recent = search.best(), True
                search.forget_best()
        self._log_prices[customers] = search.log_price
        if not search.found:
            search.settle(pace, cooling.at(last, math.inf).temperature)
        if search.found:
            found = search.best()
        self.parts[index] = Tours(customers[found.customers - 1], found.sizes).routes()


def cut_up(task: Task, routes: Part) -> list[Part]:
    """Halve the routes between two random customers, until each part is small enough."""
    (customers, sizes), rng = Tours.of(routes), task.run.rng
    if len(customers) <= task.settings.part_size or len(routes) < 4:
        return [routes]
    poles = np.tile(rng.choice(customers, 2, replace=False), (task.terrain.n + 1, 1))
    gaps = gaps_to(task.terrain.exact, poles)[customers] ** 2
    sides = np.add.reduceat(gaps[:, 0] - gaps[:, 1], sizes.cumsum() - sizes) / sizes
    order = np.argsort(sides, kind="stable")
    middle = np.searchsorted(sizes[order].cumsum(), len(customers) * rng.uniform(0.35, 0.65))
    halves = np.split(order, [np.clip(middle, 2, len(routes) - 2)])
    return [part for half in halves for part in cut_up(task, [routes[i] for i in half])]
