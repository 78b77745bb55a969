"""A batch: the runs of one Snakemake job, as the file that the plan hands to it."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, cast

from heurbench.study.cells import Cell, fingerprint


class Task(NamedTuple):
    """One run to do."""

    cell: Cell
    seed: int
    after: int = 0
    """When its latest attempt was stored. A new one is dated later, even if a clock is behind."""

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.cell.key, self.seed)


@dataclass(frozen=True)
class Site:
    """The settings that all batches of one invocation share, such as the store's folder."""

    store: str
    cluster: bool = False
    cpu_rating: float | None = None
    commit: str | None = None


@dataclass(frozen=True)
class Batch:
    """The runs of one job. All of them use the same number of processes."""

    site: Site
    tasks: list[Task]
    seconds: float = 0.0
    """The wall time that it is expected to take."""
    memory_mb: int = 0
    """What each of its processes may need."""

    @property
    def processes(self) -> int:
        return self.tasks[0].cell.processes

    def write(self, path: Path) -> None:
        path.write_bytes(pickle.dumps(self))

    @staticmethod
    def read(path: Path) -> "Batch":
        return cast(Batch, pickle.loads(path.read_bytes()))
