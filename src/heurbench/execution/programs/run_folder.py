"""The temporary folder of one run of a user's solver, which holds `{scratch}` and `{solution}`.

The supervisor owns it, because the processes of a run may be killed at any moment. If the
supervisor is killed too, the next one on that machine removes the folder. A program's host leaves
its command line there, so that the supervisor can store it however the run ends.
"""

import fcntl
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from heurbench.fingerprints.inputs import this_machine

_COMMAND = "command"
"""The file with the run's command line. It is made only once the folder is locked."""


class RunFolder:
    """A new folder, which is locked for as long as it is in use."""

    def __init__(self) -> None:
        prefix = f"heurbench-run-{this_machine()}-"  # a folder's lock holds on one machine only
        _remove_abandoned(prefix)
        self._temporary = tempfile.TemporaryDirectory(prefix=prefix, ignore_cleanup_errors=True)
        self.path = Path(self._temporary.name).resolve()
        self._lock = os.open(self.path, os.O_RDONLY)
        with suppress(OSError):  # a file system may have no locks
            fcntl.flock(self._lock, fcntl.LOCK_EX)
        (self.path / _COMMAND).touch()
        (self.path / "scratch").mkdir()
        self._as_made = self._contents()

    def is_untouched(self) -> bool:
        """Whether it is still as it was made, so that another run can have it."""
        with suppress(OSError):
            return self._contents() == self._as_made
        return False

    def _contents(self) -> list[tuple[str, int, object]]:
        return sorted(
            (one.name, one.stat().st_mode, os.listdir(one) if one.is_dir() else one.stat().st_size)  # noqa: PTH208
            for one in os.scandir(self.path)
        )

    def command_line(self) -> str | None:
        """The line that `note_command` was given, if the run got that far."""
        with suppress(OSError):
            return (self.path / _COMMAND).read_text("utf-8", "backslashreplace") or None
        return None

    def remove(self) -> None:
        self._temporary.cleanup()
        os.close(self._lock)


def note_command(folder: Path, line: str) -> None:
    """Leave a run's command line where the supervisor finds it, however the run ends."""
    (folder / _COMMAND).write_bytes(os.fsencode(line))


@cache
def _remove_abandoned(prefix: str) -> None:
    """Remove the folders that were locked and no longer are. Each process looks once."""
    for folder in Path(tempfile.gettempdir()).glob(f"{prefix}*"):
        with suppress(OSError):  # it is in use, or another user's
            if not (folder / _COMMAND).exists():
                continue
            lock = os.open(folder, os.O_RDONLY)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder)
            finally:
                os.close(lock)
