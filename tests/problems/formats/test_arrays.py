"""Problems from arrays, and many instances in one .npz file."""

import zipfile
from dataclasses import replace
from types import ModuleType

import numpy as np
import pytest

import heurbench
from heurbench.common.errors import Infeasible, InputError
from heurbench.common.mistakes import Mistake
from heurbench.problems import generate
from heurbench.problems.flowshop.problem import FlowShop
from heurbench.problems.formats import npz
from heurbench.problems.formats.arrays import checked_copy, from_arrays
from heurbench.problems.jobshop.problem import JobShop
from heurbench.problems.load import as_instance, load_instance, member_file
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.study.instances import load, locate_instances, named_by
from heurbench.study.keys import validated
from heurbench.study.model import StudyFile

PLACES = [[0, 0], [0, 0.3], [0.4, 0]]
CVRP = {"coordinates": PLACES, "demands": [0, 1, 2], "capacity": 2}
WINDOWS = CVRP | {"time_windows": [[0, 9], [0, 1], [2, 3]], "service_times": 0.5}
KINDS = [
    ("tsp", {"coords": PLACES}, [[1, 2]], 1.2),
    ("tsp", {"dist": [[9, 1, 5], [7, 9, 2], [3, 8, 9]]}, [[1, 2]], 6),
    ("cvrp", CVRP, [[1], [2]], 1.4),
    ("vrptw", WINDOWS, [[1], [2]], 1.4),
    ("pfsp", {"times": [[3, 1], [2, 2]]}, [1, 0], 6),
    ("pfsp-due-dates", {"times": [[3, 1], [2, 2]], "due_dates": [4, 4]}, [1, 0], 6),
    ("jobshop", {"times": [[3, 1], [2, 2]], "machines": [[1, 2], [2, 1]]}, [[0, 1], [1, 0]], 5),
]


def generated(count=5, n=6):
    """As rl4co saves a CVRP."""
    rng = np.random.default_rng(0)
    return {
        "depot": rng.random((count, 2), np.float32),
        "locs": rng.random((count, n, 2), np.float32),
        "demand": rng.integers(1, 10, (count, n)).astype(np.float32),
        "capacity": np.full(count, 20, np.float32),
    }


def located(folder, *instances, **keys):
    study = {"budgets": {"b": {"iterations": 1}}, "algorithms": {"a": {"solver": "neh"}}}
    return locate_instances(
        validated(StudyFile, {"instances": [*instances]} | study | keys), folder
    )


@pytest.mark.parametrize(("kind", "arrays", "solution", "cost"), KINDS)
def test_each_kind_from_arrays_from_a_file_and_as_a_program_gets_it(
    kind, arrays, solution, cost, tmp_path
):
    instance = as_instance(from_arrays(**arrays))
    assert instance.kind == kind
    assert instance.check(solution).objectives[0] == pytest.approx(cost)
    np.savez(tmp_path / "one.npz", **arrays)
    np.savez(tmp_path / "two.npz", **{k: [v, v] if np.ndim(v) else v for k, v in arrays.items()})
    assert load_instance(tmp_path / "one.npz").digest == instance.digest
    assert load_instance(tmp_path / "two.npz/1").digest == instance.digest
    suffix, content = member_file(tmp_path / "two.npz", "two-1", {"member": "1"}, False)
    (written := tmp_path / f"written{suffix}").write_bytes(content)
    assert load_instance(written).check(solution) == instance.check(solution)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"coordinate": PLACES}, "unknown array 'coordinate'; did you mean 'coordinates'"),
        ({"locs": PLACES, "coords": PLACES}, "`locs` and `coords` mean the same"),
        ({"locs": [PLACES]}, r"`locs` needs the shape \(n, 2\), not \(1, 3, 2\)"),
        ({"locs": [[0, 0], [1]]}, "`locs` is not an array of numbers"),
        ({"locs": [[0, 0], [1, np.nan]]}, r"locs\[1, 1\] is nan"),
        ({"locs": PLACES, "depot": [0, 0]}, "`depot` needs `demands`"),
        ({"matrix": [[0, -1], [1, 0]]}, r"matrix\[0, 1\] is -1"),
        (CVRP | {"capacity": None}, "`demands` needs a `capacity`"),
        (CVRP | {"capacity": 0}, "capacity is 0, but must be positive"),
        (CVRP | {"demands": [1, 1, 2]}, "node 0: the depot's demand must be 0"),
        (CVRP | {"demands": [0, 1, 3]}, "node 2: the demand 3 is above the capacity of 2"),
        (CVRP | {"demands": [0, 0.5, 0.5]}, "not clear whether `demands` has been divided"),
        (CVRP | {"speed": 2}, "`speed` must be 1"),
        (WINDOWS | {"time_windows": [[0, 9], [2, 1], [2, 3]]}, "closes before it opens"),
        ({"times": [[1.5]]}, "must be whole"),
        ({"times": [[1]], "capacity": 1}, "a flow shop has no `capacity`"),
        ({"times": [[1, 1]], "machines": [[0, 0]]}, "job 0 must visit each of the machines 0 to 1"),
        ({}, "give `coordinates` or `matrix`"),
    ],
)
def test_wrong_arrays_are_refused_with_the_cause(arrays, cause):
    with pytest.raises(InputError, match=cause):
        from_arrays(**arrays)


