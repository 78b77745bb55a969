import sys
from types import ModuleType

import numpy as np
import pytest

from heurbench import read_mixed_fleet
from heurbench.common.errors import Infeasible, InputError
from heurbench.fingerprints.importing import import_users_file
from heurbench.problems.instance import Options
from heurbench.problems.own_problem import custom_instance
from heurbench.problems.resources import ROOT
from heurbench.problems.solutions import parse_solution
from tests.problems.variants.small import FLEET

EXAMPLES = ROOT / "docs" / "examples"


@pytest.fixture
def make(tmp_path):
    def instance(evaluate=lambda problem, solution: 0, text="1 2 3", options=None, **members):
        module = ModuleType("mine")
        module.__file__ = "mine.py"
        members.setdefault("read", lambda path: [int(word) for word in path.read_text().split()])
        vars(module).update(evaluate=evaluate, **members)
        (tmp_path / "data").write_text(text)
        return custom_instance(module, tmp_path / "data", "data", Options(**options or {}))

    return instance


def test_evaluate_gets_the_reported_shape_in_plain_ints(make):
    seen = []
    instance = make(lambda problem, solution: seen.append(repr(solution)) or solution.clear() or 1)
    assert instance.check(np.array([2, 0])).solution == [[2, 0]]
    assert instance.check([(2,), ()]).solution == [[2], []]
    assert seen == ["[2, 0]", "[[2], []]"]


@pytest.mark.parametrize("result", [None, float("nan"), float("inf"), "3", True, (), (1, None)])
def test_only_finite_numbers_are_a_cost(make, result):
    with pytest.raises(Infeasible):
        make(lambda problem, solution: result).check([0])


def test_an_exception_refuses_the_solution_and_says_why(make):
    with pytest.raises(Infeasible, match="IndexError"):
        make(lambda problem, solution: problem[solution[0]]).check([7])


def test_several_objectives_must_match_their_names(make):
    instance = make(lambda problem, solution: tuple(solution), OBJECTIVES=["time", "risk"])
    assert (instance.objectives, instance.check([4, 5]).objectives) == (("time", "risk"), (4, 5))
    with pytest.raises(Infeasible, match="3 objectives, not 2"):
        instance.check([4, 5, 6])


def test_the_sense_comes_from_the_module_or_the_study(make):
    assert not make().maximise
    assert make(MAXIMIZE=True).maximise and make(options={"objective": "max"}).maximise
    assert make(MAXIMISE=True).digest != make().digest
    with pytest.raises(InputError, match="contradicts"):
        make(MAXIMISE=True, options={"objective": "minimise"})


def test_each_objective_may_have_a_direction_of_its_own(make):
    mixed = make(lambda problem, solution: solution, MAXIMISE=[False, True])
    assert (mixed.maximise, mixed.directions) == (False, (False, True))
    assert len({one.digest for one in (mixed, make(), make(MAXIMISE=(True, False)))}) == 3
    with pytest.raises(Infeasible, match="3 objectives, not 2"):
        mixed.check([1, 2, 3])
    for same in (True, False):
        listed, plain = make(MAXIMISE=(same, same)), make(MAXIMISE=same)
        assert (listed.maximise, listed.directions, listed.digest) == (same, (), plain.digest)


def test_the_digest_is_of_the_data_as_read_else_of_the_bytes(make):
    assert make().digest == make(text="1\n2\n3\n").digest != make(text="1 2 4").digest
    opaque = {"read": lambda path: object()}
    assert make(**opaque).digest == make(**opaque).digest != make(text="1 2 4", **opaque).digest


def test_a_solver_cannot_edit_the_checkers_data(make):
    instance = make(lambda problem, solution: problem[0])
    instance.problem[0] = -99
    assert instance.check([0]).cost == 1


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"evaluate": None}, "needs a function evaluate"),
        ({"text": "one"}, "read raised ValueError"),
        ({"read": lambda path: None}, "read returned None"),
        ({"MAXIMISE": (0, 1)}, "True or False"),
        ({"MAXIMISE": ()}, "True or False"),
        ({"MAXIMISE": (True, True), "OBJECTIVES": ["a"]}, "2 directions, but OBJECTIVES has 1"),
        ({"MAXIMISE": (True, False), "options": {"objective": "max"}}, "contradicts"),
        ({"options": {"distance": "round"}}, "would have no effect"),
    ],
)
def test_a_module_that_cannot_serve_is_refused(make, members, cause):
    with pytest.raises(InputError, match=cause):
        make(**members)


@pytest.mark.parametrize(
    ("evaluate", "solution"),
    [
        (lambda problem, chosen: len(chosen), [4, 5, 6]),
        (lambda problem, chosen: len(chosen), []),
        (lambda problem, groups: sum(map(sum, groups)), [[4, 5]]),
        (lambda problem, groups: sum(map(sum, groups)), [[], [4], [5]]),
    ],
)
def test_a_solution_file_reads_back_in_its_shape(make, evaluate, solution):
    instance = make(evaluate)
    found = instance.check(solution)
    assert (
        parse_solution(instance.definition.solution_text(found.solution, found.cost), instance)
        == solution
    )


def test_the_routing_example_adds_its_section_to_our_checks(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = EXAMPLES / "open-routes"
    module = import_users_file(folder / "problem.py")
    instance = custom_instance(module, folder / "town.vrp", "town", Options(distance="round"))
    one_way = instance.problem.cvrp.distances[0].sum()
    fees = sum(k * 7 % 20 for k in range(13))
    assert instance.check([[c] for c in range(1, 13)]).cost == round(one_way) + fees
    with pytest.raises(Infeasible, match="above the capacity"):
        instance.check([range(1, 13)])


@pytest.mark.parametrize("example", ["open-routes", "knapsack"])
def test_the_docs_show_the_examples_as_they_are(example):
    page = (ROOT / "docs" / "reference" / "own-problem.md").read_text()
    assert (EXAMPLES / example / "problem.py").read_text() in page


@pytest.mark.parametrize("wrap", [lambda fleet: fleet, lambda fleet: {"fleet": fleet}])
def test_a_route_keeps_its_vehicle_in_a_problem_that_builds_on_a_mixed_fleet(make, wrap):
    instance = make(text=FLEET, read=lambda path: wrap(read_mixed_fleet(path)))
    assert parse_solution("Route #3: 3 4\nRoute #1: 1 2", instance) == [[1, 2], [], [3, 4]]
    assert parse_solution("Route #3: 3 4\nRoute #1: 1 2", make()) == [[3, 4], [1, 2]]
