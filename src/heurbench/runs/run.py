"""The `run` that a solver is given: its seed, its budget, and where its results go."""

import math
import reprlib
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heurbench.common.errors import Infeasible
from heurbench.problems.checking import Checked
from heurbench.problems.instance import Instance
from heurbench.runs.best import Order
from heurbench.runs.clock import Clock, Times
from heurbench.runs.front import Front
from heurbench.runs.snapshots import Moment, Snapshots

STRIDE_SECONDS = 0.002
UNCOUNTED_SECONDS, UNCOUNTED_CALLS = 10.0, 100
COUNTS = ("evaluations", "iterations", "stall")
COUNT_GRACE = 0.05
"""The share of a count's limit by which a solution may miss it, as it may miss a time."""
_LIMITS = (*COUNTS, "cpu_seconds", "wall_seconds")
NO_BOUND_ON_A_FRONT = "run.bound is for a problem with one objective, and this has several"


def is_past_a_count(budget: Mapping[str, Any], counts: Mapping[str, Any]) -> bool:
    """Whether any of these counts is past the budget's limit for it, and the grace."""
    return any(
        (counts.get(key) or 0) > budget[key] + COUNT_GRACE * budget[key]
        for key in COUNTS
        if key in budget
    )


class Improvement(NamedTuple):
    """One point of a run's trace."""

    cost: float
    vehicles: int | None
    cpu_seconds: float
    wall_seconds: float
    evaluations: int
    iterations: int


