"""Names of output files, and the state that one step of the report saves for the next."""

import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from heurbench.common.files import write
from heurbench.report.sheet import ReportSheet, as_data

STATE = ".state"
MOST_ENTRIES = 10_000
"""How much of a sheet the page holds, if a file has the rest."""


class FileNames:
    """Turns any text into a safe file name that differs from all the names it gave before."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, text: str) -> str:
        name = stem = re.sub(r"[^\w.-]+", "_", text, flags=re.ASCII).strip("._-")[:100] or "unnamed"
        count = 1
        while name.lower() in self._taken:  # some file systems ignore case
            count += 1
            name = f"{stem}-{count}"
        self._taken.add(name.lower())
        return name


def keep_only(folder: Path, written: Collection[Path], suffixes: Collection[str]) -> None:
    """Remove the files with these suffixes that were not just written."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in set(folder.iterdir()) - set(written):
        if path.suffix in suffixes and path.is_file():
            path.unlink(missing_ok=True)


def for_the_page(sheets: list[ReportSheet]) -> list[dict[str, object]]:
    """The state of a table that has files of its own, and that the page may therefore shorten."""
    return [as_data(sheet, MOST_ENTRIES) for sheet in sheets]


def save_state(folder: Path, step: str, state: Any) -> None:
    write(folder / STATE / f"{step}.json", json.dumps(state, default=as_data))


def load_state(folder: Path, step: str) -> Any:
    """Read the state that a step saved, or return None if it has not run."""
    path = folder / STATE / f"{step}.json"
    return json.loads(path.read_bytes()) if path.is_file() else None
