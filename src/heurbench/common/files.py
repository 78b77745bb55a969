"""Writing a file so that no reader ever sees half of it, and locks that a kill releases."""

import errno
import fcntl
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import platformdirs


def cache_root() -> Path:
    """Where compiled code and downloads are kept. Deleting it costs only time."""
    chosen = os.environ.get("HEURBENCH_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("heurbench")


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Open a temporary file that replaces `path` once it is complete and on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write(path: Path, content: str | bytes) -> Path:
    """Replace a file's content at once. Text is written as UTF-8."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
    return path


def lock(path: Path, when_taken: Callable[[], None], shared: bool = False) -> IO[str]:
    """Hold a lock until the returned file is closed. `when_taken` is called before waiting."""
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("a+")
    mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    if not _flock(file, mode | fcntl.LOCK_NB):
        when_taken()
        _flock(file, mode)
    return file


def _flock(file: IO[str], mode: int) -> bool:
    """Take a lock, and return False only if another process holds it.

    Cluster file systems without locks refuse with many different errors. The store needs no lock.
    """
    try:
        fcntl.flock(file, mode)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def explain(error: OSError) -> str:
    """A message for a file that could not be read or written."""
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"{place}the disk is full ({os.strerror(error.errno)}). Finished runs are safe: "
            "free some space, and give the same command again"
        )
    return place + (error.strerror or str(error))
