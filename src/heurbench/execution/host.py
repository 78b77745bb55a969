"""The host: the process that holds one solver's code, and runs it when the supervisor asks.

Built-in solvers keep no state, so they run here, one after another. A user's solver gets a fresh
fork for each run, so that nothing that one run leaves behind reaches the next. Forks would share
the random numbers that were drawn on import, which no reseeding can undo, and would lose a pool of
threads. In those cases the host itself does one run, and is then replaced.

What a user's `warm_up` has made, such as a model on a GPU, need not survive a fork either. So the
host does that solver's runs itself, and is replaced as soon as one leaves something behind.
"""

import importlib
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import lru_cache, partial
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.linux.process_tree import adopt_orphans
from heurbench.common.mistakes import Mistake
from heurbench.execution import ranks, users_numba
from heurbench.execution.batch import Task
from heurbench.execution.compiling import (
    around_imports,
    compiling_off,
    importing_off,
    once_numba_is_imported,
    start_numba,
)
from heurbench.execution.observing.method import PYTHON
from heurbench.execution.observing.probe import Probe
from heurbench.execution.outcome import Outcome, fault, outcome_of
from heurbench.execution.processes import (
    Child,
    end_descendants,
    exit_through_c,
    flush_output,
    how_it_ended,
)
from heurbench.execution.programs.running import ProgramRun, run_command
from heurbench.execution.returned import report_returned
from heurbench.execution.salvage import SalvageWriter
from heurbench.execution.seeding import Generators, holds_a_generator
from heurbench.execution.state import state_of
from heurbench.execution.terminal import Terminal
from heurbench.execution.todays_problem import load_problem
from heurbench.fingerprints.importing import Importer, is_users
from heurbench.fingerprints.sources import Changed
from heurbench.problems.instance import Instance
from heurbench.problems.load import read_instance
from heurbench.problems.own_problem import OwnProblem
from heurbench.runs.clock import Clock, SharedClock, ThreadsClock
from heurbench.runs.run import Run
from heurbench.study.cells import Cell, InstanceFile

EAGER_MATRIX_NODES = 7000


class HostTools(NamedTuple):
    """What a supervisor gives its host."""

    run_file: int
    """The descriptor of the file that holds the shared clock and the salvage."""
    probe: Probe
    terminal: Terminal | None = None


class Host:
    """Imports one solver, and does runs of it. It keeps the last instance that it read."""

    def __init__(
        self, cell: Cell, tools: HostTools, importer: Importer, generators: Generators
    ) -> None:
        self._code, self._tools, self._generators = cell.code, tools, generators
        self._shared_clock = SharedClock.in_file(tools.run_file)
        os.chdir(cell.code.folder)
        sys.path[:0] = cell.code.roots
        self._earlier_modules = set(sys.modules)
        self._problem = load_problem(cell.code, importer)
        self._function, warm_up = self._load(importer)
        self._is_warmed_up = False
        if callable(warm_up) and (cell.uses_mpi or not cell.code.module):
            warm_up()
            self._is_warmed_up = True
        self._has_a_generator = any(map(is_users, filter(holds_a_generator, self._loaded())))
        self._instance = lru_cache(maxsize=1)(self._prepared)
        self._compiled: list[users_numba.Compiled] = []

    def perform(self, task: Task, scale: float, folder: Path | None) -> Outcome:
        """Do one run, with its time limits multiplied by `scale`. A user's has a `folder`."""
        instance, code = self._instance(task.cell.instance), self._code
        work = partial(self._solve, task, instance, scale, folder)
        stateless = code.module and not _is_own(instance)
        if stateless or task.cell.uses_mpi:  # ranks are started anew for each run
            return work()
        has_drawn = self._has_a_generator or self._generators.have_been_used()
        if not has_drawn and (before := self._state(instance)):
            return work() | {"ends_its_host": self._state(instance) != before}
        if has_drawn or code.threads or self._is_warmed_up:
            return work() | {"ends_its_host": True}
        return self._in_a_fork(work)

    def _load(self, importer: Importer) -> tuple[Any, Any]:
        """Import the solver, and return its function and its `warm_up`. A program has neither."""
        code = self._code
        if code.module:
            module = importlib.import_module(code.module)
        elif code.file:
            module = importer.load(Path(code.file), Path(code.folder))
        else:
            return None, None
        return getattr(module, code.function), getattr(module, "warm_up", None)

    def _loaded(self) -> list[ModuleType]:
        return [sys.modules[name] for name in sorted(sys.modules.keys() - self._earlier_modules)]

    def _state(self, instance: Instance) -> object:
        """All that a run in this process could pass on to the next, or None if none may follow."""
        if not self._is_warmed_up:
            return None
        own_problem = instance.problem if _is_own(instance) else None  # ours are read-only
        return state_of([self._function, own_problem], self._loaded())

    def _in_a_fork(self, work: Callable[[], Outcome]) -> Outcome:
        users_numba.compile_ahead(self._compiled)
        self._compiled = []
        before = users_numba.snapshot()

        def answer(connection: Connection) -> None:
            adopt_orphans()
            outcome = _guarded(work)
            connection.send((outcome, users_numba.compiled_since(before)))

        child = Child(answer)
        try:
            while not child.connection.poll(0.2):  # its children may hold the connection open
                if child.exit_code() is not None and not child.connection.poll():
                    raise EOFError
            outcome: Outcome
            outcome, self._compiled = child.connection.recv()
        except (EOFError, OSError):
            outcome = fault("failed", f"the solver {how_it_ended(child.exit_code(wait=True))}")
        child.exit_code(wait=True)
        child.connection.close()
        end_descendants()
        return outcome

    def _prepared(self, file: InstanceFile) -> Instance:
        instance = self._read(file)
        if self._function and not _is_own(instance) and (instance.n or 0) < EAGER_MATRIX_NODES:
            getattr(instance.problem, "distances", None)  # built now, off the clock
        return instance

    def _read(self, file: InstanceFile) -> Instance:
        """Read an instance. Raises Changed if its data is not what the plan saw."""
        try:
            instance = read_instance(file.path, file.name, file.options, self._problem)
        except InputError:
            raise Changed(file.path) from None
        if instance.digest != file.digest:
            raise Changed(file.path)
        if self._problem:  # the solver gets data of its own, and so cannot alter the checker's
            twin = read_instance(file.path, file.name, file.options, self._problem)
            return replace(instance, problem=twin.problem)
        return instance

    def _solve(self, task: Task, instance: Instance, scale: float, folder: Path | None) -> Outcome:
        cell = task.cell
        limits = cell.scaled_limits(scale)
        self._shared_clock.solver_pid = os.getpid()
        run: Run
        if self._code.command:
            run = ProgramRun(instance, task.seed, limits, self._shared_clock)
        elif cell.uses_mpi:
            has_drawn = self._generators.have_been_used()
            run = ranks.start(instance, task.seed, limits, self._shared_clock, cell.processes)
            with run.clock:
                if has_drawn:
                    ranks.require_the_announced_rank(run)
                self._generators.seed_for_solving(task.seed, run.comm.rank)
        else:
            self._generators.seed_for_solving(task.seed)
            clock = (ThreadsClock if self._code.threads else Clock)(self._shared_clock)
            run = Run(instance, task.seed, limits, clock)
            run.threads = cell.processes
        share = {"cpu_seconds": cell.processes} if cell.uses_mpi else {}
        run.deadlines = {key: at * scale / share.get(key, 1) for key, at in cell.deadlines.items()}
        run.tolerance = cell.tolerance
        run.on_improvement = SalvageWriter(self._tools.run_file)
        if isinstance(run, ProgramRun):
            assert folder
            return run_command(cell, run, self._tools.probe, folder)
        if folder:
            run.scratch = folder / "scratch"
        terminal = self._tools.terminal
        try:
            with (
                terminal.following(run.clock, self._shared_clock) if terminal else nullcontext(),
                compiling_off(run.clock),
                importing_off(run.clock, instance.problem, run),
            ):
                report_returned(run, self._function(instance.problem, run, **cell.arguments))
        except Infeasible:
            if not run.refusal:
                raise
            traceback.print_exc()
        run.clock.stop()
        run.spent()
        return (
            ranks.finish(run, self._shared_clock)
            if isinstance(run, ranks.RankRun)
            else outcome_of(run)
        )


