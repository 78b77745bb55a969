"""The files in a study's folder of results: their names, and the state that the page is made from.

The steps `tables` and `figures` run side by side. Each saves what the page will show as JSON in
`.state/`. These records are typed dictionaries, so that the page's step and an idle `snakemake`
read them with no library but `json`.
"""

import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, NotRequired, TypedDict, overload

from heurbench.common.files import write
from heurbench.common.terminal import printable
from heurbench.report.sheet import PageSheet

STATE = ".state"
FAULTS = f"{STATE}/faults.txt"
"""A line for each kind of fault. A study fails unless this file is empty."""


class PageFailure(TypedDict):
    """The faulty runs of one cell that have the same status, with the details of the first."""

    status: str
    which: str
    message: NotRequired[str]
    command: NotRequired[str | None]
    seed: NotRequired[int]
    log: NotRequired[str]


class PageTable(TypedDict):
    name: str
    sheets: list[PageSheet]


class PageProse(TypedDict):
    answer: list[tuple[str, str]]
    """Each conclusion's claim, and the sentences that support it."""
    setup: str
    parameters: PageSheet


class FunctionsState(TypedDict):
    """What became of the user's own tables, or of their own figures."""

    errors: list[str]
    files: list[str]
    """Those that they imported or read."""


class TablesState(PageProse):
    """All text and tables of the page. The fields up to `extent` are those of the `Outline`."""

    name: str
    title: str
    quick: bool
    partial: str
    chosen: str
    marks: list[str]
    extent: int
    runs: int
    faulty: int
    errors: list[str]
    """The costs that beat a proven optimum."""
    failures: list[PageFailure]
    warnings: list[str]
    overruns: PageSheet | None
    tables: list[PageTable]
    records: PageSheet | None
    """The solutions that beat a best-known value."""
    faults: list[str]
    """The lines of `FAULTS`, but for the errors of the user's functions."""
    own: FunctionsState


class PageFigure(TypedDict):
    name: str
    """That of its files, without the suffix."""
    caption: str
    width: int
    """In pixels."""
    embedded: bool
    """Whether the page holds the image. Otherwise it only links to it."""
    priority: tuple[int, int, int] | None
    """Of the figures that have one, that with the lowest stands under the answer."""


class FiguresState(TypedDict):
    figures: list[PageFigure]
    lead: str | None
    """The name of the figure that stands under the answer."""
    warnings: list[str]
    own: FunctionsState


def save_state(folder: Path, step: str, state: TablesState | FiguresState) -> Path:
    return write(folder / STATE / f"{step}.json", json.dumps(state))


@overload
def load_state(folder: Path, step: Literal["tables"]) -> TablesState | None: ...
@overload
def load_state(folder: Path, step: Literal["figures"]) -> FiguresState | None: ...
def load_state(folder: Path, step: str) -> Any:
    """Read the state that a step saved, or return None if it has not run."""
    path = folder / STATE / f"{step}.json"
    return json.loads(path.read_bytes()) if path.is_file() else None


def own_functions(folder: Path) -> FunctionsState:
    """The state of the user's own tables and figures together."""
    steps = load_state(folder, "tables"), load_state(folder, "figures")
    states = [one["own"] for one in steps if one and "own" in one]
    return FunctionsState(
        errors=[line for one in states for line in one["errors"]],
        files=[path for one in states for path in one["files"]],
    )


def write_faults(folder: Path, lines: list[str]) -> Path:
    """Write `FAULTS`, unless it has these lines already."""
    path, text = folder / FAULTS, "".join(f"{printable(line)}\n" for line in lines)
    return path if path.is_file() and path.read_bytes() == text.encode() else write(path, text)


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
    """Remove the files with these suffixes that were not just written. Other files stay."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in set(folder.iterdir()) - set(written):
        if path.suffix in suffixes and path.is_file():
            path.unlink(missing_ok=True)
