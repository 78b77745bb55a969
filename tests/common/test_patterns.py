import pytest

from heurbench.common.patterns import matches, select_names


@pytest.mark.parametrize(
    ("pattern", "name", "fits"),
    [
        ("CMT[1-3]", "CMT2", True),
        ("CMT[1-3]", "CMT4", False),
        ("R1{01..03}", "R102", True),
        ("tai75{a,b}*", "tai75c", False),
        ("ga[k=*]", "ga[k=2]", True),
        ("ga[k=2]", "ga2", False),
        ("a[1]*", "a[1].vrp", True),
        ("{9..1}", "{9..1}", True),
        ("cmt?", "CMT1", False),
    ],
)
def test_what_a_pattern_fits(pattern, name, fits):
    assert matches(pattern, name) is fits


def test_any_case():
    assert matches("cmt?", "CMT1", any_case=True)


def test_a_pattern_that_is_a_name_means_only_that():
    assert select_names(["a[1]"], ["a1", "a[1]"]) == ["a[1]"]
    assert select_names(["b*", "a{2,1}"], ["a1", "a2", "b1"]) == ["b1", "a2", "a1"]
