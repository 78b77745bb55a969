"""Describes the machine and software of a run. They may affect it, but never make it stale."""

import os
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import psutil

from heurbench.common.git import GitError, git, git_entries, repository_of
from heurbench.common.linux.cpu_name import cpu_name
from heurbench.fingerprints.distributions import version_of
from heurbench.fingerprints.inputs import parse_inputs
from heurbench.problems.resources import INSTALLED, ROOT
from heurbench.study.cells import Cell, SolverCode

LIBRARIES = ("numpy", "numba", "llvmlite", "pyvrp", "hygese", "ortools", "mpi4py")
_SCIENTIFIC = ("numpy", "numba", "scipy", "pandas", "scikit-learn", "moocore", "mpi4py", "java")
"""What a solver may compute with, among the things that belong to the platform."""


@cache
def machine() -> dict[str, Any]:
    versions = {name: version_of(name) for name in LIBRARIES}
    return {
        "heurbench": version_of("heurbench"),
        "python": platform.python_version(),
        "libraries": {name: version for name, version in versions.items() if version},
        "cpu": cpu_name(),
        "cores": os.cpu_count(),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "distribution": _distribution(),
    }


def _distribution() -> str | None:
    """Such as `Ubuntu 24.04.1 LTS`."""
    with suppress(OSError):
        return platform.freedesktop_os_release()["PRETTY_NAME"]
    return f"macOS {version}" if (version := platform.mac_ver()[0]) else None


def packages_used(cell: Cell, loaded: dict[str, str], inputs: str | None) -> dict[str, str]:
    """The version of each package that a run used. `loaded` is what it read of the platform.

    What a host has before the solver starts is never seen to be read, and follows from the code.
    """
    code, installed = cell.code, machine()["libraries"]
    names = [] if code.command else ["numpy", *code.identity.split()[1:]]  # a peer is named there
    names += ["numba"] if code.uses_numba else []
    names += ["mpi4py"] if cell.uses_mpi and not code.command else []
    used = {name: installed[name] for name in names if name in installed}
    used |= {name: loaded[name] for name in _SCIENTIFIC if name in loaded}
    if "numba" in used and "scipy" in used and not _mentions_scipy(code):
        del used["scipy"]  # Numba loads it, to see whether it is there
    read = parse_inputs(inputs).packages if inputs else {}
    return used | {name.rpartition("/")[2]: version for name, version in read.items()}


@lru_cache(32)
def _mentions_scipy(code: SolverCode) -> bool:
    paths = (Path(one.path) for one in code.sources if one.path.endswith(".py"))
    return any(re.search(rb"(import|from) scipy", p.read_bytes()) for p in paths if p.is_file())


def commit() -> str | None:
    """The commit of heurbench's checkout, if it runs from one."""
    if INSTALLED or not (ROOT / ".git").exists():
        return None
    try:
        return git(ROOT, "rev-parse", "--short=12", "HEAD").strip()
    except GitError:
        return None


class ProjectCommits:
    """The commit of the user's repository for each solver. Git is asked once for each of those."""

    def __init__(self) -> None:
        self._status = cache(_status)

    def of(self, codes: Iterable[SolverCode]) -> dict[SolverCode, str | None]:
        return {code: self._commit(code) for code in set(codes)}

    def _commit(self, code: SolverCode) -> str | None:
        """It ends in `-dirty` if a tracked file is edited, or one of the solver's is not added."""
        if code.revision:
            return code.revision.commit[:12]
        if not (repository := repository_of(Path(code.folder))):
            return None
        lines = self._status(repository)
        head = next((line.split()[-1] for line in lines if line.startswith("# branch.oid")), "")
        if not head.isalnum():  # as before the first commit
            return None
        new = [repository / line[2:] for line in lines if line.startswith("? ")]
        is_dirty = any(line[0] not in "#?" for line in lines) or any(
            Path(source.path).is_relative_to(one) for source in code.sources for one in new
        )
        return f"{head[:12]}-dirty" if is_dirty else head[:12]


def _status(repository: Path) -> list[str]:
    options = ("--porcelain=v2", "--branch", "--no-renames", "--untracked-files=normal")
    try:
        return git_entries(repository, "status", *options, "--no-ahead-behind")
    except GitError:
        return []
