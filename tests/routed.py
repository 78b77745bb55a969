"""Routing problems of every shape that `ruin_recreate` takes, and its searches on them."""

from dataclasses import replace

import numpy as np

from heurbench.kernels.random import new_state
from heurbench.problems import generate
from heurbench.solvers.ruin_recreate.kernels.instance import exact_instance
from heurbench.solvers.ruin_recreate.parameters import RuinRecreateParameters
from heurbench.solvers.ruin_recreate.prepared import PreparedInstance
from heurbench.solvers.ruin_recreate.search import RuinRecreateSearch

SETTINGS = RuinRecreateParameters(8.0, 6.0, 0.5, 0.5, 0.0, 1.5, 0.04, 0, 0.5, 1200)


def one_way(problem, seed):
    """With a matrix that is neither symmetric nor quite a metric."""
    noise = np.random.default_rng(seed).integers(0, 15, problem.distances.shape)
    noise[0] = noise[:, 0] = 0
    matrix = np.floor(problem.distances + noise) * (1 - np.eye(problem.n + 1))
    return replace(problem, matrix=matrix, coordinates=None, distance="EXPLICIT")


def fractional(problem):
    return replace(problem, demands=problem.demands / 10, capacity=problem.capacity / 10)


def opening_late(problem):
    return replace(problem, time_windows=problem.time_windows + 1000)


SHAPES = {
    "exact": lambda n, seed: generate.cvrp(n, seed, capacity=60),
    "long routes": lambda n, seed: generate.cvrp(n, seed, capacity=400, distance="round"),
    "ceiling": lambda n, seed: generate.cvrp(n, seed, distance="CEIL_2D"),
    "fractional": lambda n, seed: fractional(generate.cvrp(n, seed, capacity=50)),
    "duration": lambda n, seed: generate.cvrp(n, seed, max_duration=190, distance="round"),
    "one way": lambda n, seed: one_way(generate.cvrp(n, seed, max_duration=220), seed),
    "windows": lambda n, seed: generate.vrptw(n, seed, capacity=80),
    "tenths": lambda n, seed: generate.vrptw(n, seed, distance="trunc1"),
    "wide windows": lambda n, seed: generate.vrptw(n, seed, capacity=900, horizon=1500, width=500),
    "late depot": lambda n, seed: opening_late(generate.vrptw(n, seed)),
    "windows, duration": lambda n, seed: replace(generate.vrptw(n, seed), max_duration=200.0),
    "windows, one way": lambda n, seed: one_way(generate.vrptw(n, seed), seed),
}


def search_of(problem, seed=1):
    prepared, random = (
        PreparedInstance(exact_instance(problem)),
        new_state(np.random.default_rng(seed)),
    )
    return RuinRecreateSearch(prepared, SETTINGS, random, prepared.savings(), problem.n, False)


def listed(solution):
    return [route.tolist() for route in solution.routes()]