class Run:
    """One run of one solver."""

    comm: Any = None
    """The MPI communicator, or None with one process."""
    threads = 1
    """How many cores the solver may keep busy, if it has declared that it starts threads."""
    _evaluations_elsewhere = 0
    """What ranks in lock step with this one have counted. They may end the run for it."""
    bound_rounding = 0.0
    """By how much `best_bound` may be off, because a program printed only some of its digits."""

    def __init__(
        self, instance: Instance, seed: int, budget: Mapping[str, Any], clock: Clock | None = None
    ) -> None:
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self._budget = dict(budget)
        self.has_read_budget = False
        """Whether the solver has asked for its limits, which it may then keep without counting."""
        self.counters: dict[str, float] = {}
        self.series: dict[str, list[float]] = {}
        self.evaluations = 0
        self.iterations = 0
        self.best: Checked | None = None
        self.best_bound: float | None = None
        """The tightest bound that came in time."""
        self.best_checked: float | None = None
        """The best cost that the checker has seen. Even a late solution can disprove a bound."""
        self.trace: list[Improvement] = []
        self.stop_reason: str | None = None
        self.refusal: str | None = None
        vehicles_first = instance.objective == "vehicles-then-distance"
        self.order = Order(instance.maximise, vehicles_first, instance.directions)
        self._front, self.snapshots = Front(self.order), Snapshots(budget)
        self._instance, self._check = instance, instance.check
        self._limits = [(key, budget[key]) for key in _LIMITS if key in budget]
        self._improved_at = 0
        self._stride = (1, 0, 0.0)  # its length, and the iterations and wall time at its start
        self.deadlines: Mapping[str, float] = {}
        """For each time limit, the time after which a solution is late."""
        self.tolerance = 0.0
        """By how much a cost may miss the target, if that is a rounded best-known value."""
        self.is_late = False
        """Whether a solution came late that was better than those before it."""
        self.has_only_late = False
        self.on_improvement: Callable[[Run], None] = lambda _: None
        self._needs_counting = [key for key, _ in self._limits] == ["evaluations"]
        self._last_count, self._counted_at, self._calls_since_count = 0, 0.0, 0
        self.clock = clock or Clock()

    @property
    def budget(self) -> dict[str, Any]:
        """Each limit's number, as resolved for this instance."""
        self.has_read_budget = True
        return self._budget

    @property
    def front(self) -> list[Checked]:
        """With several objectives, the solutions that no other dominates."""
        return list(self._front.members)

    @cached_property
    def scratch(self) -> Path:
        """An empty folder of the run's own. A host sets it, so that a crash leaves none behind."""
        self._temporary = tempfile.TemporaryDirectory(prefix="heurbench-scratch-")
        return Path(self._temporary.name)

    def exhausted(self) -> bool:
        """Whether the budget is spent. A call that answers no counts one iteration."""
        if self.spent():
            return True
        self.iterations += 1
        return False

    def exhausted_together(self) -> bool:
        """Like `exhausted`, for ranks in lock step: all must call it, and all get one answer."""
        return self.exhausted()

    def spent(self) -> bool:
        """Whether the budget is spent, without counting an iteration.

        Inside an iteration, which is counted as it starts, ask `interrupted` instead.
        """
        return self._reached(_LIMITS)

    def interrupted(self) -> bool:
        """Whether the iteration under way must be cut short: for time, evaluations or a target."""
        return self._reached(("evaluations", "cpu_seconds", "wall_seconds"))

    def count(self, evaluations: int = 0, iterations: int = 0) -> None:
        """Add further work, such as a kernel's many iterations."""
        self.evaluations += int(evaluations)
        self.iterations += int(iterations)

    def remaining(self, key: str) -> Any:
        """What is left of one limit: an int for a count, and infinity if the budget lacks it."""
        if key not in _LIMITS:
            raise KeyError(f"{key!r} is not one of {', '.join(_LIMITS)}")
        return max(0, self.budget[key] - self._used(key)) if key in self.budget else math.inf

    @property
    def progress(self) -> float:
        """The share of the budget spent, from 0 to 1."""
        if self.stop_reason:
            return 1.0
        shares = (self._used(key) / limit if limit else 1.0 for key, limit in self._limits)
        return float(min(1, max(shares, default=0)))

    def stride(self) -> int:
        """How many iterations a kernel may do now, including the one that `exhausted` counted.

        That many fit the budget and take about two milliseconds. The number depends on the
        machine's speed, so a solver's search must not depend on it.
        """
        length, iterations, began = self._stride
        now, done = self.clock.wall(), self.iterations - iterations
        if iterations and done:
            fitting = done * STRIDE_SECONDS / max(now - began, 1e-9)
            length = max(1, min(2 * length, int(fitting)))
        self._stride = (length, self.iterations, now)
        return int(min(length, 1 + self.remaining("iterations"), 1 + self.remaining("stall")))

    def record(self, name: str, value: float) -> None:
        """Append to a series of the solver's own, such as each iteration's mean cost."""
        self.series.setdefault(name, []).append(float(value))

    def report(self, solution: Any) -> None:
        """Offer a solution. The best is kept; with several objectives, it may join the front."""
        with self.clock:
            found = self._checked(solution)
            if len(found.objectives) == 1:
                self._keep_if_better(found)
            elif (front := self._front.joined_by(found)) is not self._front:
                self._replace_front(front, is_better=True)

    def report_front(self, solutions: Iterable[Any]) -> None:
        """Replace the front. Dominated solutions and repeated objective vectors are dropped."""
        offered = list(solutions)  # a generator's work is the solver's, so on the clock
        with self.clock:
            found = [self._checked(solution) for solution in offered]
            if found and len(found[0].objectives) == 1:
                for one in found:
                    self._keep_if_better(one)
            else:
                front = Front.of(self.order, found)
                self._replace_front(front, front.advances_on(self._front))

    def bound(self, value: float) -> None:
        """State that no solution is better than `value`. The tightest bound in time is kept.

        It is a lower bound, or an upper one if the problem is maximised. The infinity that a solver
        gives before it knows any bound is passed over.
        """
        if cause := self._why_no_bound():
            raise ValueError(cause)
        if isinstance(value, np.ndarray) and not value.ndim:
            value = value.item()
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(f"a bound must be a number, not {reprlib.repr(value)}")
        if value == (math.inf if self.order.maximise else -math.inf):
            return
        if not math.isfinite(value):
            raise ValueError(f"a bound must be a finite number, not {value}")
        if self.order.tighter(self.best_bound, float(value)) != self.best_bound:
            with self.clock:
                self._keep_bound(float(value), self._arrival())

    def is_judged_as(self, problem: Any) -> bool:
        """Whether the run's costs are those of this built-in problem, so that its bounds hold.

        A hybrid may give a built-in solver an altered problem, or a part of the user's own.
        """
        return problem is self._instance.problem and self._instance.kind != "custom"

    def _why_no_bound(self) -> str | None:
        if self.order.vehicles_first:
            return (
                "run.bound takes one number, which cannot bound an objective that puts vehicles"
                " first: set `objective: distance`, or put the value in run.counters"
            )
        has_several = len(self._instance.objectives) > 1 or self.order.directions
        return NO_BOUND_ON_A_FRONT if has_several or self._front.members else None

    def _keep_bound(self, value: float, arrival: Times) -> None:
        if not self._is_past_limits(arrival):
            self.best_bound = self.order.tighter(self.best_bound, value)

    def _checked(self, solution: Any) -> Checked:
        try:
            return self._check(solution)
        except Infeasible as refusal:
            self.refusal = str(refusal)  # stands even if the solver catches the exception
            raise

    def _keep_if_better(self, found: Checked) -> None:
        key = self.order.key
        if self.best and key(found.cost, found.vehicles) >= key(self.best.cost, self.best.vehicles):
            return
        self.best_checked = self.order.better(self.best_checked, found.cost)
        if not self._may_count(times := self._arrival(), is_first=not self.best):
            return
        self.best, self._improved_at = found, self.iterations
        self.trace.append(
            Improvement(found.cost, found.vehicles, *times, self.evaluations, self.iterations)
        )
        self.on_improvement(self)
        target = self._budget.get("target")
        if target is not None and self.order.reaches(found, target, self.tolerance):
            self.stop_reason = self.stop_reason or "target"

    def _replace_front(self, front: Front, is_better: bool) -> None:
        times, old = self._arrival(), self._front
        is_better = is_better and self._may_count(times, is_first=not old.members)
        if not is_better and self._is_past_limits(times):
            return
        self._front = front
        if not np.array_equal(front.points, old.points):
            self.snapshots.add(front.points, Moment(*times, self.evaluations, self.iterations))
        if is_better:
            self._improved_at = self.iterations
            self.on_improvement(self)

    def _arrival(self) -> Times:
        """When the solution that is being reported arrived."""
        return Times(self.clock.cpu(), self.clock.wall())

    def _may_count(self, arrival: Times, is_first: bool) -> bool:
        """Whether an improvement is kept. One that is late is kept only if it is the first."""
        if not self._is_past_limits(arrival):
            return True
        self.is_late = True
        self.has_only_late |= is_first
        return is_first

    def _is_past_limits(self, arrival: Times) -> bool:
        counts = {
            "evaluations": self.evaluations,
            "iterations": self.iterations,
            "stall": self.iterations - self._improved_at,
        }
        return arrival.are_past(self.deadlines) or is_past_a_count(self._budget, counts)

    def _require_counting(self, count: int) -> None:
        """Raise if the run can end only by a count of evaluations that has stopped moving.

        A solver that has counted before gets ten times as long as it took to do so.
        """
        if count != self._last_count:
            self._last_count, self._counted_at, self._calls_since_count = count, self.clock.cpu(), 0
        self._calls_since_count += 1
        if self._calls_since_count > UNCOUNTED_CALLS:
            waited = self.clock.cpu() - self._counted_at
            if waited > UNCOUNTED_SECONDS + 10 * self._counted_at:
                raise RuntimeError(
                    f"the run would never stop: its count of evaluations has stood at {count} for"
                    f" {waited:.0f} CPU seconds. Call run.count(evaluations=...)"
                )

    def _reached(self, keys: tuple[str, ...]) -> bool:
        if self.stop_reason:
            return True
        for key, limit in self._limits:
            if key in keys and self._used(key) >= limit:
                self.stop_reason = key
                return True
        return False

    def _used(self, key: str) -> float:
        if key == "iterations":
            return self.iterations
        if key == "evaluations":
            if self._needs_counting:
                self._require_counting(self.evaluations + self._evaluations_elsewhere)
            return self.evaluations
        if key == "stall":
            return self.iterations - self._improved_at
        return self.clock.cpu() if key == "cpu_seconds" else self.clock.wall()
