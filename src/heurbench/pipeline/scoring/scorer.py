"""The `Scorer` itself, in the caller's process. It hands out runs, and gathers their rows."""

import itertools
import json
import math
import os
import signal
import subprocess
import sys
import threading
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import numpy as np
import pyarrow as pa

from heurbench.analysis.reference import reference_of, rpd
from heurbench.common.errors import InputError
from heurbench.common.linux.machine import available_memory, usable_cores
from heurbench.common.mistakes import Mistake
from heurbench.common.runtime_variables import environment_of_runs
from heurbench.execution.outcome import fault
from heurbench.execution.processes import how_it_ended
from heurbench.fingerprints.units import built_in_modules
from heurbench.pipeline.from_python import DEFAULT_BUDGET, STUDY_KEYS
from heurbench.pipeline.scoring.messages import Candidate, ScorerSetup, WantedRun, packed
from heurbench.problems.instance import Instance
from heurbench.store.journal import Row
from heurbench.store.schema import RUNS
from heurbench.study.functions import file_and_name
from heurbench.study.model import seeds_from
from heurbench.study.outline import InstanceOutline
from heurbench.study.parameters import REQUIRED, as_json
from heurbench.study.paths import missing_file

if TYPE_CHECKING:
    import pandas as pd

TIMEOUT_SECONDS = 60
"""After this long a run counts as hung, if its budget has no time and there is no `timeout`."""
_KEYS = (*STUDY_KEYS, "best_known", "memory_mb", "grace")
_COLUMNS = RUNS.append(pa.field("rpd", pa.float64()))


class Scorer:
    """Scores solvers on fixed instances, with the clock, checker and isolation of a study.

        with Scorer(["x/X-n101-k25", "my.vrp", problem], cores=2, cpu_seconds=0.1) as scorer:
            runs = scorer.score(candidate, seeds=3, params={"depth": 2})

    It stores nothing, and keeps its processes and instances ready for the next candidate. `keys`
    are the limits of a budget (default: 5 CPU seconds), and a study's `distance`, `objective`,
    `vehicles`, `capacity`, `problem`, `best_known`, `timeout`, `memory_mb` and `grace`.
    """

    def __init__(self, instances: Any, *, cores: int | Literal["all"] = 1, **keys: Any) -> None:
        if cores != "all" and (not isinstance(cores, int | np.integer) or cores < 1):
            raise InputError(f"cores must be a positive whole number or 'all', not {cores!r}")
        self._cores = usable_cores() if cores == "all" else int(cores)
        self._setup = _setup(instances, keys, self._cores)
        self._processes: dict[Connection, subprocess.Popen[bytes]] = {}
        self._turn, self._owner = threading.Lock(), os.getpid()
        self._finalizer = weakref.finalize(self, _stop, self._processes, self._owner)
        self.instances, notices = self._start()
        for notice in dict.fromkeys(notices):
            warnings.warn(notice, stacklevel=2)

    def score(
        self,
        solver: Callable[..., Any] | str | Path,
        *,
        seeds: int | Iterable[int] = 1,
        params: Mapping[str, Any] | None = None,
    ) -> "pd.DataFrame":
        """Run a solver with each seed on each instance, and return one row for each run.

        `solver` is a function, `file.py:function`, a built-in's name, or the source of a module
        with a function `solve`. `seeds` is a count or a list. The columns are those of
        `runs.parquet`, and `rpd`. Whatever is wrong with a solver of yours is a faulty row.
        """
        table = pa.Table.from_pylist(self.rows(solver, seeds, params or {}), _COLUMNS)
        return table.to_pandas(maps_as_pydicts="strict", use_threads=False)

    def rows(self, solver: Any, seeds: int | Iterable[int], params: Mapping[str, Any]) -> list[Row]:
        """As `score`, but each row is a dict that lacks its empty columns."""
        if not self._finalizer.alive:
            raise InputError("this Scorer is closed")
        if os.getpid() != self._owner:
            raise InputError("a Scorer belongs to the process that made it: use its `cores`")
        try:
            listed = seeds_from(_plain(list(seeds) if isinstance(seeds, Iterable) else seeds))
        except ValueError as error:
            raise InputError(f"seeds: {error}") from None
        candidate = _candidate(solver, params, self._setup.keys.get("problem"))
        wanted = [WantedRun(*run) for run in itertools.product(range(len(self.instances)), listed)]
        with self._turn:
            try:
                rows = self._perform(candidate, wanted)
            except BaseException:  # such as Ctrl-C; the next call starts the processes again
                _stop(self._processes, self._owner)
                raise
        if refusals := [row for row in rows.values() if isinstance(row, InputError)]:
            raise refusals[0]
        return [
            _labelled(rows[run], candidate, self.instances[run.instance], run) for run in wanted
        ]

    def close(self) -> None:
        """End its processes."""
        self._finalizer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> tuple[list[InstanceOutline], list[str]]:
        """Start the processes that are lacking, and return what they have read."""
        try:
            started = [self._launch() for _ in range(self._cores - len(self._processes))]
            for connection in started:
                connection.send(self._setup)
            answers = [connection.recv() for connection in started]
        except (EOFError, ConnectionError):
            answers = [RuntimeError("a process of the Scorer ended while it read the instances")]
        for answer in answers:
            if isinstance(answer, Exception):
                _stop(self._processes, self._owner)
                raise answer
        return answers[0] if answers else ([], [])

    def _launch(self) -> Connection:
        """In a session of its own, signals for the caller miss it, and its own miss the caller."""
        ours, theirs = Pipe()
        words = [sys.executable, "-P", "-m", "heurbench.pipeline.scoring.process"]
        with theirs:
            self._processes[ours] = subprocess.Popen(
                [*words, str(theirs.fileno()), str(self._owner)],
                cwd=self._setup.folder,
                env=environment_of_runs(),
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        return ours

    def _perform(self, candidate: Candidate, wanted: list[WantedRun]) -> dict[WantedRun, Any]:
        """Give each process one run at a time. One that dies is replaced, and its run is faulty."""
        rows: dict[WantedRun, Any] = {}
        waiting, told = deque(wanted), set()
        busy: dict[Connection, WantedRun] = {}
        for connection in [one for one, process in self._processes.items() if process.poll()]:
            _end(connection, self._processes.pop(connection))
        while waiting or busy:
            if waiting and len(self._processes) < self._cores:
                self._start()
            idle = [connection for connection in self._processes if connection not in busy]
            for connection in idle[: len(waiting)]:
                busy[connection] = waiting.popleft()
                with suppress(ConnectionError):
                    if connection not in told:
                        told.add(connection)
                        connection.send(candidate)
                    connection.send(busy[connection])
            for connection in cast(list[Connection], wait(list(busy))):
                run = busy.pop(connection)
                try:
                    rows[run] = connection.recv()
                except (EOFError, ConnectionError):
                    ending = how_it_ended(_end(connection, self._processes.pop(connection)))
                    rows[run] = fault("failed", f"the process that watched the run {ending}")
                if isinstance(rows[run], InputError):
                    waiting.clear()
        for connection in told & self._processes.keys():
            with suppress(ConnectionError):
                connection.send(None)
        return rows


def _stop(processes: dict[Connection, "subprocess.Popen[bytes]"], owner: int) -> None:
    if os.getpid() == owner:
        while processes:
            _end(*processes.popitem())


def _end(connection: Connection, process: "subprocess.Popen[bytes]") -> int:
    """Have a process clear up and end, and return its exit code. Nothing of its group is left."""
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(5)
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL)
    connection.close()
    return process.wait()


