"""Describes a run: all that a worker needs in order to do it, and its fingerprint.

Runs that differ only in their seed form a cell. The fingerprint is a hash of all that decides a
run's results, and the store keeps the run under it.
"""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from heurbench.common.other_python import words_to_call
from heurbench.fingerprints.distributions import SITES, own_sites
from heurbench.fingerprints.inputs import EntryPoint
from heurbench.fingerprints.ledger import LEDGER, Unit, unlisted
from heurbench.fingerprints.revisions import TODAYS, Revision
from heurbench.fingerprints.sources import Source, shown
from heurbench.fingerprints.syntax import digest_of
from heurbench.problems.load import MEMBER

Environment = tuple[tuple[str, str], ...]
"""The variables that a study sets for a solver, sorted by name."""
PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(\w+)\}")
"""In a command, `{seed}` stands for a value, and a doubled brace for a brace."""
IN_SCRATCH = "{scratch}/"
"""How the path of a file in a run's own folder begins."""
TUNING = "tuning"
"""The name under which a tuning's runs record their budget."""
BY_WALL_TIME = frozenset({"wall_seconds", "target"})
BY_TIME = BY_WALL_TIME | {"cpu_seconds"}
"""The limits under which waiting for a core changes a result, and those under which speed does."""
FAREWELL_SECONDS = 0.5
"""The time that a program is promised between SIGTERM and SIGKILL."""
GRACE_SHARE, FUNCTIONS_GRACE_SECONDS = 0.05, 0.05
HANG_MARGIN_SECONDS = 3.0


def canonical(value: Any) -> str:
    """JSON that is the same for equal values."""
    return json.dumps(value, sort_keys=True)


def placeholders_in(*texts: str) -> set[str]:
    return {name for text in texts for name in PLACEHOLDER.findall(text) if name}


@dataclass(frozen=True)
class Interpreter:
    """The Python that an algorithm's `python` names."""

    name: str
    """As it is fingerprinted: its path from the study's folder, or its name on the PATH."""
    path: str
    version: str = ""
    """Empty if a build has yet to make it."""
    sites: tuple[str, ...] = ()
    """Its package folders, in the order in which it searches them."""
    lent: tuple[str, ...] = ()
    """The modules that it takes from our environment, if it lacks them."""

    @property
    def series(self) -> str:
        """Such as 3.12. That much of its version is fingerprinted."""
        return ".".join(self.version.split(".")[:2])

    def words_to_call(self, function: str) -> list[str]:
        """The command with which it calls `module:function` of our copy of heurbench."""
        ours = [site for site in own_sites() if site.endswith(SITES)]
        return [self.path, *words_to_call(function, ours, self.lent)]


