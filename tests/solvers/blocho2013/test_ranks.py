"""Two real MPI ranks, started by the pipeline."""

import os
from collections import Counter

import pytest

from tests.workflow.project import Project

pytest.importorskip("mpi4py")
pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="needs two cores")

STUDY = """
    instances: [bundled/demo-vrptw-100]
    objective: vehicles-then-distance
    seeds: 1
    budgets:
      only: {iterations: 12}
    algorithms:
      ring:
        solver: parallel_memetic
        params: {population: 30, patience: 300, route_period: 20, distance_period: 1}
        processes: [2]
      to_target:
        solver: parallel_memetic
        params: {population: 20, members: alone, replaced: worst}
        processes: [2]
        budgets:
          only: {target: {vehicles: 9, cost: 1720}, iterations: 500}
      shared:
        solver: parallel_memetic
        params: {population: 15, patience: 300, share_work: true}
        processes: [1, 2]
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("ranks"))
    project.write("study.yaml", STUDY)
    project.snakemake()
    assert not project.processes()
    return {(run["algorithm"], run["processes"]): run for run in project.runs()}


def test_two_ranks_cooperate_or_share_work_and_end_cleanly(runs):
    assert [run["status"] for run in runs.values()] == ["ok"] * 4

    ring = runs["ring", 2]
    counters = Counter(dict(ring["counters"]))
    assert (
        counters["solutions_sent"] >= counters["solutions_crossed"] + counters["solutions_adopted"]
    )
    assert counters["solutions_crossed"] >= counters["crossings_repaired"] > 0
    assert (ring["stop_reason"], ring["iterations"]) == ("iterations", 12)

    assert runs["to_target", 2]["stop_reason"] == "target"

    alone, together = runs["shared", 1], runs["shared", 2]
    assert together["solution"] == alone["solution"]
    assert together["evaluations"] < 1.5 * alone["evaluations"]
