"""Looks up the public benchmark instances and our bundled ones, by a name or by a copy of a file.

Each set has a usual convention for distances, which a copy of one of its files gets too.
"""

import csv
import hashlib
import re
import warnings
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from heurbench.common.errors import InputError
from heurbench.common.mistakes import nearest
from heurbench.common.patterns import matches
from heurbench.common.text import read_bytes
from heurbench.problems.formats.customers import instance_text_in
from heurbench.problems.instance import Instance, Options
from heurbench.problems.registry import read_file
from heurbench.problems.resources import ROOT

FOLDER = ROOT / "instances"

# Files write EUC_2D whatever rounding they mean, but any other metric, or a ROUNDING, is a choice.
_CHOSEN_METRIC = re.compile(r"edge_weight_type[\s:=\"']++(?!euc_2d)", re.I)
_ROUNDING = re.compile(r"^[^\S\n]*rounding\b", re.I | re.M)


@dataclass(frozen=True)
class CatalogEntry:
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
    distance: str | None = None
    """Its usual distance, if its file would be read with another."""
    group: str | None = None
    """The part of its set over which papers take a mean, such as Augerat's A."""
    work: str = ""
    """The key under which the report's bibliography has the work that introduced it."""

    def resolve(self, given: Options) -> Options:
        """A study's options, with the set's usual distance convention if the study gives none."""
        usual = self.distance
        if usual == "trunc1" and given.objective == "vehicles-then-distance":
            usual = "exact"  # nobody reports that objective with truncated distances
        return replace(given, distance=given.distance or usual)


def sets() -> list[str]:
    """The names of all sets."""
    return sorted({entry.set for entry in entries()})


@cache
def entries() -> tuple[CatalogEntry, ...]:
    """All instances, each set in natural order."""
    found = [
        CatalogEntry("bundled", path.stem, f"bundled/{path.name}")
        for path in (FOLDER / "bundled").glob("[!.]*")
    ]
    found += _public_entries()
    return tuple(sorted(found, key=lambda entry: (entry.set, natural_key(entry.name.casefold()))))


@cache
def _public_entries() -> tuple[CatalogEntry, ...]:
    with (FOLDER / "catalog.csv").open(encoding="utf-8", newline="") as file:
        return tuple(_entry(row) for row in csv.DictReader(file) if row["role"] != "solution")


def find(pattern: str) -> list[CatalogEntry]:
    """The instances that `set/glob` matches, in any case. A set's name alone means all of it."""
    group, _, glob = pattern.casefold().partition("/")
    if group not in sets():
        known = f"the sets are {', '.join(sets())}"
        raise InputError(f"{pattern!r} is not in the catalog{_suggestion(pattern)} ({known})")
    members = [entry for entry in entries() if entry.set == group]
    named = [e for e in members if glob in (e.name.casefold(), _file_name(e))]
    found = named or [
        e for e in members if not e.derived and matches(glob or "*", e.name, any_case=True)
    ]
    if not found:
        span = f"{group} has {members[0].name} to {members[-1].name}"
        raise InputError(
            f"{pattern!r} matches nothing in the catalog{_suggestion(pattern)} ({span})"
        )
    return found


def identify(path: Path, capacity: float | None = None) -> CatalogEntry | None:
    """Find the entry that a file is a copy of: byte for byte, or by its name and parsed data.

    The data alone is not enough: CMT1 and E-n51-k5 differ only in the distance convention that is
    usual for their sets. The copy may be in another layout. `capacity` is for one that has none.
    """
    try:
        if not Path(path).is_file():  # a pipe can be read only once
            return None
        sha256 = hashlib.sha256(read_bytes(path)).hexdigest()
        for entry in _public_entries():
            if entry.sha256 == sha256 and not entry.derived:
                return entry
        head = instance_text_in(path).lstrip()[:5000]
        title = re.search(r"^\s*name\s*[:=\s][\s\"]*([^\s\"]+)", head, re.I | re.M)
        names = [title[1]] if title else head.split()[:1]
        namesakes = [
            entry
            for name in (*names, Path(path).stem, Path(path).name)
            for plain in [name.casefold().replace("vrpnc", "cmt")]  # OR-Library's name for the set
            for entry in _public_entries()
            if entry.data and plain in _aliases(entry)
        ]
        if namesakes:
            copy, keeps_metric = _as_written(path, capacity), bool(_CHOSEN_METRIC.search(head))
            found = next(filter(None, (_for_copy(e, copy, keeps_metric) for e in namesakes)), None)
            return replace(found, distance=None) if found and _ROUNDING.search(head) else found
    except (InputError, OSError):
        pass  # whoever reads it next says what is wrong with it
    return None


def _as_written(path: Path, capacity: float | None) -> Instance:
    """Read a file with no option of the study's, unless it needs the capacity."""
    try:
        return read_file(path)
    except InputError:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return read_file(path, Options(capacity=capacity))


def _for_copy(entry: CatalogEntry, copy: Instance, keeps_metric: bool) -> CatalogEntry | None:
    """The entry with the distance that `copy` should get, or None if their data differ."""
    if copy.digest.startswith(entry.data):
        return entry
    for original in copy.definition.in_other_layouts(copy):
        if original.digest.startswith(entry.data):
            implied = None if original.distance == copy.distance else original.distance
            return replace(entry, distance=None if keeps_metric else entry.distance or implied)
    return None


def _entry(row: dict[str, str]) -> CatalogEntry:
    return CatalogEntry(
        **{key: row[key] for key in ("set", "name", "path", "problem", "sha256", "url", "data")},
        derived=row["role"] == "derived",
        capacity=float(row["capacity"]) if row["capacity"] else None,
        distance=row["distance"] or None,
        group=row["group"] or None,
        work=row["work"],
    )


def _file_name(entry: CatalogEntry) -> str | None:
    return None if entry.derived else entry.path.rpartition("/")[2].casefold()


def _aliases(entry: CatalogEntry) -> tuple[str, ...]:
    """What a copy may be called: as the instance, or as its file with or without the extension."""
    file = _file_name(entry) or ""
    return entry.name.casefold(), file, file.rpartition(".")[0]


def natural_key(name: str | Path) -> list[str | int]:
    """A key for sorting that compares runs of digits as numbers, so that CMT2 precedes CMT10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", str(name)))]


def _suggestion(pattern: str) -> str:
    full = [f"{entry.set}/{entry.name}" for entry in entries()] + [f"{s}/*" for s in sets()]
    bare = pattern.casefold().rpartition("/")[2]
    in_another_set = (name for name in full if name.casefold().endswith(f"/{bare}") and bare != "*")
    near = next(in_another_set, None) or nearest(pattern, full, 0.6)
    return f": did you mean {near}?" if near else ""
