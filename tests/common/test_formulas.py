from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurbench.common.formulas import evaluate, uses_variables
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
    ],
)
def test_values_are_exact(text, value):
    assert evaluate(text, SIZES) == value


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
        evaluate(text, SIZES)


def test_a_variable_that_the_instance_lacks():
    with pytest.raises(Mistake, match="has no m"):
        evaluate("n*m", {"n": 3, "m": None})


def test_text_is_not_taken_for_arithmetic():
    assert [uses_variables(text) for text in ("n/4", "2-1", "swap", "a b")] == [1, 0, 0, 0]


@given(st.text("nm0123456789+-*/(). e^,", max_size=14))
def test_any_text_has_a_value_or_is_refused(text):
    try:
        assert abs(evaluate(text, SIZES)) <= 10**100
    except Mistake as mistake:
        assert mistake.cause