@dataclass(frozen=True, eq=False)
class SolverCode:
    """A solver with all its code: that of its problem and of the budget's enforcement too."""

    name: str
    """As the study wrote it: a built-in's name, `mine.py:solve`, or the command."""
    folder: str
    """The study's folder, in which it runs."""
    sources: tuple[Source, ...]
    """The user's files, which count by their content."""
    identity: str
    """What decides results beside the sources: the function's name, a peer's version."""
    units: tuple[Unit, ...] = ()
    """Our own code, which counts by the identities that the ledger gives it."""
    module: str | None = None
    """A built-in solver's module."""
    file: str | None = None
    """A user's solver's file."""
    function: str = "solve"
    command: tuple[str, ...] = ()
    """A user's program with its arguments, whose placeholders are yet to be filled in."""
    files: tuple[tuple[str, str], ...] = ()
    """The name and the text of each file that is written for the program before it starts."""
    output: str = ""
    """A glob for the files in which the program leaves its solution."""
    counters: tuple[tuple[str, str], ...] = ()
    """The name and the regular expression of each number that is taken from what it prints."""
    series: tuple[tuple[str, str], ...] = ()
    """Like `counters`, for the numbers of which every match is kept."""
    build: str = ""
    """The shell command that makes the program. It is not fingerprinted, but what it makes is."""
    unbuilt: tuple[str, str] | None = None
    """A file that the build has yet to make, and what to say if it does not. The file's name is
    empty for a function that cannot be imported, as the build may or may not mend that."""
    python: Interpreter | None = None
    problem: str | None = None
    """The file of a user's problem."""
    roots: tuple[str, ...] = ()
    """Where the user's modules are imported from."""
    uses_numba: bool = False
    env: Environment = ()
    entry: EntryPoint | None = None
    """None for a plain built-in solver, which reads only its instance and is not observed."""
    threads: bool = False
    """Whether the function starts a thread for each of a run's `processes`."""
    revision: Revision | None = None
    """The commit that its files come from. `folder` is then in a snapshot of that commit."""
    counted: tuple[Source, ...] = ()
    """If set, these are fingerprinted in place of `sources`. They lack a problem's drawing."""
    logs: tuple[Source, ...] = ()
    """A log of imported runs, and its solution files. Each run's fingerprint has only its row."""

    @property
    def study_folder(self) -> str:
        """Where the study really is, and its problem is at home."""
        return self.revision.study_folder if self.revision else self.folder

    @cached_property
    def digest(self) -> str:
        """A hash of the code. It depends neither on the order of the files nor on their paths."""
        pairs = {(source.role, source.digest) for source in self.counted or self.sources}
        pairs.update(pair for unit in self.units for pair in unit.fingerprinted)
        return digest_of(self.identity + digest_of(repr(sorted(pairs))))

    @cached_property
    def watched(self) -> tuple[Source, ...]:
        """All its files, ours among them. None may change while its runs are under way."""
        ours = {source.path: source for unit in self.units for source in unit.sources}
        return (*self.sources, *ours.values())

    @cached_property
    def placeholders(self) -> set[str]:
        """The names that stand in braces in its command and its `files`, such as `seed`."""
        return placeholders_in(*self.command, *dict(self.files).values())

    @property
    def program_setting(self) -> dict[str, Any]:
        """Those of `files`, `output`, `counters` and `series` that are set."""
        keys = {"files": dict(self.files), "output": self.output, "counters": dict(self.counters)}
        keys["series"] = dict(self.series)
        return {key: value for key, value in keys.items() if value}

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.units)

    @cached_property
    def summary(self) -> str:
        """JSON from which a later plan can tell how the code has changed since a run."""
        return self.summary_of(self.counted or self.sources)

    def summary_of(self, sources: tuple[Source, ...]) -> str:
        return canonical(
            {
                "identity": self.identity,
                "files": {self._shown(s.path): s.digest for s in sources if s.path},
                "units": {unit.name: unit.identity for unit in self.units if unit.identity},
                "unlisted": unlisted(source for unit in self.units for source in unit.sources),
                "mended": len(LEDGER.mended),
            }
        )

    def _shown(self, path: str) -> str:
        """A file's name. It does not hold that of a snapshot, which differs for each commit."""
        if self.revision and path.startswith(f"{self.revision.tree}/"):
            return os.path.relpath(path, self.folder)
        if self.revision and self.revision.in_working_tree(path):
            return shown(path, self.study_folder) + TODAYS
        return shown(path, self.folder)

    def without_added(self, params: dict[str, Any]) -> dict[str, Any]:
        """Drop parameters that a built-in solver gained later, if they have their neutral value.

        With that value the solver behaves as before, so stored runs keep their fingerprints.
        """
        neutral = LEDGER.parameters.get(self.name, {}) if self.module else {}
        return {name: value for name, value in params.items() if neutral.get(name, ...) != value}


@dataclass(frozen=True)
class InstanceFile:
    """Where an instance is, how to read it, and what reading it must give."""

    name: str
    path: str
    options: dict[str, Any] = field(compare=False)
    digest: str

    @property
    def address(self) -> str:
        """Its path, which for one of many in a `.npz` file goes on as `set.npz/17`."""
        member = self.options.get(MEMBER)
        return f"{self.path}/{member}" if member else self.path


class Question(NamedTuple):
    """A run that a solver may refuse. The process reads the instance itself, as a host does."""

    instance: InstanceFile
    problem: str | None
    """The file of a user's problem."""
    params: dict[str, Any]
    limits: dict[str, Any]
    comes_again: bool
    """Whether the instance is worth keeping, as a tuning asks about each of them many times."""


class LoggedRun(NamedTuple):
    """What a row of a log says of a run that was made elsewhere."""

    seed: int
    cost: str | None
    """With the digits that it was given."""
    vehicles: int | None
    cpu_seconds: float | None
    wall_seconds: float | None
    solution: str
    """As in its cell: the solution, the name of its file, or nothing."""
    file: Source | None

    @property
    def is_unchecked(self) -> bool:
        return self.cost is not None and not self.solution

    @property
    def setting(self) -> dict[str, Any]:
        """What its fingerprint has of it."""
        said = self._asdict() | {"file": self.file and self.file.digest}
        return {"seed": self.seed, "digest": digest_of(canonical(said))}


