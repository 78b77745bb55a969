"""Turns a fork of the supervisor into a host, or starts a new Python where a fork will not do.

A run's variables must be in place before any library is loaded, as the loader, OpenMP and Python
itself read them only once. A job starts with those of a run that has one thread and no `env`, so
most hosts can be forks. A function with a `python` of its own is hosted by that interpreter.
"""

import faulthandler
import os
import pickle
import signal
import socket
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

from heurbench.common.runtime_variables import environment_of_runs, thread_counts
from heurbench.execution.batch import Site
from heurbench.execution.compiling import start_numba
from heurbench.execution.host import Host, HostTools, MakeHost, serve
from heurbench.execution.observing.probe import Probe
from heurbench.execution.terminal import Terminal
from heurbench.study.cells import Cell, SolverCode


def environment_of_host(code: SolverCode, processes: int) -> dict[str, str]:
    """A program's host has one thread and no `env`, as those are for the program alone."""
    if code.command:
        return environment_of_runs()
    threads = processes if code.threads else 1
    return environment_of_runs() | thread_counts(threads) | dict(code.env)


def load_for_hosts(code: SolverCode, processes: int) -> None:
    """Import Numba once for all hosts that are forks, even if the solver would import it late."""
    if code.uses_numba and _can_be_a_fork(code, processes):
        start_numba()


def _can_be_a_fork(code: SolverCode, processes: int) -> bool:
    is_in_our_python = bool(code.command) or not code.python
    return is_in_our_python and environment_of_host(code, processes) == dict(os.environ)


def become_host(
    cell: Cell, tools: HostTools, site: Site, log: int, make_host: MakeHost, connection: Connection
) -> None:
    """Serve runs like those of `cell` in this process, or in a new Python that replaces it.

    `log` is the descriptor of the pipe for output.
    """
    code = cell.code
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(signal_number) != signal.SIG_IGN:  # as in a script's background job
            signal.signal(signal_number, signal.SIG_DFL)
    signal.signal(signal.SIGCONT, signal.SIG_DFL)
    if site.debugging and not code.command:
        tools = tools._replace(terminal=Terminal((os.dup(0), os.dup(1), os.dup(2)), site.profiling))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(log, 1)
    os.dup2(log, 2)
    if not code.command:  # a command's host is not observed, but only the program
        tools.probe.observe_descendants()
    if _can_be_a_fork(code, cell.processes):
        return _serve(cell, tools, make_host, connection)
    with tempfile.TemporaryFile() as orders:
        pickle.dump((cell, tools.probe.observer, tools.terminal), orders)
        orders.seek(0)
        probe = tools.probe.connection.fileno()
        descriptors = orders.fileno(), tools.run_file, probe, connection.fileno()
        for descriptor in (*descriptors, *(tools.terminal.streams if tools.terminal else ())):
            os.set_inheritable(descriptor, True)
        words = [sys.executable, "-P", "-m", __name__]
        environment = environment_of_host(code, cell.processes)
        if code.python and not code.command:
            if cell.uses_mpi and any((ours := Path(sys.prefix, "lib")).glob("libmpi.*")):
                environment.setdefault("MPI4PY_LIBMPI", str(ours))  # the library of our `mpiexec`
            words = code.python.words_to_call(f"{__name__}:_resume")
            os.chdir(code.folder)  # where the plan asked it for its packages
        os.execve(words[0], [*words, *map(str, descriptors)], environment)


def _serve(cell: Cell, tools: HostTools, make_host: MakeHost, connection: Connection) -> None:
    sys.stdout = sys.stderr = os.fdopen(1, "w", 1, "utf-8", "replace", closefd=False)
    faulthandler.enable(1)
    serve(cell, tools, make_host, connection)


def _resume(orders: int, run_file: int, probe: int, connection: int) -> None:
    """Go on as a host in the new Python. All arguments are inherited file descriptors."""
    for descriptor in (run_file, probe, connection):
        os.set_inheritable(descriptor, False)
    with os.fdopen(orders, "rb") as file:
        cell, observer, terminal = pickle.load(file)
    if cell.code.uses_numba:
        start_numba()
    tools = HostTools(run_file, Probe(socket.socket(fileno=probe), observer), terminal)
    _serve(cell, tools, Host, Connection(connection))


if __name__ == "__main__":
    _resume(*map(int, sys.argv[1:]))
