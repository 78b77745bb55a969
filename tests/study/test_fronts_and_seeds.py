import pytest

from heurbench.common.errors import InputError
from heurbench.problems.best_known import read_best_known
from heurbench.study.outline import Extent, InstanceOutline
from heurbench.study.presentation.fronts import read_front
from heurbench.study.read import read_study
from heurbench.study.request import Request

FRONTS = """
instances: [bundled/demo-flow-20x10]
objective: makespan-tardiness
budgets: {b: {evaluations: 100}}
algorithms: {a: spea}
"""
SEEDS = """
instances: [bundled/demo-flow-20x10]
objective: makespan
seeds: 4
budgets: {b: {iterations: 1}}
algorithms:
  usual: iterated_greedy
  once: {solver: neh, seeds: 1}
  many: {solver: iterated_greedy, seeds: [11, 12, 13, 14, 15]}
quick: {seeds: 2}
"""


def read(folder, text, **request):
    (folder / "study.yaml").write_text(text)
    return read_study("study", folder / "study.yaml", Request(**request))


@pytest.mark.parametrize(
    "text",
    [
        "0.5,1200\n1.25,-3\n",
        "f1,f2\r\n0.5,1200\r\n\r\n1.25,-3",
        "  5.0e-01   1.2e+03 \n 1.25 -3\n",
        "# a comment\n0.5\t1200\t\n#another\n1.25\t-3\t\n",
        "Front of 2024\n\ntime;cost\n0,5;1 200\n1,25;−3\n",
        ",time,cost\n0,0.5,1200\n1,1.25,-3\n",
        ",0,1\n0,0.5,1200\n1,1.25,-3\n",
        "0,5 1200\n1,25 -3\n",
        'Cost,name,Time\n"1200",a,0.5\n-3,b,1.25\n',
    ],
)
def test_a_reference_front_is_read_as_people_save_it(tmp_path, text):
    (tmp_path / "front").write_text(text, "utf-8")
    assert read_front(tmp_path / "front", ("time", "cost")) == [[0.5, 1200], [1.25, -3]]


@pytest.mark.parametrize(
    ("keys", "text", "cause"),
    [
        ("reference_front: '{instance}.csv'", "", "there is no file .*demo-flow-20x10.csv"),
        ("reference_front: f.csv", "1,2,3\n", "f.csv have 3 numbers, but demo-flow-20x10 has 2"),
        ("reference_front: f.csv", "1,2\n3\n", "f.csv.*2.* is empty"),
        ("reference_front: f.csv", "1,2\n3,4,5\n", "this row has 3 cells"),
        ("reference_front: f.csv", "1,nan\n3,4\n", "f.csv.*1.*nan"),
        ("reference_front: f.csv", "nan,1\n3,4\n", "f.csv.*1.*nan"),
        ("reference_front: f.csv", "0,1\n0.0,1.0\n1.0,0.0\n", "as pandas writes them"),
        ("reference_front: f.csv", "about 1,2\n3,4\n", "found 'about 1,2'"),
        ("reference_front: f.csv", "a,b\n", "no row of numbers"),
        ("reference_point: [1, 2, 3]", "", "the reference point has 3 numbers"),
        ("reference_point: 1.1", "", "a number for each objective"),
        ("reference_point: {other: [1, 2]}", "", "unknown instance 'other'"),
    ],
)
def test_a_wrong_reference_is_refused_with_its_cause(tmp_path, keys, text, cause):
    (tmp_path / "f.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, f"{FRONTS}fronts: {{{keys}}}")


@pytest.mark.parametrize(
    ("request_", "usual", "many", "extent"),
    [
        ({}, [1, 2, 3, 4], [11, 12, 13, 14, 15], Extent.WHOLE),
        ({"seeds": "6"}, [1, 2, 3, 4, 5, 6], [11, 12, 13, 14, 15], Extent.WHOLE),
        ({"seeds": "4"}, [1, 2, 3, 4], [11, 12, 13, 14], Extent.SOME_SEEDS),
        ({"seeds": "[13]"}, [13], [13], Extent.SOME_SEEDS),
        ({"quick": True}, [1, 2], [11, 12], Extent.PART),
    ],
)
def test_an_algorithms_own_seeds_may_be_cut_but_never_grow(tmp_path, request_, usual, many, extent):
    study = read(tmp_path, SEEDS, **request_)
    seeds = {cell.algorithm: seeds for cell, seeds in study.cells.items()}
    assert seeds == {"usual": usual, "once": [1], "many": many} and study.outline.extent == extent


@pytest.mark.parametrize(
    "text", ["instance;value;bound\na;9;7,50\nb;3;-", "name,Bound\na,7.50\nb,"]
)
def test_a_table_gives_bounds_with_values_or_without(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    found = read_best_known(tmp_path / "known.csv")
    a, b = (found.bound_of(InstanceOutline(name=name, kind="custom")) for name in "ab")
    assert (a.value, a.decimals, a.source, b) == (7.5, 2, "known.csv", None)
