"""Co-operation between MPI ranks, which pass their best solutions round a ring.

One trip round the ring is a phase. Rank 0 starts each phase and draws a new order of the ranks,
which travels with the message. No call blocks, except `Ring.close`.
"""

from typing import Any, NamedTuple, Protocol

from heurbench.runs.run import Run
from heurbench.solvers.blocho2013.solution import VrptwSolution, sort_key

TAG = 2013


class Island(Protocol):
    """The search on one rank, as the ring sees it. Each of the two stages has its own."""

    @property
    def best(self) -> VrptwSolution:
        """The best solution that it has found or received."""

    def replace_current(self, solution: VrptwSolution) -> None:
        """Go on from this solution."""

    def cross(self, received: VrptwSolution) -> VrptwSolution | None:
        """Cross its own solution with the received one. Return the child, if it is feasible."""


class RingMessage(NamedTuple):
    sender: int
    onward: list[int] | None
    """The ranks that the phase has yet to visit, or None for the signal to stop."""
    solution: VrptwSolution | None
    """The sender's best solution, or None unless it beats all that these two ranks exchanged."""


def add_to_counter(run: Run, name: str, amount: int = 1) -> None:
    """Add to one of the run's counters."""
    run.counters[name] = run.counters.get(name, 0) + amount


def gather(comm: Any, value: Any) -> list[Any]:
    """Collect `value` from every rank, in a list. All ranks must call this."""
    return [value] if comm is None else comm.allgather(value)


class Ring:
    """One rank's part in the ring. If `comm` is None, the rank works alone.

    All ranks of `comm` must call `close` at the end.
    """

    def __init__(self, comm: Any, run: Run, island: Island, period: int) -> None:
        self.stopped = False
        """Whether another rank has asked all to stop."""
        self._comm, self._run, self._island, self._period = comm, run, island, period
        self._steps = 0
        self._under_way = False
        self._passed: dict[int, VrptwSolution] = {}
        self._sent = [0] * (1 if comm is None else comm.size)
        self._matched = 0
        self._sends: list[Any] = []
        self._receives: list[Any] = []

    def cooperate(self, steps: int = 0) -> None:
        """Handle and pass on the messages that have arrived, and count `steps` of the search.

        Rank 0 starts a phase once `period` steps have gone by and the last phase has ended.
        """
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
            add_to_counter(self._run, "phases")
            self._pass_on([*(1 + self._run.rng.permutation(self._comm.size - 1)).tolist(), 0])

    def close(self, *, stop_others: bool) -> VrptwSolution:
        """Wait for all ranks, leave no message in flight, and return the best solution of all."""
        comm = self._comm
        if len(self._sent) == 1:
            return self._island.best
        if stop_others and not self.stopped:
            for rank in range(comm.size):
                if rank != comm.rank:
                    self._send(rank, RingMessage(comm.rank, None, None))
        for _ in range(sum(comm.alltoall(self._sent)) - self._matched):
            comm.recv(tag=TAG)
        for request in self._receives + self._sends:
            request.wait()
        # This is also a barrier: a slow rank must not discard, above, a quick one's next messages.
        return min(comm.allgather(self._island.best), key=sort_key)

    def _take(self, received: VrptwSolution) -> None:
        """Adopt a better solution. Cross any other that differs, and go on from the child."""
        if received.beats(self._island.best):
            add_to_counter(self._run, "solutions_adopted")
            self._island.replace_current(received)
        elif not received.equals(self._island.best):
            add_to_counter(self._run, "solutions_crossed")
            if child := self._island.cross(received):
                add_to_counter(self._run, "crossings_repaired")
                self._island.replace_current(child)

    def _pass_on(self, ranks: list[int]) -> None:
        best, neighbour = self._island.best, ranks[0]
        is_new = best.beats(self._passed.get(neighbour))
        if is_new:
            self._passed[neighbour] = best
            add_to_counter(self._run, "solutions_sent")
        self._send(neighbour, RingMessage(self._comm.rank, ranks[1:], best if is_new else None))

    def _send(self, rank: int, message: RingMessage) -> None:
        self._sent[rank] += 1
        self._sends.append(self._comm.isend(message, rank, TAG))

    def _arrivals(self) -> list[RingMessage]:
        self._sends = [request for request in self._sends if not request.test()[0]]
        while (matched := self._comm.improbe(tag=TAG)) is not None:
            self._matched += 1
            self._receives.append(matched.irecv())
        tested = [(request, *request.test()) for request in self._receives]
        self._receives = [request for request, done, _ in tested if not done]
        return [message for _, done, message in tested if done]
