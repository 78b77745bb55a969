import csv
import re

from hypothesis import given
from hypothesis import strategies as st

from heurbench.common import latex_text
from heurbench.report.files import FileNames
from heurbench.report.formats import markdown
from heurbench.report.write_tables import write_tables
from tests.analysis.made import text_of
from tests.report.studies import HOSTILE, large_study
from tests.report.tools import compile_tables


def test_every_table_compiles_and_fits_the_page(awkward, tmp_path):
    assert compile_tables(sorted((awkward / "tables").glob("*.tex")), tmp_path) >= 10


def test_a_long_and_wide_table_breaks_across_pages(tmp_path):
    folder = large_study(tmp_path / "study", instances=120, tables=["summary"])
    write_tables(folder)
    assert compile_tables([folder / "tables/summary.tex"], tmp_path) >= 3
    assert text_of(folder, "tables/summary.tex").count("memetic") >= 12


def test_latex_takes_any_character(tmp_path):
    signs = [chr(code) for code in [*range(1, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x2027)]]
    text = "\n\n".join(map(latex_text.escape, [*signs, *"−×±≤≥≈·→∞中"]))
    (tmp_path / "signs.tex").write_text(text)
    assert compile_tables([tmp_path / "signs.tex"], tmp_path)


def test_a_hostile_label_stays_text_in_every_format(awkward):
    assert r"=1+\textless{}script\textgreater{}\_50\%\&" in text_of(awkward, "tables/summary.tex")
    assert r"=1+&lt;script&gt;\_50%&amp;" in text_of(awkward, "tables/summary.md")
    for path in (awkward / "tables").glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")]
    assert f"'{HOSTILE}," in text_of(awkward, "tables/summary.csv")


def test_no_label_becomes_a_path(awkward):
    outside = awkward.parents[1]
    paths = [path.relative_to(outside).as_posix() for path in outside.rglob("*") if path.is_file()]
    plain = r"results/awkward/((tables|figures|solutions|\.state)/)?\w[\w.-]*"
    assert [path for path in paths if not re.fullmatch(plain, path, re.ASCII)] == []
    assert len(list((awkward / "solutions").iterdir())) == 5


@given(st.lists(st.text(max_size=4) | st.sampled_from(["a", "A", "a-2", "..", "a/"])))
def test_file_names_are_plain_and_distinct(texts):
    names = list(map(FileNames(), texts))
    assert len({name.lower() for name in names}) == len(texts)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII) for name in names)


def test_markdown_escapes_what_would_be_markup_and_no_more():
    assert markdown.escape("ga[n_ls=2]") == "ga[n_ls=2]"
    assert markdown.escape("[a](b) *c*|\n_d_") == r"[a\](b) \*c\*\| \_d\_"
