"""Each paper's page opens with its main conclusions, and the README sums them up."""

import re
from collections import Counter
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs" / "papers").glob("*.md"))
OUTCOMES = "holds", "fails", "unclear", "untested"


def outcomes(text):
    return dict(re.findall(rf"^\| (.+?) \| \*\*({'|'.join(OUTCOMES)})\*\*", text, re.M))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_gives_an_outcome_for_each_main_conclusion(page):
    printed = (ROOT / "config" / "studies" / page.stem).glob("*.printed.yaml")
    marked = [yaml.safe_load(file.read_text())["conclusions"] for file in printed]
    texts = {text for conclusions in marked for text in conclusions.values()}
    assert set(outcomes(page.read_text())) == texts
    assert re.findall(r"^## (.*)", page.read_text(), re.M)[0] == "What holds"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_has_one_figure(page):
    (figure,) = re.findall(r'<img src="(.+?)"', page.read_text())
    assert (page.parent / figure).is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_readme_counts_the_outcomes_that_the_page_opens_with(page):
    lines = (ROOT / "README.md").read_text().splitlines()
    (row,) = (line for line in lines if f"docs/papers/{page.name}" in line)
    counted = Counter(outcomes(page.read_text().split("\n## ")[1]).values())
    assert re.findall(r"\| (\d+) (?=\|)", row) == [str(counted[outcome]) for outcome in OUTCOMES]
