"""What earlier releases stored is read in today's form, and a record keeps its stored form."""

import gzip
import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from heurbench.common.errors import InputError
from heurbench.store import migration
from heurbench.store.layout import Layout
from heurbench.store.owners import note_owner, owners, require_own_folder
from heurbench.store.parts import Store, as_table
from heurbench.store.recipe import parse_code
from heurbench.store.versions import Versions

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_the_first_releases_code_lists_only_the_users_files():
    release = FIXTURES / "release-12b261a"
    attempts = Store(release / "results/_store").attempts().values()
    codes = {attempt.code for some in attempts for attempt in some}
    assert all("runs/run.py" in code for code in codes)
    names = {name for code in codes for name in parse_code(code).files}
    assert "solver.py" in names and all((release / "studies" / name).is_file() for name in names)


def test_a_users_file_with_the_content_of_one_of_ours_stays_listed():
    [attempt, *_], *_ = Store(FIXTURES / "store-format-1").attempts().values()
    empty = json.loads(attempt.code)["files"]["runs/__init__.py"]
    files = dict.fromkeys(["runs/__init__.py", "mine/__init__.py"], empty)
    code = parse_code(json.dumps({"identity": "solve", "files": files}))
    assert code == ("solve", {"mine/__init__.py": empty}, {}, {}, 0)


@pytest.mark.parametrize("study", ["built", "tuned"])
def test_a_releases_records_are_written_again_as_they_were(study):
    versions = Versions(Layout(FIXTURES / "release-d3743cb/results"), f"studies/{study}")
    assert versions.names()
    for name, record in zip(versions.names(), versions, strict=True):
        stored = json.loads(gzip.decompress(versions.path(name).read_bytes()))
        written = json.loads(record.to_text())
        for data in (stored, written):
            for file in data["manifests"].values():
                del file["outline"]  # which has gained fields
        assert written == stored


def test_the_first_releases_note_guards_a_folder_unless_that_may_be_a_copy(tmp_path):
    layout = Layout(tmp_path / "copy/results")
    (note := layout.study("paper") / ".state/source").parent.mkdir(parents=True)
    files = [tmp_path / name for name in ("paper.yaml", "copy/paper.yaml", "copy/paper.yml")]
    original, own, other = files
    for file in files:
        file.touch()
    note.write_text(str(other))
    assert owners(layout) == {"paper": other}
    with pytest.raises(InputError, match="holds the tables of"):
        require_own_folder(layout, "paper", own)
    note.write_text(str(original))
    require_own_folder(layout, "paper", own)
    note_owner(layout, "paper", original)
    assert not note.exists()
    with pytest.raises(InputError, match="holds the tables of"):
        require_own_folder(layout, "paper", own)


def test_an_older_run_of_cp_sat_has_its_bound_in_a_counter():
    older = {"cost": 9.0, "counters": {"lower_bound": 7.0}}
    rows = as_table([older, older | {"bound": 8.0}, older | {"cost": None}, older])
    cells = [SimpleNamespace(solver=name) for name in ("cp_sat", "cp_sat", "cp_sat", "mine.py")]
    assert migration.bounds(rows, cells) == [7, 8, None, None]
