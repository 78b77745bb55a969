"""Mutants a second: the solver, and a twin that builds and splits each one."""

import random
import time
from collections.abc import Callable

from heurbench.problems import generate
from heurbench.problems.load import as_instance
from heurbench.solvers.puljic2012.repeated_mutations import solve
from tests.naive.permutations import MUTATIONS, Plain
from tests.solving import run_solver

Rate = Callable[[], tuple[int, float]]

PROBLEM = generate.cvrp(100, capacity=200)


def ours() -> tuple[int, float]:
    run = run_solver(solve, as_instance(PROBLEM), {"cpu_seconds": 1})
    return run.evaluations, run.clock.cpu()


def twin() -> tuple[int, float]:
    """Its split is one pass with a running load, as one would write it for speed."""
    plain, rng, tour = Plain(PROBLEM), random.Random(1), list(PROBLEM.customers)
    distances, demands, capacity = plain.distances, plain.demands, plain.capacity

    def cost(tour: list[int]) -> float:
        total, load, last = 0.0, 0.0, 0
        for customer in tour:
            if load + demands[customer] > capacity:
                total, load, last = total + distances[last][0], 0.0, 0
            total += distances[last][customer]
            load, last = load + demands[customer], customer
        return total + distances[last][0]

    evaluations, began = 0, time.process_time()
    while time.process_time() - began < 1:
        for mutate in MUTATIONS:
            mutants = [mutate(tour, *rng.sample(range(len(tour)), 2)) for _ in range(1000)]
            tour = min([tour, *mutants], key=cost)
            evaluations += len(mutants)
    return evaluations, time.process_time() - began


def cases() -> list[tuple[str, Rate, Rate]]:
    return [("repeated_mutations", ours, twin)]
