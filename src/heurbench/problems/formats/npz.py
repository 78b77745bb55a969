"""Reads a NumPy `.npz` file, which holds one instance, or many along a first axis.

One of many is a *member*, and is addressed as `set.npz/17`. Its label is its entry in the array
`names`, or else its position. A process reads a file once, and again only if it has changed. No
pickle is ever loaded.
"""

import io
import math
import re
import zipfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurbench.common import patterns
from heurbench.common.errors import InputError
from heurbench.common.limits import MAX_ARRAY_BYTES
from heurbench.problems.formats.array_fields import FIELDS, fields_of

_NAMES, _BEST_KNOWN = "names", "best_known"
_ADDRESS = re.compile(r"(.*\.npz)/([^/]+)", re.I | re.S)
_POSITIONS = re.compile(r"(\d{1,9})(?:\.\.(\d{1,9}))?")
_NAME = re.compile(r"\w[\w.+=@ -]{0,99}")


@dataclass(frozen=True, eq=False)
class ArrayFile:
    """The arrays of a file. Each has a first axis, of length 1 if all instances share it."""

    path: Path
    arrays: dict[str, NDArray[Any]]
    positions: dict[str, int]
    """Those of its members, by their labels. A file of one instance has the label ""."""
    has_names: bool
    best_known: NDArray[Any] | None

    def name_of(self, label: str) -> str:
        if not label:
            return self.path.stem
        return label if self.has_names else f"{self.path.stem}-{label}"

    def select(self, pattern: str) -> list[str]:
        """The labels that a pattern of names matches, or those at positions such as `0..99`."""
        labels = list(self.positions)
        if pattern in self.positions:
            return [pattern]
        if span := _POSITIONS.fullmatch(pattern):
            first, last = int(span[1]), int(span[2] or span[1])
            found = labels[first : last + 1] if last < len(labels) else []
        else:
            found = [
                label
                for label in labels
                if any(patterns.matches(pattern, one, True) for one in (label, self.name_of(label)))
            ]
        if not found:
            names = f"{self.name_of(labels[0])} to {self.name_of(labels[-1])}"
            cause = f"it has no instance {pattern}: they are 0..{len(labels) - 1}, called {names}"
            raise InputError(cause, self.path)
        return found

    def only(self, pattern: str) -> str:
        """The label of the one instance that a pattern selects."""
        first, *others = self.select(pattern)
        if others:
            cause = f"this is {len(others) + 1} instances: name one, as {self.path.name}/{first}"
            raise InputError(cause, self.path)
        return first

    def arrays_of(self, label: str) -> dict[str, Any]:
        """Copies of one instance's arrays."""
        return {name: self._entry(array, label).copy() for name, array in self.arrays.items()}

    def file_of(self, label: str) -> bytes:
        """The content of a `.npz` file of one instance."""
        content = io.BytesIO()
        np.savez(content, **self.arrays_of(label))
        return content.getvalue()

    def best_known_of(self, label: str) -> tuple[float, int | None] | None:
        """An instance's best-known cost, and its decimals if fewer count than it has."""
        if self.best_known is None or np.isnan(value := self._entry(self.best_known, label)):
            return None
        if value.dtype != np.float32 or not value % 1:
            return float(value), None
        # A sum in single precision has six good digits.
        written, good = float(str(value)), 5 - math.floor(math.log10(abs(value)))
        return written, None if round(written, good - 1) == written else max(good, 0)

    def _entry(self, array: NDArray[Any], label: str) -> Any:
        if label not in self.positions:
            raise InputError(f"it has no instance {label or 'without a number'}", self.path)
        return array[self.positions[label] if len(array) > 1 else 0]


def is_npz(path: Path | str) -> bool:
    return Path(path).suffix.lower() == ".npz"


def split_address(address: Path | str) -> tuple[str, str | None]:
    """Split `set.npz/0..99` into the file and the pattern. Any other path has no pattern."""
    found = _ADDRESS.fullmatch(str(address))
    return (found[1], found[2]) if found else (str(address), None)


