"""A user's own tables and figures, and the checks of their entries."""

import textwrap

import pytest
from matplotlib.image import imread

from heurbench.common.mistakes import Mistake
from heurbench.report.figures.styles import COLOURS
from heurbench.report.files import FAULTS, own_functions
from heurbench.report.freshness import stale_steps
from heurbench.report.page import write_report
from heurbench.report.write_figures import write_figures
from heurbench.report.write_tables import write_tables
from heurbench.study.keys import validated
from heurbench.study.presentation.keys import Presentation
from heurbench.study.presentation.needs import require_functions
from tests.analysis.made import known, made, runs, shown, table, text_of

ROWS = [
    row
    for label, extra in (("old", 10), ("mine", 0))
    for name, cost in (("a", 100), ("b", 200), ("c", 400))
    for row in runs(label, name, [cost + extra, cost + extra + 2])
]
FACTS = {
    "a": known(100) | {"n": 10, "features": {"seed": 0.5}},
    "b": known(200) | {"n": 10},
    "c": known(400) | {"n": 20},
}
MINE = """\
import pandas as pd
from words import WORD

def pivot(runs):
    return runs.pivot_table("rpd", "n", "algorithm", ["mean", "count"])

def series(runs):
    runs["cost"] = -runs["cost"]
    return runs.groupby(["algorithm", "instance"])["cost"].min()

def texts(runs):
    head = runs.sort_values("cost").head(2)
    words = [WORD, open("word.txt").read()]
    return head[["cost", "seed", "instance_seed"]].assign(word=words, code=["007", None], ok=True)

def broken(runs):
    return runs["nothing"]

def no_table(runs):
    print("done")

def draw(axes, runs):
    assert set(runs["instance"]) == {"a", "b"}
    assert runs.attrs["colours"] == {"mine": axes.plot([1, 10], [1, 1000])[0].get_color()}
    axes.set(yscale="log", title=runs.attrs["colours"]["mine"])

def blank(axes, runs):
    pass

def bad_label(axes, runs):
    axes.text(0, 0, r"$\\nothing$", parse_math=True)

def sizes(runs):
    return pd.crosstab(runs["algorithm"], runs["n"])
"""


def report(folder):
    for step in (write_tables, write_figures, write_report):
        step(folder)


def study(tmp_path, tables=(), figures=(), **keys):
    """The user's files stand beside the results, and not among them."""
    for name, text in {"mine.py": MINE, "words.py": "WORD = '=50% & <b>'", "word.txt": "x"}.items():
        (tmp_path / name).write_text(textwrap.dedent(text))
    made(tmp_path, ROWS, FACTS, tables=list(tables), figures=list(figures), **keys)
    (folder := tmp_path / "results").mkdir()
    (tmp_path / "runs.parquet").rename(folder / "runs.parquet")
    return folder


def test_tables_come_out_in_every_format_and_a_broken_one_spoils_no_other(tmp_path):
    tables = [{"table": "mine.py:pivot", "decimals": 1, "title": "By size"}, "mine.py:broken"]
    tables += [{"table": "mine.py:series", "name": "least", "algorithms": "mine"}]
    folder = study(tmp_path, [*tables, "mine.py:no_table", "mine.py:texts", "mine.py:sizes"])
    report(folder)
    rows = shown(folder, "pivot")
    assert rows["n"] == ["mean: mine", "mean: old", "count: mine", "count: old"]
    assert (rows["10"], rows["20"]) == (["0.8", "8.2", "4", "4"], ["0.2", "2.8", "2", "2"])
    assert table(folder, "pivot")[0]["mean old"] == "8.25"
    assert r"\multicolumn{2}{c}{mean}" in text_of(folder, "tables/pivot.tex")
    assert [list(row.values()) for row in table(folder, "least")] == [
        ["mine", name, cost] for name, cost in (("a", "-102.0"), ("b", "-202.0"), ("c", "-402.0"))
    ]
    assert shown(folder, "sizes")["algorithm"] == ["n: 10", "n: 20"]
    rows = shown(folder, "texts")
    assert rows["100"] == ["1", "0.500", "=50% &amp; &lt;b&gt;", "007", "True"]
    assert rows["102"] == ["2", "0.500", "x", "–", "True"]
    assert table(folder, "texts")[0]["word"] == "'=50% & <b>"
    assert r"=50\% \&" in text_of(folder, "tables/texts.tex")
    errors = [
        "The table broken was not made: broken raised KeyError: 'nothing' (mine.py, line 17)",
        "The table no_table was not made: no_table must return a DataFrame, not None (mine.py)",
    ]
    assert text_of(folder, FAULTS).splitlines() == errors
    page = text_of(folder, "report.html")
    assert "By size" in page and "(mine.py, line 17)" in page and "<b></td>" not in page


def test_a_table_follows_the_files_that_it_imports_and_reads(tmp_path):
    folder = study(tmp_path, ["mine.py:texts"])
    report(folder)
    assert not stale_steps(folder)
    (tmp_path / "word.txt").write_text("read")
    assert stale_steps(folder) == {"tables"}
    (tmp_path / "words.py").write_text("\nWORD = (")
    write_tables(folder)
    assert text_of(folder, FAULTS).endswith("(words.py, line 2)\n")
    assert not (folder / "tables/texts.csv").exists()
    (tmp_path / "words.py").write_text("WORD = 'imported'")
    assert "tables" in stale_steps(folder)
    write_tables(folder)
    assert [row["word"] for row in table(folder, "texts")] == ["imported", "read"]
    assert not text_of(folder, FAULTS)


def test_a_figure_has_the_reports_width_and_colours_and_its_errors_are_faults(tmp_path):
    drawn = {"figure": "mine.py:draw", "algorithms": "mine", "instances": ["a", "b"]}
    figures = ["mine.py:blank", "mine.py:bad_label", drawn]
    folder = study(tmp_path, figures=figures, latex={"columns": 2})
    report(folder)
    assert sorted(path.name for path in (folder / "figures").iterdir()) == ["draw.pdf", "draw.png"]
    image = imread(folder / "figures/draw.png")
    assert image.shape[1] == int(200 * 252 / 72.27)
    pixels = (image[..., :3] * 255).round().reshape(-1, 3)
    assert (pixels == list(bytes.fromhex(COLOURS[1][1:]))).all(axis=1).any()
    blank, bad_label = own_functions(folder)["errors"]
    assert "blank drew nothing" in blank and "bad_label raised ValueError" in bad_label
    assert text_of(folder, FAULTS).splitlines() == [blank, bad_label]
    assert not stale_steps(folder)
    (tmp_path / "words.py").write_text("WORD = 1")
    assert stale_steps(folder) == {"figures"}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"tables": ["mine.py"]}, "as file.py:function"),
        ({"tables": ["own"]}, "unknown table 'own'"),
        ({"tables": ["gone.py:pivot"]}, "gone.py"),
        ({"tables": ["mine.py:pivto"]}, "did you mean 'pivot'"),
        ({"tables": ["mine.py:draw"]}, r"write def draw\(runs\)"),
        ({"figures": ["mine.py:pivot"]}, r"write def pivot\(axes, runs\)"),
        ({"tables": [{"table": "mine.py:pivot", "show": "mean"}]}, "takes no `show`"),
    ],
)
def test_a_wrong_entry_is_refused_before_any_run(tmp_path, keys, cause):
    (tmp_path / "mine.py").write_text(MINE)
    with pytest.raises(Mistake, match=cause):
        require_functions(validated(Presentation, keys), tmp_path)
