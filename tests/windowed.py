"""Small problems with time windows, and routes for them, for the tests of several kernels."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

from heurbench.kernels.windows.linked_routes import (
    ABSENT,
    load,
    new_linked_routes,
    routes_of,
    store,
)
from heurbench.problems.generate import vrptw
from tests.naive.windows import feasible

seeds = st.integers(0, 10_000)


def problem_for(seed, n=12, *, skewed=False):
    """Windows from tight to wide, and no two distances alike. `skewed` ones are asymmetric."""
    rng = np.random.default_rng(seed)
    problem = vrptw(n, seed, capacity=int(rng.choice([60, 150])), width=int(rng.choice([40, 250])))
    problem = replace(problem, coordinates=problem.coordinates + rng.random((n + 1, 2)) / 1e3)
    windows = problem.time_windows + np.array([0, 0.01])
    windows[0, 1] += 0.01
    problem = replace(problem, time_windows=windows)
    if skewed:
        matrix = problem.distances * rng.uniform(0.3, 1, (n + 1, n + 1))
        problem = replace(problem, matrix=matrix, distance="EXPLICIT")
    return problem


def random_routes(problem, rng, count=3):
    """Sorted by first customer, as `load` orders them."""
    cuts = np.sort(rng.choice(np.arange(1, problem.n), count - 1, replace=False))
    return sorted(part.tolist() for part in np.split(1 + rng.permutation(problem.n), cuts))


def feasible_routes(problem, rng, without=None):
    routes = []
    for c in (1 + rng.permutation(problem.n)).tolist():
        if c == without:
            continue
        options = [(r, k) for r in routes for k in range(len(r) + 1)]
        options = [(r, k) for r, k in options if feasible(problem, [[*r[:k], c, *r[k:]]])]
        if options:
            route, k = options[rng.integers(len(options))]
            route.insert(k, c)
        else:
            routes.append([c])
    return sorted(routes)


def successors_of(routes, n):
    """Convert routes to a successor array. Customers in none of them are ABSENT."""
    successors = np.full(n + 1, ABSENT, np.int32)
    successors[0] = 0
    for route in routes:
        for customer, following in pairwise([*route, 0]):
            successors[customer] = following
    return successors


def linked_routes_of(problem, routes):
    linked = new_linked_routes(problem)
    load(linked, successors_of(routes, problem.n))
    return linked


def routes_in(linked):
    successors = np.zeros(linked.n + 1, np.int32)
    store(linked, successors)
    return routes_of(successors)


def awkward_problems():
    """By name: instances at the edge of what a solver must handle."""
    base = vrptw(12, 3)
    open_ended = base.time_windows.copy()
    open_ended[:, 1] = np.inf
    return {
        **{f"n={n}": vrptw(n, n) for n in (1, 2, 3)},
        "one place": replace(base, coordinates=np.zeros((13, 2))),
        "asymmetric": problem_for(5, skewed=True),
        "truncated": vrptw(12, 3, distance="trunc1"),
        "fractional demands": replace(base, demands=base.demands / 10, capacity=6.1),
        "no due dates": replace(base, time_windows=open_ended),
        "late start": replace(base, time_windows=base.time_windows + 1.7e9),
        "a vehicle each": replace(base, demands=np.sign(base.demands), capacity=1),
    }
