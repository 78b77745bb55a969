"""A text reads the same in every encoding that the docs name."""

import pytest

from heurbench.common.text import read_text

NUMBERS = "1 12.5 40 7\n" * 3000
TEXTS = [
    "5\n",
    "x,y\n1,2\n",
    "name,x\nKöln,1\n",
    "é\n",
    "# Größe ± 5 °C, façade, Århus, señor\ntitle: Étude\n",
    f"NAME: São Paulo\n{NUMBERS}",
    f"{NUMBERS}COMMENT: Zürich\n{NUMBERS}",
]
MARKED = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]


@pytest.mark.parametrize("encoding", [*MARKED, "utf-16-le", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_western_text(tmp_path, text, encoding):
    (tmp_path / "file").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "file") == text


@pytest.mark.parametrize("encoding", MARKED)
@pytest.mark.parametrize(
    "text", ["title: Błocho, Puljić\n", "name,x\n上海,1\n", "a.vrp: {x: 1}\nα≤β NAME\n", "40,×\n"]
)
def test_other_scripts(tmp_path, text, encoding):
    (tmp_path / "file").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "file") == text


def test_the_marks_that_windows_adds_to_latin_1(tmp_path):
    (tmp_path / "file").write_bytes((text := "title: “Costs” – in €\n").encode("cp1252"))
    assert read_text(tmp_path / "file") == text