@pytest.mark.parametrize("capacity", [30, 50, 70, 750])
@pytest.mark.parametrize("stated", [None, "one", "whole"])
def test_divided_demands_fill_a_vehicle_exactly_and_no_more(capacity, stated):
    rng = np.random.default_rng(capacity)
    for _ in range(10):
        cuts = np.sort(rng.choice(np.arange(1, capacity), 8, replace=False))
        shares = np.float32([*np.diff([0, *cuts, capacity]), 1]) / np.float32(capacity)
        given = {None: None, "one": 1, "whole": capacity}[stated]
        problem = from_arrays(depot=[0, 0], locs=rng.random((10, 2)), demand=shares, capacity=given)
        assert problem.demands[1:10].sum() == problem.capacity == capacity
        assert as_instance(problem).check([range(1, 10), [10]]).vehicles == 2
        with pytest.raises(Infeasible, match="above the capacity"):
            as_instance(problem).check([range(1, 11)])


def test_decimals_in_single_precision_keep_their_units():
    demands, capacity = np.float32([0, 1000.2, 2000.4]), np.float32(3000.6)
    problem = from_arrays(coordinates=PLACES, demands=demands, capacity=capacity)
    assert (problem.demands.tolist(), problem.capacity) == ([0, 1000.2, 2000.4], 3000.6)


def test_a_constructed_problem_is_checked_and_copied():
    places, zeros = np.array(PLACES), np.zeros(3)
    tour = RoutingProblem("mine", "tsp", [0, 0, 0], zeros, places)
    instance = as_instance(checked_copy(tour))
    places[1] = 5
    assert instance.check([1, 2]).cost == pytest.approx(1.2) and zeros.flags.writeable
    for problem, cause in [
        (replace(tour, coordinates=places[:2]), "mine: `demands` needs the shape"),
        (replace(tour, coordinates=None), "give `coordinates` or `matrix`"),
        (replace(tour, demands=[0, 1, 1]), "its kind is 'tsp', but its data are a cvrp's"),
        (replace(tour, distance="euclidean"), "`distance` must be one of exact"),
        (FlowShop("shop", [[1, -1]]), r"shop: times\[0, 1\] is -1"),
        (JobShop("shop", [[1, 2]], [[1, 1]]), "the machines 0 to 1"),
    ]:
        with pytest.raises(InputError, match=cause):
            checked_copy(problem)
    for made in (*generate.bundled().values(), heurbench.generate_mixed_fleet(5)):
        plain = generate.kind_named(made.kind).instance(made)
        assert as_instance(checked_copy(made)).digest == plain.digest


def test_a_study_names_and_selects_the_instances_of_a_file(tmp_path):
    np.savez(tmp_path / "set.npz", **generated(12))
    np.savez(tmp_path / "named.npz", **generated(3), names=["a", "b", "c1"])

    def names(*entries):
        return [one.name for one in located(tmp_path, *entries)]

    assert names("set.npz") == [f"set-{k}" for k in range(12)]
    assert names("set.npz/9..11", "set.npz/2") == ["set-9", "set-10", "set-11", "set-2"]
    assert names("set.npz/set-1?") == names("set.npz/{10,11}") == ["set-10", "set-11"]
    assert names("named.npz/c*", "*.npz/0") == ["c1", "a", "set-0"]
    assert named_by("named.npz/*", located(tmp_path, "*.npz"), tmp_path) == {"a", "b", "c1"}
    with pytest.raises(Mistake, match=r"no instance 5\.\.12: they are 0\.\.11"):
        names("set.npz/5..12")
    with pytest.raises(InputError, match=r"12 instances: name one, as set\.npz/0"):
        load_instance(tmp_path / "set.npz")


