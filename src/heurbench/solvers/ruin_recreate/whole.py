"""An instance of ordinary size: several annealings and their recombination, or a single one."""

import math

from heurbench.solvers.ruin_recreate.breeding import recombine
from heurbench.solvers.ruin_recreate.context import Task
from heurbench.solvers.ruin_recreate.cooling import WARM, Cooling
from heurbench.solvers.ruin_recreate.fleet import reduce_fleet
from heurbench.solvers.ruin_recreate.phase import Pace
from heurbench.solvers.ruin_recreate.search import Search
from heurbench.solvers.ruin_recreate.solution import Tours

PILOT = 0.04
"""The share of the first annealing, which also measures the speed."""
LEAST_WORK, LEAST_WORK_BY_SIZE = 1000, 6
"""Iterations a customer, below either of which one annealing does better than several."""
USUAL_WORK, USUAL_MEMBERS, USUAL_EFFORT = 13_000, 12, 10.0
"""Iterations a customer, and the pool and `Rules.effort` that suit them."""
MOST_MEMBERS = 64
AWAY = 0.25
"""The progress by which an annealing has left its start, and its prices suit the next one."""
FRESH = 0.5
"""The most of a member's share for a start of its own."""


def solve_whole(task: Task, pace: Pace) -> None:
    """From the best solution so far."""
    start, settings = task.best, task.settings
    fleet, first = task.fleet(start), task.vehicles_first
    search = Search(task.terrain, settings, task.random, start, fleet, first)
    members = [_anneal(task, pace.share(PILOT), search, start, WARM)]
    work = pace.expected / task.terrain.n
    ample = work >= max(LEAST_WORK, LEAST_WORK_BY_SIZE * task.terrain.n)
    suited = round(USUAL_MEMBERS * (work / USUAL_WORK) ** 0.4) if ample else 1
    size = settings.population or min(suited, MOST_MEMBERS)
    if size == 1:
        _anneal(task, pace.share(1), search, task.best, 1.0)
        return
    annealings = pace.share(1 - settings.breeding_share)
    while len(members) < size and annealings.going():
        turn = annealings.share(1 / (size - len(members)))
        if task.vehicles_first:
            start = _fresh_start(task, turn.share(FRESH), search, start)
        members.append(_anneal(task, turn.share(1), search, start, WARM))
    if pace.going():
        effort = max(1.0, USUAL_EFFORT * (min(work, 1e7) / USUAL_WORK) ** 0.25)
        recombine(task, pace.share(1), search, members, effort)


def _fresh_start(task: Task, pace: Pace, search: Search, last: Tours) -> Tours:
    """Another solution with the least fleet, if one comes quickly. Annealing hardly leaves one."""
    fresh = reduce_fleet(task, pace, task.savings, len(task.best.sizes))
    starts = [tours for tours in (fresh, last, task.best) if search.holds(tours)]
    return min(starts, key=lambda tours: len(tours.sizes))


def _anneal(task: Task, pace: Pace, search: Search, start: Tours, warmth: float) -> Tours:
    """Down to `warmth` end temperatures. Returns the best solution met since leaving the start."""
    settings, unit = task.settings, task.terrain.unit
    hot, cold = settings.start_temperature, warmth * settings.end_temperature
    cooling, left = Cooling(unit * hot, unit * min(cold, hot), len(start.sizes)), False
    search.restart(start, task.fleet(start))
    early_price = search.log_price
    while pace.going():
        progress = pace.progress
        search.anneal(pace, cooling.at(progress, pace.expected if pace.done else math.inf))
        task.offer_best(search)
        if not left and progress > AWAY:
            early_price, left = search.log_price, True
            search.forget_best()
    if not search.found:
        search.settle(pace, cooling.cold)
        task.offer_best(search)
    search.log_price = early_price
    return search.best() if search.found else start
