"""The fallback for systems without seccomp: it uses audit hooks and inspects processes."""

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import psutil

from heurbench.execution.observing.access import Access, Use, opened, used

BLIND_SPOTS = (
    "Only what Python functions open, and what processes name or keep open, can be observed here."
    " List the other files that a program reads under `depends`."
)
_STARTS = {"subprocess.Popen": 1, "os.exec": 1, "os.posix_spawn": 1, "os.system": 0}
"""The audit events that start a program, and which of their arguments is its command line."""


def audit(tell: Callable[[Access], None], guess: bool) -> None:
    """From now on, call `tell` for each file that Python opens in this process or its forks.

    With `guess`, files that are named by the command lines of started programs are told too.
    """

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "import", "ctypes.dlopen", "os.rename") or (
            guess and event in _STARTS
        ):
            with suppress(OSError, TypeError, ValueError):  # such as a descriptor for a path
                for access in filter(None, _accesses(event, arguments)):
                    tell(access)

    sys.addaudithook(hook)


def in_use_by(processes: Iterable[psutil.Process], parent: int) -> Iterator[Access]:
    """The executables, arguments, libraries and open files of these processes.

    The process `parent` is heurbench's own, so only its libraries are listed.
    """
    for process in processes:
        paths: list[str] = []
        with suppress(psutil.Error, OSError):
            if process.pid != parent:
                paths += _named([process.exe(), *process.cmdline()], process.cwd())
                paths += [file.path for file in process.open_files()]
            paths += [library.path for library in getattr(process, "memory_maps", list)()]
        yield from _guessed(path for path in paths if path.startswith("/"))


def _accesses(event: str, arguments: tuple[Any, ...]) -> Iterable[Access | None]:
    if event == "open":
        return [opened(_absolute(arguments[0]), arguments[2])]
    if event == "os.rename":
        return [Access(Use.RENAME, _absolute(arguments[1]), renamed_from=_absolute(arguments[0]))]
    if event in ("import", "ctypes.dlopen"):  # `import` names a file only if it is compiled code
        return _guessed([_absolute(arguments[event == "import"])])
    line = arguments[_STARTS[event]]
    words = list(map(os.fsdecode, line if isinstance(line, list | tuple) else [line]))
    folder = _absolute(arguments[2] or "") if event == "subprocess.Popen" else _absolute("")
    return _guessed(_named([shutil.which(words[0]) or "", *words], folder))


def _named(words: list[str], folder: str) -> list[str]:
    """The paths that a command line may mean, as in `--table=a.txt` or `-cp a.jar:b.jar`."""
    parts = [part for word in words for part in (word, *re.split(r"[\s=:,;]", word))]
    return [part if part.startswith("/") else f"{folder}/{part}" for part in dict.fromkeys(parts)]


def _guessed(paths: Iterable[str]) -> list[Access]:
    return [access for path in paths if (access := used(Use.GUESS, path)) and access.stamp]


def _absolute(path: Any) -> str:
    text = os.fsdecode(path)
    return text if text.startswith("/") else f"{os.getcwd()}/{text}"  # noqa: PTH109
