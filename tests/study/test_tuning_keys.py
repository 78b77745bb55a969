"""The keys `tune` and `ablate`, as far as reading a study goes."""

import pytest

from heurbench.common.errors import InputError
from heurbench.study.tuning.space import Range, ValueList
from heurbench.tuning.progress import _first_name
from tests.study.test_read import read

SOLVER = """
from typing import Annotated, Literal
from annotated_types import Le
from heurbench import solver

@solver(refuse=lambda problem, params, budget: "too many" if params["k"] > problem.n else None)
def solve(problem, run, *, k: Annotated[int, Le(99)] = 3, rate: float = 1, whole=2, real=2.0,
          free=None, mode: Literal["swap", "shift"] = "swap", polish=True): ...
"""
STUDY = """\
instances: [bundled/demo-cvrp-50]
seeds: 2
budgets: {first: {iterations: n}, second: {cpu_seconds: 1}}
algorithms:
  mine:
    solver: mine.py
    tune:
      instances: [bundled/demo-cvrp-30]
      runs: 20
      space:
        polish: [yes, no]
        ENTRY
"""
PROGRAM = STUDY.replace("solver: mine.py", 'command: "true {polish} {t} {iterations}"').replace(
    ", second: {cpu_seconds: 1}", ""
)


def study(folder, entry, text=STUDY, **settings):
    (folder / "mine.py").write_text(SOLVER)
    return read(folder, text.replace("ENTRY", entry), **settings)


@pytest.mark.parametrize(
    ("entry", "domain"),
    [
        ("k: {min: 1.0, max: 5.0}", Range(1, 5, whole=True)),
        ("rate: {min: 1, max: 5, log: true}", Range(1, 5, log=True)),
        ("whole: {min: 1.0, max: 5}", Range(1, 5, whole=True)),
        ("whole: {min: 0.5, max: 5}", Range(0.5, 5)),
        ("real: {min: 1, max: 5}", Range(1, 5)),
        ("free: {min: 1, max: 5}", Range(1, 5, whole=True)),
        ("free: {min: 1.0, max: 5}", Range(1, 5)),
        ("k: {min: 4, max: 4}", ValueList((4,))),
        ("k: {min: 2, max: 9, step: 3}", ValueList((2, 5, 8))),
        ("k: {min: 2, max: 9, step: 1}", Range(2, 9, whole=True)),
        ("rate: {min: 0, max: 0.3, step: 0.1}", ValueList((0.0, 0.1, 0.2, 0.3))),
        ("whole: {min: 1, max: 2, step: 0.5}", ValueList((1.0, 1.5, 2.0))),
        ("k: [8, 2, 4]", ValueList((2, 4, 8))),
        ("k: [n/4, 2]", ValueList(("n/4", 2))),
        ("Mode: {values: [Shift, swap], if: {polish: on}}", ValueList(("shift", "swap"))),
    ],
)
def test_the_annotation_the_default_or_the_bounds_give_the_type(tmp_path, entry, domain):
    switch, other = study(tmp_path, entry).tunings[0].algorithm.variants.space.dimensions
    assert (switch.domain, other.domain) == (ValueList((True, False)), domain)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("k: {min: 5, max: 1}", "min (5) is above max (1)"),
        ("rate: {min: 0, max: 1, log: true}", "a log scale needs a min above 0"),
        ("k: {min: 1, max: 100}", "less than or equal to 99"),
        ("k: {min: 1.5, max: 9}", "valid integer"),
        ("k: {min: 1, max: .inf}", "must be a number"),
        ("k: {min: 1, max: n}", "must be a number"),
        ("k: {min: 1}", "needs `min` and `max`"),
        ("k: {min: 1, mox: 3}", "did you mean 'max'"),
        ("k: {min: 1, max: 3, values: [1]}", "either"),
        ("k: 5", "must be a range"),
        ("k: []", "empty"),
        ("rat: [1, 2]", "did you mean 'rate'"),
        ("mode: [swap, shif]", "did you mean 'shift'"),
        ("mode: [swap, Swap]", "mean the same"),
        ("mode: {min: 0, max: 1}", "swap"),
        ("Polish: [yes]", "stands twice"),
        ("k: {min: 1, max: 3, if: {mode: swap}}", "unknown parameter of the space 'mode'"),
        ("k: {min: 1, max: 3, if: {k: 7}}", "k is never 7"),
        ("k: {min: 1, max: 3, if: {k: 2}}", "depends on itself"),
        ("k: {min: 1, max: 3, if: polish}", "must name parameters"),
        ("rate: {min: 1, max: 3, if: {rate: 2}}", "one exact value"),
    ],
)
def test_a_senseless_space_is_refused_with_its_line(tmp_path, entry, cause):
    with pytest.raises(InputError) as refusal:
        study(tmp_path, entry)
    assert cause in refusal.value.cause and refusal.value.line == 12


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("runs: 20", "runs: 3", "at least 4", 9),
        ("runs: 20", "runs: 20\n      budget: frist", "did you mean 'first'", 10),
        ("runs: 20", "runs: 20\n      budget: {cpu_second: 1}", "did you mean 'cpu_seconds'", 10),
        ("runs: 20", "runs: 20\n      budget: {iterations: n - 30}", "(on demo-cvrp-30)", 10),
        ("demo-cvrp-30", "demo-cvrp-31", "demo-cvrp-3", 8),
        ("mine.py", "mine.py\n    grid: {k: [1, 2]}", "in `grid` too", 13),
        ("mine.py", "mine.py\n    ablate: {rat: 0}", "did you mean 'rate'", 7),
        ("mine.py", "mine.py\n    ablate: {k: 100}", "99", 7),
    ],
)
def test_other_mistakes_have_their_lines(tmp_path, old, new, cause, line):
    with pytest.raises(InputError) as refusal:
        study(tmp_path, "k: [1, 2]", STUDY.replace(old, new))
    assert cause in refusal.value.cause and refusal.value.line == line


