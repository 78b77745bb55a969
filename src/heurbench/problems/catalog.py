"""The public benchmark sets, and our bundled instances, by name."""

import csv
import hashlib
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.mistakes import nearest
from heurbench.common.patterns import matches
from heurbench.common.resources import ROOT
from heurbench.common.text import read_bytes, read_text
from heurbench.problems.instance import Options
from heurbench.problems.load import bare_name, load_instance

FOLDER = ROOT / "instances"

# The distance that a set's results are customarily given in, where its files do not say so.
_CUSTOMS = {"cmt": "exact", "taillard-vrp": "exact", "solomon": "trunc1", "homberger": "trunc1"}


@dataclass(frozen=True)
class Entry:
    """One instance. The columns of catalog.csv are described in instances/README.md."""

    set: str
    name: str
    path: str
    problem: str = ""
    sha256: str = ""
    url: str = ""
    derived: bool = False
    capacity: float | None = None
    data: str = ""

    @property
    def options(self) -> Options:
        """The set's custom."""
        return Options(distance=_CUSTOMS.get(self.set))

    def resolve(self, given: Options) -> Options:
        """A study's options, with the set's custom where the study is silent."""
        custom = self.options.distance
        if custom == "trunc1" and given.objective == "vehicles-then-distance":
            custom = "exact"  # nobody reports that objective with truncated distances
        return replace(given, distance=given.distance or custom)


def sets() -> list[str]:
    """The names of all sets."""
    return sorted({entry.set for entry in entries()})


@cache
def entries() -> tuple[Entry, ...]:
    """All instances, each set in natural order."""
    with (FOLDER / "catalog.csv").open(encoding="utf-8", newline="") as file:
        found = [_entry(row) for row in csv.DictReader(file) if row["role"] != "solution"]
    for path in (FOLDER / "bundled").glob("[!.]*"):
        found.append(Entry("bundled", path.stem, f"bundled/{path.name}"))
    return tuple(sorted(found, key=lambda entry: (entry.set, _natural(entry.name))))


def find(pattern: str) -> list[Entry]:
    """The instances that `set/glob` matches, in any case. A set's name alone means all of it."""
    group, _, glob = pattern.casefold().partition("/")
    if group not in sets():
        known = f"the sets are {', '.join(sets())}"
        raise InputError(f"{pattern!r} is not in the catalog{_nearest(pattern)} ({known})")
    members = [entry for entry in entries() if entry.set == group]
    named = [e for e in members if glob in (e.name.casefold(), _file_name(e))]
    found = named or [
        e for e in members if not e.derived and matches(glob or "*", e.name, any_case=True)
    ]
    if not found:
        span = f"{group} has {members[0].name} to {members[-1].name}"
        raise InputError(f"{pattern!r} matches nothing in the catalog{_nearest(pattern)} ({span})")
    return found


def identify(path: Path) -> Entry | None:
    """The entry that a file is a copy of: byte for byte, or by its name and its data as read.

    The data alone will not do, since CMT1 and E-n51-k5 differ only in their sets' customs.
    """
    try:
        if not Path(path).is_file():  # a pipe can be read only once
            return None
        sha256 = hashlib.sha256(read_bytes(path)).hexdigest()
        for entry in entries():
            if entry.sha256 == sha256 and not entry.derived:
                return entry
        head = read_text(path).lstrip()[:5000]
        title = re.search(r"^\s*name\s*[:=\s][\s\"]*([^\s\"]+)", head, re.I | re.M)
        names = [title[1]] if title else head.split()[:1]
        for name in (*names, bare_name(Path(path))):
            for entry in entries():
                if entry.data and name.casefold() in (entry.name.casefold(), _file_name(entry)):
                    return entry if load_instance(path).digest.startswith(entry.data) else None
    except (InputError, OSError):
        pass  # whoever reads it next says what is wrong with it
    return None


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        **{key: row[key] for key in ("set", "name", "path", "problem", "sha256", "url", "data")},
        derived=row["role"] == "derived",
        capacity=float(row["capacity"]) if row["capacity"] else None,
    )


def _file_name(entry: Entry) -> str | None:
    return None if entry.derived else entry.path.rpartition("/")[2].casefold()


def _natural(name: str) -> list[str | int]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def _nearest(pattern: str) -> str:
    full = [f"{entry.set}/{entry.name}" for entry in entries()] + [f"{s}/*" for s in sets()]
    bare = pattern.casefold().rpartition("/")[2]
    in_another_set = (name for name in full if name.casefold().endswith(f"/{bare}") and bare != "*")
    near = next(in_another_set, None) or nearest(pattern, full, 0.6)
    return f": did you mean {near}?" if near else ""
