"""A run over several MPI ranks: each rank's `run`, and the one outcome that they make together."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from heurbench.execution.outcome import Outcome, outcome_of
from heurbench.problems.checking import Checked
from heurbench.problems.instance import Instance
from heurbench.runs.clock import WAITING, Clock, SharedClock
from heurbench.runs.front import Front
from heurbench.runs.run import Improvement, Run

_RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PALS_RANKID", "SLURM_PROCID")


class RankRun(Run):
    """The `run` of one rank. All ranks must create theirs together, which aligns their clocks.

    The ranks divide `cpu_seconds` and `evaluations`, and each has the whole of the other limits.
    The first to reach the target stops the others.
    """

    def __init__(
        self,
        instance: Instance,
        seed: int,
        budget: Mapping[str, Any],
        comm: Any,
        shared_clock: SharedClock | None = None,
    ) -> None:
        share = dict(budget)
        if "cpu_seconds" in share:
            share["cpu_seconds"] /= comm.size
        if "evaluations" in share:
            share["evaluations"] = (share["evaluations"] + comm.size - 1 - comm.rank) // comm.size
        self.comm = comm
        self._signals = comm.Dup()  # so that the solver's own receives never meet ours
        self._sent: list[Any] = []
        self._signals.Barrier()
        super().__init__(instance, seed, share, Clock(shared_clock))
        if comm.rank:
            self.rng = np.random.default_rng([seed, comm.rank])

    def exhausted_together(self) -> bool:
        self.spent()
        everyones = self._signals.allgather((self.stop_reason, self.evaluations))
        self._evaluations_elsewhere = sum(count for _, count in everyones) - self.evaluations
        if reasons := [reason for reason, _ in everyones if reason]:
            self.stop_reason = self.stop_reason or reasons[0]
            return True
        self.iterations += 1
        return False

    def gather(self) -> Outcome:
        """Combine the ranks' results. All ranks call this last; only rank 0 gets the outcome."""
        for rank, has_sent in enumerate(self._signals.allgather(bool(self._sent))):
            if has_sent and rank != self.comm.rank:
                self._signals.recv(source=rank)
        for request in self._sent:
            request.wait()
        names: tuple[str, ...] = (
            "best",
            "front",
            "trace",
            "counters",
            "evaluations",
            "iterations",
            "stop_reason",
        )
        names += ("is_late", "has_only_late", "has_read_budget")
        names += ("best_bound", "best_checked", "snapshots")
        times = {"cpu": self.clock.cpu(), "wall": self.clock.wall()}
        parts = self._signals.gather({name: getattr(self, name) for name in names} | times)
        if self.comm.rank:
            return {}
        solved = [part for part in parts if part["best"] or part["front"]]
        by_time = sorted(solved, key=lambda part: [point.wall_seconds for point in part["trace"]])
        counting = [part for part in solved if not part["has_only_late"]] or by_time[:1]
        self.is_late = any(part["is_late"] for part in parts)
        self.has_read_budget = any(part["has_read_budget"] for part in parts)
        bests = [part["best"] for part in counting if part["best"]]
        self.best = min(bests, key=lambda b: self.order.key(b.cost, b.vehicles), default=None)
        self.best_bound = self.order.tighter(*(part["best_bound"] for part in parts))
        self.best_checked = self.order.better(*(part["best_checked"] for part in parts))
        self._front = Front.of(self.order, [found for part in counting for found in part["front"]])
        kept = [part["snapshots"].kept for part in counting]
        self.snapshots.merge(kept, self.comm.size, self._front.points)
        self.trace = self._merged([point for part in counting for point in part["trace"]])
        self.evaluations = sum(part["evaluations"] for part in parts)
        self.iterations = max(part["iterations"] for part in parts)
        counted = dict.fromkeys(name for part in parts for name in part["counters"])
        self.counters = {n: sum(part["counters"].get(n, 0) for part in parts) for n in counted}
        reasons = [part["stop_reason"] for part in parts if part["stop_reason"]]
        self.stop_reason = "target" if "target" in reasons else next(iter(reasons), None)
        cpu, wall = sum(part["cpu"] for part in parts), max(part["wall"] for part in parts)
        return outcome_of(self) | {"cpu_seconds": cpu, "wall_seconds": wall}

    def _merged(self, points: list[Improvement]) -> list[Improvement]:
        """Merge the ranks' traces into one, in the order of wall time.

        A point's CPU time and evaluations are those of the rank that found it, multiplied by the
        number of ranks.
        """
        size, key = self.comm.size, self.order.key
        trace: list[Improvement] = []
        for point in sorted(points, key=lambda point: point.wall_seconds):
            if not trace or key(point.cost, point.vehicles) < key(*trace[-1][:2]):
                cpu, evaluations = point.cpu_seconds * size, point.evaluations * size
                trace.append(point._replace(cpu_seconds=cpu, evaluations=evaluations))
        return trace

    def _keep_if_better(self, found: Checked) -> None:
        stopped = self.stop_reason
        super()._keep_if_better(found)
        if self.stop_reason and not stopped:
            others = (rank for rank in range(self.comm.size) if rank != self.comm.rank)
            self._sent = [self._signals.isend(None, dest=rank) for rank in others]

    def _reached(self, keys: tuple[str, ...]) -> bool:
        if "target" in self._budget and not self.stop_reason and self._signals.Iprobe():
            self.stop_reason = "target"
        return super()._reached(keys)


def announced_rank() -> int:
    """This process's rank as its launcher tells it.

    MPI cannot be asked before the solver is imported, as the solver may yet set `mpi4py.rc`.
    """
    return next((int(os.environ[name]) for name in _RANK_VARIABLES if name in os.environ), 0)


def require_the_announced_rank(run: Run) -> None:
    if announced_rank() != run.comm.rank:
        raise RuntimeError(
            "the launcher does not tell processes their ranks, so they would share the random"
            " numbers that the solver draws on import: draw them inside the solver's function"
        )


def start(
    instance: Instance, seed: int, budget: Mapping[str, Any], shared_clock: SharedClock, size: int
) -> Run:
    """Initialise MPI, check that it sees `size` ranks, and create this rank's run."""
    from mpi4py import MPI

    if MPI.COMM_WORLD.size != size:
        raise RuntimeError(
            f"MPI sees {MPI.COMM_WORLD.size} of {size} ranks: "
            "the launcher does not belong to the MPI library that mpi4py has loaded"
        )
    return RankRun(instance, seed, budget, MPI.COMM_WORLD, shared_clock)


def finish(run: RankRun, shared_clock: SharedClock) -> Outcome:
    """Gather the results and leave MPI. Rank 0 returns the outcome of the whole run.

    A rank that reported an invalid solution returns its fault at once, without waiting.
    """
    from mpi4py import MPI

    if run.refusal:
        return outcome_of(run)
    shared_clock.state = WAITING
    outcome = run.gather()
    MPI.Finalize()
    return outcome | {"finalised": True}
