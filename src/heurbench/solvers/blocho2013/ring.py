"""The paper's co-operation: best solutions travel round a ring whose order is drawn each phase.

Rank 0 starts a phase, and the order travels with the message. Nothing blocks before `close`.
"""

from typing import Any, NamedTuple, Protocol

from heurbench.runs.run import Run
from heurbench.solvers.blocho2013.solution import Solution, standing

TAG = 2013


class Island(Protocol):
    """What one process is working on."""

    @property
    def best(self) -> Solution:
        """The best solution that it has found or received."""

    def replace_current(self, solution: Solution) -> None:
        """Go on from this solution."""

    def cross(self, received: Solution) -> Solution | None:
        """A feasible child of its own solution and the received one, if there is one."""


class Message(NamedTuple):
    sender: int
    onward: list[int] | None
    """The ranks that the phase has yet to visit, or None for the signal to stop."""
    solution: Solution | None
    """None unless it beats all that has passed between these two ranks."""


def tally(run: Run, name: str, amount: int = 1) -> None:
    """Add to one of the run's counters."""
    run.counters[name] = run.counters.get(name, 0) + amount


def gather(comm: Any, value: Any) -> list[Any]:
    """Every rank's value. All ranks must call it."""
    return [value] if comm is None else comm.allgather(value)


class Ring:
    """One spell of co-operation, which all ranks of `comm` must close. None means work alone."""

    def __init__(self, comm: Any, run: Run, island: Island, period: int) -> None:
        self.stopped = False
        """Whether another rank has asked all to stop."""
        self._comm, self._run, self._island, self._period = comm, run, island, period
        self._steps = 0
        self._under_way = False
        self._passed: dict[int, Solution] = {}
        self._sent = [0] * (1 if comm is None else comm.size)
        self._matched = 0
        self._sends: list[Any] = []
        self._receives: list[Any] = []

    def cooperate(self, steps: int = 0) -> None:
        """Pass on what has arrived. Rank 0 starts a phase if `period` steps have gone by."""
        if len(self._sent) == 1:
            return
        for message in self._arrivals():
            if message.onward is None:
                self.stopped = True
                continue
            if message.solution:
                self._passed[message.sender] = message.solution
                self._take(message.solution)
            self._under_way = False
            if message.onward:
                self._pass_on(message.onward)
        self._steps += steps
        if self._comm.rank == 0 and self._steps >= self._period and not self._under_way:
            self._steps, self._under_way = 0, True
            tally(self._run, "phases")
            self._pass_on([*(1 + self._run.rng.permutation(self._comm.size - 1)).tolist(), 0])

    def close(self, *, stop_others: bool) -> Solution:
        """Wait for all ranks, leave no message in flight, and return the best of their bests."""
        comm = self._comm
        if len(self._sent) == 1:
            return self._island.best
        if stop_others and not self.stopped:
            for rank in range(comm.size):
                if rank != comm.rank:
                    self._send(rank, Message(comm.rank, None, None))
        for _ in range(sum(comm.alltoall(self._sent)) - self._matched):
            comm.recv(tag=TAG)
        for request in self._receives + self._sends:
            request.wait()
        # This also keeps a quick rank's next messages from a slow one's draining above.
        return min(comm.allgather(self._island.best), key=standing)

    def _take(self, received: Solution) -> None:
        """A better solution replaces the current one; so does a child of any other."""
        if received.beats(self._island.best):
            tally(self._run, "solutions_adopted")
            self._island.replace_current(received)
        elif not received.equals(self._island.best):
            tally(self._run, "solutions_crossed")
            if child := self._island.cross(received):
                tally(self._run, "crossings_repaired")
                self._island.replace_current(child)

    def _pass_on(self, ranks: list[int]) -> None:
        best, neighbour = self._island.best, ranks[0]
        news = best.beats(self._passed.get(neighbour))
        if news:
            self._passed[neighbour] = best
            tally(self._run, "solutions_sent")
        self._send(neighbour, Message(self._comm.rank, ranks[1:], best if news else None))

    def _send(self, rank: int, message: Message) -> None:
        self._sent[rank] += 1
        self._sends.append(self._comm.isend(message, rank, TAG))

    def _arrivals(self) -> list[Message]:
        self._sends = [request for request in self._sends if not request.test()[0]]
        while (matched := self._comm.improbe(tag=TAG)) is not None:
            self._matched += 1
            self._receives.append(matched.irecv())
        tested = [(request, *request.test()) for request in self._receives]
        self._receives = [request for request, done, _ in tested if not done]
        return [message for _, done, message in tested if done]
