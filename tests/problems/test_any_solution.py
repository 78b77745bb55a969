"""A user's problem whose solutions are real numbers, or any JSON value."""

import json
import pickle
from types import ModuleType

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from heurbench.common.errors import Infeasible, InputError
from heurbench.execution.programs.output import OutputParser
from heurbench.problems.instance import AS_IN_FILE
from heurbench.problems.load import kind_named
from heurbench.problems.own_problem import instance_of
from heurbench.problems.solutions import parse_solution, parse_solutions
from heurbench.runs.clock import Times

VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner | st.none()) | st.dictionaries(st.text(), inner),
    max_leaves=4,
)
CYCLE: list = []
CYCLE.append(CYCLE)


def taking(form, evaluate=lambda problem, solution: 1):
    module = ModuleType("mine")
    vars(module).update(__file__="mine.py", evaluate=evaluate, SOLUTION=form)
    return instance_of(module, {}, "data", AS_IN_FILE, dict, "")


@pytest.mark.parametrize("solution", [[0.5, 1], [True], np.ones(2), {"a": 1}, "text"])
def test_a_module_for_whole_numbers_gets_no_others(solution):
    with pytest.raises(Infeasible, match='add the line SOLUTION = "reals"'):
        taking(None).check(solution)


@pytest.mark.parametrize("text", ["Route #1: 0.5 1", '{"a": 1}'])
def test_a_file_is_told_of_the_line_too(text):
    with pytest.raises(InputError, match='add the line SOLUTION = "reals"'):
        parse_solution(text, taking(None))


def test_the_form_is_checked_and_is_part_of_the_digest():
    assert taking(None).digest == taking("integers").digest != taking("reals").digest
    with pytest.raises(InputError, match="not 'real'"):
        taking("real")


@pytest.mark.parametrize(
    ("form", "solution", "text"),
    [
        ("reals", (1, np.float32(0.1), -0.0, 5e-324), "[1.0,0.10000000149011612,-0.0,5e-324]"),
        ("reals", np.eye(2, dtype=int), "[[1.0,0.0],[0.0,1.0]]"),
        ("json", {"b": np.array([True]), "a": (np.int8(1), None)}, '{"b":[true],"a":[1,null]}'),
        ("json", [np.str_("é"), np.array(2.5), 2**70], '["\\u00e9",2.5,1180591620717411303424]'),
    ],
)
def test_evaluate_gets_its_own_copy_of_what_is_stored(form, solution, text):
    seen = []
    instance = taking(form, lambda _, given: seen.append(repr(given)) or given.clear() or 1)
    found = pickle.loads(pickle.dumps(instance.check(solution)))
    assert (found.text, found.solution) == (text, json.loads(text))
    assert seen == [repr(json.loads(text))]


@pytest.mark.parametrize(
    ("form", "solution", "cause"),
    [
        ("reals", np.array([1, np.nan]), "must be finite"),
        ("reals", [True], "True is no number"),
        ("reals", [[1], 2], "expected a list"),
        ("reals", [10**400], "too large for a float"),
        ("reals", {"a": 1}, 'unless SOLUTION = "json"'),
        ("json", None, "None is no solution"),
        ("json", {"a": [float("inf")]}, "must be finite"),
        ("json", {1: 2}, "the key 1 would come back"),
        ("json", [{1, 2}], "of type set"),
        ("json", np.array([1j]), "JSON cannot hold"),
        ("json", CYCLE, "contains itself"),
        ("json", [[range(600_000)] * 9] * 9, "1,000,000 values"),
        ("json", ["x" * 2**20] * 99, "32 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_not_come_back_is_refused(form, solution, cause):
    with pytest.raises(Infeasible, match=cause):
        taking(form).check(solution)


@settings(max_examples=60)
@given(VALUES)
@example(-1e-7)
def test_any_value_survives_its_file_and_a_programs_output(value):
    instance = taking("json")
    text = instance.definition.solution_text(value, 3.5)
    ((read, stated),) = parse_solutions(text, instance)
    assert (repr(read), stated) == (repr(value), "3.5")
    printed = []
    OutputParser(printed.append, takes_solution_lines=True).feed(text.encode(), Times(0, 0))
    assert [repr(parse_solution(one.routes, instance)) for one in printed] == [repr(value)]


def test_a_kind_without_its_module_tells_json_by_the_value():
    kind = kind_named("custom")
    assert kind.solution_text([[1, 2]], 3) == "Route #1: 1 2\nCost 3\n"
    assert kind.solution_text([[1.5, 2.0]], 3) == "Solution [[1.5, 2.0]]\nCost 3\n"


@pytest.mark.parametrize(
    ("text", "solution"),
    [
        (".5 +1e-3 -2 1e300\nBound 3\nCost 4", [0.5, 0.001, -2, 1e300]),
        ("Route #1: 0.5\n1e-3\nRoute #2: 2", [[0.5, 0.001], [2]]),
        ("Solution found in 3 s\nsolution: 0.5, 1E2", [0.5, 100.0]),
        ('{\n "cost": 3,\n "x": [1.5]\n}\nCost 3\n', {"cost": 3, "x": [1.5]}),
        ("Solution [\n 1.5,\n 2.5\n]\n", [1.5, 2.5]),
        ("[0.5 1.5]", [0.5, 1.5]),
    ],
)
def test_the_forms_of_a_file(text, solution):
    assert repr(parse_solution(text, taking("json"))) == repr(solution)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\n{"a": 1,\n}', "line [23]: this is no JSON"),
        ("nan 1", "finite"),
        ("Solution 1 nan", "finite"),
    ],
)
def test_a_bad_file_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_solution(text, taking("json"))


@pytest.mark.parametrize("takes_solution_lines", [False, True])
def test_solution_lines_count_only_where_the_problem_asks(takes_solution_lines):
    printed = []
    parser = OutputParser(printed.append, takes_solution_lines=takes_solution_lines)
    for byte in b'Solution 1 found\n\x1b[1mSolution\x1b[m {"cost": 1}\nRoute #1: 2\nSolution 3':
        parser.feed(bytes([byte]), Times(0, 0))
    parser.finish(Times(0, 0), has_exited_well=False)
    expected = ['Solution {"cost": 1}'] * takes_solution_lines + ["Route #1: 2"]
    assert [one.routes for one in printed] == expected
