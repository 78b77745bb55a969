"""Decomposition of a large instance into parts of neighbouring routes, which are annealed in turn.

A sweep gives each part one turn, over the same stretch of the cooling schedule. The routes are then
divided anew for the next sweep.
"""

import math

import numpy as np

from heurbench.solvers.ruin_recreate.context import SearchContext
from heurbench.solvers.ruin_recreate.cooling import CoolingSchedule
from heurbench.solvers.ruin_recreate.kernels.instance import Indices
from heurbench.solvers.ruin_recreate.kernels.savings import distances_to
from heurbench.solvers.ruin_recreate.phase import Phase
from heurbench.solvers.ruin_recreate.search import RuinRecreateSearch
from heurbench.solvers.ruin_recreate.solution import FlatSolution

MOST_SWEEPS = 40
LEAST_WORK = 60
"""The iterations per customer that a sweep needs, to outweigh setting its parts up."""
FULL_WORK = 500
"""With fewer iterations per customer than this in all, the annealing starts cooler."""
RECENT = 0.7
"""A part ends as the best feasible solution met after this share of its turn."""

Part = list[Indices]


class PartwiseAnnealing:
    """One annealing of the whole instance, from the best solution so far."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.parts = context, decompose(context, context.best.routes())
        self._log_penalties = np.full(context.prepared.n + 1, math.nan)

    def anneal(self, phase: Phase) -> None:
        """Do all sweeps. First a short, cold turn measures the speed, which sets their number."""
        context, n = self.context, self.context.prepared.n
        pilot = phase.share(0.1, LEAST_WORK * sum(map(len, self.parts[0])))
        self._anneal_part(pilot, 0, 0.9, 1.0)
        work = phase.expected / n
        sweeps = int(np.clip(work / LEAST_WORK, 1, MOST_SWEEPS))
        steps = np.linspace(1 - min(1.0, work / FULL_WORK) ** 0.3, 1, sweeps + 1).tolist()
        for sweep in range(sweeps):
            waiting = (sweeps - sweep) * n
            for index, part in enumerate(self.parts):
                size = sum(map(len, part))
                if phase.has_budget():
                    self._anneal_part(phase.share(size / waiting), index, *steps[sweep : sweep + 2])
                waiting -= size
            routes = [route for part in self.parts for route in part]
            context.offer(FlatSolution.of(routes))
            if not phase.has_budget():
                return
            self.parts = decompose(context, routes)

    def _anneal_part(self, phase: Phase, index: int, first: float, last: float) -> None:
        """Anneal one part, from progress `first` to progress `last` of the cooling schedule."""
        context, params = self.context, self.context.params
        customers, sizes = FlatSolution.of(self.parts[index])
        prepared, used = context.prepared.part(customers), len(sizes)
        spare = 0 if context.vehicles_first else context.vehicles - sum(map(len, self.parts))
        found = FlatSolution(np.arange(1, prepared.n + 1, dtype=np.int32), sizes)
        search = RuinRecreateSearch(
            prepared, params, context.random, found, used + spare, context.vehicles_first
        )
        if not np.isnan(self._log_penalties[customers]).all():
            search.log_penalty = float(np.nanmean(self._log_penalties[customers]))
        hot, cold = params.start_temperature, params.end_temperature
        cooling, recent = (
            CoolingSchedule(prepared.unit * hot, prepared.unit * min(cold, hot), 0),
            False,
        )
        while phase.has_budget():
            progress = phase.progress
            length = phase.expected * 10 if phase.done else math.inf
            search.anneal(phase, cooling.at(first + (last - first) * progress, length))
            if not recent and last < 1 and progress > RECENT:
                found, recent = search.best(), True
                search.forget_best()
        self._log_penalties[customers] = search.log_penalty
        if not search.found:
            search.make_feasible(phase, cooling.at(last, math.inf).temperature)
        if search.found:
            found = search.best()
        self.parts[index] = FlatSolution(customers[found.customers - 1], found.sizes).routes()


def decompose(context: SearchContext, routes: Part) -> list[Part]:
    """Split the routes by which of two random customers is nearer, until the parts are small."""
    (customers, sizes), rng = FlatSolution.of(routes), context.run.rng
    if len(customers) <= context.params.part_size or len(routes) < 4:
        return [routes]
    poles = np.tile(rng.choice(customers, 2, replace=False), (context.prepared.n + 1, 1))
    gaps = distances_to(context.prepared.exact, poles)[customers] ** 2
    sides = np.add.reduceat(gaps[:, 0] - gaps[:, 1], sizes.cumsum() - sizes) / sizes
    order = np.argsort(sides, kind="stable")
    middle = np.searchsorted(sizes[order].cumsum(), len(customers) * rng.uniform(0.35, 0.65))
    halves = np.split(order, [np.clip(middle, 2, len(routes) - 2)])
    return [part for half in halves for part in decompose(context, [routes[i] for i in half])]
