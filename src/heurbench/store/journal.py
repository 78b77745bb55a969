"""A batch's journal: one line of JSON for each finished run, so that a kill loses none."""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from heurbench.common.errors import InputError

FORMAT = 3
"""The version of the store's format, in each journal's first line and each part's metadata.

A new format raises it, teaches `migration.py` the old one, and adds a store to `tests/fixtures/`.
"""

Row = dict[str, Any]


def require_known(version: int, path: Path) -> None:
    """Refuse a file whose format is newer than this heurbench can read."""
    if version > FORMAT:
        cause = f"is in format {version}, and this heurbench reads up to {FORMAT}: upgrade it"
        raise InputError(cause, path)


class Journal:
    """A new file that no other process writes. It appears with its first row."""

    def __init__(self, store: Path) -> None:
        self.path = store / "journals" / f"{uuid.uuid4().hex}.jsonl"
        self._file: int | None = None

    def append(self, row: Row, is_cheap: bool = False) -> None:
        """A row that `is_cheap` took little time to make, whatever its `wall_seconds` say."""
        text = json.dumps(row) + "\n"
        if self._file is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
            text = json.dumps({"format": FORMAT}) + "\n" + text
        data = memoryview(text.encode())
        while data:
            data = data[os.write(self._file, data) :]
        if not is_cheap and (row.get("wall_seconds") or 0) > 1:  # worth the wait for the disk
            os.fsync(self._file)

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._file = None


def read_journal(path: Path, batch_bytes: int) -> Iterator[list[Row]]:
    """The complete rows of a journal, in batches. A line that is cut short is skipped."""
    with suppress(FileNotFoundError), path.open("rb") as file:  # it may just have become a part
        while lines := file.readlines(batch_bytes):
            rows = []
            for line in lines:
                with suppress(ValueError):
                    row = json.loads(line)
                    if isinstance(row, dict):
                        require_known(row.get("format", FORMAT), path)
                        if "fingerprint" in row:
                            rows.append(row)
            if rows:
                yield rows
