"""Small problems and solutions for the tests of the cached local search."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from heurbench.kernels.network import network_of
from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.runs.run import Run
from heurbench.solvers.kubiak2007.local_search import CachedLocalSearch, routes_of
from heurbench.solvers.kubiak2007.random_solutions import random_solution

seeds = st.integers(0, 10_000)
strategies = st.sampled_from(["greedy", "steepest"])
caches = st.sampled_from(["none", "all", "swap"])
neighbourhoods = st.sampled_from(["n-3", "n-1-2"])
scans = st.sampled_from(["random", "fixed"])


@st.composite
def problems(draw, most=14, whole=False):
    """Tight or loose, spread or on few points. If `whole`, all sums are exact."""
    problem = generate.cvrp(
        draw(st.integers(1, most)),
        draw(seeds),
        capacity=draw(st.sampled_from([30, 60, 120, 1000])),
        distance="round" if whole else draw(st.sampled_from(["exact", "round", "trunc1"])),
    )
    if draw(st.booleans()):
        problem = replace(problem, coordinates=problem.coordinates // 25)
    if not whole and draw(st.booleans()):
        problem = replace(problem, demands=problem.demands / 10, capacity=problem.capacity / 10)
    return problem


def state_of(seed):
    return new_state(np.random.default_rng(seed))


def random_routes(problem, seed, cut_rate=0.2):
    return routes_of(random_solution(network_of(problem), state_of(seed), cut_rate))


def local_search(problem, seed=1, **settings):
    """A search without a budget, and its run."""
    run = Run(as_instance(problem), seed, {})
    defaults = {
        "strategy": "steepest",
        "cache": "none",
        "lexicographic": True,
        "neighbourhood": "n-1-2",
        "scan": "random",
    }
    return CachedLocalSearch(problem, run, **defaults | settings), run
