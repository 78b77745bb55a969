"""What a program is given for one run: its command line and its files, with all values in place."""

import glob
import os
import re
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from heurbench.common.runtime_variables import thread_counts
from heurbench.problems.load import member_file
from heurbench.study.cells import IN_SCRATCH, PLACEHOLDER, Cell, Environment

_LAUNCH = re.compile(
    r"(?<![\w.-])(?:mpiexec|mpirun|srun)(?:\.\w+)?(?=\s)(?:.*?\s(?:-np?|--ntasks)[ =]?(\S+))?"
)
"""A command line that starts MPI ranks, and their number as it is written."""
_SHELL = re.compile(r"#!.*[/ ](ba|da|z)?sh\b")


class ProgramCall(NamedTuple):
    """One start of a program, which is to be made in the study's folder."""

    words: list[str]
    env: Environment
    files: dict[Path, str]
    """The text of each file that the program must find."""
    scratch: Path
    solution: Path
    """The value of `{solution}`."""
    output: str
    """The algorithm's `output`, as a glob inside `scratch`. It is empty if there is none."""

    @property
    def line(self) -> str:
        """The command line as a shell would need it, with its threads and the algorithm's `env`."""
        variables = [f"{name}={value}" for name, value in self.env]
        return shlex.join([*(["env", *variables] if variables else []), *self.words])

    def write_files(self) -> None:
        """Make the scratch folder, with the algorithm's `files` in it."""
        self.scratch.mkdir(exist_ok=True)
        for path, text in self.files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(os.fsencode(text))

    def solution_files(self) -> list[Path]:
        """The files in which the program has left a solution, the oldest first.

        One of `files` is among them only if the program has changed it.
        """
        names = glob.glob(self.output, root_dir=self.scratch, recursive=True) if self.output else []  # noqa: PTH207
        paths = [self.solution, *(self.scratch / name for name in sorted(names))]
        written = [
            path
            for path in paths
            if path.is_file() and path.stat().st_size
            if path not in self.files or path.read_bytes() != os.fsencode(self.files[path])
        ]
        return sorted(written, key=lambda path: path.stat().st_mtime_ns)


def program_call(
    cell: Cell,
    seed: int,
    distance: str | None,
    folder: Path,
    limits: Mapping[str, Any] | None = None,
) -> ProgramCall:
    """Fill in the placeholders of a cell's command, `files` and `output`. Nothing is written.

    `distance` is the convention of the instance as it was read, and `folder` is the run's own.
    `limits` replace the cell's, as they do on a machine whose times are scaled.
    """
    code, scratch, solution = cell.code, folder / "scratch", folder / "solution.sol"
    values = {"scratch": scratch, **cell.params, **(limits or cell.limits)}
    values |= {"seed": seed, "processes": cell.processes, "distance": distance}
    values |= {"instance": cell.instance.path, "solution": solution}
    files, file = {}, cell.instance
    if alone := member_file(file.path, file.name, file.options, bool(code.problem)):
        values["instance"] = folder / f"instance{alone[0]}"
        files[values["instance"]] = os.fsdecode(alone[1])
    words = [_filled(word, values) for word in code.command]
    threads = _threads_of_each_process(cell, words)
    variables = thread_counts(threads) if threads > 1 else {}  # its host has one thread already
    return ProgramCall(
        words=words,
        env=tuple((variables | dict(code.env)).items()),
        files=files | {scratch / name: _filled(text, values) for name, text in code.files},
        scratch=scratch,
        solution=solution,
        output=_filled(code.output.removeprefix(IN_SCRATCH), values, glob.escape),
    )


def _threads_of_each_process(cell: Cell, words: list[str]) -> int:
    """A program has a thread for each of its `processes`, and MPI ranks divide them."""
    if cell.processes == 1:
        return 1
    scripts = (_shell_script(Path(source.path)) for source in cell.code.sources)
    if not (launch := _LAUNCH.search("\n".join([" ".join(words), *scripts]))):
        return cell.processes
    is_known = launch[1] and launch[1].isdecimal() and int(launch[1])
    return max(1, cell.processes // int(launch[1])) if is_known else 1


def _shell_script(file: Path) -> str:
    """The commands in a shell script, without its comments. Any other file has none."""
    with file.open(errors="replace") as text:
        if file.suffix != ".sh" and not _SHELL.match(text.readline(200)):
            return ""
        return re.sub(r"(?m)(^|\s)#.*", "", text.read()).replace("\\\n", " ")


def _filled(template: str, values: dict[str, Any], quoted: Callable[[str], str] = str) -> str:
    """Replace the placeholders in a text by their values."""

    def text(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0][0]
        value = values[match[1]]
        if isinstance(value, dict):  # a target with a fleet
            value = value.get("cost", value.get("vehicles"))
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return quoted(str(value).lower() if isinstance(value, bool) else str(value))

    return PLACEHOLDER.sub(text, template)