def open_npz(path: Path, is_own: bool = False) -> ArrayFile:
    """Read a file, or raise InputError. `is_own` says that it is of a user's own problem."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    return _opened(path, is_own, (status.st_ino, status.st_size, status.st_ctime_ns))


@lru_cache(4)
def _opened(path: Path, is_own: bool, _stamp: object) -> ArrayFile:
    try:
        arrays = _load(path)
        names, best_known = arrays.pop(_NAMES, None), arrays.pop(_BEST_KNOWN, None)
        if not arrays:
            raise InputError("it holds no instance")
        many = _along_first_axis(arrays, is_own)
        count = _count({name: len(arrays[name]) for name in many})
        labels = [str(k) for k in range(count)] if many else [""]
        if names is not None:
            labels = _checked_names(_one_for_each(_NAMES, names, count))
        if best_known is not None:
            best_known = _one_for_each(_BEST_KNOWN, best_known, count)
            if best_known.dtype.kind not in "iuf" or np.isinf(best_known).any():
                raise InputError(f"`{_BEST_KNOWN}` must hold finite numbers, or nan for none")
            if not is_own and (best_known < 0).any():
                raise InputError(f"`{_BEST_KNOWN}` must hold costs, and those are not negative")
    except InputError as error:
        raise InputError(error.cause, path) from None
    stacked = {name: array if name in many else array[None] for name, array in arrays.items()}
    positions = {label: position for position, label in enumerate(labels)}
    return ArrayFile(path, stacked, positions, names is not None, best_known)


def _load(path: Path) -> dict[str, NDArray[Any]]:
    arrays, name = {}, ""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_ARRAY_BYTES:
                raise InputError(f"its arrays are past the limit of {MAX_ARRAY_BYTES / 1e6:g} MB")
            for entry in archive.infolist():
                name = entry.filename.removesuffix(".npy")
                with archive.open(entry) as file:
                    arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy each have several of their own
        if "allow_pickle" in str(error):
            raise InputError(
                f"`{name}` holds Python objects, and no pickle is loaded: save arrays of numbers or"
                " of text, with a file for each size of instance"
            ) from None
        raise InputError(f"this is no .npz file, or it is damaged or cut short: {error}") from None
    return arrays


def _along_first_axis(arrays: dict[str, NDArray[Any]], is_own: bool) -> set[str]:
    """The arrays that have an entry for each instance. There are none in a file of one instance."""
    if is_own:
        return {name for name, array in arrays.items() if array.ndim}
    names = fields_of(arrays)
    many = {name for field, name in names.items() if arrays[name].ndim > FIELDS[field][0]}
    # One instance's depot may be a row, and its capacity an array of one number.
    small = {name for field, name in names.items() if field == "depot" or not FIELDS[field][0]}
    return many if any(name not in small or len(arrays[name]) != 1 for name in many) else set()


def _count(lengths: dict[str, int]) -> int:
    counts = set(lengths.values()) - {1} or {1}
    if len(counts) > 1:
        found = ", ".join(f"`{name}` has {length:,}" for name, length in sorted(lengths.items()))
        raise InputError(f"its arrays differ in their number of instances: {found}")
    if not 0 < (count := counts.pop()) <= patterns.MAX_NAMES:
        raise InputError(f"a file holds 1 to {patterns.MAX_NAMES:,} instances, not {count:,}")
    return count


def _one_for_each(name: str, array: NDArray[Any], count: int) -> NDArray[Any]:
    if array.size != count:
        raise InputError(f"`{name}` has {array.size:,} entries for {count:,} instances")
    return array.reshape(count)


def _checked_names(array: NDArray[Any]) -> list[str]:
    """Names become those of files, and tables find them in any case."""
    if array.dtype.kind not in "USiu":
        raise InputError(f"`{_NAMES}` must hold text, not {array.dtype.name}")
    names: dict[str, str] = {}
    for entry in array.tolist():
        name = entry.decode(errors="replace") if isinstance(entry, bytes) else str(entry)
        if not _NAME.fullmatch(name):
            raise InputError(f"the name {name!r} is not 1 to 100 letters, digits and _ . + = @ -")
        if name.casefold() in names:
            raise InputError(f"two instances are called {name}")
        names[name.casefold()] = name
    return list(names.values())
