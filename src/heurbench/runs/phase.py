"""Divides a run's budget into phases, and counts the kernels' work against them."""

import math
from collections.abc import Callable, Iterator

from heurbench.runs.run import Run
from heurbench.runs.team import ALONE, Team

LIMITS = "iterations", "evaluations", "cpu_seconds", "wall_seconds"
MOST_ITERATIONS, MOST_EVALUATIONS = 3000, 1_500_000
"""The usual limits of one kernel call. They are fixed, so a counted budget repeats on any machine.
"""
FEWEST_CALLS = 30
"""A counted phase is cut into at least this many calls, so that even a short one cools by steps."""
SEEKING = 1 / 6
"""The share of a limit after which a run with a target gives all the rest to one last cycle."""

Kernel = Callable[[int, int], tuple[int, int, float]]
"""Takes limits on iterations and evaluations. Returns how many of each it did, and a result."""


class Phase:
    """A part of a run. `spans` maps keys of LIMITS to amounts, and it ends once any is used up."""

    def __init__(self, run: Run, spans: dict[str, float]) -> None:
        self.run, self._spans, self._iterations = run, spans, run.iterations
        self._starts = {key: self._used(key) for key in spans}

    @classmethod
    def rest(cls, run: Run, iterations: float = math.inf) -> "Phase":
        """A phase that takes all that is left of the run's budget, up to `iterations`."""
        spans = {key: run.remaining(key) for key in LIMITS if key in run.budget}
        return cls(run, spans).share(1, iterations)

    def share(self, share: float, iterations: float = math.inf) -> "Phase":
        """A phase that takes a share of what is left of this one, up to `iterations`."""
        spans = {key: share * (span - self._spent(key)) for key, span in self._spans.items()}
        if iterations < spans.get("iterations", math.inf):
            spans["iterations"] = iterations
        return Phase(self.run, spans)

    @property
    def done(self) -> int:
        """The iterations since the phase began."""
        return self.run.iterations - self._iterations

    @property
    def progress(self) -> float:
        """The share of the phase that is spent, from 0 to 1."""
        shares = (self._spent(key) / span if span > 0 else 1.0 for key, span in self._spans.items())
        return min(1.0, max(shares, default=0.0))

    @property
    def expected(self) -> float:
        """The iterations that the whole phase will have, at its speed so far."""
        return self.done / max(self.progress, 1e-12)

    @property
    def remaining_iterations(self) -> float:
        """The whole iterations that would end the phase, or infinity if they are not limited."""
        left = self._spans.get("iterations", math.inf) - self.done
        return math.ceil(left) if left < math.inf else left

    def has_budget(self) -> bool:
        """Whether both the phase and the run have budget left."""
        return not self.run.spent() and self.progress < 1

    def call(self, kernel: Kernel, scale: float = 1.0) -> float:
        """Give a kernel `scale` times the usual work, count what it did, and return its result."""
        run, limits = self.run, []
        for key, most in ("iterations", MOST_ITERATIONS), ("evaluations", MOST_EVALUATIONS):
            usual = min(most, self._spans.get(key, math.inf) / FEWEST_CALLS)
            limits.append(min(max(1, int(scale * usual)), run.remaining(key)))
        iterations, evaluations, result = kernel(min(limits[0], run.remaining("stall")), limits[1])
        run.count(evaluations, iterations)
        return result

    def _spent(self, key: str) -> float:
        return self._used(key) - self._starts[key]

    def _used(self, key: str) -> float:
        if key in ("iterations", "evaluations"):
            return float(getattr(self.run, key))
        return self.run.clock.cpu() if key == "cpu_seconds" else self.run.clock.wall()


def cycles(run: Run, first: float, team: Team = ALONE) -> Iterator[Phase]:
    """Yield one phase for the whole budget, or if the run may end sooner, ever longer ones.

    The `first` cycle has that many iterations, which the ranks divide, and each later one twice as
    many as the last. Under a `stall`, a cycle takes at most half of it, since a search can go long
    without a new best.
    """
    whole, length = Phase.rest(run), first / team.size
    limited = "stall" not in run.budget and any(key in run.budget for key in LIMITS)
    while team.all(not run.spent()):
        if limited and not team.all("target" in run.budget and whole.progress < SEEKING):
            length = math.inf
        yield Phase.rest(run, min(length, run.budget.get("stall", math.inf) / 2))
        length *= 2