def test_a_file_is_read_once_and_again_when_it_changes(tmp_path):
    np.savez(path := tmp_path / "set.npz", **generated())
    before = npz._opened.cache_info().misses
    loaded = [load(one, None, None) for one in located(tmp_path, "set.npz")]
    assert npz._opened.cache_info().misses == before + 1
    assert {one.instance.distance for one in loaded} == {"exact"}
    np.savez(path, **{name: array[1:] for name, array in generated().items()})
    assert load_instance(path / "0").digest == loaded[1].instance.digest


def test_best_known_costs_hold_for_the_files_own_conventions(tmp_path):
    np.savez(tmp_path / "set.npz", **generated(2), best_known=np.float32([7.7654321, np.nan]))
    first, second = (load(one, None, None).outline for one in located(tmp_path, "set.npz"))
    assert first.best_known.value == pytest.approx(7.7654321) and second.best_known is None
    assert first.best_known.tolerance == pytest.approx(5e-6, rel=0.01)
    for distance, holds in (("exact", True), ("trunc1", False)):
        loaded = load(located(tmp_path, "set.npz", distance=distance)[0], None, None)
        assert bool(loaded.outline.best_known) == (not loaded.notices) == holds


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"locs": np.array([None, 1])}, "`locs` holds Python objects, and no pickle is loaded"),
        ({"tours": np.zeros(5)}, "unknown array 'tours'"),
        ({"capacity": np.ones(4)}, "differ in their number of instances: `capacity` has 4"),
        ({"names": ["a", "b"]}, "`names` has 2 entries for 5 instances"),
        ({"names": list("abcdA")}, "two instances are called A"),
        ({"names": [*"abcd", "../e"]}, "the name '../e' is not"),
        ({"best_known": -np.ones(5)}, "not negative"),
        ({"capacity": 1}, "set-0: node 1: the demand . is above the capacity of 1"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(changes, cause, tmp_path):
    np.savez(tmp_path / "set.npz", **generated() | changes)
    with pytest.raises(InputError, match=cause):
        load_instance(tmp_path / "set.npz/0")


def test_damaged_and_oversized_files_are_refused(tmp_path, monkeypatch):
    np.savez(path := tmp_path / "set.npz", **generated())
    whole = path.read_bytes()
    flipped = whole[:190] + bytes([whole[190] ^ 1]) + whole[191:]
    for number, content in enumerate([b"", whole[:-50], flipped]):
        (damaged := tmp_path / f"{number}.npz").write_bytes(content)
        with pytest.raises(InputError, match="damaged or cut short"):
            load_instance(damaged / "0")
    with zipfile.ZipFile(tmp_path / "notes.npz", "w") as archive:
        archive.writestr("notes.txt", "some words")
    with pytest.raises(InputError, match=r"no \.npz file"):
        load_instance(tmp_path / "notes.npz")
    monkeypatch.setattr(npz, "MAX_ARRAY_BYTES", 500)
    with pytest.raises(InputError, match="past the limit"):
        load_instance(path / "0")


def test_an_own_problem_reads_the_whole_file_or_the_arrays_of_each_instance(tmp_path):
    np.savez(tmp_path / "sacks.npz", weights=[[1, 2], [3, 4]], room=5, best_known=[-3, -4])
    module = ModuleType("sacks")
    module.__file__, module.evaluate = "sacks.py", lambda problem, solution: 0
    module.read_arrays = lambda arrays: (arrays["weights"].tolist(), int(arrays["room"]))
    each = [load(one, module, None) for one in located(tmp_path, "sacks.npz/*", problem="sacks.py")]
    assert [one.instance.problem for one in each] == [([1, 2], 5), ([3, 4], 5)]
    assert each[1].outline.best_known.value == -4
    [whole] = located(tmp_path, "sacks.npz", problem="sacks.py")
    with pytest.raises(InputError, match=r"write sacks\.npz/\*"):
        load(whole, module, None)
    module.read = lambda path: np.load(path)["weights"].tolist()
    assert load(whole, module, None).instance.problem == [[1, 2], [3, 4]]
