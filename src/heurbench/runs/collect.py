"""Gathers a study's runs from the store into `runs.parquet`, under the study's labels."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.common.files import replacing
from heurbench.fingerprints.syntax import digest_of
from heurbench.problems.errors import InputError
from heurbench.runs.schema import LABELS, RESULTS, RUNS
from heurbench.runs.spec import fingerprint
from heurbench.runs.store import REDO, Store
from heurbench.study.outline import METADATA_KEY

_STATE_KEY = b"heurbench.state"


def is_current(path: Path, manifest: str, stored: Iterable[int]) -> bool:
    """Whether `path` was collected for this manifest, from attempts stored at these times."""
    try:
        return bool(pq.read_schema(path).metadata[_STATE_KEY] == _state(manifest, stored))
    except (OSError, pa.ArrowException, KeyError, TypeError):
        return False


def collect(manifest_file: Path, store: Store, path: Path) -> None:
    """The manifest holds the outline, each cell's key and labels, and the runs left out."""
    text = manifest_file.read_text()
    manifest = json.loads(text)
    absent = set(manifest["absent"])
    runs = [
        (place, seed, name)
        for place, cell in enumerate(manifest["cells"])
        for seed in manifest["outline"]["seeds"]
        if (name := fingerprint(cell["key"], seed)) not in absent
    ]
    attempts, places = store.fetch([name for _, _, name in runs])
    rows = attempts.take(pa.array(places, pa.int64()))
    if missing := sum(status in (None, REDO) for status in rows["status"].to_pylist()):
        store.set_damaged_aside()
        cause = "".join(f"{part} is damaged. " for part in store.damaged)
        raise InputError(f"{cause}The store lacks {missing} runs: give the same command again")
    cells = pa.Table.from_pylist(manifest["cells"], pa.schema(LABELS))
    labels = cells.take(pa.array([place for place, _, _ in runs], pa.int64()))
    columns: dict[str, Any] = {name: labels[name] for name, _ in LABELS}
    columns |= {name: rows[name] for name in ("seed", *(name for name, _ in RESULTS))}
    metadata = {
        METADATA_KEY: json.dumps(manifest["outline"]),
        _STATE_KEY: _state(text, rows["stored"].to_pylist()),
    }
    with replacing(path) as file:
        table = pa.table(columns, RUNS.with_metadata(metadata))
        pq.write_table(table, file, compression="zstd", row_group_size=20_000)


def _state(manifest: str, stored: Iterable[int]) -> bytes:
    return digest_of(manifest + ",".join(map(str, stored))).encode()
