import json
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from heurbench.common.errors import InputError
from heurbench.store.journal import FORMAT, Journal
from heurbench.store.parts import FORMAT_KEY, RowsMissing, Store, as_table, key_of
from heurbench.store.streaming import in_order

FIXTURES = Path(__file__).parents[1] / "fixtures"


def row(name, stored, cost=1.0):
    return {"fingerprint": name, "stored": stored, "status": "ok", "cost": cost}


def latest(store, names):
    found = store.attempts()
    rows = store.find(key_of(name, found[name][0]) for name in names)
    return pa.concat_tables(in_order(rows, len(names), store.folder))


def costs(store, names):
    return latest(store, names)["cost"].to_pylist()


def test_the_latest_attempt_counts_wherever_it_is(tmp_path):
    store, journal = Store(tmp_path), Journal(tmp_path)
    store.add(as_table([row("a", 5, 50), row("b", 1, 10), row("other", 1)]))
    journal.append(row("a", 2, 20))
    journal.append(row("b", 3, 30))
    assert costs(store, ["b", "a", "a"]) == [30, 50, 50]
    with pytest.raises(RowsMissing) as missing:
        list(store.find([("a", 5, None), ("c", 0, None), None]))
    assert missing.value.count == 2
    journal.close()
    store.seal(journal.path)
    assert not journal.path.exists()
    assert costs(store, ["b", "a"]) == [30, 50]
    assert [one.stored for one in store.attempts()["a"]] == [5, 2]


def test_a_journal_cut_anywhere_gives_its_whole_rows(tmp_path):
    journal = Journal(tmp_path)
    for name in "ab":
        journal.append(row(name, 1))
    journal.close()
    whole = journal.path.read_bytes()
    for length in range(len(whole) + 1):
        journal.path.write_bytes(whole[:length])
        assert len(Store(tmp_path).attempts()) == max(0, whole[:length].count(b"}") - 1)


def test_a_changed_byte_never_gives_another_number(tmp_path):
    Store(tmp_path).add(as_table([row(str(i), 1, i * 1.37) for i in range(200)]))
    (part,) = tmp_path.glob("parts/*")
    column = pq.read_metadata(part).row_group(0).column(1)
    assert column.path_in_schema == "cost"
    data = bytearray(part.read_bytes())
    data[column.dictionary_page_offset + 200] ^= 1
    part.write_bytes(data)
    store = Store(tmp_path)
    with pytest.raises(RowsMissing):
        costs(store, ["7"])
    assert store.damaged == [part]


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    (tmp_path / "parts").mkdir()
    newer = as_table([row("a", 1)]).replace_schema_metadata({FORMAT_KEY: str(FORMAT + 1)})
    pq.write_table(newer, tmp_path / "parts/new.parquet")
    store = Store(tmp_path)
    with pytest.raises(InputError, match="upgrade"):
        store.attempts()
    assert not store.damaged


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_store_of_each_format_opens_whole(version, tmp_path):
    folder = FIXTURES / f"store-format-{version}"
    expected = json.loads((folder / "expected.json").read_text())
    store = Store(shutil.copytree(folder, tmp_path / "store"))
    rows = latest(store, [run["fingerprint"] for run in expected])
    found = json.loads(json.dumps(rows.to_pylist(), default=str))
    assert [
        {key: run[key] for key in one} for run, one in zip(found, expected, strict=True)
    ] == expected
    assert store.attempts().keys() == {run["fingerprint"] for run in expected}
    assert not store.damaged
