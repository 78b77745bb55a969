"""A reader builds a package's program otherwise, and runs it with the published tuned values."""

import re
import shlex
import shutil

import pytest

from heurbench.execution.observing.method import KERNEL, best_observer
from tests.publishing.desk import Desk
from tests.publishing.test_export import all_text, files_in, unpacked
from tests.workflow.project import BIN, Project

MAIN = """
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    FILE *solution = fopen(words[4], "w");
    fprintf(solution, "%d", atoi(words[1]) % 7 + atoi(words[2]) + atoi(words[3]));
    return fclose(solution);
}
"""
MINE = """
    build: make
    command: ./solver {seed} {extra} {more} {solution}
    params: {extra: 3, more: 0}
    tune: {instances: [training.txt], runs: 4, space: {extra: {values: [1, 3]}}}
    ablate: {more: 5}
"""


@pytest.mark.skipif(
    not (shutil.which("make") and shutil.which("cc") and best_observer() == KERNEL),
    reason="needs make, a C compiler and seccomp",
)
def test_a_reader_repeats_the_runs_without_the_tuning(tmp_path, monkeypatch, capsys):
    desk = Desk(tmp_path / "my paper", capsys)
    monkeypatch.chdir(desk.folder)
    desk.write("main.c", MAIN)
    desk.write("Makefile", 'solver: main.c\n\tcc -O2 "-I$(CURDIR)" $(CFLAGS) -o solver main.c\n')
    desk.write("training.txt", "300")
    desk.write("LICENSE", "Copyright Ada Lovelace")
    desk.edit("study.yaml", " {solver: solver.py}\n", MINE)
    desk.edit("study.yaml", "{iterations: 1}", "{wall_seconds: 60}")
    desk.edit("study.yaml", "[summary]", "[summary, tuning, defaults]")
    desk.invoke()
    desk.command("export", "-o", tmp_path / "paper.zip")
    monkeypatch.chdir(root := unpacked(tmp_path / "paper.zip", tmp_path))
    setup = " ".join((root / "results/study/tables/setup.tex").read_text().split())
    assert re.search(r"build of 2 variants of mine ran (gcc|clang) [\d.]+ with \S*-}}O2\.", setup)
    assert "Runs of other used NumPy" in setup and "Numba" not in setup
    assert str(desk.folder) not in all_text(root) and (root / "LICENSE").is_file()

    reader, published = Project(root), files_in(root / "results")
    reader.env["CFLAGS"] = "-O0"
    lines = (root / "README.md").read_text().splitlines()
    run, diff = (shlex.split(line) for line in lines if re.search(r"results[= ]again", line))
    reader.run([BIN / run[0], *run[1:]])
    assert (root / "again/study/report.html").is_file()
    assert not (root / "again/_store/tunings").exists()
    assert "with -O2 -O0." in (root / "again/study/report.html").read_text()
    printed = desk.command(*diff[1:])
    assert printed.count("The result is the same in 6 of 6 runs.") == 3
    assert "extra: 1" in (root / "config/tuned.yaml").read_text()
    assert files_in(root / "results") == published

    reader.edit("config/tuned.yaml", "extra: 1", "extra: 3")
    desk.invoke(results="again", tuned_values="config/tuned.yaml")
    printed = desk.command(*diff[1:], "--algorithm", "mine")
    assert "the same in 0 of 6 runs" in printed and "the mean is now worse" in printed
    assert "it has no runs of study" in desk.command("diff", "--against", "nowhere", code=2)
    reader.edit("config/config.yaml", "results: results", "tuned_values: config/tuned.yaml")
    for old, new, cause in [("extra", "exrta", "exrta"), ("mine", "x", "no values for mine")]:
        reader.edit("config/tuned.yaml", old, new)
        assert cause in desk.command("plan", code=2)
