"""Starts a run's MPI ranks, each under a supervisor of its own, and collects their outcome."""

import json
import operator
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial, reduce
from multiprocessing.connection import wait
from pathlib import Path

from heurbench.common.linux.process_tree import die_with_parent
from heurbench.common.statuses import SOUND
from heurbench.execution.batch import Batch, Site, Task
from heurbench.execution.conditions import of_all_ranks
from heurbench.execution.host_start import environment_of_host
from heurbench.execution.outcome import Outcome, fault
from heurbench.execution.processes import end_descendants, how_it_ended
from heurbench.execution.salvage import salvaged
from heurbench.execution.supervisor import Log, Supervisor
from heurbench.fingerprints.inputs import ABSENT, Inputs, parse_inputs, stamp_now


def launcher(processes: int, setting: str | None) -> list[str]:
    """The command that starts the ranks. `HEURBENCH_MPIEXEC` goes before the setting."""
    if chosen := os.environ.get("HEURBENCH_MPIEXEC") or setting:
        words = shlex.split(chosen)
    else:  # the one that came with the `mpi` extra, even if its environment is not activated
        words = [shutil.which("mpiexec", path=str(Path(sys.executable).parent)) or "mpiexec"]
    return [*words, "-n", str(processes)]


def launch(
    task: Task, site: Site, scale: float, work: Path, log: Log, pulse: Callable[[], None]
) -> Outcome:
    """Do one run under MPI, and then end all children of this process.

    `work` is a folder that all nodes can see. `pulse` is called regularly during the run.
    """
    with tempfile.TemporaryDirectory(dir=work, ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        Batch(site, [task]).write(folder / "task")
        rank = [sys.executable, "-P", "-m", "heurbench.execution.launch", str(folder), str(scale)]
        words = launcher(task.cell.processes, site.launcher) + rank
        try:
            process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=log.writing,
                stderr=log.writing,
                env=environment_of_host(task.cell.code, task.cell.processes),
                preexec_fn=partial(die_with_parent, will_exec=True),
            )
        except OSError as error:
            return fault("failed", f"cannot start {words[0]}: {error.strerror}")
        try:
            while process.poll() is None:
                wait([log.reading], 0.05)
                log.drain()
                pulse()
        finally:
            end_descendants()
        outcomes: list[Outcome] = [
            json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))
        ]
        runs_files = [path.read_bytes() for path in folder.glob("*.run")]
    printed = log.take()
    if changed := next((one for one in outcomes if "changed" in one), None):
        return changed
    ended = [one for one in outcomes if "status" in one]
    first = min(ended, key=lambda one: one["status"] in SOUND, default=None)
    if not first or (first["status"] in SOUND and process.returncode):
        first = fault("failed", f"{words[0]} {how_it_ended(process.returncode)}") | {"log": printed}
    if first["status"] not in SOUND:
        first |= salvaged(runs_files, task.cell.processes)
    if lists := [parse_inputs(one["inputs"]) for one in outcomes if "inputs" in one]:
        first["inputs"] = _without_the_launchers_files(reduce(operator.or_, lists)).to_text()
    return first | of_all_ranks(outcomes)


def _without_the_launchers_files(inputs: Inputs) -> Inputs:
    """Drop the temporary files that a launcher gives its ranks and deletes when it ends."""
    temporary = ("/tmp/", f"{tempfile.gettempdir()}/", "/var/spool/")
    gone = {name for name in inputs.files if name.startswith(temporary) and not stamp_now(name)}
    files = {name: one for name, one in inputs.files.items() if name not in gone or one == ABSENT}
    return replace(inputs, files=files)


def be_a_rank(folder: Path, scale: float) -> int:
    """Do one rank's part of the run, write any outcome to `folder`, and return an exit code.

    A rank with a fault ends all others. The launcher should see to that, but MPICH's can miss it.
    """

    def leave_after_a_fault() -> None:
        if (folder / "fault").exists():
            sys.exit(1)

    die_with_parent()
    run_file = folder / f"{uuid.uuid4().hex}.run"
    batch = Batch.read(folder / "task")
    with closing(Supervisor(batch, leave_after_a_fault, run_file)) as supervisor:
        outcome = supervisor.perform(batch.tasks[0], scale)
    finalised = outcome.pop("finalised", False)
    if outcome:  # the first fault is the cause of the others, so the name tells the time
        path = folder / f"{time.time_ns()}-{os.getpid()}"
        path.write_text(json.dumps(outcome))
        path.rename(path.with_suffix(".json"))
    if not finalised:
        (folder / "fault").touch()
    return 0 if finalised else 1


if __name__ == "__main__":
    sys.exit(be_a_rank(Path(sys.argv[1]), float(sys.argv[2])))
