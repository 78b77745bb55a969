"""The first stage: minimise the number of routes, and build a population with that many.

Line numbers refer to Figure 1 of Błocho and Czech (2013).
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from heurbench.solvers.blocho2013.ejection import new_ejection_search
from heurbench.solvers.blocho2013.process import MemeticProcess
from heurbench.solvers.blocho2013.ring import Ring, add_to_counter, gather
from heurbench.solvers.blocho2013.route_removal import new_route_removal, remove_routes
from heurbench.solvers.blocho2013.solution import VrptwSolution

ENDLESS = 2**62
PATIENCE_PER_CUSTOMER = 20
"""The default `patience` is this many insertions for each customer of the problem."""


class RouteMinimiser:
    """One run of the paper's route minimisation (RM), starting with one route for each customer."""

    def __init__(self, process: MemeticProcess) -> None:
        n, settings = process.problem.n, process.settings
        self._process = process
        self._removal = new_route_removal(n, settings.perturbation)
        self._ejection = new_ejection_search(n, settings.max_ejected, settings.ejection_effort)
        self._status = self._removal.status[0]
        self.best = process.one_route_each
        self.replace_current(self.best)

    def minimise(
        self, comm: Any, goal: int, patience: int, time_is_up: Callable[[VrptwSolution], bool]
    ) -> VrptwSolution:
        """Remove routes, together with the ranks of `comm`, and return the best solution.

        All stop when one reaches `goal` vehicles, or runs out of patience, time or budget.
        """
        process, period = self._process, self._process.settings.route_period
        ring = Ring(comm, process.run, self, period)
        while True:
            steps = remove_routes(
                process.removal_search, self._removal, self._ejection, goal, patience, period
            )
            if self._status["vehicles"] < self.best.vehicles:
                self.best = self._current()
            ring.cooperate(steps)
            process.offer(self.best)
            finished = self.best.vehicles <= goal or self._status["stalled_steps"] >= patience
            if finished or ring.stopped or process.run.interrupted() or time_is_up(self.best):
                return ring.close(stop_others=True)

    def replace_current(self, solution: VrptwSolution) -> None:
        """Give up the removal under way, and start the next from `solution`."""
        if solution.vehicles < self._status["vehicles"]:
            self._status["stalled_steps"] = 0
        self._removal.complete[:] = solution.successors
        self._status["vehicles"], self._status["distance"] = solution.vehicles, solution.distance
        self._status["pool_size"] = 0
        if solution.beats(self.best):
            self.best = solution

    def cross(self, received: VrptwSolution) -> VrptwSolution | None:
        return self._process.operators.cross(self._current(), received)

    def _current(self) -> VrptwSolution:
        vehicles, distance = int(self._status["vehicles"]), float(self._status["distance"])
        return VrptwSolution(vehicles, distance, self._removal.complete.copy())


def establish_fleet(process: MemeticProcess) -> VrptwSolution:
    """Find a solution with as few routes as possible (line 2).

    The goal is the target's number of vehicles or the bound that demand and capacity give,
    whichever is larger, but no more than the problem's fleet.
    """
    problem, run, settings = process.problem, process.run, process.settings
    target = run.budget.get("target")
    wanted = int(target.get("vehicles") or 0) if isinstance(target, Mapping) else 0
    goal = max(1, wanted, math.ceil(problem.demands.sum() / problem.capacity - 1e-9))
    needed = min(wanted or problem.n, problem.vehicles or problem.n)
    goal = min(goal, problem.vehicles or goal)

    timed = bool(run.budget.keys() & {"cpu_seconds", "wall_seconds"})
    until_target = wanted > 0 and not run.budget.keys() & {"iterations", "stall"}
    patience = settings.patience or (ENDLESS if timed or until_target else _patience(process))

    def time_is_up(best: VrptwSolution) -> bool:
        return timed and best.vehicles <= needed and run.progress >= settings.route_share

    best = RouteMinimiser(process).minimise(process.comm, goal, patience, time_is_up)
    process.offer(best)
    return best


def build_population(process: MemeticProcess, model: VrptwSolution) -> list[VrptwSolution]:
    """Build members with no more routes than `model` (lines 3 to 5).

    Those that cannot be built in time are perturbed copies of the others.
    """
    run, settings = process.run, process.settings
    together = settings.members == "together" and not process.sharing
    comm = process.comm if together else None
    timed = bool(run.budget.keys() & {"cpu_seconds", "wall_seconds"})
    deadline = run.progress + settings.population_share if timed else math.inf

    def time_is_up(_: VrptwSolution) -> bool:
        return run.progress >= deadline

    built = {}
    for task in process.tasks(settings.population):
        if any(gather(comm, run.interrupted() or time_is_up(model))):
            break
        minimiser = RouteMinimiser(process)
        found = minimiser.minimise(comm, model.vehicles, _patience(process), time_is_up)
        if found.vehicles <= model.vehicles:
            built[task] = process.operators.shortened(found)
            process.offer(built[task])

    members = [member for _, member in sorted(process.gather_results(built).items())]
    process.reseed()
    originals = len(members) or 1
    if not members:
        members.append(model if run.interrupted() else process.operators.shortened(model))
    if not process.sharing or process.comm.rank == 0:
        add_to_counter(run, "members_copied", settings.population - originals)
    for k in range(settings.population - originals):
        original = members[k % originals]
        members.append(original if run.interrupted() else process.operators.perturbed(original))
    for member in members:
        process.offer(member)
    return members


def _patience(process: MemeticProcess) -> int:
    return process.settings.patience or PATIENCE_PER_CUSTOMER * process.problem.n
