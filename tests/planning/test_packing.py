from collections import Counter
from pathlib import Path

import pytest

from heurbench.execution.batch import Batch, Site
from heurbench.planning.packing import pack
from heurbench.planning.plan import describe, make_plans
from heurbench.planning.staleness import History
from heurbench.store.layout import Layout
from heurbench.study.read import read_studies
from heurbench.study.request import Request
from tests.workflow.project import RANDOM_SOLVER

NO_HISTORY = History(Layout(Path(__file__).with_name("no results")))


@pytest.fixture
def studies(project):
    project.write("mine.py", RANDOM_SOLVER)
    text = """
        instances: [bundled/demo-cvrp-30]
        seeds: 600
        budgets: {b: {cpu_seconds: 10}}
        algorithms:
          short: {solver: mine.py, grid: {depth: [1, 2]}}
          twin: {solver: mine.py, params: {depth: 2}}
          long: {solver: mine.py, budgets: {b: {wall_seconds: 3600}}, processes: [1, 4]}
    """
    return read_studies(Request(study=str(project.write("study.yaml", text))))


def test_batches_fit_a_queue_and_mix_the_algorithms(studies):
    (plan,) = make_plans(studies, NO_HISTORY, None)
    batches = pack(plan, Site("store", cluster=True), 1, None)
    assert len({task.fingerprint for batch in batches for task in batch.tasks}) == 2400
    assert [len(batch.tasks) for batch in batches[:1200]] == [1] * 1200
    assert len(batches) == 1200 + 7
    for batch in batches[1200:]:
        assert 25 * 60 < batch.seconds <= 30 * 60
        assert min(Counter(task.cell.algorithm for task in batch.tasks[:10]).values()) < 9
    assert describe(plan)[-1] == "  to go: about 3003.33 CPU hours"
    assert describe(plan)[-2].startswith("  short[depth=2] and twin share 600 runs")


def test_runs_that_need_more_cores_are_left_out(studies):
    (plan,) = make_plans(studies, NO_HISTORY, 2)
    assert {task.cell.processes for task in plan.tasks} == {1}
    assert "Left out: 600 runs with 4 processes" in "".join(describe(plan))


def test_a_batch_file_gives_the_same_runs_back(studies, tmp_path):
    batch = pack(make_plans(studies, NO_HISTORY, 2)[0], Site("store"), 2, None)[-1]
    batch.write(tmp_path / "1.batch")
    again = Batch.read(tmp_path / "1.batch")
    assert [t.fingerprint for t in again.tasks] == [t.fingerprint for t in batch.tasks]