def test_the_winner_runs_the_study_and_its_ablations(tmp_path):
    text = STUDY.replace("mine.py", "mine.py\n    params: {real: 7}\n    ablate: {k: 1, rate: 0}")
    before = study(tmp_path, "k: {min: 1, max: 60}", text)
    [tuning] = before.tunings
    after = before.with_winner(tuning, {"polish": False, "k": 9})
    assert before.waiting == {"mine", "mine[k=1]", "mine[rate=0]"} and not after.waiting
    assert len(after.runs) == 3 * 2 * 2 and not after.outline.notices
    assert {cell.algorithm: cell.arguments for cell in after.cells} == {
        "mine": {"real": 7, "polish": False, "k": 9},
        "mine[k=1]": {"real": 7, "polish": False, "k": 1},
        "mine[rate=0]": {"real": 7, "polish": False, "k": 9, "rate": 0},
    }
    assert tuning.training_cell({}, 0).limits == {"iterations": 30}
    assert tuning.algorithm.variants.defaults == {"polish": True, "k": 3}
    assert [tuning.is_allowed({"k": k}) for k in (30, 31)] == [True, False]
    assert [t.label for t in study(tmp_path, "k: [1]", text, algorithms="*k=1]").tunings] == [
        "mine"
    ]


def test_a_programs_placeholders_are_tuned_and_always_filled(tmp_path):
    [tuning] = study(tmp_path, "t: {min: 0, max: 10, if: {polish: 'yes'}}", PROGRAM).tunings
    assert tuning.algorithm.variants.defaults is None
    assert tuning.training_cell({"polish": "no"}, 0).params == {"polish": "no", "t": 5}
    text = PROGRAM.replace("    tune:", "    params: {polish: 'no', t: 20.5}\n    tune:")
    variants = study(tmp_path, "t: {min: 0, max: 10}", text).tunings[0].algorithm.variants
    assert variants.defaults == {} and not variants.space.dimensions[1].domain.whole
    with pytest.raises(InputError, match="would never be told"):
        study(tmp_path, "t: [1]\n        u: [1]", PROGRAM)


def test_training_on_a_tested_instance_gets_a_warning_under_any_name(tmp_path):
    text = STUDY.replace(
        "bundled/demo-cvrp-30", "{path: bundled/demo-cvrp-50, name: twin, distance: round}"
    )
    [notice] = study(tmp_path, "k: [1]", text).outline.notices
    assert "mine is tuned on instances that the study also tests on (twin)" in notice


def test_training_on_a_tested_instance_gets_a_warning_under_another_rounding(tmp_path, mirror):
    text = STUDY.replace("bundled/demo-cvrp-30", "eilon/*").replace("bundled/demo-cvrp-50", "cmt/*")
    [notice] = study(tmp_path, "k: [1]", text).outline.notices
    assert "also tests on (E-n51-k5, E-n76-k10, E-n101-k8)" in notice


LISTS = """
def solve(problem, run, *, v: int = 9, plain=9, sizes: list[int] = [9], pair=(1, 2), free=None): ...
"""


@pytest.mark.parametrize(
    ("entry", "values"),
    [
        ("solver: lists.py, ablate: {v: [6, 5, 3]}", [6, 5, 3]),
        ("solver: lists.py, ablate: {plain: [6, 5]}", [6, 5]),
        ("solver: lists.py, ablate: {plain: [[6, 5]]}", [[6, 5]]),
        ("solver: lists.py, ablate: {sizes: [6, 5]}", [[6, 5]]),
        ("solver: lists.py, ablate: {sizes: []}", [[]]),
        ("solver: lists.py, ablate: {sizes: [[6, 5], [3]]}", [[6, 5], [3]]),
        ("solver: lists.py, ablate: {pair: [6, 5]}", [[6, 5]]),
        ("solver: lists.py, ablate: {pair: [[6, 5], [4, 3]]}", [[6, 5], [4, 3]]),
        ("solver: lists.py, ablate: {free: [6, 5]}", [[6, 5]]),
        ("solver: lists.py, params: {free: 9}, ablate: {free: [6, 5]}", [6, 5]),
        ("command: 'true {v}', params: {v: 9}, ablate: {v: [6, 5, 3]}", [6, 5, 3]),
    ],
)
def test_a_list_in_ablate_is_several_values_unless_the_parameter_takes_lists(
    tmp_path, entry, values
):
    (tmp_path / "lists.py").write_text(LISTS)
    text = "instances: [bundled/demo-cvrp-30]\nbudgets: {b: {cpu_seconds: 1}}\n"
    found = read(tmp_path, text + f"algorithms: {{mine: {{{entry}}}}}")
    [key] = found.outline.algorithms[1].ablated
    assert [cell.params[key] for cell in found.cells][1:] == values
    assert found.outline.whole.algorithms == 1 + len(values)


