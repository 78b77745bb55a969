"""The ranks of a solver that work in lock step. One process is a team too, and needs no MPI."""

from typing import Any, TypeVar

T = TypeVar("T")


class Team:
    """All ranks must make the same calls in the same order, and each call waits for all."""

    def __init__(self, comm: Any = None) -> None:
        self._comm = comm
        self.rank: int = comm.rank if comm else 0
        self.size: int = comm.size if comm else 1

    def gather(self, value: T) -> list[T]:
        """Every rank's value, in the order of the ranks."""
        return list(self._comm.allgather(value)) if self._comm else [value]

    def all(self, condition: bool) -> bool:
        """Whether the condition holds on every rank."""
        return all(self.gather(condition))


ALONE = Team()
"""For work that a rank does without the others."""
