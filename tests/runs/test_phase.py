import pytest

from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.runs.phase import cycles
from heurbench.runs.run import Run


@pytest.mark.parametrize(
    ("budget", "lengths"),
    [
        ({"iterations": 1000}, [1000]),
        ({"iterations": 1000, "target": 0}, [10, 20, 40, 80, 160, 690]),
        ({"stall": 100}, [10, 20, 40, 30]),
        ({"stall": 100, "iterations": 1000}, [10, 20, 40, 30]),
    ],
)
def test_cycles_double_unless_the_length_of_the_run_is_known(budget, lengths):
    run, seen = Run(as_instance(generate.cvrp(3)), 1, budget), []
    for phase in cycles(run, 10):
        while phase.has_budget():
            run.count(iterations=1)
        seen.append(phase.done)
    assert seen == lengths
