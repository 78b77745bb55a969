"""A batch is the runs of one Snakemake job. The plan hands it to the job as a file.

The file holds all that the job needs, so a job reads neither the study nor the store.
"""

import pickle
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple, cast

from heurbench.fingerprints.variables import inherited
from heurbench.study.cells import Cell, SolverCode, fingerprint

MOST_HOSTS = 16
"""How many hosts a job keeps alive, each with the code of one solver."""
STARTING_MINUTES = 5
"""What a job on a cluster is given to start and to compile."""


class Task(NamedTuple):
    """One run to do."""

    cell: Cell
    seed: int
    after: int = 0
    """When its latest attempt was stored. A new one is dated later, even if a clock is behind."""

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.cell.key, self.seed)

    def with_code(self, code: SolverCode | None) -> "Task":
        """A task goes to its host without the code that the host has, as that is most of it."""
        return self._replace(cell=replace(self.cell, code=cast(SolverCode, code)))


@dataclass(frozen=True)
class Site:
    """The settings that all batches of one invocation share, such as the store's folder."""

    store: str
    cluster: bool = False
    cpu_rating: float | Literal["auto"] | None = None
    commit: str | None = None
    retries: int = 0
    """How often Snakemake repeats a job that fails."""
    launcher: str | None = None
    """The command that starts MPI ranks, without `-n`. None stands for `mpiexec`."""
    foreground: Path | None = None
    """For a run that a user watches, the folder that a program gets. Its output is then shown."""
    debugging: bool = False
    """Whether a function's `breakpoint()` gets this process's terminal."""
    profiling: bool = False
    """Whether, with `debugging`, a function's run ends by printing where its time went."""
    variables: dict[str, str] = field(default_factory=inherited)
    """The digests of the variables that the plan saw. A job's own are partly its scheduler's."""
    project_commits: dict[SolverCode, str | None] = field(default_factory=dict)
    """The commit of the user's repository, for each solver."""
    compilers: dict[SolverCode, dict[str, list[str]]] = field(default_factory=dict)
    """The compilers and flags of each solver's build."""


@dataclass(frozen=True)
class Batch:
    """The runs of one job. They are of one kind, with the same processes and resources."""

    site: Site
    tasks: list[Task]
    seconds: float = 0.0
    """The wall time that it is expected to take."""
    memory_mb: int = 0
    """What the job may need or, under MPI, each of its ranks."""
    idle_mb: float | None = None
    """The part of that which is for hosts that wait for their next run. None sets no limit."""

    @property
    def processes(self) -> int:
        return self.tasks[0].cell.processes

    def write(self, path: Path) -> None:
        path.write_bytes(pickle.dumps(self))

    @staticmethod
    def read(path: Path) -> "Batch":
        return cast(Batch, pickle.loads(path.read_bytes()))


def kind_of_job(cell: Cell) -> str:
    """A `parallel` job has MPI ranks on any nodes, and a `wide` one has several cores of one."""
    return "parallel" if cell.uses_mpi else "wide" if cell.processes > 1 else "batch"


def host_key(code: SolverCode) -> Hashable:
    """Identifies a host. Algorithms with the same code share one, as loading takes a second."""
    return code.digest, code.folder, code.name, code.problem, code.entry, code.env, code.python
