"""The first stage: establish the least number of routes, and build a population with so many."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from heurbench.solvers.blocho2013.ejection import new_ejector
from heurbench.solvers.blocho2013.process import Process
from heurbench.solvers.blocho2013.ring import Ring, gather, tally
from heurbench.solvers.blocho2013.route_removal import new_removal, remove_routes
from heurbench.solvers.blocho2013.solution import Solution

ENDLESS = 2**62
PATIENCE_A_CUSTOMER = 20


class RouteMinimiser:
    """One run of the paper's RM, from a route for each customer."""

    def __init__(self, process: Process) -> None:
        n, settings = process.problem.n, process.settings
        self._process = process
        self._removal = new_removal(n, settings.perturbation)
        self._ejector = new_ejector(n, settings.max_ejected, settings.ejection_effort)
        self._status = self._removal.status[0]
        self.best = process.singletons
        self.replace_current(self.best)

    def minimise(
        self, comm: Any, goal: int, patience: int, time_is_up: Callable[[Solution], bool]
    ) -> Solution:
        """Remove routes, together with the ranks of `comm`, until one of them has cause to stop."""
        process, period = self._process, self._process.settings.route_period
        ring = Ring(comm, process.run, self, period)
        while True:
            steps = remove_routes(
                process.removing, self._removal, self._ejector, goal, patience, period
            )
            if self._status["vehicles"] < self.best.vehicles:
                self.best = self._current()
            ring.cooperate(steps)
            process.offer(self.best)
            finished = self.best.vehicles <= goal or self._status["fruitless"] >= patience
            if finished or ring.stopped or process.run.interrupted() or time_is_up(self.best):
                return ring.close(stop_others=True)

    def replace_current(self, solution: Solution) -> None:
        """Give up the removal under way, and start the next from `solution`."""
        if solution.vehicles < self._status["vehicles"]:
            self._status["fruitless"] = 0
        self._removal.complete[:] = solution.successors
        self._status["vehicles"], self._status["distance"] = solution.vehicles, solution.distance
        self._status["pooled"] = 0
        if solution.beats(self.best):
            self.best = solution

    def cross(self, received: Solution) -> Solution | None:
        return self._process.breeder.cross(self._current(), received)

    def _current(self) -> Solution:
        vehicles, distance = int(self._status["vehicles"]), float(self._status["distance"])
        return Solution(vehicles, distance, self._removal.complete.copy())


def establish_fleet(process: Process) -> Solution:
    """Line 2 of Figure 1. It ends at the target's fleet, or where capacity allows no fewer."""
    problem, run, settings = process.problem, process.run, process.settings
    target = run.budget.get("target")
    wanted = int(target.get("vehicles") or 0) if isinstance(target, Mapping) else 0
    goal = max(1, wanted, math.ceil(problem.demands.sum() / problem.capacity - 1e-9))
    needed = min(wanted or problem.n, problem.vehicles or problem.n)
    goal = min(goal, problem.vehicles or goal)

    timed = bool(run.budget.keys() & {"cpu_seconds", "wall_seconds"})
    until_target = wanted > 0 and not run.budget.keys() & {"iterations", "stall"}
    patience = settings.patience or (ENDLESS if timed or until_target else _patience(process))

    def time_is_up(best: Solution) -> bool:
        return timed and best.vehicles <= needed and run.progress >= settings.route_share

    best = RouteMinimiser(process).minimise(process.comm, goal, patience, time_is_up)
    process.offer(best)
    return best


def build_population(process: Process, model: Solution) -> list[Solution]:
    """Lines 3 to 5. Members that cannot be built in time are perturbed copies of the others."""
    run, settings = process.run, process.settings
    together = settings.members == "together" and not process.sharing
    comm = process.comm if together else None
    timed = bool(run.budget.keys() & {"cpu_seconds", "wall_seconds"})
    deadline = run.progress + settings.population_share if timed else math.inf

    def time_is_up(_: Solution) -> bool:
        return run.progress >= deadline

    built = {}
    for task in process.tasks(settings.population):
        if any(gather(comm, run.interrupted() or time_is_up(model))):
            break
        minimiser = RouteMinimiser(process)
        found = minimiser.minimise(comm, model.vehicles, _patience(process), time_is_up)
        if found.vehicles <= model.vehicles:
            built[task] = process.breeder.shortened(found)
            process.offer(built[task])

    members = [member for _, member in sorted(process.pooled(built).items())]
    process.reseed()
    originals = len(members) or 1
    if not members:
        members.append(model if run.interrupted() else process.breeder.shortened(model))
    if not process.sharing or process.comm.rank == 0:
        tally(run, "members_copied", settings.population - originals)
    for k in range(settings.population - originals):
        original = members[k % originals]
        members.append(original if run.interrupted() else process.breeder.perturbed(original))
    for member in members:
        process.offer(member)
    return members


def _patience(process: Process) -> int:
    return process.settings.patience or PATIENCE_A_CUSTOMER * process.problem.n
