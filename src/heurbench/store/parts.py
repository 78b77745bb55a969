"""The store of all runs: immutable Parquet parts, and the journals of batches that did not end."""

import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.common.files import replacing
from heurbench.store.journal import FORMAT, Row, read_journal, require_known
from heurbench.store.schema import RESULTS

FORMAT_KEY = b"heurbench.format"
SCHEMA = pa.schema(
    [
        *RESULTS,
        ("seed", pa.int64()),
        ("stored", pa.int64()),  # nanoseconds since 1970: of several attempts, the latest counts
        ("timeout", pa.float64()),  # the limit that the attempt ran under
        ("recipe", pa.string()),
        ("code", pa.string()),
        ("inputs", pa.string()),  # JSON; null in format 1, and for a built-in solver
    ]
)
ADDED_COLUMNS = {"inputs", "late"}
"""Older parts lack these columns, which are then null."""
REDO = "redo"
"""The status of a row that only withdraws the attempts before it."""


class Attempt(NamedTuple):
    """What planning needs to know of a stored run."""

    stored: int
    status: str
    seed: int
    timeout: float | None
    wall_seconds: float | None
    recipe: str
    code: str
    inputs: str | None


RowKey = tuple[str, int, str | None]
"""A row's fingerprint, `stored` and `inputs`, which tell it from all others."""


def key_of(fingerprint: str, attempt: Attempt) -> RowKey:
    return fingerprint, attempt.stored, attempt.inputs


def keys_in(rows: pa.Table) -> Iterator[RowKey]:
    return zip(*(_values(rows[name]) for name in ("fingerprint", "stored", "inputs")), strict=True)


class Store:
    """A store's folder. Many processes can use it without locks, as no two write the same file."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.damaged: list[Path] = []
        """Parts that could not be read. Their runs count as missing."""

    def add(self, rows: pa.Table, name: str | None = None) -> None:
        """Write a new part."""
        rows = rows.cast(SCHEMA).replace_schema_metadata({FORMAT_KEY: str(FORMAT)})
        with replacing(self.folder / "parts" / f"{name or uuid.uuid4().hex}.parquet") as file:
            pq.write_table(rows, file, compression="zstd", write_page_checksum=True)

    def seal(self, journal: Path) -> None:
        """Turn a journal that is no longer being written into a part."""
        if rows := read_journal(journal):
            self.add(as_table(rows), journal.stem)
        journal.unlink(missing_ok=True)

    def read(self, columns: Sequence[str] | None = None) -> Iterator[tuple[Path, pa.Table]]:
        """Each file with its rows. Journals come first, so that one being sealed is not missed."""
        names = list(columns or SCHEMA.names)
        for path in sorted(self.folder.glob("journals/*.jsonl")):
            yield path, as_table(read_journal(path)).select(names)
        for path in sorted(self.folder.glob("parts/*.parquet")):
            try:
                with pq.ParquetFile(path, page_checksum_verification=True) as part:
                    require_known(int(part.metadata.metadata[FORMAT_KEY]), path)
                    rows = part.read(names, use_threads=False)
                for name in ADDED_COLUMNS - set(rows.column_names):
                    rows = rows.append_column(name, pa.nulls(len(rows), SCHEMA.field(name).type))
                rows = rows.select(names)
            except FileNotFoundError:
                continue
            except (pa.ArrowException, OSError, KeyError, TypeError, ValueError) as error:
                if getattr(error, "errno", None):  # the system's trouble, not the file's
                    raise
                self.damaged += [path] * (path not in self.damaged)
            else:
                yield path, rows

    def attempts(self) -> dict[str, list[Attempt]]:
        """The attempts at each run, by its fingerprint, with the latest first."""
        found: dict[str, list[Attempt]] = {}
        for _, rows in self.read(["fingerprint", *Attempt._fields]):
            names, *columns = map(_values, rows.columns)
            for name, attempt in zip(names, map(Attempt, *columns), strict=True):
                found.setdefault(name, []).append(attempt)
        for attempts in found.values():
            attempts.sort(key=lambda attempt: -attempt.stored)
        return found

    def fetch(self, keys: Sequence[RowKey]) -> pa.Table:
        """These rows, in this order. One that is not in the store has nulls in all columns."""
        wanted, tables = set(keys), [SCHEMA.empty_table()]
        found: list[RowKey] = []
        for _, rows in self.read():
            present = list(keys_in(rows))
            if not wanted.issuperset(present):
                rows = rows.filter(pa.array([key in wanted for key in present], pa.bool_()))
            found += [key for key in present if key in wanted]
            tables.append(rows.cast(SCHEMA))
        places = {key: place for place, key in enumerate(found)}
        return pa.concat_tables(tables).take(pa.array(map(places.get, keys), pa.int64()))

    def set_damaged_aside(self) -> None:
        """Rename the damaged parts, so that they are neither read again nor lost."""
        for path in self.damaged:
            if path.exists():
                path.replace(path.with_suffix(".damaged"))


def as_table(rows: list[Row]) -> pa.Table:
    return pa.Table.from_pylist(rows, SCHEMA)


def _values(column: pa.ChunkedArray) -> list[Any]:
    """The column as a list. Equal strings become one object, since many rows share a recipe."""
    if column.type != pa.string():
        return list(column.to_pylist())
    shared: dict[str, str] = {}
    return [shared.setdefault(text, text) for text in column.to_pylist()]