@pytest.mark.parametrize(
    ("parent", "condition", "active", "inactive"),
    [
        ("k: {min: 1, max: 9}", '{k: "> 1"}', [2, 9], [1]),
        ("k: [1, 2, 4, 8]", '{k: [1, ">= 4 and != 8"]}', [1, 4], [2, 8]),
        ("rate: {min: 0, max: 1}", '{rate: ">0.5 and <= .75"}', [0.5001, 0.75], [0.5, 0.8]),
    ],
)
def test_a_condition_may_compare(tmp_path, parent, condition, active, inactive):
    entry = f"{parent}\n        real: {{min: 0, max: 1, if: {condition}}}"
    _, first, second = study(tmp_path, entry).tunings[0].algorithm.variants.space.dimensions
    found = [value for value in active + inactive if second.is_active({first.name: value})]
    assert found == active


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("k: {min: 1, max: 9, step: 0.5}", "step: must be a valid integer"),
        ("k: {min: 1, max: 9, step: 0}", "step: must be above 0"),
        ("rate: {min: 1, max: 9, step: 1, log: true}", "does not go with `log`"),
        ("rate: {min: 0, max: 1, step: 0.00001}", "100,001 values"),
        ('real: {min: 0, max: 1, if: {k: "> 9"}}\n        k: {min: 1, max: 9}', "k is never > 9"),
    ],
)
def test_a_senseless_step_or_comparison_is_refused(tmp_path, entry, cause):
    with pytest.raises(InputError, match=cause):
        study(tmp_path, entry)


LIKES = """\
    params: {whole: 5, real: 3.0}
    ablate: {whole: 0}
    memory_mb: 999
  sweep: {like: mine, grid: {k: [2, 4], whole: [6]}}
  plain: {like: sweep, params: {polish: yes, k: 1}, budgets: {second: null}}
"""


@pytest.mark.parametrize("narrowed", [{}, {"algorithms": ["plain"]}])
def test_an_algorithm_like_a_tuned_one_takes_its_winner_under_its_own_values(tmp_path, narrowed):
    entry = "k: {min: 1, max: 9}\n        rate: {min: 0, max: 1}"
    waiting = study(tmp_path, entry, STUDY + LIKES, **narrowed)
    [tuning] = waiting.tunings
    assert tuning.label == "mine" and "plain[whole=6]" in waiting.waiting
    decided = waiting.with_winner(tuning, {"polish": False, "k": 7, "rate": 0.25})
    found = {
        cell.algorithm: [cell.params[name] for name in ("polish", "k", "rate", "whole", "real")]
        for cell in decided.cells
    }
    expected = {
        "mine": [False, 7, 0.25, 5, 3],
        "mine[whole=0]": [False, 7, 0.25, 0, 3],
        "sweep[k=2,whole=6]": [False, 2, 0.25, 6, 3],
        "sweep[k=4,whole=6]": [False, 4, 0.25, 6, 3],
    }
    assert found == ({} if narrowed else expected) | {"plain[whole=6]": [True, 1, 0.25, 6, 3]}
    assert not decided.waiting and {cell.memory_mb for cell in decided.cells} == {999}
    assert [cell.budget for cell in decided.cells if "plain" in cell.algorithm] == ["first"]


@pytest.mark.parametrize(
    ("others", "cause"),
    [
        ("  a: {like: mien}", "line 13: algorithms.a.like: .*did you mean 'mine'"),
        ("  a: {like: b}\n  b: {like: a}", "leads in a circle"),
        ("  a: {like: mine, tune: {instances: x, runs: 9, space: {k: [1]}}}", "cannot be tuned"),
        ("    grid: {k: [1, 2]}\n  a: {like: mine, params: {k: 3}}", "and not for 3"),
    ],
)
def test_a_senseless_like_is_refused(tmp_path, others, cause):
    with pytest.raises(InputError, match=cause):
        study(tmp_path, "real: [1, 2]", STUDY + others)


def test_a_new_pattern_changes_the_studys_runs_but_not_the_tunings(tmp_path):
    def marks(keys):
        found = study(tmp_path, "t: [1, 2]", PROGRAM + keys)
        [tuning] = found.tunings
        return _first_name(tuning), tuning.training_cell({}, 0).key, found.runs[0].cell.key

    plain = marks("")
    for keys in ("    series: {weight: 'w=(.)'}", "    counters: {moves: 'm=(.)'}"):
        assert marks(keys)[:2] == plain[:2] and marks(keys)[2] != plain[2]
    assert marks("    counters: {iterations: 'i=(.)'}")[1] != plain[1]  # they can make a run late
