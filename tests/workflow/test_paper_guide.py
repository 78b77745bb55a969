"""The guide from a problem of one's own to a manuscript, followed as it is written."""

import os
import shutil

import pytest

from tests.install.test_install import as_script
from tests.workflow.project import BIN, Project


@pytest.mark.skipif(
    not all(map(shutil.which, ["g++", "pdflatex", "pdftotext"])), reason="needs g++ and LaTeX"
)
def test_the_guide_ends_in_a_manuscript(tmp_path):
    project = Project(tmp_path)
    project.env["PATH"] = f"{BIN}{os.pathsep}{project.env['PATH']}"
    printed = project.run(["sh", "-ec", as_script("docs/guides/write-a-paper.md")])
    assert "Tabu, ACO (mean, best, seconds), on 8 of the study's 8 instances" in printed
    paper = Project(tmp_path / "paper")
    runs = paper.runs()
    mine = [run for run in runs if run["algorithm"] == "mine"]
    swept = [run for run in runs if run["algorithm"] == "sweep[removed=4]"]
    assert {run["params"].split(",")[0] for run in swept} == {mine[0]["params"].split(",")[0]}
    assert all(dict(run["series"])["profit"] for run in mine)
    bounds = {run["instance"]: run["bound"] for run in runs if run["algorithm"] == "exact"}
    assert all(0 < run["cost"] <= bounds[run["instance"]] for run in mine)

    log = (paper.folder / "paper.log").read_text(errors="replace")
    assert "Overfull" not in log and "undefined" not in log
    text = " ".join(paper.run(["pdftotext", "paper.pdf", "-"]).split())
    for words in ("Best values", "Own bound", "removed > 1", "431.7", "New best solutions"):
        assert words in text
    setup = (paper.folder / "results/study/tables/setup.tex").read_text()
    assert all(words in setup for words in ("g++", "O2", "OR-Tools", "CP-SAT", "Tabu"))
    assert "Numba" not in setup and "./search" not in text