@dataclass(frozen=True, eq=False)
class Cell:
    """The runs of one algorithm on one instance, budget and process count: all but the seed."""

    study: str
    algorithm: str
    budget: str
    code: SolverCode
    instance: InstanceFile
    params: dict[str, Any]
    """With defaults filled in."""
    arguments: dict[str, Any]
    """Those of `params` that differ from the defaults."""
    limits: dict[str, Any]
    processes: int = 1
    timeout: float | None = None
    memory_mb: float | None = None
    expected_seconds: float | None = None
    reference_rating: float | None = None
    """If set, times are seconds on a CPU of this rating."""
    grace: float | None = None
    """The seconds by which a solution may miss a time limit, if the study sets them."""
    tolerance: float = 0.0
    """By how much a cost may miss the target. It is in no fingerprint, as the analysis finds each
    run's arrival in its trace."""
    resources: tuple[tuple[str, int | str], ...] = ()
    """What its jobs ask Snakemake for, sorted by name. They are in no fingerprint."""
    logged: LoggedRun | None = None
    """An imported run, which is then the cell's only one."""

    @cached_property
    def key(self) -> str:
        """A hash of all that decides the results, but for the seed."""
        return digest_of(canonical([self.code.digest, self.setting]))

    @property
    def setting(self) -> dict[str, Any]:
        """All that decides the results, but for the seed and the code."""
        return {
            "params": self.code.without_added(self.params),
            "data": self.instance.digest,
            "limits": self.limits,
            "processes": self.processes,
            "rating": self.reference_rating,
            **({"env": dict(self.code.env)} if self.code.env else {}),
            **({"python": self.code.python.name} if self.code.python else {}),
            **({} if self.grace is None else {"grace": self.grace}),
            **self.code.program_setting,
            **({"logged": self.logged.setting} if self.logged else {}),
        }

    def seeds_among(self, usual: Iterable[int]) -> Iterable[int]:
        """The seeds of its runs, if those of its algorithm are the `usual` ones."""
        return [self.logged.seed] if self.logged else usual

    @property
    def uses_mpi(self) -> bool:
        """Whether heurbench starts MPI ranks. Commands and solvers with threads get cores."""
        return self.processes > 1 and not self.code.command and not self.code.threads

    @property
    def seconds(self) -> float | None:
        """The wall time that the budget allows on idle cores, if it limits time."""
        cpu = self.limits.get("cpu_seconds")
        times = [self.limits.get("wall_seconds"), cpu and cpu / self.processes]
        return min((limit for limit in times if limit), default=None)

    def scale(self, cpu_rating: float | str | None) -> float:
        """By what its time limits are multiplied on a machine of this rating.

        Only a job knows what `auto` comes to, so the plan takes it for the reference's rating.
        """
        if isinstance(cpu_rating, str):
            return 1.0
        return self.reference_rating / cpu_rating if self.reference_rating and cpu_rating else 1.0

    def scaled_limits(self, scale: float) -> dict[str, Any]:
        return {k: v * scale if k.endswith("_seconds") else v for k, v in self.limits.items()}

    def time_limit(self, scale: float = 1.0) -> float | None:
        """The seconds after which a run counts as hung, on a machine `scale` times slower."""
        if self.timeout:
            return self.timeout * scale
        if not self.seconds:
            return None
        return (2 * self.seconds + (self.grace or 0)) * scale + HANG_MARGIN_SECONDS

    def farewell(self, key: str) -> float:
        """What a program can use of this time limit between SIGTERM and SIGKILL."""
        return FAREWELL_SECONDS * (self.processes if key == "cpu_seconds" else 1)

    @property
    def deadlines(self) -> dict[str, float]:
        """For each time limit, the time after which a solution is late."""
        deadlines = {}
        for key in self.limits.keys() & {"cpu_seconds", "wall_seconds"}:
            fixed = self.farewell(key) if self.code.command else FUNCTIONS_GRACE_SECONDS
            usual = GRACE_SHARE * self.limits[key] + fixed
            deadlines[key] = self.limits[key] + (usual if self.grace is None else self.grace)
        return dict(sorted(deadlines.items()))

    @cached_property
    def recipe(self) -> dict[str, str]:
        """The columns from which a later plan can tell why a stored run is stale."""
        names = {
            "study": self.study,
            "algorithm": self.algorithm,
            "budget": self.budget,
            "solver": self.code.name,
            "instance": self.instance.name,
        }
        return {"recipe": canonical({**names, **self.setting}), "code": self.code.summary}


def fingerprint(cell_key: str, seed: int) -> str:
    """The name of a run in the store."""
    return digest_of(f"{cell_key}:{seed}")


class PlannedRun(NamedTuple):
    """One run that a study asks for."""

    cell: Cell
    seed: int

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.cell.key, self.seed)
