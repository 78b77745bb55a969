"""Finds the installed package, of pip or of conda, that a file belongs to, and its version.

A run that reads a package's file depends on that version, which is far cheaper to compare than the
files. The packages that heurbench itself needs are told apart, as upgrading them reruns nothing.
"""

import csv
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from heurbench.fingerprints.sources import library_folders
from heurbench.fingerprints.syntax import digest_of

SITES = ("site-packages", "dist-packages")
CONDA = "conda-meta"
_CONDA_RUNTIMES = ("python", "openjdk", "numpy", "numba", "scipy", "mpich", "openmpi")


class InstalledPackage(NamedTuple):
    """A package in one environment. A user's program may have another environment than ours."""

    site: str
    """The folder that records it: a `site-packages`, or a `conda-meta`."""
    name: str


@cache
def own_sites() -> list[str]:
    """The package folders of our own environment, in the order in which Python searches them."""
    folders = [Path(entry).resolve() for entry in sys.path if entry] + list(library_folders())
    sites = [str(folder) for folder in dict.fromkeys(folders) if folder.name in SITES]
    return sites + [str(meta) for meta in Path(sys.base_prefix).resolve().glob(CONDA)]


def package_of(path: str) -> InstalledPackage | None:
    """The package that installed a file, whose path must be free of links."""
    parts = path.split("/")
    sites = ["/".join(parts[: end + 1]) for end, part in enumerate(parts) if part in SITES]
    for site in (*sites, *own_sites(), *_conda_sites(path.rpartition("/")[0])):
        if name := installed_files(site).get(path):
            return InstalledPackage(site, name)
    return None


def version(package: InstalledPackage) -> str | None:
    """The installed version of a package, or None if it is not installed.

    A package that was built from a folder or a repository keeps its number through many edits,
    so its version ends with a digest of its files.
    """
    if package.site.endswith(CONDA):
        records = (path.stem.rsplit("-", 2) for path in Path(package.site).glob("*.json"))
        return next((parts[1] for parts in records if parts[0] == package.name), None)
    installed = metadata.distributions(name=package.name, path=[package.site])
    return " or ".join(sorted(map(_version_with_digest, installed))) or None


def _version_with_digest(found: metadata.Distribution) -> str:
    if not found.read_text("direct_url.json"):
        return found.version
    rows = csv.reader((found.read_text("RECORD") or "").splitlines())
    hashes = [row[:2] for row in rows if row[1] and not re.match(r"\.\.|.*\.dist-info/", row[0])]
    return f"{found.version}+{digest_of(repr(sorted(hashes)))[:8]}"


def is_needed(package: InstalledPackage) -> bool:
    """Whether heurbench, or Python or Java themselves, need it."""
    if package.site.endswith(CONDA):
        return package.name in _needed_of_conda(package.site)
    return package.name in needed_by_heurbench()


@cache
def needed_by_heurbench() -> set[str]:
    """The packages that heurbench depends on, including those for MPI but no other extras."""
    from packaging.requirements import Requirement

    def requirements(name: str) -> list[str]:
        installed = next(iter(metadata.distributions(name=name)), None)
        lines = (installed and installed.requires) or ()
        # Most are of extras, and each job would spend a tenth of a second on parsing them.
        listed = (Requirement(line) for line in lines if "extra ==" not in line or " or " in line)
        return [_normal(r.name) for r in listed if not r.marker or r.marker.evaluate({"extra": ""})]

    return _closure(["heurbench", "mpi4py", "mpich"], requirements)


@cache
def installed_files(site: str) -> dict[str, str]:
    """The name of the package that installed each file."""
    if site.endswith(CONDA):
        prefix, records = site.removesuffix(CONDA), _conda_records(site).items()
        return {prefix + file: name for name, (files, _) in records for file in files}
    owners = {}
    listings = Path(site).glob("*.dist-info/RECORD")
    names = {record: _normal(record.parent.name.partition("-")[0]) for record in listings}
    counts = Counter(names.values())
    for record, name in names.items():
        if counts[name] > 1:  # as `pip install --target` leaves it: no version describes its files
            continue
        for row in csv.reader(record.read_text("utf-8", "replace").splitlines()):
            owners[os.path.normpath(f"{site}/{row[0] if row else ''}")] = name
    return owners


@cache
def _conda_sites(folder: str) -> list[str]:
    """The `conda-meta` folders of the conda environments that contain this folder."""
    outer = _conda_sites(folder.rpartition("/")[0]) if folder else []
    return [f"{folder}/{CONDA}", *outer] if os.path.isdir(f"{folder}/{CONDA}") else outer  # noqa: PTH112


@cache
def _conda_records(site: str) -> dict[str, tuple[list[str], list[str]]]:
    """Each package's files, and the packages that it depends on."""
    records = (json.loads(path.read_bytes()) for path in Path(site).glob("*.json"))
    return {
        record["name"]: (record["files"], [line.split()[0] for line in record["depends"]])
        for record in records
    }


@cache
def _needed_of_conda(site: str) -> set[str]:
    records = _conda_records(site)
    first = [*_CONDA_RUNTIMES, *needed_by_heurbench()]
    return _closure(first, lambda name: records.get(name, ([], []))[1])


def _closure(first: Iterable[str], needs: Callable[[str], list[str]]) -> set[str]:
    """These packages with all that they need, however indirectly."""
    found, pending = set(), list(first)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += needs(name)
    return found


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def version_of(package: str) -> str | None:
    """The version of a package in our own environment, if it is installed."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
