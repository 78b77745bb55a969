"""Gets a catalog file from the mirror or its URL, and never returns one with the wrong hash."""

import hashlib
import os
import uuid
from dataclasses import replace
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from heurbench.common.errors import InputError
from heurbench.common.files import cache_root
from heurbench.common.limits import MAX_FILE_BYTES
from heurbench.common.resources import INSTALLED
from heurbench.common.text import read_bytes
from heurbench.problems.catalog import FOLDER, Entry
from heurbench.problems.load import load_instance
from heurbench.problems.routing.formats.writing import vrplib_text

TIMEOUT_SECONDS = 30


def fetch(entry: Entry) -> Path:
    """The instance's file, downloaded if need be. Raises InputError if it cannot be had."""
    if entry.set == "bundled":
        return FOLDER / entry.path
    if mirror := os.environ.get("HEURBENCH_MIRROR"):
        path = _mirrored(entry, Path(mirror).expanduser().absolute())
    else:
        path = downloads_folder() / entry.path
        if not (path.is_file() and _matches(read_bytes(path), entry)):
            _write(path, _downloaded(entry))
    return _without_last_city(entry, path) if entry.derived else path


def downloads_folder() -> Path:
    """instances/downloads in a checkout; the user's cache for an installed package."""
    if not INSTALLED:
        return FOLDER / "downloads"
    return cache_root().absolute() / "instances"


def _mirrored(entry: Entry, mirror: Path) -> Path:
    path = mirror / entry.path
    if not path.is_file():
        fault = f"has no {entry.path}" if mirror.is_dir() else "is not a folder"
        raise InputError(f"HEURBENCH_MIRROR {fault}: correct it, or unset it to download", mirror)
    if not _matches(read_bytes(path), entry):
        cause = f"its SHA-256 is not that of {entry.set}/{entry.name} in the catalog"
        raise InputError(f"{cause}: the file in HEURBENCH_MIRROR is damaged or was edited", path)
    return path


def _downloaded(entry: Entry) -> bytes:
    try:
        with urlopen(entry.url, timeout=TIMEOUT_SECONDS) as response:
            data: bytes = response.read(MAX_FILE_BYTES)
            cut = bool(getattr(response, "length", 0))
    except HTTPError as error:
        error.close()
        fault = f"the server answered {error.code} {error.reason}"
    except IncompleteRead:
        fault = "the transfer was cut short"
    except (OSError, HTTPException) as error:
        fault = str(getattr(error, "reason", error))
    else:
        if _matches(data, entry):
            return data
        fault = "the transfer was cut short" if cut else "its SHA-256 is not the catalog's"
        if data.lstrip().startswith(b"<"):
            fault = "a web page came in place of the file"
    raise InputError(
        f"cannot download {entry.set}/{entry.name} from {entry.url}: {fault}."
        f" Without a network, set HEURBENCH_MIRROR to a folder that holds {entry.path}"
    )


def _matches(data: bytes, entry: Entry) -> bool:
    return hashlib.sha256(data).hexdigest() == entry.sha256


def _without_last_city(entry: Entry, source: Path) -> Path:
    """Eilon's 50 and 75 cities are published only with a depot added as the last city."""
    whole = load_instance(source).problem
    cut = {key: getattr(whole, key)[:-1] for key in ("coordinates", "demands", "service_times")}
    comment = f"{whole.name} without its last city"
    data = vrplib_text(replace(whole, name=entry.name, **cut), comment).encode()
    path = downloads_folder() / entry.set / f"{entry.name}.tsp"
    if not path.is_file() or read_bytes(path) != data:
        _write(path, data)
    return path


def _write(path: Path, data: bytes) -> None:
    """Under a temporary name, so that no reader sees half a file."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None
