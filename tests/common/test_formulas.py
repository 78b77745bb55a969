from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.common.formulas import evaluate, evaluate_exactly, uses_variables
from heurbench.common.mistakes import Mistake

SIZES = {"n": 100, "m": 20, "best_known": 524.61}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*n", 200),
        ("0.29*n", 29),
        ("n*m*0.015", 30),
        ("N^2", 10_000),
        ("1.01*best_known", Fraction("529.8561")),
        ("max(5, n//30) + round(2.5) - ceil(sqrt(m))", 3),
        ("6e4", 60_000),
        ("-n**2", -10_000),
        ("abs(m - n) + (n > 50 and m < 5) + 2*(n == 100)", 82),
    ],
)
def test_values_are_exact(text, value):
    assert evaluate_exactly(text, SIZES) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').system('true')", "neither a number"),
        ("n.real", "neither a number"),
        ("2n", "neither a number"),
        ("'2'", "neither a number"),
        ("2*nn", "did you mean 'n'"),
        ("flor(n)", "did you mean 'floor'"),
        ("1/(n-100)", "divides by zero"),
        ("9**9**9**9", "no finite value"),
        ("(-n)**0.5", "no finite value"),
        ("1e999", "no finite value"),
        ("min()", "no finite value"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(Mistake, match=cause):
        evaluate_exactly(text, SIZES)


def test_a_variable_that_the_instance_lacks():
    with pytest.raises(Mistake, match="has no m"):
        evaluate_exactly("n*m", {"n": 3, "m": None})


def test_text_is_not_taken_for_arithmetic():
    assert [uses_variables(text) for text in ("n/4", "2-1", "swap", "a b")] == [1, 0, 0, 0]


@given(st.text("nm0123456789+-*/(). e^,", max_size=14))
def test_any_text_has_a_value_or_is_refused(text):
    try:
        assert abs(evaluate_exactly(text, SIZES)) <= 10**100
    except Mistake as mistake:
        assert mistake.cause


@pytest.mark.parametrize(
    "text",
    [
        "min(n, m)^2 // 7",
        "floor(n/3) + ceil(m/3) + round(n/8)",
        "abs(m - n) % 9",
        "n > m or m == 2",
    ],
)
def test_a_formula_means_the_same_for_an_instance_and_for_columns(text):
    columns = {"n": np.array([100.0, 4.0, np.nan]), "m": np.array([20.0, 9.0, 1.0])}
    *known, missing = evaluate(text, columns.get)
    assert known == [evaluate_exactly(text, {"n": n, "m": m}) for n, m in ((100, 20), (4, 9))]
    assert np.isnan(missing)
