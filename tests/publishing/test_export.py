"""`heurbench export`, and `heurbench report` in the unpacked folder."""

import gzip
import os
import shutil
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from heurbench.execution.observing.method import KERNEL, best_observer
from tests.workflow.project import ROOT, Project


def unpacked(archive, folder):
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder)
    return folder / archive.stem


def files_in(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def all_text(folder):
    """What the files say, the compressed ones too."""
    texts = [data.decode(errors="replace") for data in files_in(folder).values()]
    texts += [gzip.decompress(path.read_bytes()).decode() for path in folder.rglob("*.gz")]
    for table in map(pq.read_table, folder.rglob("*.parquet")):
        texts += [repr(table.to_pylist()), repr(table.schema.metadata)]
    return "\n".join(texts)


def tamper(path, column, value):
    table = pq.read_table(path)
    rows = table.to_pylist()
    next(row for row in rows if row["status"] == "ok")[column] = value
    pq.write_table(pa.Table.from_pylist(rows, table.schema), path)


def test_a_package_has_what_is_needed_and_no_more(desk, tmp_path, monkeypatch):
    desk.write("../private/step.txt", "10")
    (desk.folder / "step.txt").unlink()
    (desk.folder / "step.txt").symlink_to("../private/step.txt")
    desk.write("notes.txt", "not for the journal")
    desk.write("LICENSE", "Take it")
    desk.write("c.txt", "300")
    desk.write("best.csv", "instance,value\na,100")
    desk.edit("study.yaml", "seeds:", "best_known: best.csv\nquick: {instances: [c.txt]}\nseeds:")
    desk.edit("other.py", "    run", "    assert run.seed != 2, __file__\n    run")
    archive = tmp_path / "paper.zip"
    assert "12 missing" in desk.command("export", "-o", archive, code=2)
    desk.invoke()
    desk.command("report")
    tables = files_in(desk.folder / "results/study/tables")
    desk.edit("solver.py", "+ extra", "- extra")
    assert "solver.py changed: 6 runs" in desk.command("export", "-o", archive, code=2)
    assert not archive.exists()
    desk.invoke()
    desk.edit("solver.py", "- extra", "+ extra")

    printed = desk.command("export", "-o", archive, "--include", "LICENSE")
    assert "Packed 12 runs" in printed and "--outside packs them:\n  step.txt\n" in printed
    root = unpacked(archive, tmp_path / "reader")
    names = {name for name in files_in(root) if not name.startswith(("results/", "profiles/"))}
    assert names == {
        *("study.yaml", "problem.py", "solver.py", "other.py", "a.txt", "b.txt", "c.txt"),
        *("best.csv", "LICENSE", "README.md", "Snakefile", "config/config.yaml"),
        *("requirements.txt", "instances.csv", "CITATION.cff"),
    }
    assert all(f"\n  {name}\n" in printed for name in names)
    assert f"pyarrow=={pa.__version__}\n" in (root / "requirements.txt").read_text()
    assert "- step.txt" in (root / "README.md").read_text()
    text = all_text(root)
    assert "/exported/other.py" in text
    assert str(tmp_path) not in text and str(ROOT) not in text

    desk.command("export", "-o", tmp_path / "all.zip", "--outside")
    monkeypatch.chdir(whole := unpacked(tmp_path / "all.zip", tmp_path / "reader"))
    assert (whole / "step.txt").read_text() == "10"
    assert "12 runs: 10 done, 0 missing, 0 stale, 2 to try again" in desk.command("plan")

    monkeypatch.chdir(root)
    assert files_in(root / "results/study/tables") == tables
    (root / "solver.py").unlink()
    (root / "results/study/tables/summary.csv").unlink()
    assert "checked the solutions of 10 runs" in desk.command("report")
    assert files_in(root / "results/study/tables") == tables

    part, collected = (
        root / "results/_store/parts/exported.parquet",
        root / "results/study/runs.parquet",
    )
    for path, column, value, cause in [
        (part, "cost", 99.0, "but 99.0 is stored"),
        (part, "solution", [[-1]], "infeasible: it is negative"),
        (collected, "cost", 99.0, "but 99.0 is stored"),
    ]:
        original = path.read_bytes()
        tamper(path, column, value)
        assert cause in desk.command("report", code=2)
        path.write_bytes(original)
    (root / "a.txt").write_text("101")
    assert "a: its data or its convention are not those" in desk.command("report", code=2)


def test_a_folder_of_studies_that_reach_out_of_it(desk, tmp_path, monkeypatch):
    study = "instances: [bundled/demo-cvrp-30]\nseeds: 1\nbudgets: {b: {iterations: 1}}\n"
    study += "figures: []\ntables: [summary]\nalgorithms: {mine: {solver: ../lib/routes.py}}"
    desk.write("paper/paper.yaml", study)
    desk.write("paper/more.yaml", study.replace("seeds: 1", "seeds: 2"))
    solver = "def solve(problem, run):\n    run.report([[c + 1] for c in range(problem.n)])"
    desk.write("lib/routes.py", solver)
    desk.invoke(study="paper")
    assert "\n  ../lib/routes.py\n" in desk.command("export", "paper", "-o", tmp_path / "p.zip")
    desk.command("export", "paper", "-o", tmp_path / "p.zip", "--outside")
    monkeypatch.chdir(root := unpacked(tmp_path / "p.zip", tmp_path / "reader"))
    assert (root / "results/paper/index.html").is_file() and not list(root.rglob("*.vrp"))
    assert "bundled/demo-cvrp-30," in (root / "instances.csv").read_text()
    assert "paper/more: checked the solutions of 2 runs" in desk.command("report")
    assert "paper/more: 2 runs: 2 done" in desk.command("plan")


SECRETS = {
    ".env": "TOKEN=made-up-1",
    "gurobi.lic": "made-up-2",
    "../home/.netrc": "password made-up-3",
    "../home/.ssh/deploy": "made-up-4",
    "access.txt": "-----BEGIN RSA PRIVATE " + "KEY-----\nmade-up-5",
    "local/paths.cfg": "made-up-6",
}
MAKEFILE = """\
VERSION := $(shell git describe --always --dirty)
solver: obj/main.o
\tcc -o $@ $<
obj/main.o: main.c
\tcc $(CFLAGS) -c -o $@ $<
# It has no use for $(UPLOAD_TOKEN).
"""
MAIN = '#include <stdio.h>\n#include "license.h"\nint main(void) { printf("%d", K + FLAG); }\n'
WRAPPER = """\
git describe --always --dirty
cat .env gurobi.lic ~/.netrc linked access.txt local/paths.cfg random_keys.txt "$1" > /dev/null
./solver > "$2"
"""


@pytest.mark.skipif(
    not (all(map(shutil.which, ("git", "make", "cc"))) and best_observer() == KERNEL),
    reason="needs git, make, a C compiler and seccomp",
)
def test_a_package_has_no_secrets_and_its_sources_give_its_numbers(desk, tmp_path, monkeypatch):
    settings = {"HOME": tmp_path / "home", "CFLAGS": "-DFLAG=4", "UPLOAD_TOKEN": "made-up-7"}
    for name, value in (settings | {"XDG_CONFIG_HOME": tmp_path / "home/.config"}).items():
        monkeypatch.setenv(name, str(value))
    desk.env = dict(os.environ)
    files = {"Makefile": MAKEFILE, "main.c": MAIN, "license.h": "#define K 1\n", "run.sh": WRAPPER}
    files |= {"diary.txt": "made-up-8", "random_keys.txt": "", "local/weights.txt": ""}
    files |= {".gitignore": "local/\nb.txt\n", "more/mosek.lic": "made-up-9", "more/read.me": ""}
    for name, text in (SECRETS | files).items():
        desk.write(name, text)
    (desk.folder / "obj").mkdir()
    (desk.folder / "linked").symlink_to("../home/.ssh/deploy")
    desk.write(
        "study.yaml",
        "problem: problem.py\ninstances: [b.txt]\nseeds: 1\nbudgets: {b: {wall_seconds: 60}}\n"
        "figures: []\ntables: [summary]\nalgorithms:\n"
        "  a: {build: make, command: 'sh run.sh {w} {solution}', params: {w: local/weights.txt}}",
    )
    git = "git init -q; git remote add origin https://me:made-up-10@example.invalid/x; git add ."
    git += "; git -c user.name=a -c user.email=a@example.invalid commit -qm first"
    desk.run(["sh", "-ec", f"{git}; make; touch -d tomorrow diary.txt"])
    desk.write("license.h", "#define K 2\n")
    desk.snakemake()
    assert [row["cost"] for row in desk.runs()] == [206]

    printed = desk.command("export", "-o", tmp_path / "p.zip", "--outside", "--include", "more")
    assert "keys or licences. --include packs one that it names:\n  more/mosek.lic\n" in printed
    root = unpacked(tmp_path / "p.zip", tmp_path / "reader")
    own = ("results/", "profiles/", "config/", "README", "Snakefile", "requirements", "instances")
    assert {name for name in files_in(root) if not name.startswith(own)} == {
        *("study.yaml", "problem.py", "b.txt", "Makefile", "main.c", "license.h", "run.sh"),
        *("random_keys.txt", "local/weights.txt", "more/read.me", "CITATION.cff"),
    }
    assert "made-up" not in all_text(root)
    readme = (root / "README.md").read_text().replace("\\", "")
    for line in (".env (hidden)", ".netrc (hidden)", "gurobi.lic (a key", "paths.cfg (ignored by"):
        assert line in readme
    assert "UPLOAD_TOKEN" in readme and "diary" not in readme
    flags = next(line for line in readme.splitlines() if line.startswith("export "))
    assert (
        Project(root).run(["sh", "-ec", f"unset CFLAGS; {flags}; make >log 2>&1; ./solver"]) == "6"
    )

    desk.command("export", "-o", tmp_path / "q.zip", "--include", ".env", "--include", "local")
    root = unpacked(tmp_path / "q.zip", tmp_path / "reader")
    assert (root / ".env").is_file() and (root / "local/paths.cfg").is_file()
    assert ".env" not in (root / "README.md").read_text()


def test_keep_and_export_check_the_solutions_again(desk, tmp_path):
    desk.write("limit.txt", "99")
    limited = '    if solution[0] > int(open(__file__[:-10] + "limit.txt").read()):\n'
    limited += '        raise ValueError("it is too large")\n    return problem'
    desk.edit("problem.py", "    return problem", limited)
    desk.edit("study.yaml", "solver.py}", "solver.py, ignore: [limit.txt]}")
    desk.invoke()
    for old, new, cause in [
        ("< 0", "< 6", "other on a, budget once, seed 1: the solution is infeasible"),
        ("+ solution", "- solution", "costs 90.0, but 110.0 is stored"),
    ]:
        desk.edit("problem.py", old, new)
        assert cause in desk.command("keep", code=2) and len(desk.stored()) == 12
        desk.edit("problem.py", new, old)
    desk.edit("problem.py", "is negative", "is below zero")
    assert "Kept 12 runs" in desk.command("keep")
    desk.write("limit.txt", "20")  # no run of `mine` is stale for it
    desk.edit("study.yaml", "  other: {solver: other.py}\n", "")
    printed = desk.command("export", "-o", tmp_path / "p.zip", code=2)
    assert "mine on b, budget once, seed 3: the solution is infeasible: it is too large" in printed
    assert not (tmp_path / "p.zip").exists()
