import html
import re

import pytest

from heurbench.report.page import write_index, write_report
from heurbench.report.write_figures import write_figures
from heurbench.report.write_tables import write_tables
from tests.analysis.made import TWO_OBJECTIVES, known, made, runs, text_of
from tests.report.studies import HOSTILE, large_study
from tests.report.tools import opened


def words(folder, rows, instances=None, **keys):
    write_tables(made(folder, rows, instances, **keys))
    write_report(folder)
    body = text_of(folder, "report.html").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def duel(instances, worse, better):
    names = [f"i{k}" for k in range(instances)]
    rows = [run for name in names for run in runs("old", name, worse) + runs("new", name, better)]
    return rows, dict.fromkeys(names, known(100))


@pytest.mark.parametrize(
    ("study", "phrases"),
    [
        (
            duel(8, [104, 105, 106, 107, 108], [100, 100.5, 101, 101.5, 102]),
            ["new wins, with a mean RPD of 1.00% against 6.00% for old", "p = 0.008"],
        ),
        (
            duel(2, [104, 106], [101, 103]),
            ["new leads", "p = 0.500", "takes 4 seeds"],
        ),
        (duel(1, [104, 105, 106, 107], [100, 101, 102, 103]), ["On i0, new wins", "p = 0.029"]),
        (duel(2, [104, 105, 106, 107], [100, 101, 102, 103]), ["new wins", "p < 0.001"]),
        (duel(3, [100], [100]), ["new and old tie on 3 instances"]),
        (duel(2, ["failed"], [101]), ["2 of 2 runs of old", "failed: old on i1", "it was failed"]),
        (duel(2, ["timeout"], ["failed"]), ["No run gave a solution"]),
        (duel(1, [101], [99]), ["beat a best-known value", "solutions/i0.sol"]),
        ((runs("a", "x", [99]), {"x": known(100, proven_optimal=True)}), ["below the proven"]),
        ((runs("a", "x", [1]) + runs("b", "y", [1]), {}), ["There is no winner"]),
        ((runs("a", "x", ["failed"]), {"x": TWO_OBJECTIVES}), ["No run gave a solution"]),
        (
            (runs("a", "x", [1], cpu_seconds=9.5) + runs("b", "x", [2]), {}),
            ["mean CPU seconds are 9.50 for a and 1 for b"],
        ),
        (
            (runs("a", "x", [1]) + runs("b", "x", [2]) + runs("c", "x", [3], cpu_seconds=9.5), {}),
            ["are 1 for a, 1 for b and 9.50 for c (the slowest)."],
        ),
        (
            (runs("a", "x", [1]) + runs("b", "x", [2]) + runs("c", "x", [3], cpu_seconds=0.5), {}),
            ["are 1 for a, 1 for b and 0.500 for c (the quickest)."],
        ),
        (([], {}), ["There are no runs"]),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_the_report_states_the_answer(tmp_path, study, phrases):
    text = words(tmp_path, *study)
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_study_whose_runs_all_failed_has_no_figures(tmp_path):
    write_figures(made(tmp_path, *duel(3, ["failed"], ["timeout"])))
    assert not list((tmp_path / "figures").iterdir())


def test_overruns_are_shown(tmp_path):
    results = [{"cost": 1, "cpu_seconds": seconds} for seconds in (0.19, 0.21, 0.3)]
    text = words(tmp_path, runs("a", "x", results, limits={"cpu_seconds": 0.2}))
    assert "1 run overran a time budget by more than 10%" in text
    assert "a short cpu_seconds 2 50.0 x" in text


def test_the_setup_paragraph_has_the_facts_of_the_runs(tmp_path):
    rows = runs("a", "x", [1, 2, 3], limits={"iterations": 20}, params={"depth": 3})
    rows += runs("a", "y", [1, 2, 3], limits={"iterations": 22})
    facts = {"x": known(1, source="some/where@1234:x.sol"), "y": {"distance": "trunc1"}}
    text = words(tmp_path, rows, facts, outline={"budgets": {"short": {"iterations": "2*n"}}})
    for fact in ("3 seeds (1 to 3)", "2*n iterations (20 to 22)", "truncated", "from some/where ("):
        assert fact in text
    for fact in ("Some CPU (2 logical cores", "commit abc123", "NumPy 2.0.0", "depth=3"):
        assert fact in text


def test_an_algorithms_own_budget_is_stated_and_it_may_lack_one(tmp_path):
    rows = runs("a", "x", [1]) + runs("b", "x", [2], limits={"stall": 5})
    text = words(tmp_path, rows + runs("a", "x", [1], budget="long", limits={"evaluations": 9000}))
    assert "10 iterations for a; 5 iterations without a new best for b" in text
    assert "a run of a stopped after 9,000 evaluations" in text


def test_tables_stand_in_the_studys_order(tmp_path):
    text = words(tmp_path, *duel(2, [104, 106], [101, 103]), tables=["ranks", "speedup", "summary"])
    assert text.index("Mean ranks") < text.index("Results")
    assert "The table speedup does not apply" in text


def test_a_faulty_programs_command_line_is_shown_as_text(awkward):
    assert f"./solver {HOSTILE}" in map(
        html.unescape, re.findall("<pre>([^<]*)</pre>", text_of(awkward, "report.html"))
    )


def test_the_index_links_to_each_report(awkward, tmp_path):
    words(tmp_path / "a #1", *duel(1, [102], [101]))
    write_index(tmp_path / "index.html", tmp_path / "a #1/report.html", awkward / "report.html")
    text = text_of(tmp_path, "index.html")
    assert 'href="a%20%231/report.html"' in text
    assert "new leads" in text
    assert html.escape(HOSTILE) in text


def test_in_a_browser_labels_are_text_figures_show_and_tables_sort(awkward):
    with opened(awkward / "report.html") as page:
        assert page.title() == page.inner_text("h1") == HOSTILE
        assert page.locator("script").count() == 1
        sections = page.eval_on_selector_all("section", "all => all.map(one => one.id)")
        assert sections == ["answer", "warnings", "tables", "figures", "setup", "records"]
        assert page.get_attribute("#answer + figure", "id") == "figure-attainment-short-fronts"
        assert page.locator("#figure-attainment-short-fronts").count() == 1
        widths = page.eval_on_selector_all("img", "all => all.map(one => one.naturalWidth)")
        assert len(widths) >= 12
        assert min(widths) > 500
        links = page.eval_on_selector_all(".files a", "all => all.map(a => a.getAttribute('href'))")
        assert all((awkward / link).is_file() for link in links)
        table = page.locator("#table-summary table").first
        assert HOSTILE in table.locator("th").all_inner_texts()
        before, cells = table.locator("tfoot").inner_text(), table.locator("tbody td:nth-child(3)")
        for descending in (False, True):
            table.locator("th button").nth(2).click()
            values = [float(text.rstrip("†+−")) for text in cells.all_inner_texts()]
            assert values == sorted(values, reverse=descending)
        assert table.locator("tfoot").inner_text() == before
        page.set_viewport_size({"width": 400, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_in_a_browser_long_tables_fold_and_the_navigation_stays_in_view(tmp_path, monkeypatch):
    monkeypatch.setattr("heurbench.report.write_tables.MOST_ENTRIES", 300)
    parts = {"few": "C?_2_*", "some": "*_2_*", "summary": "*"}
    shown = [
        {"table": "summary", "name": n, "instances": i, "show": "mean"} for n, i in parts.items()
    ]
    write_tables(large_study(tmp_path, 1, 120, tables=shown))
    write_report(tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert page.locator("#table-few tbody tr:visible").count() == 20
        for name, held in (("some", 60), ("summary", 100)):
            rows = page.locator(f"#table-{name} tbody tr:visible")
            assert rows.count() == 15
            assert page.locator(f"#table-{name} tfoot").is_visible()
            page.click(f"#table-{name} summary")
            assert rows.count() == held
        (note,) = page.locator(".shortened").all()
        assert "only the first 100 of 120 rows" in note.inner_text()
        whole = text_of(tmp_path, note.locator("a").first.get_attribute("href"))
        assert len(re.findall(r"^\| R?C?\d_\d+_\d+ ", whole, re.MULTILINE)) == 120
        page.click("nav a[href='#table-summary']")
        bar, heading = (page.locator(one).bounding_box() for one in ("nav", "#table-summary h3"))
        assert page.evaluate("scrollY") > 500
        assert bar["y"] == 0 < bar["height"] <= heading["y"]
