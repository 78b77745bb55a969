import pytest

from heurbench.common.errors import InputError
from heurbench.problems.best_known import from_solution_file, lookup, read_best_known
from tests.problems.samples import VRP, load
from tests.problems.test_catalog import named


@pytest.mark.parametrize(
    ("name", "options", "value", "proven"),
    [
        ("cmt/CMT1", {}, 524.6111, True),
        ("cmt/CMT1", {"vehicles": 5}, 524.6111, True),
        ("cmt/CMT1", {"distance": "round"}, 521, False),
        ("cmt/CMT1", {"distance": "round", "vehicles": 5}, 521, True),
        ("eilon/E-n30-k3", {}, 534, False),
        ("eilon/E-n30-k3", {"vehicles": 3}, 534, True),
        ("eilon/E-n30-k3", {"vehicles": 4}, 534, False),
        ("eilon/E-n13-k4", {"distance": "round", "vehicles": 4}, 247, True),
        ("x/X-n101-k25", {"vehicles": 25}, 27591, False),
        ("solomon/R101", {}, 1637.7, True),
        ("solomon/R101", {"vehicles": "free"}, 1637.7, False),
        ("solomon/R101", {"objective": "vehicles-then-distance"}, 1650.7992, False),
        ("tsplib/eil51", {}, 426, True),
        ("flowshop/ta007", {}, 1234, True),
    ],
)
def test_the_value_of_the_same_convention(mirror, name, options, value, proven):
    known = lookup(*named(name, **options))
    assert (known.value, known.proven_optimal, known.quoted) == (value, proven, False)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cmt/CMT6", {"distance": "round"}),
        ("cmt/CMT1", {"capacity": 200}),
        ("cmt/CMT1", {"objective": "vehicles-then-distance"}),
        ("tsplib/eil51", {"distance": "exact"}),
        ("flowshop/020_05_01", {}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is replaced by")
def test_another_convention_has_no_value(mirror, name, options):
    assert lookup(*named(name, **options)) is None


def test_a_solution_beside_the_instance_counts_as_the_checker_finds_it(tmp_path):
    instance, path = load(tmp_path, VRP), tmp_path / "sample.txt"
    assert from_solution_file(path, instance) is None
    (tmp_path / "sample.sol").write_text("Route #1: 1 2\nRoute #2: 3 4\nCost 1\n")
    with pytest.warns(UserWarning, match="states a cost of 1, but its checked cost of 61"):
        known = from_solution_file(path, instance)
    assert (known.value, known.vehicles, known.quoted) == (61, 2, False)
    with pytest.warns(UserWarning, match="above the capacity"):
        assert from_solution_file(path, load(tmp_path, VRP, capacity=8)) is None


def test_a_users_table_is_quoted_and_keeps_conventions_apart(tmp_path):
    table = tmp_path / "my.csv"
    table.write_text(
        "Our records\n\nName;Best known;Distance\nSample.txt;60,5;exact\nsample;61;EUC_2D"
    )
    quoted = read_best_known(table)
    exact = quoted.lookup(load(tmp_path, VRP, distance="exact"))
    assert (exact.value, exact.quoted) == (60.5, True)
    assert {name for name, _, _ in quoted.values} == {"sample"}
    assert quoted.lookup(load(tmp_path, VRP)).value == 61
    assert quoted.lookup(load(tmp_path, VRP, distance="trunc1")) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,value\na,1\na,2", "line 3: a is repeated"),
        ("instance,value\na,nan", "line 2: expected a number"),
        ("a,1\n", "no header"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, cause):
    (tmp_path / "my.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_best_known(tmp_path / "my.csv")
