"""One use of a file by a solver's process, whichever way it was seen."""

import os
from enum import IntEnum, auto
from typing import NamedTuple

from heurbench.common.linux import VIRTUAL_FOLDERS
from heurbench.common.linux.seccomp import FileCall
from heurbench.fingerprints.inputs import stamp_now
from heurbench.fingerprints.sources import Stamp

_NOT_FOR_CONTENT = os.O_DIRECTORY | getattr(os, "O_PATH", 0)


class Use(IntEnum):
    READ = auto()
    EXECUTE = auto()
    CREATE = auto()
    """It is new or emptied, so nothing that it held before can matter."""
    APPEND = auto()
    UPDATE = auto()
    """It is opened to be read and perhaps written, as a database is."""
    RENAME = auto()
    GUESS = auto()
    """A process names it or has it open, for whichever purpose."""


class Access(NamedTuple):
    use: Use
    path: str
    """Absolute, with its links as the process wrote them."""
    stamp: Stamp | None = None
    """The file's stamp just before this use, or None if the file did not exist."""
    renamed_from: str = ""


def used(use: Use, path: str) -> Access | None:
    """An access with the file's present stamp, or None under /proc, /sys and /dev."""
    return None if path.startswith(VIRTUAL_FOLDERS) else Access(use, path, stamp_now(path))


def opened(path: str, flags: int) -> Access | None:
    """What a call of `open` with these flags is about to do."""
    access = None if flags & _NOT_FOR_CONTENT else used(Use.READ, path)
    if not access:
        return None
    if flags & os.O_TRUNC or (flags & os.O_CREAT and not access.stamp):
        return access._replace(use=Use.CREATE)
    if flags & os.O_WRONLY:
        return access._replace(use=Use.APPEND)
    return access._replace(use=Use.UPDATE) if flags & os.O_RDWR else access


def access_of(call: FileCall) -> Access | None:
    if call.action == "rename":
        return Access(Use.RENAME, call.new_path, renamed_from=call.path)
    return opened(call.path, call.flags) if call.action == "open" else used(Use.EXECUTE, call.path)
