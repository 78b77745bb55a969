"""One of a `Scorer`'s processes: it reads the instances, and then has a worker do each run."""

import gc
import importlib
import os
import shutil
import signal
import sys
import tempfile
import uuid
from contextlib import closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake
from heurbench.execution.batch import Batch, Site, Task
from heurbench.execution.provenance import commit
from heurbench.execution.users_numba import cache_folder
from heurbench.execution.worker import Worker
from heurbench.fingerprints.sources import Changed
from heurbench.fingerprints.units import built_in_modules
from heurbench.pipeline.scoring.host import CandidateHost
from heurbench.pipeline.scoring.instances import read_bench
from heurbench.pipeline.scoring.messages import Candidate, ScorerSetup, WantedRun
from heurbench.runs.traits import Traits
from heurbench.store.journal import Row
from heurbench.study.cells import SolverCode, canonical
from heurbench.study.parameters import Signature
from heurbench.study.solvers import Solver

_ANY_SOLVER = Solver(SolverCode("candidate", "", (), ""), Signature({}), Traits())


class Scoring:
    """Does the runs of one candidate at a time."""

    def __init__(self, setup: ScorerSetup, work: Path, owner: int) -> None:
        self.bench, self._problems_files = read_bench(setup, work)
        self._cells = list(map(self.bench.cells_of(_ANY_SOLVER, {}), self.bench.instances))
        self._libraries: dict[str, None] = {}
        batch = Batch(Site(str(work), commit=commit()), [])
        self._worker = Worker(batch, work, owner, make_host=self._make_host)

    def begin(self, candidate: Candidate) -> None:
        """A built-in solver finds its host again. Any other gets a new one, as its files and
        its data may have changed."""
        self._candidate = candidate
        code = SolverCode(candidate.name, candidate.folder, self._problems_files, uuid.uuid4().hex)
        if candidate.is_built_in:
            code = replace(code, identity="", module=built_in_modules()[candidate.name])
        self._code = code

    def perform(self, wanted: WantedRun) -> Row | InputError:
        cell = replace(self._cells[wanted.instance], code=self._code, params=self._candidate.params)
        try:
            row = self._worker.perform(Task(cell, wanted.seed))
        except Changed as change:
            return InputError(
                "it has changed since the Scorer read it: make a new one", change.path
            )
        if row.pop("is_refused", False) and self._candidate.is_built_in:
            return InputError(row["message"])
        if row.pop("needs_forks", False):
            self._candidate = self._candidate._replace(needs_forks=True)
        self._libraries |= dict.fromkeys(row.pop("libraries", ()))
        return row | {"limits": canonical(cell.limits)}

    def end(self) -> None:
        """Forget the candidate, but import its libraries, so that the next one finds them ready."""
        if not self._candidate.is_built_in:
            self._worker.dismiss(self._code)
            shutil.rmtree(cache_folder(self._code.digest), ignore_errors=True)
        if missing := [name for name in self._libraries if name not in sys.modules]:
            variables = dict(os.environ)
            for name in missing:
                with suppress(Exception):
                    importlib.import_module(name)
            os.environ.clear()  # or hosts could no longer be forks
            os.environ.update(variables)
            gc.freeze()
        self._libraries = {}

    def close(self) -> None:
        self._worker.close()

    def _make_host(self, *arguments: Any) -> CandidateHost:
        return CandidateHost(self.bench, self._candidate, *arguments)


def serve(connection: Connection, work: Path, owner: int) -> None:
    """Answer the `Scorer` in the process `owner`, until it has gone. None ends a candidate."""
    try:
        scoring = Scoring(connection.recv(), work, owner)
    except Mistake as mistake:
        return connection.send(mistake.as_an_argument())
    except InputError as error:
        return connection.send(error)
    loaded = scoring.bench.instances.values()
    connection.send(([one.outline for one in loaded], [n for one in loaded for n in one.notices]))
    gc.freeze()  # a collection in a fork would copy all the memory that it looks through
    with closing(scoring):
        while os.getppid() == owner:
            if not connection.poll(1):
                continue
            match connection.recv():
                case Candidate() as candidate:
                    scoring.begin(candidate)
                case WantedRun() as wanted:
                    connection.send(scoring.perform(wanted))
                case None:
                    scoring.end()


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(EOFError, ConnectionError, KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="heurbench-scorer-") as folder,
    ):
        serve(Connection(int(sys.argv[1])), Path(folder).resolve(), int(sys.argv[2]))
