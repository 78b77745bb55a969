"""Compiles the kernels ahead of a run over MPI, in which ranks would wait for each other's."""

import numpy as np

from heurbench.kernels.random import below, new_state
from heurbench.problems.routing.problem import RoutingProblem
from heurbench.solvers.ruin_recreate.kernels.absences import serve_absent
from heurbench.solvers.ruin_recreate.kernels.annealing import AnnealingSettings, anneal
from heurbench.solvers.ruin_recreate.kernels.children import make_child
from heurbench.solvers.ruin_recreate.kernels.instance import exact_instance
from heurbench.solvers.ruin_recreate.kernels.pool import (
    admit,
    links_of,
    new_pool,
    score_to_beat,
    solution_distance,
)
from heurbench.solvers.ruin_recreate.parameters import RuinRecreateParameters
from heurbench.solvers.ruin_recreate.prepared import PreparedInstance
from heurbench.solvers.ruin_recreate.search import RuinRecreateSearch


def compile_kernels() -> None:
    """Call each kernel once, on an instance of two customers."""
    zeros, random = np.zeros(3), new_state(np.random.default_rng(0))
    tiny = RoutingProblem("", "cvrp", zeros, zeros, matrix=1 - np.eye(3))
    prepared = PreparedInstance(exact_instance(tiny))
    params = RuinRecreateParameters(1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 2, 0.0, 10)
    start, pool = prepared.savings(), new_pool(2, 2, 0.0)
    search = RuinRecreateSearch(prepared, params, random, start, 2, False)
    for row in range(2):
        admit(pool, row, start.arrays, prepared.length(start))
    score_to_beat(pool, 0, links_of(search.best().arrays), 0.0)
    solution_distance(pool.links[0], pool.links[1])
    make_child(search.state, pool, 0.0, below(random, 2))
    anneal(search.state, start.customers, AnnealingSettings(1.0, 1.0, 0.0, 0.0), 0, 0)
    serve_absent(search.state, start.customers, 0, np.zeros(3, np.int64), 0, 0)
    search.forget_best()
