"""Gathers a study's runs from the store into `runs.parquet`, under the study's labels."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.common.errors import InputError
from heurbench.common.files import replacing
from heurbench.fingerprints.inputs import EntryPoint
from heurbench.fingerprints.ledger import LEDGER
from heurbench.fingerprints.sources import AFTER_A_CHANGE, Changed
from heurbench.fingerprints.syntax import digest_of
from heurbench.store.parts import REDO, Store, key_of
from heurbench.store.schema import LABELS, RESULTS, RUNS
from heurbench.store.selection import ChosenAttempt, Selection, caveats, first_few
from heurbench.study.cells import fingerprint
from heurbench.study.outline import METADATA_KEY

_STATE_KEY = b"heurbench.state"


class _Run(NamedTuple):
    cell: int
    code: int
    fingerprint: str
    choice: ChosenAttempt


def is_current(path: Path, manifest: str, shown: Iterable[ChosenAttempt]) -> bool:
    """Whether `path` was collected for this manifest, and from these attempts."""
    try:
        return bool(pq.read_schema(path).metadata[_STATE_KEY] == _state(manifest, shown))
    except (OSError, pa.ArrowException, KeyError, TypeError):
        return False


def collect(manifest_file: Path, store_folder: Path, path: Path) -> None:
    """Write a study's `runs.parquet` to `path`, from the attempts that count.

    The manifest holds the study's outline, its solvers' code, and each cell with its seeds.
    """
    text = manifest_file.read_text()
    manifest, selection = json.loads(text), Selection(store := Store(store_folder))
    codes = manifest["codes"]
    entries = [one["entry"] and EntryPoint.from_json(one["entry"]) for one in codes]
    runs = [
        _Run(place, cell["code"], name, selection.choose(name, entries[cell["code"]]))
        for place, cell in enumerate(manifest["cells"])
        for name in (fingerprint(cell["key"], seed) for seed in cell["seeds"])
    ]
    if changed := sorted({name for run in runs for name in run.choice.changed}):
        raise InputError(f"{Changed(first_few(changed))}. {AFTER_A_CHANGE}")
    rows = store.fetch([key_of(r.fingerprint, r.choice.attempt) for r in runs if r.choice.attempt])
    if missing := len(runs) - sum(s not in (None, REDO) for s in rows["status"].to_pylist()):
        store.set_damaged_aside()
        cause = "".join(f"{part} is damaged. " for part in store.damaged)
        raise InputError(f"{cause}The store lacks {missing} runs: give the same command again")
    manifest["outline"]["notices"] += caveats((r.choice, codes[r.code]["units"]) for r in runs)
    cells = pa.Table.from_pylist(manifest["cells"], pa.schema(LABELS))
    labels = cells.take(pa.array([run.cell for run in runs], pa.int64()))
    columns: dict[str, Any] = {name: labels[name] for name, _ in LABELS}
    columns |= {name: rows[name] for name in ("seed", *(name for name, _ in RESULTS))}
    columns["late"] = _late(rows, [manifest["cells"][run.cell]["deadlines"] for run in runs])
    metadata = {
        METADATA_KEY: json.dumps(manifest["outline"]),
        _STATE_KEY: _state(text, (run.choice for run in runs)),
    }
    with replacing(path) as file:
        table = pa.table(columns, RUNS.with_metadata(metadata))
        pq.write_table(table, file, compression="zstd", row_group_size=20_000)


def _late(rows: pa.Table, deadlines: list[dict[str, float]]) -> list[bool]:
    """The first release did not note whether a run was late, but its trace shows it."""
    late = rows["late"].to_pylist()
    for row in (row for row, noted in enumerate(late) if noted is None and deadlines[row]):
        if rows["status"][row].as_py() == "ok" and (trace := rows["trace"][row].values):
            last = trace[-1].as_py()
            late[row] = any(last[key] > deadline for key, deadline in deadlines[row].items())
    return list(map(bool, late))


def _state(manifest: str, shown: Iterable[ChosenAttempt]) -> bytes:
    """A digest of all that a `runs.parquet` is made from."""
    facts = [(one.attempt and one.attempt.stored, one.unchecked) for one in shown]
    return digest_of(repr((manifest, facts, len(LEDGER.mended)))).encode()
