"""Refuses an allocation that would get the process killed."""

from heurbench.common.errors import InputError
from heurbench.common.linux.machine import available_memory

_UNCHECKED_BYTES = 200_000_000


def require_memory(needed: int, purpose: str) -> None:
    """Raise InputError unless `needed` bytes are to be had."""
    if needed > _UNCHECKED_BYTES and needed > (free := available_memory()):
        raise InputError(
            f"{purpose} needs {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are free"
        )
