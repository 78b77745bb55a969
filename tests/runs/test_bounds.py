"""What a function or a program states as a bound, and what is stored of it."""

import math

import numpy as np
import pytest

from heurbench.execution.outcome import outcome_of
from heurbench.execution.programs.output import OutputParser
from heurbench.execution.programs.running import ProgramRun
from heurbench.problems.checking import Checked
from heurbench.runs.clock import Clock, SharedClock, Times
from heurbench.runs.run import Run
from tests.runs.test_run import toy


@pytest.mark.parametrize(("maximise", "tightest"), [(False, 7), (True, 3)])
def test_the_tightest_bound_is_kept_and_is_no_fault(maximise, tightest):
    run = Run(toy(maximise=maximise), 1, {})
    run.bound(math.inf if maximise else -math.inf)
    assert outcome_of(run)["status"] == "no_solution"
    for value in (np.float32(5), 7, np.array(3.0), 4):
        run.bound(value)
    outcome = outcome_of(run)
    assert (outcome["status"], outcome["bound"]) == ("bound_only", tightest)
    assert not outcome.keys() & {"cost", "message"}


@pytest.mark.parametrize("value", [math.nan, math.inf, None, "3", True, [1]])
def test_a_bound_is_a_finite_number(value):
    with pytest.raises((TypeError, ValueError), match="a bound must be a"):
        Run(toy(), 1, {}).bound(value)


@pytest.mark.parametrize(
    ("cost", "bound", "stored"),
    [(10, 0, 0), (10, 10 + 1e-8, 10), (0, 1e-12, 0), (10, 10.01, None), (10**7, 10**7 + 1, None)],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_solution_may_beat_a_bound_by_noise_only(cost, bound, stored, sign):
    run = Run(toy(maximise=sign < 0), 1, {})
    run.report(sign * cost)
    run.bound(sign * bound)
    outcome = outcome_of(run)
    if stored is None:
        assert outcome["status"] == "invalid" and not outcome.keys() & {"cost", "bound"}
        assert f"{sign * bound}, but its own solution of cost {sign * cost}" in outcome["message"]
    else:
        assert (outcome["status"], outcome["bound"]) == ("ok", sign * stored)


def test_a_late_bound_does_not_count_but_a_late_solution_disproves_one():
    now = [0.0]
    run = Run(toy(), 1, {"cpu_seconds": 1}, Clock(cpu_source=lambda: now[0]))
    run.deadlines = {"cpu_seconds": 1.5}
    run.report(9)
    run.bound(5)
    now[0] = 2
    run.bound(9)
    assert outcome_of(run)["bound"] == 5
    run.report(4)
    assert outcome_of(run)["status"] == "invalid"


def test_a_bound_past_a_count_does_not_count():
    run = Run(toy(), 1, {"evaluations": 10})
    run.count(evaluations=20)
    run.bound(5)
    assert outcome_of(run)["status"] == "no_solution"


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"objectives": ("a", "b")}, "one objective"),
        ({"objective": "vehicles-then-distance"}, "vehicles first"),
    ],
)
def test_one_number_bounds_only_one_objective(facts, cause):
    with pytest.raises(ValueError, match=cause):
        Run(toy(**facts), 1, {}).bound(1)
    assert after_printing("Bound 1\n", **facts).best_bound is None


def test_objectives_without_names_are_noticed_too():
    run = Run(toy(lambda pair: Checked([[0]], pair)), 1, {})
    run.bound(1)
    run.report((2, 3))
    assert "one objective" in outcome_of(run)["message"]


def after_printing(text, **facts):
    """The run of a program that has printed this text, and was then stopped."""
    run = ProgramRun(toy(**facts), 1, {}, SharedClock())
    parser = OutputParser(lambda _: None, run.offer_bounds)
    for byte in text.encode():
        parser.feed(bytes([byte]), Times(0, 0))
    parser.finish(Times(0, 0), has_exited_well=False)
    return run


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("Bound 12\nBound 11\nBound 130", 12),
        ("  \x1b[1mBOUND:\x1b[0m -1.5e2\r\n", -150),
        ("bound = .5\nBound -inf\nBound inf\n", 0.5),
        ("Upper bound 9\nBound 9 reached\nbounds 3\nBound: none\nBound\n4\n", None),
    ],
)
def test_a_program_states_a_bound_on_a_line_of_its_own(text, bound):
    assert after_printing(text).best_bound == bound


@pytest.mark.parametrize(
    ("word", "status"), [("5.62", "ok"), ("5.63", "invalid"), ("6", "invalid")]
)
def test_a_printed_bound_may_be_rounded_in_its_last_decimal(word, status):
    run = after_printing(f"Bound {word}\n")
    run.report(5.616)
    assert outcome_of(run)["status"] == status
    if status == "ok":  # the rounding proves nothing
        assert outcome_of(run)["bound"] == pytest.approx(5.615)