MakeHost = Callable[[Cell, HostTools, Importer, Generators], Host]


def _is_own(instance: Instance) -> bool:
    return isinstance(instance.definition, OwnProblem)


def serve(first: Cell, tools: HostTools, make_host: MakeHost, connection: Connection) -> None:
    """Answer the supervisor's requests until this process is ended.

    A request is a task with the same solver as `first`, a factor for the time limits, and the
    folder of a user's run. The answer is the run's outcome.
    """
    adopt_orphans()
    code, probe = first.code, tools.probe
    if tools.terminal:
        tools.terminal.serve_debuggers(SharedClock.in_file(tools.run_file))
    # A program's host is outside the seccomp filter, but runs the user's `problem` module.
    checks_a_program = code.command and code.problem
    if probe.observer == PYTHON or (probe.observer and checks_a_program):
        probe.observe_python(SharedClock.in_file(tools.run_file))
    generators = Generators()

    def prepare_numba() -> None:
        start_numba()
        users_numba.key_cache(code.digest, probe.digest_so_far)
        generators.seed_numba()

    with Importer(code.watched).active() as importer, once_numba_is_imported(prepare_numba):
        host = lru_cache(partial(make_host, first, tools, importer, generators))

        def perform(task: Task, scale: float, folder: Path | None) -> Outcome:
            task = task.with_code(task.cell.code or code)
            rank = ranks.announced_rank() if task.cell.uses_mpi else 0
            generators.seed_for_loading(task.seed, rank)
            with around_imports(generators.importing):
                loaded = host()
            return loaded.perform(task, scale, folder)

        while True:
            connection.send(outcome := _guarded(partial(perform, *connection.recv())))
            if outcome.get("finalised"):
                # MPICH signs off only at exit. Without that, mpiexec kills the other ranks.
                exit_through_c()


def _guarded(work: Callable[[], Outcome]) -> Outcome:
    """Call `work`, and turn any exception into an outcome."""
    try:
        return work()
    except Changed as change:
        return {"changed": change.path}
    except Mistake as mistake:  # it needs no traceback
        return fault("failed", mistake.cause)
    except BaseException as error:  # a solver may raise anything, SystemExit too
        traceback.print_exc()
        return fault("failed", f"{type(error).__name__}: {error}".removesuffix(": "))
    finally:
        flush_output()