def _setup(instances: Any, keys: dict[str, Any], cores: int) -> ScorerSetup:
    """By default, the runs under way may together take half of the memory that is free."""
    given = {key: _plain(value) for key, value in keys.items() if value is not None}
    own = None if isinstance(given.get("problem", ""), str) else given.pop("problem")
    study = {key: given.pop(key) for key in _KEYS if key in given}
    if "problem" in study:
        study["problem"] = str(Path(study["problem"]).expanduser().resolve())
    study.setdefault("memory_mb", available_memory() // 2**20 // (2 * cores))
    budget = given if given.keys() - {"timeout"} else DEFAULT_BUDGET | given
    study |= {"budgets": {"run": budget}, "timeout": TIMEOUT_SECONDS}
    is_one = isinstance(instances, str | Mapping) or not isinstance(instances, Iterable)
    entries = [
        one.problem if isinstance(one, Instance) else str(one) if isinstance(one, Path) else one
        for one in ([instances] if is_one else instances)
    ]
    if not entries:
        raise InputError("a Scorer needs at least one instance")
    objects = packed((entries, own), "an instance or the problem", study.get("problem"))
    return ScorerSetup(str(Path.cwd()), _import_path(), study, objects)


def _candidate(solver: Any, params: Mapping[str, Any], problem_file: str | None) -> Candidate:
    """Numbers, text and switches are checked as in a study. Other values go to a function as they
    are."""
    plain = {name: _plain(value) for name, value in params.items()}
    candidate = Candidate("candidate", str(Path.cwd()), _import_path(), plain)
    function = warm_up = None
    if callable(solver):
        function, warm_up = solver, getattr(solver, "__globals__", {}).get("warm_up")
        candidate = candidate._replace(name=getattr(solver, "__name__", type(solver).__name__))
    elif not isinstance(solver, str | Path):
        raise InputError(f"a solver is a function or text, and not {solver!r:.60}")
    elif (text := str(solver)).lower() in built_in_modules():
        candidate = candidate._replace(name=text.lower(), is_built_in=True)
        if as_json(plain) is REQUIRED:
            raise InputError(f"{text} takes numbers, text, true or false, and lists of those")
        return candidate
    elif "\n" in text or text.startswith("def "):
        candidate = candidate._replace(source=text)
    else:
        try:
            file, name = file_and_name(text, Path.cwd())
        except Mistake as mistake:
            raise InputError(mistake.cause) from None
        assert file
        if not file.is_file():
            raise InputError(missing_file(file))
        candidate = candidate._replace(name=text, file=str(file), function=name)
    scalars = {
        name: one for name, one in plain.items() if isinstance(one, int | float | str | None)
    }
    objects = {name: value for name, value in params.items() if name not in scalars}
    sent = packed((objects, function, warm_up), candidate.name, problem_file)
    return candidate._replace(params=scalars, objects=sent)


def _labelled(row: Row, candidate: Candidate, instance: InstanceOutline, run: WantedRun) -> Row:
    """The RPD is from the best-known value alone, so that those of all calls can be compared."""
    reference, gap = reference_of(instance), math.nan
    if row.get("cost") is not None and reference.fleet in (0, row.get("vehicles")):
        gap = float(rpd(row["cost"], reference.value, reference.sign))
    labels = {"algorithm": candidate.name, "solver": candidate.name, "instance": instance.name}
    labels |= {"budget": "run", "params": row.get("params") or json.dumps(candidate.params)}
    return row | labels | {"seed": run.seed, "processes": 1, "fingerprint": None, "rpd": gap}


def _import_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]  # noqa: PTH100  (it is ten times quicker)


def _plain(value: Any) -> Any:
    """NumPy's numbers as Python's, and a path as text."""
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, Path) else value
