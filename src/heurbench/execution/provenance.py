"""Describes the machine and software of a run. They may affect it, but never make it stale."""

import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from heurbench.common.resources import INSTALLED, ROOT
from heurbench.fingerprints.distributions import version_of

LIBRARIES = ("numpy", "numba", "llvmlite", "pyvrp", "hygese", "mpi4py")


@cache
def machine() -> dict[str, Any]:
    versions = {name: version_of(name) for name in LIBRARIES}
    return {
        "heurbench": version_of("heurbench"),
        "python": platform.python_version(),
        "libraries": {name: version for name, version in versions.items() if version},
        "cpu": _cpu_name(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
    }


def commit() -> str | None:
    """The commit of heurbench's checkout, if it runs from one."""
    if INSTALLED or not (ROOT / ".git").exists():
        return None
    words = ["git", "-C", str(ROOT), "rev-parse", "--short=12", "HEAD"]
    try:
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _cpu_name() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
