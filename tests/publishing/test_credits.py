"""The licence, the authors and the CITATION.cff of a package."""

import subprocess

import pytest
from ruamel.yaml import YAML

from heurbench.publishing.credits import Credits, people_in

TERMS = "Copyright 2026 Ada Lovelace. See https://example.org/licenses/by/4.0/legalcode1234567890"
AUTHORS = """\
Project People
==============
# Sorted By Name
This is the list of those who wrote it.
Main Authors:
- Ada Lovelace <ada@example.org> https://orcid.org/0000-0002-1825-0097
* van der Berg, Émile (Some Institute)
Alan M. Turing, University of Manchester
    Imperial College London
Grace Hopper and Jean-Luc O'Neil
"""


def packed(folder, root, included=(), withheld=()):
    root.mkdir()
    credits = Credits(folder / "study.yaml", list(included), withheld)
    credits.write(root, "Tours: a study")
    return {path.name: path.read_text() for path in root.iterdir()}, "\n".join(credits.advice())


def test_only_names_become_authors():
    ada, *others = people_in(AUTHORS)
    assert ada["email"] == "ada@example.org" and ada["orcid"].endswith("/0000-0002-1825-0097")
    names = ["Émile van der Berg", "Alan M. Turing", "Grace Hopper", "Jean-Luc O'Neil"]
    assert others == [{"name": name} for name in names]


def test_the_studys_folder_comes_before_the_repositorys_root(tmp_path):
    (folder := tmp_path / "repository/paper").mkdir(parents=True)
    subprocess.run(["git", "init", "-q", folder.parent], check=True)
    files, advice = packed(folder, tmp_path / "1")
    assert YAML().load(files["CITATION.cff"])["authors"] == [{"name": "anonymous"}]
    assert "has no licence" in advice and "there is no AUTHORS" in advice

    (folder.parent / "Licence.md").write_text(TERMS)
    (folder.parent / "AUTHORS").write_text("Alan Turing")
    (folder / "AUTHORS.txt").write_text("Ada Lovelace")
    files, advice = packed(folder, tmp_path / "2")
    assert files.keys() == {"Licence.md", "AUTHORS.txt", "CITATION.cff"}
    citation = YAML().load(files["CITATION.cff"])
    assert citation["title"].endswith("Tours: a study") and citation["cff-version"] == "1.2.0"
    assert citation["authors"] == [{"name": "Ada Lovelace"}] and "no licence" not in advice

    (folder.parent / "CITATION.cff").write_text("title: mine")
    assert packed(folder, tmp_path / "3")[0]["CITATION.cff"] == "title: mine"


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        ("made-up", False),
        ("Copyright A Vendor\nLICENSEID=1", False),
        ("Copyright A Vendor\nAB12-CD34-EF56", False),
        (TERMS, True),
    ],
)
def test_a_solvers_key_is_not_taken_for_terms_of_use(tmp_path, text, is_read):
    (key := tmp_path / "license.txt").write_text(text)
    files, advice = packed(tmp_path, tmp_path / "1", withheld=[key] if is_read else [])
    assert files.keys() == {"CITATION.cff"} and "license.txt. --include packs it" in advice
    files, advice = packed(tmp_path, tmp_path / "2", included=[key])
    assert files["license.txt"] == text and "Left out" not in advice
