"""The features of built-in problems, worked out on small cases, and those of a user's own."""

from dataclasses import replace

import numpy as np
import pytest

from heurbench.common.errors import InputError
from heurbench.fingerprints.importing import import_users_file
from heurbench.fingerprints.units import UNITS, unit
from heurbench.problems.features import features_of
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.jobshop.problem import JobShop
from heurbench.problems.load import as_instance, read_instance
from heurbench.problems.routing.problem import RoutingProblem


def routing(places, **fields):
    size = len(places)
    demands = np.r_[0, np.full(size - 1, 3)]
    return RoutingProblem("p", "cvrp", demands, np.zeros(size), np.array(places, float), **fields)


def test_routing():
    corners = [[0, 0]] * 9 + [[6, 8]] * 3
    problem = routing([[6, 0], *corners], capacity=10)
    assert features_of(as_instance(problem)) == pytest.approx(
        {"customers_per_route": 3, "tightness": 0.9, "eccentricity": 1, "clustering": 4 * 78 / 132},
        rel=1e-5,
    )
    windows = np.array([[0, 100]] + [[10, 30]] * 6 + [[60, 999]] * 6, float)
    found = features_of(
        as_instance(replace(problem, kind="vrptw", time_windows=windows, vehicles=6))
    )
    assert (found["window_tightness"], found["tightness"]) == (0.7, 0.6)


def test_uniform_customers_are_not_clustered_and_one_point_has_no_shape():
    places = np.random.default_rng(0).random((30_001, 2))
    assert features_of(as_instance(routing(places)))["clustering"] == pytest.approx(1, abs=0.02)
    assert features_of(as_instance(routing(np.zeros((20, 2))))) == {}


def test_shops():
    times = np.array([[1, 3], [1, 3], [1, 3], [1, 3]])
    expected = {"jobs_per_machine": 2, "time_variation": 0.5, "bottleneck": 1.5}
    due = FlowShop("p", times, np.full(4, 9))
    assert features_of(as_instance(due)) == expected | {"due_date_tightness": 0.25}
    crossed = JobShop("p", np.array([[0, 1], [1, 0]] * 2), times)
    assert features_of(as_instance(crossed)) == expected | {"bottleneck": 1}


def own(tmp_path, returned):
    text = "def read(path): return {'a': 2}\ndef evaluate(problem, solution): return 1\n"
    (file := tmp_path / "featured.py").write_text(f"{text}def features(p): return {returned}\n")
    return features_of(read_instance(file, "one", {}, import_users_file(file)))


def test_a_users_features(tmp_path):
    returned = "{'a': p['a'], 'b': 0.1 + 0.2, 'c': True, 'd': None, 'e': float('nan')}"
    assert own(tmp_path, returned) == {"a": 2, "b": 0.3, "c": 1}


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ("p['b']", r"line 3: features raised KeyError: 'b' \(on one\)"),
        ("[1]", "must return a dict of numbers"),
        ("{'a': 'big'}", "a number for each name, not {'a': 'big'}"),
    ],
)
def test_wrong_features_are_refused(tmp_path, returned, cause):
    with pytest.raises(InputError, match=cause):
        own(tmp_path, returned)


def test_no_run_rests_on_our_features():
    roles = {source.role for name in UNITS for source in unit(name).sources}
    assert "heurbench.problems.instance" in roles and "heurbench.problems.features" not in roles
