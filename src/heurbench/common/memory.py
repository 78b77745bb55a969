"""Refuses an allocation that would get the process killed."""

from contextlib import suppress
from pathlib import Path

from heurbench.common.errors import InputError

_UNCHECKED_BYTES = 200_000_000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: int, purpose: str) -> None:
    """Raise InputError unless `needed` bytes are to be had."""
    if needed > _UNCHECKED_BYTES and needed > (free := available_memory()):
        raise InputError(
            f"{purpose} needs {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are free"
        )


def available_memory() -> int:
    """The bytes that the machine has free, or that a container's limit leaves this process."""
    import psutil

    free = psutil.virtual_memory().available
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(limit).read_text()) - psutil.Process().memory_info().rss)
    return int(free)
