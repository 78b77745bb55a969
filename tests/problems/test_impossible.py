from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from heurbench.common.errors import Infeasible
from heurbench.problems.load import as_instance
from heurbench.problems.routing.problem import RoutingProblem
from tests.problems.formats.test_dialects import LISTED
from tests.problems.samples import ALL, SOLOMON, VRP, edited, load


def why(instance):
    return instance.definition.why_impossible(instance)


def limited(limit):
    return edited(VRP, "CAPACITY : 10", f"CAPACITY : 10\nDISTANCE : {limit}")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (VRP, {"vehicles": 1}, "the demand needs 2 vehicles or more, and the fleet has 1"),
        (edited(VRP, "2 4\n3 5", "2 1\n3 6").replace("5 3", "5 6"), {"vehicles": 2}, "needs 3"),
        (limited(25), {}, "customer 3 is out of reach: travel and service take at least 26, of 25"),
        (edited(SOLOMON, "0      27", "0       9"), {}, "customer 2 is out of reach: no vehicle a"),
        (edited(SOLOMON, "100", " 35"), {}, "customer 3 is out of reach: no vehicle is back"),
        (LISTED, {"vehicles": 3}, "each of the 3 vehicles must make a delivery, and there are 2"),
        (LISTED, {"vehicles": 1, "capacity": 9}, "the deliveries need 2 vehicles"),
    ],
)
def test_an_impossible_instance_is_read_and_its_cause_is_named(tmp_path, text, options, cause):
    assert cause in why(load(tmp_path, text, **options))


def test_a_limit_that_is_just_met_proves_nothing(tmp_path):
    assert not [text for text in ALL.values() if why(load(tmp_path, text, capacity=10))]
    assert why(load(tmp_path, limited(26))) is None
    assert why(load(tmp_path, VRP, vehicles=2, capacity=9)) is None
    assert why(load(tmp_path, LISTED, vehicles=1)) is None


def test_rounding_can_make_a_detour_shorter_than_the_edge():
    places = np.array([[0, 0], [1.4, 0.1], [2.8, 0], [1.4, -0.1]])
    problem = RoutingProblem(
        "line", "cvrp", np.zeros(4, int), np.zeros(4), places, distance="round", max_duration=4
    )
    assert as_instance(problem).check([[1, 2, 3]]).cost == 4
    assert why(as_instance(problem)) is None
    assert "at least 4, of 3" in why(as_instance(replace(problem, max_duration=3)))


def is_solvable(instance):
    for order, cuts in product(permutations([1, 2, 3]), ([], [1], [2], [1, 2])):
        try:
            return bool(instance.check(np.split(np.array(order), cuts)))
        except Infeasible:
            continue
    return False


def test_no_instance_with_a_solution_is_called_impossible():
    """The matrices are asymmetric, and far from the triangle inequality."""
    rng, refused, by_detour = np.random.default_rng(1), 0, 0
    for _ in range(300):
        matrix = rng.choice([1.0, 2, 30], (4, 4)) * (1 - np.eye(4))
        ready = rng.integers(0, 6, 4)
        problem = RoutingProblem(
            "random",
            "vrptw",
            np.array([0, *rng.integers(1, 4, 3)]),
            np.array([0.0, *rng.integers(0, 3, 3)]),
            matrix=matrix,
            distance="EXPLICIT",
            capacity=6,
            vehicles=int(rng.integers(1, 4)),
            max_duration=int(rng.integers(6, 25)),
            time_windows=np.column_stack([ready, ready + rng.integers(4, 25, 4)]).astype(float),
        )
        instance = as_instance(problem)
        solvable, cause = is_solvable(instance), why(instance)
        assert not (solvable and cause)
        refused += bool(cause)
        by_detour += solvable and matrix[0].max() == 30
    assert refused > 100 and by_detour > 10
